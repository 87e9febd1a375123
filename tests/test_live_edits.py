"""A run that is stopped, and resumed with another grid, model or policy."""

import html
import json
import re
import shutil
import zlib
from itertools import cycle, product

import case_edits as edits
import numpy as np
import onnx
import pandas as pd
import pytest
from harness import (
    ALL_KEYS,
    ROOT,
    add_settings,
    ampstream,
    assert_same_rows,
    replay,
    synthetic_case,
)
from live_harness import assert_follow_schema, assert_same_results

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
        return (both.q05_x / both.q05_y).set_axis(both.line)


@pytest.fixture(scope="module")
def unedited(small_case, tmp_path_factory):
    return replay(small_case, tmp_path_factory.mktemp("unedited"), *options())


@pytest.fixture(scope="module")
def unforecast_case(small_case, tmp_path_factory):
    """Without weather forecasts, and so without a forest, whose random trees any edit changes."""
    case = shutil.copytree(small_case, tmp_path_factory.mktemp("unforecast") / "case")
    (case / "weather_forecast.parquet").unlink()
    return case


@pytest.fixture(scope="module")
def unedited_unforecast(unforecast_case, tmp_path_factory):
    return replay(unforecast_case, tmp_path_factory.mktemp("unedited"), *options())


@pytest.fixture
def interrupted(small_case, broker, service, start):
    def interrupted(stop=8 * DAY, case=small_case, end=11 * DAY):
        return Interrupted(case, broker, service, start, start + stop, start + end)

    return interrupted


def add_bus_and_line(case):
    edits.add(case, "buses", "B0", lat=38.0, lon=-99.9, kv=345)
    edits.add(case, "lines", "L0", from_bus="B0", to_bus="B1", x_pu=0.02, static_mva=300)


def add_station(case):
    edits.add(case, "stations", "S0", lat=41.5, lon=-98.8)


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
        [f"L{number}" for number in (1, 5, 6, 7, 8, 10, 11, 12, 13, 14, 15)],  # it weighed in these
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
        assert error.groupby("line").mean().max() < 0.02
        # On so small a grid, every line had the removed one among the few that the network reads.
        assert error.quantile(0.99) < 0.02 or name == "remove-line"

    ampstream("report", run.service.folder)
    assert html.escape(said) in (run.service.folder / "report.html").read_text()
    exported = ampstream("export", "openmetrics", run.service.folder).stdout
    lines = {line for case in (run.before, run.case) for line in edits.read(case, "lines").index}
    assert set(re.findall(r'ampstream_line_rating_mva\{.*line="(\w+)"', exported)) == lines


@pytest.mark.parametrize("name", ["add-line", "edit-line", "reorder", "edit-station"])
def test_without_a_forest_every_forecast_of_an_untouched_line_stays(
    interrupted, unforecast_case, unedited_unforecast, name
):
    change, _, touched = EDITS[name]
    run = interrupted(case=unforecast_case).begin()
    change(run.case)
    run.resume()
    assert (run.q05_over(unedited_unforecast, but=touched) - 1).abs().max() < 0.02


def test_a_weaker_conductor_keeps_no_rating_or_forecast_of_the_old(interrupted, tmp_path):
    run = interrupted().begin()
    edits.edit(run.case, "lines", "L8", conductor="linnet")
    run.resume()

    always = replay(run.case, tmp_path / "always", *options())
    ratings = [it.sorted("ratings").query("line == 'L8'") for it in (run.service, always)]
    before, after = (
        ratings[0][when] for when in (ratings[0].time < run.stop, ratings[0].time >= run.stop)
    )
    assert after.mva.max() < before.mva.min()
    assert_same_rows(after, ratings[1][ratings[1].time.between(run.stop, run.end, "left")])
    forecasts, series = (
        run.service.table(name)
        .query("line == 'L8' and issued >= @run.stop")
        .merge(after[["time", "mva"]].rename(columns={"mva": "true_mva"}))
        for name in ("forecasts", "rating_series")
    )
    assert (forecasts.q05 > forecasts.true_mva).mean() < 0.1
    assert forecasts.q05.max() < after.mva.max()
    assert series.mva.max() < after.estimate_mva.max()
    emergencies = run.service.table("emergency_ratings").query("line == 'L8' and time >= @run.stop")
    assert emergencies.mva.max() < before.mva.min()


