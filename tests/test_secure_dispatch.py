"""Flows, prices, outages and N-1 security, checked from the tables alone."""

import numpy as np
import pandas as pd
import pytest
from harness import add_settings, replay
from live_harness import assert_follow_schema, assert_same_results

HOUR = pd.Timedelta(hours=1)
POLICY = "--policy=q05"


def wide(run, table, column, values):
    rows = run.table(table)
    rows = rows[rows.policy == "q05"] if "policy" in rows else rows
    return rows.pivot(index="time", columns=column, values=values)


class Network:
    def __init__(self, case):
        self.lines = pd.read_csv(case / "lines.csv", index_col=0)
        self.buses = pd.read_csv(case / "buses.csv", index_col=0).index
        ends = [self.buses.get_indexer(self.lines[end]) for end in ("from_bus", "to_bus")]
        self.incidence = np.subtract(*(np.eye(len(self.buses))[end] for end in ends))

    def shift_factors(self, without=None):
        """By line and bus, or none if the loss of that line splits the grid."""
        susceptance = (self.lines.index != without) / self.lines.x_pu.to_numpy()
        flow_per_angle = self.incidence * susceptance[:, None]
        laplacian = self.incidence.T @ flow_per_angle
        if np.linalg.matrix_rank(laplacian) < len(self.buses) - 1:
            return None
        return flow_per_angle @ np.linalg.pinv(laplacian, rcond=1e-12)

    def by_line(self, run, table, values):
        return wide(run, table, "line", values)[self.lines.index].to_numpy(float)


def test_nodal_prices_differ_by_the_congestion_between_them(case, tmp_path):
    lines = pd.read_csv(case / "lines.csv")
    lines.assign(max_mva=0.7 * lines.static_mva).to_csv(case / "lines.csv", index=False)
    run, network = replay(case, tmp_path / "out", POLICY), Network(case)
    flow, loading, congestion = (
        network.by_line(run, "flows", name)
        for name in ("flow_mw", "loading", "congestion_price_per_mwh")
    )
    rating = network.by_line(run, "ratings", "mva")
    np.testing.assert_allclose(loading, np.abs(flow) / rating, atol=1e-6)
    assert (congestion > 0.01).any() and (loading[congestion > 0.01] > 0.9999).all()

    nodal = wide(run, "nodal_prices", "bus", "price_per_mwh")[network.buses].to_numpy(float)
    energy = nodal + (congestion * np.sign(flow)) @ network.shift_factors()
    assert np.ptp(energy, axis=1).max() < 0.01


def test_n_minus_1_leaves_no_overload_that_it_does_not_report(case, small_run, tmp_path):
    add_settings(case, "dispatch = { n_minus_1 = true }")
    run, network = replay(case, tmp_path / "out", POLICY), Network(case)

    def worst_excess_mw(run):
        injection = network.by_line(run, "flows", "flow_mw") @ network.incidence
        factors = [network.shift_factors(without=line) for line in network.lines.index]
        after = np.max([np.abs(injection @ f.T) for f in factors if f is not None], axis=0)
        return (after - network.by_line(run, "ratings", "mva")).clip(0)

    reported = wide(run, "overloads", "line", "excess_mw")
    reported = reported.reindex(run.table("costs").time, columns=network.lines.index).fillna(0)
    np.testing.assert_allclose(worst_excess_mw(run), reported, atol=0.01)
    assert worst_excess_mw(small_run).sum() > 10 * worst_excess_mw(run).sum() + 100


@pytest.fixture
def outages(case, start):
    """A line is out as planned on the second day, and a unit trips in it."""
    out, back = start + 26 * HOUR, start + 40 * HOUR
    line = pd.DataFrame({"time": [out, back], "line": "L1", "in_service": [False, True]})
    line.assign(issued=start).to_parquet(case / "outages_forecast.parquet")
    unit = pd.DataFrame(
        {"time": [start + 30.5 * HOUR], "generator": "offshore", "in_service": False}
    )
    pd.concat([line, unit]).to_csv(case / "outages.csv", index=False)


def test_real_time_follows_outages_and_schedules_only_what_was_known(
    case, outages, start, tmp_path
):
    run = replay(case, tmp_path / "out", POLICY, f"--to={(start + 72 * HOUR).isoformat()}")
    hours = np.arange(72)
    is_idle = wide(run, "flows", "line", "flow_mw").L1 == 0
    assert list(hours[is_idle]) == list(range(26, 40))
    output, scheduled = (
        wide(run, "dispatch", "generator", name).offshore.to_numpy()
        for name in ("output_mw", "scheduled_mw")
    )
    assert output[:30].max() > 0 == output[30:].max()
    assert scheduled[30:48].max() > 0 == scheduled[48:].max()


def test_live_by_default_hedges_and_follows_outages_as_a_replay_does(
    case, outages, start, broker, service, tmp_path
):
    add_settings(case, "dispatch = { n_minus_1 = true, look_ahead_intervals = 2 }")
    end = (start + 60 * HOUR).isoformat()
    broker.publish(case, f"--to={end}")
    for until in ((start + 33 * HOUR).isoformat(), end):
        service.run(case, f"--until={until}", "--outputs=margins,dead-letters")
    policies = ["--policy=cost-optimal", "--policy=static"]
    assert_same_results(service, replay(case, tmp_path / "replay", *policies, f"--to={end}"))
    assert service.table("line_margins").time.nunique() == 60
    assert_follow_schema(broker.values("out.margins"), "out.margins")
    changes = [value for value in broker.values("in.outages") if "watermark" not in value]
    assert_follow_schema(changes, "in.outages")
    assert broker.read("out.dead-letters") == []
