"""The stated risk holds in the weather of real stations that the engine is not shown.

Settings were chosen, and the prior was fitted, on the years before 2023.
"""

import numpy as np
import pandas as pd
import pytest
from harness import Run
from station_trials import (
    FAULTS,
    Network,
    at_hidden_stations,
    left_out_of_clean,
    risk_and_share,
    through_lulls,
    with_faults,
)


@pytest.fixture(scope="module")
def netherlands(data):
    return Network(data / "netherlands", 2023)


@pytest.mark.parametrize(
    ("name", "most_risk", "least_share"), [("netherlands", 0.015, 0.72), ("rio", 0.02, 0.70)]
)
def test_one_set_of_defaults_suits_both_networks(data, tmp_path, name, most_risk, least_share):
    rows = at_hidden_stations(Network(data / name, 2023), tmp_path)
    risk, share = risk_and_share(rows)
    assert risk <= most_risk
    assert share >= least_share
    assert risk_and_share(rows, "next_mva")[0] <= most_risk
    assert risk_and_share(rows, "estimate_mva")[0] > 0.35

    stated = Run(tmp_path / "out0").summary["thermal_risk"]
    measured = stated["at_left_out_stations"]
    assert (stated["stated"], stated["margin"]) == (0.01, "learnt")
    assert measured["issued"]["exceedance"] <= most_risk < measured["ambient"]["exceedance"]
    assert measured["issued"]["worst_exceedance"] > measured["issued"]["exceedance"]


@pytest.mark.parametrize(("risk", "spans"), [(0.01, 3), (0.05, 3), (0.05, 1)])
def test_a_line_has_the_risk_that_the_case_states(netherlands, tmp_path, risk, spans):
    rating = f"risk = {risk}"
    rows = at_hidden_stations(netherlands, tmp_path, folds=[0], rating=rating, spans=spans)
    assert risk / 5 < risk_and_share(rows)[0] <= 1.5 * risk


def test_the_points_of_a_weather_model_teach_nothing(netherlands, tmp_path):
    rows = at_hidden_stations(
        netherlands, tmp_path, folds=[1], shown=lambda shown: shown.assign(weather_model=True)
    )
    assert risk_and_share(rows)[0] <= 0.01
    stated = Run(tmp_path / "out1").summary["thermal_risk"]
    assert (stated["margin"], stated["at_left_out_stations"]) == ("prior", {})


def test_a_sensor_on_a_loaded_line_releases_most_of_the_margin(netherlands, tmp_path):
    risk, share = risk_and_share(at_hidden_stations(netherlands, tmp_path, sensor_amps=800))
    assert risk <= 0.015
    assert share >= 0.88


def test_faulty_stations_seldom_overrate_their_own_spans(netherlands, tmp_path):
    rows = with_faults(netherlands, tmp_path)
    overrated = (rows.mva > 1.2 * rows.true_mva).groupby(rows.fault).mean()
    assert set(overrated.index) == FAULTS.keys()
    assert overrated.max() <= 0.10, overrated
    assert overrated.mean() <= 0.05


def test_sound_stations_are_believed_through_storms_and_calms(netherlands, tmp_path):
    assert left_out_of_clean(netherlands, tmp_path).max() <= 0.02
    left_out = Run(tmp_path / "out").table("suspect_readings").query("quantity == 'wind_speed_ms'")
    # Storm Poly.
    storm = netherlands.weather[
        netherlands.weather.time.dt.date == pd.Timestamp("2023-07-05").date()
    ]
    assert storm.wind_speed_ms.max() > 20
    assert np.isin(left_out.time, storm.time).sum() <= 0.05 * len(storm)
    assert left_out.value.min() > 1


def test_a_conductor_that_carries_its_hourly_rating_lasts_through_lulls(data, tmp_path):
    hours = through_lulls(data / "hebei", tmp_path)
    assert (hours.peak_c > 110).mean() <= 0.01
    assert hours.mva.mean() >= 0.93 * hours.least_steady_mva.mean()
