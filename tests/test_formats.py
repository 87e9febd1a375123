"""What earlier releases stored still opens. See formats/README.md."""

import gzip
import json
import shutil
from pathlib import Path

import case_edits
import pandas as pd
import pytest
from harness import Run, ampstream, assert_same_rows, issue_best_estimates, replay

POLICIES = ["--policy=static", "--policy=cost-optimal", "--policy=oracle"]
ISSUING = ["--policy=ambient", "--policy=cost-optimal", "--policy=true-rating", "--issue-ratings"]
FORMATS = Path(__file__).parent / "formats"
VERSIONS = [case.parent for case in FORMATS.glob("*/case")]
# Each stored run, and its options.
RUNS = {"1/live": POLICIES, "1/live-conditional": ISSUING, "2/live": ISSUING}


@pytest.fixture(params=VERSIONS, ids=lambda path: path.name)
def stored(request, tmp_path):
    return Path(shutil.copytree(request.param, tmp_path / "stored"))


def send_messages(stored, broker):
    broker.create_inputs(1)
    with gzip.open(stored / "messages.jsonl.gz") as lines:
        broker.send(map(json.loads, lines))


def assert_estimates_are(now, then):
    """By day they are a little lower, since 0.2.0 did not turn the sun's beam on to the wire."""
    new, old = now.sorted("ratings"), then.sorted("ratings")
    columns = ["time", "line", "source"]
    pd.testing.assert_frame_equal(new[columns], old[columns])
    is_night = ~old.time.dt.tz_convert("America/Chicago").dt.hour.between(6, 20)
    assert new.estimate_mva[is_night].tolist() == pytest.approx(old.mva[is_night].tolist())
    assert (new.estimate_mva / old.mva).between(0.99, 1 + 1e-9).all()


def test_the_case_gives_the_tables_that_it_gave(stored, tmp_path):
    then = Run(stored / "replay")
    period = f"--from={then.summary['from']}"
    now = replay(stored / "case", tmp_path / "now", *POLICIES, period, "--issue-ratings")
    assert now.summary.keys() >= then.summary.keys()
    for name in then.tables():
        old, new = then.sorted(name), now.sorted(name)
        assert new.dtypes[old.columns].equals(old.dtypes), name
    assert_estimates_are(now, then)


@pytest.mark.parametrize("folder", ["replay", "live/out"])
def test_every_command_reads_the_results(stored, folder):
    results, case = stored / folder, stored / "case"
    assert "--case" in ampstream("report", results).stderr
    assert Run(results).summary["case"] in (results / "report.html").read_text()
    exported = ampstream("export", "openmetrics", results, "--case", case).stdout
    assert "ampstream_line_static_rating_mva{" in exported
    assert json.loads(ampstream("score", case, results, "--format=json").stdout)


def test_the_issued_ratings_export_and_a_replay_replaces_them(stored, tmp_path):
    ampstream("export", "trolie", stored / "replay", "--provider=OURS", "--out", tmp_path / "to")
    assert json.loads((tmp_path / "to" / "forecast.json").read_text())["ratings"]
    assert "rating_series" not in replay(stored / "case", stored / "replay").tables()


def conditional_model(stored, folder):
    model = folder / "conditional.json"
    model.write_bytes(gzip.decompress((stored / "conditional.json.gz").read_bytes()))
    return model


def test_the_conditional_model_forecasts(stored, tmp_path):
    model = conditional_model(stored, tmp_path)
    run = replay(stored / "case", tmp_path / "now", "--model", model)
    assert run.summary["model"]["name"] == "conditional quantiles"
    assert (run.table("forecasts").q05 > 0).all()


def test_the_messages_give_the_ratings_that_they_gave(stored, broker, service):
    then = Run(stored / "live" / "out")
    send_messages(stored, broker)
    service.run(stored / "case", *POLICIES, f"--until={then.summary['to']}")
    assert broker.read("out.dead-letters") == []
    assert_estimates_are(service, then)


def test_every_stored_checkpoint_is_listed():
    assert {
        str(state.parent.relative_to(FORMATS)) for state in FORMATS.glob("*/*/state")
    } == RUNS.keys()


