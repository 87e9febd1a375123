"""`ampstream rate` against linerate and published examples; conductors, spans and seasons."""

import io

import numpy as np
import pandas as pd
import pytest
from harness import ampstream, edit_series, replay
from random_weather import conditions, linerate_amps

HEADER = "time,lat,lon,azimuth_deg,conductor,max_temp_c,air_temp_c,wind_speed_ms,wind_from_deg"
CONDUCTORS = "conductor,diameter_mm,strand_mm,ohm_per_km_25_c,ohm_per_km_75_c,aluminium_kg_per_km\n"


def rate(path, *args):
    return pd.read_csv(io.StringIO(ampstream("rate", path, *args).stdout))


def write(path, text):
    path.write_text(text)
    return path


@pytest.mark.parametrize("standard", ["ieee738", "cigre601"])
def test_within_half_a_percent_of_linerate(tmp_path, standard):
    rows = conditions(100_000)
    rows.to_parquet(tmp_path / "rows.parquet")
    difference = np.abs(
        rate(tmp_path / "rows.parquet", "--standard", standard).amps / linerate_amps(rows, standard)
        - 1
    )
    print(f"{standard}: median {difference.median():.4%}, largest {difference.max():.3%}")
    assert difference.max(skipna=False) < 0.005


def test_cigre_example_b_term_by_term_with_a_conductor_of_ones_own(tmp_path):
    own = write(tmp_path / "own.csv", CONDUCTORS + "Fine,28.1,2.2,0.07283,0.08688,1116")
    extras = "elevation_m,slope_deg,albedo,clearness,emissivity,absorptivity,current_a"
    row = "2019-10-03T14:00Z,50,0,0,fine,100,20,1.66,80,500,10,0.15,0.5,0.9,0.9,1504"
    rated = rate(
        write(tmp_path / "b.csv", f"{HEADER},{extras}\n{row}"),
        "--standard=cigre601",
        "--terms",
        "--conductors",
        own,
    )
    published = {
        "natural_convection_wm": 58.9,
        "convection_wm": 172.1,
        "radiation_wm": 54,
        "sun_wm": 13.7,
        "conductor_c": 100,
        "amps": 1504,
    }
    assert rated.loc[0, list(published)].to_dict() == pytest.approx(published, rel=0.005)


def test_other_columns_pass_through_and_cannot_become_formulas(tmp_path):
    rows = "2019-06-10T11:00Z,30,0,90,Drake,100,40,0.61,0,=1+1\n"
    rows += "2019-06-10T11:00Z,-30,0,90,lynx,40,45,0,,x"
    done = ampstream("rate", write(tmp_path / "rows.csv", f"{HEADER},note\n{rows}"))
    rated = pd.read_csv(io.StringIO(done.stdout))
    assert list(rated.columns) == [*HEADER.split(","), "note", "amps"]
    assert (list(rated.note), list(rated.lat), list(rated.amps.round())) == (
        ["'=1+1", "x"],
        [30, -30],
        [1025, 0],
    )
    assert "weather alone" in done.stderr


def test_every_bad_cell_is_named_and_nothing_is_printed(tmp_path):
    rows = "2019-06-10T11:00Z,30,0,90,duck,100,40,1,0\n2019-06-10T11:00Z,30,0,90,drake,100,313,,0"
    done = ampstream("rate", write(tmp_path / "rows.csv", f"{HEADER}\n{rows}"), status=2)
    assert done.stdout == ""
    for part in (
        "row 2, column `conductor`",
        "row 3, column `air_temp_c`",
        "row 3, column `wind_speed_ms`",
    ):
        assert part in done.stderr


def test_a_sheltered_span_limits_its_line_and_is_named(case, tmp_path):
    line = pd.read_csv(case / "lines.csv").iloc[0]
    bus = pd.read_csv(case / "buses.csv").set_index("bus").loc[line.from_bus]
    place = f"{line.line},{bus.lat},{bus.lon},45"

    def ratings(spans):
        write(case / "spans.csv", f"span,line,lat,lon,bearing_deg,height_m,wind_factor\n{spans}")
        table = replay(case, tmp_path / "out", "--policy=static").table("ratings")
        return table[(table.line == line.line) & (table.source == "weather")]

    ridge = ratings(f"ridge,{place},40,1")
    both = ratings(f"ridge,{place},40,1\nforest,{place},10,0.3")
    assert (both.mva <= ridge.mva).all()
    assert both.estimate_mva.mean() < 0.85 * ridge.estimate_mva.mean()
    assert both.limited_by.mode()[0] == "span forest"


def test_seasonal_ratings_stand_in_for_lost_weather(case, start, tmp_path):
    with (case / "case.toml").open("a") as settings:
        settings.write("\n[[rating.seasons]]\nmonths = [3, 4, 5]\nair_temp_c = 25\n")
    gap = (start + pd.Timedelta(days=3), start + pd.Timedelta(days=5))
    edit_series(case, "weather", lambda table: table[~table.time.between(*gap)])
    ratings = replay(case, tmp_path / "out", "--policy=static").table("ratings")
    last = ratings[ratings.time == gap[1]].merge(pd.read_csv(case / "lines.csv"))
    assert set(last.source) == {"seasonal"}
    assert (last.mva > last.static_mva).all()