@pytest.mark.parametrize("cells", [{"conductor": "linnet"}, {"max_mva": 1150}], ids=str)
def test_no_proposal_has_the_series_of_a_line_that_is_now_weaker(interrupted, tmp_path, cells):
    run = interrupted(DAY + 6 * HOUR, end=DAY + 8 * HOUR).begin()
    edits.edit(run.case, "lines", "L8", **cells)
    run.resume()

    def proposed(*args):
        command = ["export", "trolie", run.service.folder, "--provider=OURS", "--out", tmp_path]
        log = ampstream(*command, *args).stderr
        files = [(tmp_path / f"{name}.json").read_text() for name in ("forecast", "realtime")]
        return ["altered since it was made: `L8`" in log, *('"L8"' in text for text in files)]

    assert proposed() == [True, False, True]
    assert proposed(f"--at={(run.stop - HOUR).isoformat()}") == [False, True, True]


def test_a_fallback_is_held_under_the_last_rating_of_a_line_that_is_now_weaker(
    interrupted, case, start
):
    """The line was measured at a third of its static rating, and then its sensor fell silent."""
    edits.edit(case, "lines", "L8", conductor="drake", bundle=2)
    for table in ["stations.csv", "weather.parquet", "weather_forecast.parquet"]:
        (case / table).unlink()
    times = pd.date_range(start, periods=48, freq="h")
    pd.DataFrame({"time": times, "L8": 380.0}).to_csv(case / "ratings.csv", index=False)
    run = interrupted(2 * DAY, case, 2 * DAY + 6 * HOUR).begin()
    edits.edit(run.case, "lines", "L8", bundle=1)
    run.resume()

    ratings = run.service.table("ratings").query("line == 'L8' and time >= @run.stop")
    assert list(ratings.mva) == pytest.approx([190.0] * 6)


def test_a_new_line_gains_safely_from_what_others_have_taught(interrupted, tmp_path):
    run = interrupted().begin()
    add_bus_and_line(run.case)
    run.resume()

    rows = run.service.table("forecasts").query("line == 'L0'")
    fresh = replay(run.case, tmp_path / "fresh").table("forecasts").query("line == 'L0'")
    assert fresh.q05.head(48).mean() < rows.q05.head(48).mean() <= 300
    rows = rows.merge(run.service.table("ratings"))
    assert (rows.q05 > rows.mva).mean() <= 0.05


def test_a_new_line_starts_no_bolder_than_on_a_new_grid(interrupted, unforecast_case, tmp_path):
    run = interrupted(case=unforecast_case).begin()
    add_bus_and_line(run.case)
    run.resume()

    first = run.service.table("forecasts").query("line == 'L0'").head(48)
    fresh = replay(run.case, tmp_path / "fresh").table("forecasts").query("line == 'L0'").head(48)
    assert first.issued.iloc[0] == run.stop
    assert (first.q05.to_numpy() <= fresh.q05.to_numpy() * 1.0001).all()
    assert first.q05.min() > 0


def test_the_report_and_the_export_use_the_static_rating_of_the_time(interrupted):
    run = interrupted(2 * DAY, end=3 * DAY).begin()
    edits.edit(run.case, "lines", "L1", static_mva=110)
    run.resume()

    exported = ampstream("export", "openmetrics", run.service.folder).stdout
    samples = re.findall(r'ampstream_line_static_rating_mva\{.*line="L1"\} (\S+)', exported)
    assert [float(mva) for mva in samples] == [220] * 48 + [110] * 24


def test_the_summary_keeps_what_a_removed_line_has_scored(interrupted):
    run = interrupted(2 * DAY, end=2 * DAY + HOUR).begin()
    for line in ["L3", "L7", "L9"]:
        edits.remove(run.case, "lines", line)
    run.resume()

    issued = run.service.table("forecasts")
    day_ahead = issued[issued.time - issued.issued < DAY]
    both = day_ahead.merge(run.service.table("ratings"), on=["time", "line"])
    exceedance = run.service.summary["forecasts"]["exceedance"]["q50"]
    assert exceedance == pytest.approx((both.q50 > both.mva).mean())


def test_a_late_reading_revises_only_the_lines_that_are_as_they_were(interrupted, broker):
    run = interrupted(DAY + 6 * HOUR, end=DAY + 8 * HOUR).begin()
    edits.edit(run.case, "lines", "L8", bundle=4)
    add_bus_and_line(run.case)
    hours = pd.date_range(run.start + 10 * HOUR, run.stop, freq="h", inclusive="left")
    late = {"version": 1, "mva": {"L0": 100, "L1": 100, "L8": 1000}}
    broker.send([("ratings", "late", late | {"time": hour.isoformat()}) for hour in hours])
    run.resume()

    revised = run.service.table("revisions").query("quantity == 'rating_mva'")
    assert list(revised.asset) == ["L1"] * len(hours)
    ratings, issued = run.service.table("ratings"), run.service.table("forecasts")
    ratings.loc[(ratings.line == "L1") & ratings.time.isin(hours), "mva"] = 100
    both = issued[issued.time - issued.issued < DAY].merge(ratings, on=["time", "line"])
    exceedance = run.service.summary["forecasts"]["exceedance"]["q05"]
    assert exceedance == pytest.approx((both.q05 > both.mva).mean())


