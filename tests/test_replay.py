"""What `replay` promises, on a small synthetic case."""

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pytest
from harness import (
    ALL_POLICIES,
    KEYS,
    QUANTILES,
    add_settings,
    assert_same_rows,
    edit_series,
    replay,
)
from power_flow import assert_feasible

HOUR = pd.Timedelta(hours=1)


def midnight(run, day):
    return pd.Timestamp(run.summary["from"]) + pd.Timedelta(days=day)


@pytest.mark.parametrize("workers", [1, 3])
def test_the_files_are_the_same_for_any_number_of_workers(small_case, small_run, tmp_path, workers):
    replay(small_case, tmp_path, *ALL_POLICIES, "--workers", workers)
    for file in small_run.folder.iterdir():
        assert (tmp_path / file.name).read_bytes() == file.read_bytes(), file.name


@pytest.mark.parametrize("gate_closure_h", [0, 12])
@pytest.mark.parametrize("has_forecasts", [True, False])
def test_nothing_issued_by_a_time_depends_on_later_data(
    case, tmp_path, gate_closure_h, has_forecasts
):
    add_settings(case, f"gate_closure_h = {gate_closure_h}")
    forecasts = ["weather_forecast", "load_forecast", "renewables_forecast"]
    if not has_forecasts:
        while forecasts:
            (case / f"{forecasts.pop()}.parquet").unlink()
    before = replay(case, tmp_path / "before", "--hourly-forecasts")
    day = midnight(before, 7)
    gate = day - gate_closure_h * HOUR

    def scaled(table, rows):
        table.loc[rows, table.select_dtypes("floating").columns] *= 0.7
        return table

    for name in ("weather", "load", "renewables"):
        edit_series(case, name, lambda table: scaled(table, table.time >= gate))
    for name in forecasts:
        # Besides, the day is forecast anew one second too late for its schedule.
        def reissued(table):
            too_late = table[table.time >= day].assign(issued=gate + pd.Timedelta(seconds=1))
            too_late = too_late.drop_duplicates(too_late.columns.intersection(["time", "station"]))
            table = pd.concat([table, too_late], ignore_index=True)
            return scaled(table, table.issued > gate)

        edit_series(case, name, reissued)
    after = replay(case, tmp_path / "after", "--hourly-forecasts")

    def assert_changes_only_from(name, column, time, columns=slice(None)):
        old, new = before.sorted(name), after.sorted(name)
        early = old[column] < time
        assert_same_rows(new.loc[early, columns], old.loc[early, columns])
        first = old[column].between(time, time + HOUR, inclusive="left")
        assert not new.loc[first, columns].equals(old.loc[first, columns])

    for name in ("ratings", "dispatch", "costs", "scores"):
        assert_changes_only_from(name, "time", gate)
    assert_changes_only_from("forecasts", "issued", gate + HOUR)
    assert_changes_only_from("dispatch", "time", day + 24 * HOUR, ["scheduled_mw"])


def test_from_and_to_only_select_rows(small_case, small_run, tmp_path):
    start, end = midnight(small_run, 10) + 5 * HOUR, midnight(small_run, 11) + 7 * HOUR
    part = replay(
        small_case, tmp_path, *ALL_POLICIES, "--from", start.isoformat(), "--to", end.isoformat()
    )
    for name in KEYS:
        whole = small_run.sorted(name)
        assert_same_rows(part.sorted(name), whole[(whole.time >= start) & (whole.time < end)])
    assert len(part.table("costs")) == 26 * 4


@pytest.mark.parametrize("policy", ["static", "q05", "true-rating", "oracle"])
def test_the_dispatch_is_feasible(small_case, small_run, policy):
    assert assert_feasible(small_case, small_run, policy).max() > 0.5


def test_forecasts_reach_48_hours_and_never_cross(small_run):
    forecasts = small_run.table("forecasts")
    assert (forecasts.time - forecasts.issued).max() >= 47 * HOUR
    quantiles = forecasts[list(QUANTILES)].to_numpy()
    assert (np.diff(quantiles, axis=1) >= 0).all()
    assert (quantiles >= 0).all()


def test_the_summary_and_the_rolling_scores_follow_from_the_tables(small_run):
    forecasts, ratings = small_run.table("forecasts"), small_run.table("ratings")
    rows = forecasts[forecasts.time - forecasts.issued < 24 * HOUR].merge(
        ratings, on=["time", "line"]
    )
    rows = rows[rows.source == "weather"]
    exceeded = (rows.q25 > rows.mva).groupby(rows.time).agg(["sum", "count"])
    assert (
        small_run.summary["forecasts"]["exceedance"]["q25"] == exceeded["sum"].sum() / len(rows) > 0
    )

    scores = small_run.table("scores").set_index("time")
    window = exceeded.rolling("168h").sum()
    rolling = scores.query("kind == 'forecast' and name == 'q25'").exceedance
    np.testing.assert_allclose(rolling[window.index], window["sum"] / window["count"])

    costs = small_run.table("costs").query("policy == 'q05'").set_index("time").total_cost
    rolling = scores.query("kind == 'policy' and name == 'q05'")
    np.testing.assert_allclose(rolling.mean_cost_per_h, costs.rolling("168h").mean(), atol=0.01)
    assert rolling.cvar_cost_per_h.iloc[-1] == pytest.approx(costs.tail(168).nlargest(16).mean())
    assert small_run.policy("q05")["total_cost_per_h"] == pytest.approx(costs.mean())
    assert small_run.policy("q05")["cvar_cost_per_h"] == pytest.approx(
        costs.nlargest(len(costs) // 10).mean()
    )


def test_days_planned_without_a_load_forecast_are_flagged(case, tmp_path):
    (case / "load_forecast.parquet").unlink()
    run = replay(case, tmp_path / "out", "--policy=static")
    assert (
        list(run.table("costs").planned_load_source) == ["unknown"] * 24 + ["persistence"] * 11 * 24
    )
    assert "planned from the past" in run.stdout


def test_a_day_without_weather_falls_back_and_is_flagged(case, small_run, tmp_path):
    day = midnight(small_run, 3)
    edit_series(case, "weather", lambda table: table[~table.time.between(day, day + 23 * HOUR)])
    ratings = replay(case, tmp_path / "out").table("ratings").merge(pd.read_csv(case / "lines.csv"))
    gap = ratings[ratings.time.between(day, day + 23 * HOUR)]
    assert set(gap.source) == {"static"}
    last_real = ratings[ratings.time == day - HOUR].set_index("line").mva
    assert (gap.mva == np.minimum(gap.static_mva, gap.line.map(last_real))).all()


@pytest.mark.parametrize("name", KEYS)
def test_pandas_duckdb_and_polars_read_the_same_table(small_run, name):
    path, table = small_run.folder / f"{name}.parquet", small_run.table(name)
    assert pl.read_parquet(path).shape == duckdb.read_parquet(str(path)).shape == table.shape
    assert str(table.time.dt.tz) == "UTC"


def test_a_day_planned_for_unknown_load_does_not_hold_back_the_next(case, tmp_path):
    (case / "load_forecast.parquet").unlink()
    units = pd.read_csv(case / "generators.csv")
    units.assign(ramp_mw_per_h=units.pmax_mw / 20).to_csv(case / "generators.csv", index=False)
    run = replay(case, tmp_path / "out", "--policy=static")
    scheduled = run.table("dispatch").groupby("time").scheduled_mw.sum()
    load = pd.read_parquet(case / "load.parquet").set_index("time").sum(axis=1)
    assert scheduled.iloc[24] == pytest.approx(load.iloc[0])
    assert "planned for no load" in run.stdout