@pytest.mark.parametrize("run", RUNS)
def test_the_checkpoint_carries_on_as_if_it_had_never_stopped(run, broker, service, tmp_path):
    then, options = Run(FORMATS / run / "out"), RUNS[run]
    case, rtol = FORMATS / "1" / "case", 1e-3  # Another CPU rounds the model otherwise.
    if run.startswith("1/"):
        # What it has learnt rests on ratings that were up to 0.4 % higher in the sun.
        case, rtol = issue_best_estimates(shutil.copytree(case, tmp_path / "case")), 5e-3
    if "conditional" in run:
        options = [*options, "--model", conditional_model(FORMATS / "1", tmp_path)]
    elif run.startswith("1/"):
        options = [*options, "--model", FORMATS / "1" / "lgclstm.onnx"]
    shutil.copytree(FORMATS / run, tmp_path, dirs_exist_ok=True)
    whole = replay(case, tmp_path / "whole", *options)
    send_messages(FORMATS / "1", broker)
    broker.publish(case, f"--from={then.summary['to']}")
    service.run(case, *options, "--outputs=alerts", f"--until={whole.summary['to']}")

    assert f"carrying on from {then.summary['to']}" in service.log
    told = {it["text"] for it in broker.values("out.alerts") if it["kind"] == "case-changed"}
    assert told == (
        {"`blend` is no longer run, and its state is dropped"} if run == "1/live" else set()
    )
    for name in then.tables():
        old = then.table(name)
        assert_same_rows(service.table(name)[: len(old)][old.columns], old)
    # Each of these rests on state from before the stop.
    for name in then.tables() & {
        "forecasts",
        "cable_states",
        "load_margins",
        "rating_series",
        "emergency_ratings",
    }:
        later = (it.sorted(name)[len(then.table(name)) :] for it in (service, whole))
        pd.testing.assert_frame_equal(*later, rtol=rtol)
    for now, never_stopped in zip(
        service.summary["policies"], whole.summary["policies"], strict=True
    ):
        assert now["total_cost_per_h"] == pytest.approx(never_stopped["total_cost_per_h"], rel=1e-3)
    totals = (run.summary["cables"][0]["strategies"]["predictive"] for run in (service, whole))
    assert next(totals) == pytest.approx(next(totals), rel=1e-3)


def test_format_1_resumes_on_the_built_in_model_of_today(stored, broker, service, tmp_path):
    then = Run(stored / "live" / "out")
    case = issue_best_estimates(stored / "case")
    shutil.copytree(stored / "live", tmp_path, dirs_exist_ok=True)
    whole = replay(case, tmp_path / "whole", *POLICIES)
    send_messages(stored, broker)
    broker.publish(case, f"--from={then.summary['to']}")
    service.run(case, *POLICIES, "--outputs=alerts", f"--until={whole.summary['to']}")

    assert f"carrying on from {then.summary['to']}" in service.log
    told = " ".join(alert["text"] for alert in broker.values("out.alerts"))
    assert "the rating model changed" in told
    later, never_stopped = (
        it.sorted("forecasts")[len(then.table("forecasts")) :] for it in (service, whole)
    )
    assert len(later) == len(never_stopped) > 0
    # It has been shown the ratings from before the stop, but not their weather.
    assert (later.q50 / never_stopped.q50).between(0.9, 1.1).all()


def test_format_1_takes_an_edit_only_once_it_has_migrated(stored, broker, service, tmp_path):
    shutil.copytree(stored / "live", tmp_path, dirs_exist_ok=True)
    [checkpoint] = service.checkpoints()
    original, case = checkpoint.read_bytes(), stored / "case"
    edited = Path(shutil.copytree(case, tmp_path / "edited"))
    case_edits.reorder(edited, "generators")
    send_messages(stored, broker)
    broker.publish(case, "--from=2024-04-02T06:00")

    service.run(edited, *POLICIES, status=2)
    assert "this release must run once before the grid is edited" in service.log
    service.run(case, "--policy=q05", "--outputs=alerts", "--until=2024-04-02T06:00")
    assert (service.state / "before-change-0000000000").read_bytes() == original
    service.run(edited, "--policy=q05", "--outputs=alerts", "--until=2024-04-02T08:00")
    told = " ".join(alert["text"] for alert in broker.values("out.alerts"))
    assert "policies added: `q05`" in told
    assert "generators reordered" in told
    assert len(service.table("costs").query("policy == 'q05'")) == 2