def test_a_new_policy_that_has_no_schedule_to_run_by_says_so(interrupted):
    run = interrupted(DAY + 2 * HOUR, end=2 * DAY + 4 * HOUR).begin(*options(["oracle"]))
    run.resume(*options(["oracle", "q05"]))

    assert "no rows before the day of the next gate closure: `q05`" in run.told()
    assert run.service.table("costs").query("policy == 'q05'").time.min() == run.start + 2 * DAY


def test_a_new_policy_runs_by_the_schedule_in_force_until_it_has_its_own(interrupted, unedited):
    run = interrupted(8 * DAY + 13 * HOUR).begin()
    run.resume(*options(["q01", "static", "true-rating"]))

    assert "policies added: `q01`, `true-rating`" in run.told()
    assert "policies removed: `q05`, `cost-optimal`, `oracle`" in run.told()
    hours = run.service.table("costs").groupby("policy").time.agg(["min", "max", "size"])
    assert (
        list(hours.loc["q01"]) == list(hours.loc["true-rating"]) == [run.stop, run.end - HOUR, 59]
    )
    assert list(hours.loc["q05"]) == [run.start, run.stop - HOUR, 8 * 24 + 13]
    assert {it["policy"]: it["hours"] for it in run.service.summary["policies"]} == dict(
        hours["size"]
    )

    def rows(run, policy, start, end):
        rows = run.sorted("dispatch").query("policy == @policy and @start <= time < @end")
        return rows.drop(columns="policy")

    rest_of_day = run.stop, run.start + 9 * DAY
    assert_same_rows(rows(run.service, "q01", *rest_of_day), rows(unedited, "q05", *rest_of_day))
    assert_same_rows(*(rows(it, "static", run.start, run.end) for it in (run.service, unedited)))
    assert (run.q05_over(unedited) == 1).all()
    ampstream("report", run.service.folder)
    assert "ran for different hours" in (run.service.folder / "report.html").read_text()


def test_the_same_network_in_another_file_keeps_all(interrupted, unedited, other_model):
    run = interrupted().begin()
    run.resume(*options(), "--model", other_model)

    assert "the rating model changed" in run.told()
    assert (run.q05_over(unedited) == 1).all()


def retrain(file, tmp_path):
    """The network, with every weight a little off."""
    model, checksum = onnx.load(file), 0
    for weights in model.graph.initializer:
        if "lstm" in weights.name:
            weights.raw_data = (onnx.numpy_helper.to_array(weights) * np.float32(1.01)).tobytes()
        checksum = zlib.crc32(weights.raw_data, checksum)
    [card] = model.metadata_props
    card.value = json.dumps(json.loads(card.value) | {"weights_crc32": checksum})
    onnx.save(model, tmp_path / "retrained.onnx")
    return tmp_path / "retrained.onnx"


# The week is shown without its weather, so the caution shows only in a network that reads none.
@pytest.mark.parametrize(
    ("folder", "calibration"),
    [("tests/formats/1", []), ("models", ["--no-calibration"])],
    ids=["calibrated", "raw"],
)
def test_a_new_network_is_shown_the_last_week_and_starts_cautiously(
    interrupted, unforecast_case, tmp_path, folder, calibration
):
    case, model = unforecast_case, ROOT / folder / "lgclstm.onnx"
    retrained = retrain(model, tmp_path)
    run = interrupted(case=case, end=8 * DAY + 6 * HOUR)
    run.begin(*options(), *calibration, "--model", model)
    run.resume(*options(), *calibration, "--model", retrained)

    assert "the rating model changed" in run.told()
    shares = run.q05_over(replay(case, tmp_path / "raw", "--model", retrained, "--no-calibration"))
    assert shares.between(*((0.95, 1.05) if calibration else (0.8, 1))).all()


def test_a_run_goes_from_the_network_to_a_conditional_model_and_back(
    interrupted, small_case, tmp_path
):
    run = interrupted(10 * DAY, end=11 * DAY).begin()
    ampstream(
        "conditional", small_case, f"--before={run.stop.isoformat()}", "--out", tmp_path / "fit"
    )
    conditional = [*options(), "--model", tmp_path / "fit" / "conditional.json"]
    run.resume(*conditional)
    always = replay(small_case, tmp_path / "always", *conditional, "--no-calibration")
    assert run.q05_over(always).between(0.6, 1.0001).all()
    assert "`forecast` is no longer run" in run.told()

    edits.edit(run.case, "lines", "L8", max_temp_c=60)
    run.stop, run.end = run.end, run.end + DAY
    run.run(run.case, run.end, *conditional, status=2)
    assert "`L8` had another conductor or route" in run.service.log
    run.resume()
    run.assert_a_row_for_each("ratings", "lines")


