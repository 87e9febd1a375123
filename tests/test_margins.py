"""The `cost-optimal` policy, on a small synthetic case and on Texas."""

import pandas as pd
import pytest
from harness import add_settings, ampstream, assert_same_rows, edit_series, replay
from power_flow import assert_feasible

POLICY = "--policy=cost-optimal"


def schedule(run, start, end):
    rows = run.sorted("dispatch").query("policy == 'cost-optimal' and @start <= time < @end")
    assert len(rows) > 0
    return rows[["time", "generator", "scheduled_mw"]]


def test_texas_costs_less_than_with_perfect_ratings(data, tmp_path):
    case = data / "tx123-2019"
    run = replay(case, tmp_path, "--from=2019-10-01", POLICY, "--policy=true-rating")
    cost = run.table("costs").groupby("policy").total_cost.mean()
    assert cost["cost-optimal"] < 505_000 < cost["true-rating"]
    assert run.policy("cost-optimal")["exceedance"] < 0.1
    assert_feasible(case, run, "cost-optimal")
    assert not run.summary["model"]["in_sample"] and "in-sample" not in run.stdout


def test_with_both_hedges_off_it_is_the_quantile_within_the_cap(case, tmp_path):
    add_settings(case, "margins = { risk_cap = 0.07, hedge_ratings = false, hedge_load = false }")
    costs = replay(case, tmp_path / "out", POLICY, "--policy=q05").sorted("costs")
    by_policy = [rows.drop(columns="policy") for _, rows in costs.groupby("policy")]
    assert len(by_policy) == 2
    assert_same_rows(*by_policy)


@pytest.mark.parametrize("gate_closure_h", [0, 12])
def test_a_schedule_knows_only_what_came_before_its_gate(case, start, tmp_path, gate_closure_h):
    add_settings(case, f"gate_closure_h = {gate_closure_h}")
    day, next_day, end = (start + pd.Timedelta(days=days) for days in (8, 9, 10))
    before = replay(case, tmp_path / "before", POLICY)

    def lowered(table):
        later = table.time >= day - pd.Timedelta(hours=gate_closure_h)
        table.loc[later, table.select_dtypes("floating").columns] *= 0.8
        return table

    for name in ("weather", "load", "renewables"):
        edit_series(case, name, lowered)
    after = replay(case, tmp_path / "after", POLICY)
    assert_same_rows(schedule(after, start, next_day), schedule(before, start, next_day))
    assert not schedule(after, next_day, end).equals(schedule(before, next_day, end))


def test_errors_are_learnt_from_days_that_are_not_written(case, start, tmp_path):
    add_settings(case, "score_window_h = 48")
    day, end = (start + pd.Timedelta(days=days) for days in (11, 12))
    whole = replay(case, tmp_path / "whole", POLICY)
    part = replay(case, tmp_path / "part", POLICY, f"--from={day.isoformat()}")
    assert_same_rows(schedule(part, day, end), schedule(whole, day, end))


def test_a_cap_in_percent_is_refused(case):
    add_settings(case, "margins = { risk_cap = 5 }")
    assert "`margins.risk_cap` is 5" in ampstream("check", case, status=2).stderr
