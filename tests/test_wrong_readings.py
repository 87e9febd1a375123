"""Readings that are in range, and would raise a rating if they were taken as they come."""

import io

import numpy as np
import pandas as pd
import pytest
from harness import ampstream, replay
from one_span import SPAN, START, breeze, one_span
from true_conductor import TrueConductor

BEST = 'risk = "none"'


def test_a_frozen_feed_falls_back_and_is_believed_again_once_it_moves(tmp_path):
    weather = breeze(60)
    weather.iloc[3:48, 2:] = weather.iloc[2, 2:].astype(float)
    case = one_span(tmp_path / "case", weather, km=0)
    checked = ampstream("check", case)
    assert "unchanged" in checked.stdout + checked.stderr
    run = replay(case, tmp_path / "out")
    sources = run.table("ratings").source.astype(str)
    assert set(sources[16:48]) == {"static"}
    assert set(sources[:3]) == set(sources[48:]) == {"weather"}
    assert set(run.table("suspect_readings").fault) == {"stuck"}
    assert "Suspect readings in weather" in run.stdout


def test_a_long_calm_is_no_fault(tmp_path):
    run = replay(one_span(tmp_path / "case", breeze(72, wind_speed_ms=0.0)), tmp_path / "out")
    assert run.summary["thermal_risk"]["suspect_readings"] == {}


def test_a_code_for_a_wind_is_left_out_at_a_lone_station(tmp_path):
    weather = breeze(12)
    weather.loc[5:7, "wind_speed_ms"] = 99.0
    rows = replay(one_span(tmp_path / "case", weather, km=0), tmp_path / "out").table("ratings")
    assert (rows.source == "ambient").tolist() == (weather.wind_speed_ms == 99).tolist()


def test_a_mean_wind_that_suggests_another_unit_gets_a_note(tmp_path):
    notes = {}
    for name, factor in {"ms": 1, "kmh": 3.6}.items():
        weather = breeze(8).assign(wind_speed_ms=lambda rows, by=factor: by * rows.wind_speed_ms)
        checked = ampstream("check", one_span(tmp_path / name, weather))
        notes[name] = "km/h" in checked.stdout + checked.stderr
    assert notes == {"ms": False, "kmh": True}


@pytest.mark.parametrize("minutes", [[0, 15, 30, 45], [0, 1, 2, 3, 4, 5, 6, 7, 30]])
def test_an_hour_is_rated_for_its_lull(tmp_path, minutes):
    times = START + pd.to_timedelta(minutes, unit="min")
    weather = breeze(len(times), time=times, wind_speed_ms=np.where(times.minute < 30, 5.0, 0.4))
    case = one_span(tmp_path / "case", weather, km=0, rating=BEST)
    [mva] = replay(case, tmp_path / "out").table("ratings").mva
    assert mva == pytest.approx(TrueConductor(weather.assign(**SPAN)).rating_mva().min(), rel=0.005)


@pytest.mark.parametrize("standard", ["ieee738", "cigre601"])
def test_a_low_sun_heats_a_wire_more_than_the_ground(tmp_path, standard):
    evening = {"time": "2024-07-10T17:30Z", "lat": 52, "lon": 0, "azimuth_deg": 10}
    wire = {"conductor": "drake", "max_temp_c": 50}
    air = {"air_temp_c": 28, "wind_speed_ms": 0.5, "wind_from_deg": 100}
    rows = pd.DataFrame(evening | wire | air | {"solar_wm2": [None, 340, 40, 0]})
    rows.to_csv(tmp_path / "rows.csv", index=False)
    rated = ampstream("rate", tmp_path / "rows.csv", f"--standard={standard}").stdout
    clear, measured_clear, overcast, dark = pd.read_csv(io.StringIO(rated)).amps
    assert measured_clear == pytest.approx(clear, rel=0.03)
    assert 0.97 * dark < overcast < dark


def test_amperes_for_mva_are_not_issued(tmp_path):
    measured = breeze(4)[["time"]].assign(L=[657.0, 1790.0, 1100.0, 713.0])
    run = replay(one_span(tmp_path / "case", breeze(4), ratings=measured), tmp_path / "out")
    rows = run.table("ratings")
    assert rows.source.tolist() == ["measured", "weather", "weather", "measured"]
    assert rows.mva.max() == 713
    assert "amperes for MVA" in run.stdout