@pytest.fixture(scope="module")
def with_cable(tmp_path_factory):
    """A case whose cable starts cold, so that a loss of its state would show, and its replay."""
    folder = tmp_path_factory.mktemp("cable")
    case = synthetic_case(folder, days=4, with_cable=True)
    with (case / "case.toml").open("a") as settings:
        settings.write('\n[cables]\nstart = "cold"\n')
    return case, replay(case, folder / "run", "--policy=static")


def add_cable(case):
    edits.add(case, "cables", "first", design="dc320-al", depth_m=1, soil_w_per_m_k=1, ambient_c=20)


def replace_cable(case):
    add_cable(case)
    edits.edit(case, "farms", "bank", cable="first")
    edits.remove(case, "cables", "export")


def heat(run, cable="export"):
    rows = run.table("cable_states").query("cable == @cable and strategy == 'predictive'")
    return rows.set_index("time").conductor_c


@pytest.mark.parametrize(
    ("change", "said", "within_k"),
    [
        (add_cable, "cables added: `first`", 0),
        (lambda case: edits.edit(case, "cables", "export", length_km=80), "(length_km)", 0),
        (lambda case: edits.edit(case, "cables", "export", depth_m=3), "(burial.depth_m)", 0.5),
        (
            lambda case: edits.configure(case, "[cables]", '[cables]\nladder = "four-node"'),
            "ladder",
            4,
        ),
    ],
    ids=["add", "length", "depth", "ladder"],
)
def test_a_cable_keeps_its_heat(interrupted, with_cable, change, said, within_k):
    case, unedited = with_cable
    run = interrupted(3 * DAY, case, 3 * DAY + 3 * HOUR).begin("--policy=static")
    change(run.case)
    run.resume("--policy=static")

    assert said in run.told()
    ours, theirs = (heat(it)[run.stop : run.end - HOUR] for it in (run.service, unedited))
    assert theirs.min() > 20 + 2 * within_k
    assert list(ours) == pytest.approx(list(theirs), abs=within_k)


def test_a_removed_cable_stays_in_the_summary_and_the_report(interrupted, with_cable):
    run = interrupted(DAY, with_cable[0], DAY + 3 * HOUR).begin("--policy=static")
    exported = run.service.summary["cables"]
    replace_cable(run.case)
    run.resume("--policy=static")

    assert "farms edited: `bank` (cable)" in run.told()
    assert (len(heat(run.service)), len(heat(run.service, "first"))) == (24, 3)
    assert run.service.summary["cables"][1:] == exported
    ampstream("report", run.service.folder)
    assert "Cable export" in (run.service.folder / "report.html").read_text()
    assert 'cable="export"' in ampstream("export", "openmetrics", run.service.folder).stdout


def rename_everything(case):
    for table in ["lines", "generators"]:
        edits.rewrite(case, table, lambda rows: rows.rename(index=lambda name: f"new {name}"))


@pytest.mark.parametrize(
    ("change", "args", "cause"),
    [
        (lambda case: add_settings(case, "step_minutes = 30"), [], "step (60 minutes, not 30"),
        (lambda case: edits.configure(case, "America/Chicago", "UTC"), [], "another time zone"),
        (lambda case: None, ["--topic-prefix=other"], "another topic prefix"),
        (rename_everything, [], "no line, cable or generator of this one"),
    ],
    ids=["step", "zone", "prefix", "grid"],
)
def test_what_cannot_be_carried_over_is_refused_and_left_alone(interrupted, change, args, cause):
    run = interrupted(DAY, end=2 * DAY).begin()
    files = [*run.service.state.iterdir(), *run.service.folder.glob("*.json")]
    before = {path: path.read_bytes() for path in files}
    change(run.case)
    run.run(run.case, run.end, *options(), *args, status=2)
    assert cause in run.service.log
    assert before == {path: path.read_bytes() for path in files}


def test_an_edit_by_mistake_is_undone_with_the_checkpoint_from_before(interrupted, unedited):
    run = interrupted(3 * DAY, end=5 * DAY).begin()
    edits.remove(run.case, "lines", "L3")
    run.broker.publish(run.before, f"--from={run.stop.isoformat()}")
    run.run(run.case, run.stop + DAY, *options())

    for checkpoint in run.service.checkpoints():
        checkpoint.unlink()
    state = run.service.state
    (state / "before-change-0000000000").rename(state / "checkpoint-0000000000")
    run.run(run.before, pd.Timestamp(unedited.summary["to"]), *options())
    assert_same_results(run.service, unedited)
