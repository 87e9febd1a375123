"""A run that is stopped, and resumed with another grid, model or policy."""

import json
import shutil
from itertools import cycle, product

import case_edits as edits
import pandas as pd
import pytest
from harness import ALL_KEYS, add_settings, ampstream, assert_same_rows, replay, synthetic_case
from live_harness import assert_follow_schema

DAY, HOUR = pd.Timedelta(days=1), pd.Timedelta(hours=1)
POLICIES = ["q05", "static", "cost-optimal", "oracle"]


def options(policies=POLICIES):
    return [*(f"--policy={policy}" for policy in policies), "--issue-ratings"]


class Interrupted:
    """A live run on one case until `stop`, and on an edited copy from then until `end`."""

    def __init__(self, case, broker, service, start, stop, end):
        self.before, self.case = case, shutil.copytree(case, service.state.parent / "edited")
        self.broker, self.service = broker, service
        self.start, self.stop, self.end = start, stop, end
        broker.publish(case, f"--to={stop.isoformat()}")

    def run(self, case, until, *args, **how):
        self.service.run(case, "--outputs=alerts", f"--until={until.isoformat()}", *args, **how)

    def begin(self, *args):
        self.run(self.before, self.stop, *(args or options()))
        self.first = {name: self.service.table(name) for name in self.service.tables()}
        return self

    def resume(self, *args):
        period = f"--from={self.stop.isoformat()}", f"--to={self.end.isoformat()}"
        self.broker.publish(self.case, *period)
        self.run(self.case, self.end, *(args or options()))
        assert self.broker.read("out.alerts")
        for name, rows in self.first.items():
            assert_same_rows(self.service.table(name)[: len(rows)], rows)
            assert not self.service.table(name).duplicated(ALL_KEYS[name]).any(), name

    def assert_a_row_for_each(self, name, table, policies=None):
        """The table has each asset in every interval in which the case had it, and no more."""
        expected = set()
        periods = [(self.before, self.start, self.stop), (self.case, self.stop, self.end)]
        for case, start, end in periods:
            hours = pd.date_range(start, end, freq="h", inclusive="left")
            expected |= set(product(hours, edits.read(case, table).index))
        rows = self.service.table(name)
        for own in [rows[rows.policy == policy] for policy in policies or []] or [rows]:
            assert set(zip(own.time, own[edits.KEYS[table]], strict=True)) == expected, name

    def told(self):
        """What the alerts said had changed. The log said the same."""
        alerts = [it for it in self.broker.values("out.alerts") if it["kind"] == "case-changed"]
        assert_follow_schema(alerts, "out.alerts")
        texts = [alert["text"] for alert in alerts if alert["active"]]
        assert texts == [alert["text"] for alert in alerts if not alert["active"]]
        assert all(text in self.service.log for text in "; ".join(texts).split("; "))
        return "; ".join(texts)

    def q05_over(self, unedited, but=()):
        """Each forecast since the stop, as a share of the same forecast in an unedited run."""
        ours, theirs = (run.table("forecasts") for run in (self.service, unedited))
        ours = ours[(ours.issued >= self.stop) & ~ours.line.isin(but)]
        both = ours.merge(theirs, on=ALL_KEYS["forecasts"], validate="1:1")
        assert len(both) == len(ours) > 0
        return both.q05_x / both.q05_y


@pytest.fixture(scope="module")
def unedited(small_case, tmp_path_factory):
    return replay(small_case, tmp_path_factory.mktemp("unedited"), *options())


@pytest.fixture
def interrupted(small_case, broker, service, start):
    def interrupted(stop=8 * DAY, case=small_case, end=11 * DAY):
        return Interrupted(case, broker, service, start, start + stop, start + end)

    return interrupted


def add_bus_and_line(case):
    edits.add(case, "buses", "B0", lat=38.0, lon=-99.9, kv=345)
    edits.add(case, "lines", "L0", from_bus="B0", to_bus="B1", x_pu=0.02, static_mva=300)


def add_station(case):
    edits.add(case, "stations", "S0", lat=38.4, lon=-98.8)


def reroute(case):
    (case / "spans.csv").write_text("span,line,lat,lon,wind_factor\nvalley,L8,38.9,-98.3,0.2\n")


GAS = {"bus": "B2", "kind": "controllable", "pmax_mw": 300, "cost_per_mwh": 10}

# Each edit, what is said of it, and the lines that it touches.
EDITS = {
    "add-line": (add_bus_and_line, "lines added: `L0`", ["L0"]),
    "remove-line": (lambda case: edits.remove(case, "lines", "L3"), "lines removed: `L3`", []),
    "edit-line": (
        lambda case: edits.edit(case, "lines", "L8", conductor="linnet"),
        "lines edited: `L8` (conductor)",
        ["L8"],
    ),
    "edit-reactance": (
        lambda case: edits.edit(case, "lines", "L8", x_pu=0.03),
        "lines edited: `L8` (x_pu)",
        [],
    ),
    "reroute-line": (reroute, "lines edited: `L8` (spans)", ["L8"]),
    "reorder": (
        lambda case: edits.reorder(case, "buses", "lines", "stations", "generators"),
        "lines reordered",
        [],
    ),
    "add-station": (add_station, "stations added: `S0`", []),
    "remove-station": (
        lambda case: edits.remove(case, "stations", "S6"),
        "stations removed: `S6`",
        ["L13", "L14", "L15"],
    ),
    "edit-station": (
        lambda case: edits.edit(case, "stations", "S1", lat=38.39),
        "stations edited: `S1` (position.lat_deg)",
        [],
    ),
    "add-generator": (
        lambda case: edits.add(case, "generators", "gas0", **GAS),
        "generators added: `gas0`",
        [],
    ),
    "remove-generator": (
        lambda case: edits.remove(case, "generators", "wind1"),
        "generators removed: `wind1`",
        [],
    ),
    "edit-generator": (
        lambda case: edits.edit(case, "generators", "coal1", pmax_mw=100, ramp_mw_per_h=10),
        "generators edited: `coal1` (pmax_mw, ramp_mw_per_h)",
        [],
    ),
    "gate-closure": (
        lambda case: add_settings(case, "gate_closure_h = 12"),
        "settings changed: `gate_closure_h` from 0 to 12",
        None,
    ),
}


@pytest.mark.parametrize(("name", "stop_h"), list(zip(EDITS, cycle([0, 13]))))
def test_an_edited_run_has_each_row_once_and_keeps_its_forecasts(
    interrupted, unedited, name, stop_h
):
    change, said, touched = EDITS[name]
    run = interrupted(8 * DAY + stop_h * HOUR).begin()
    change(run.case)
    run.resume()

    assert said in run.told()
    assert said in run.service.summary["changes"][0]["what"]
    run.assert_a_row_for_each("ratings", "lines")
    run.assert_a_row_for_each("flows", "lines", POLICIES)
    run.assert_a_row_for_each("dispatch", "generators", POLICIES)
    run.assert_a_row_for_each("nodal_prices", "buses", POLICIES)
    assert set(run.service.table("costs").outcome) == {"optimal"}
    issued = [it.sorted("forecasts") for it in (run.service, unedited)]
    assert_same_rows(*(rows[rows.issued < run.stop] for rows in issued))
    if touched is not None:
        error = (run.q05_over(unedited, but=touched) - 1).abs()
        print(name, error.mean(), error.quantile(0.99), error.max())
