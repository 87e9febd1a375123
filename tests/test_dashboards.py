"""The dashboards and the alert rules, on a real Prometheus. Grafana itself is not run."""

import json
import re
import subprocess
import sys
import time

import pandas as pd
import pytest
import yaml
from harness import ampstream, replay, synthetic_case
from live_harness import eventually
from prometheus_harness import DASHBOARDS, DEPLOY, promtool

POLICIES = ["--policy=static", "--policy=q05", "--policy=oracle"]
HOUR_S = 3600


@pytest.fixture(scope="module")
def cabled_case(tmp_path_factory):
    return synthetic_case(tmp_path_factory.mktemp("cabled"), days=4, with_cable=True)


@pytest.fixture(scope="module")
def cabled_run(cabled_case, tmp_path_factory):
    return replay(cabled_case, tmp_path_factory.mktemp("run"), *POLICIES, "--hourly-forecasts")


def period_s(run):
    """The starts of its first and its last hour."""
    start, end = (int(pd.Timestamp(run.summary[key]).timestamp()) for key in ("from", "to"))
    return start, end - HOUR_S


def test_the_dashboards_are_those_that_the_script_builds(tmp_path):
    subprocess.run([sys.executable, DEPLOY / "grafana" / "build.py", tmp_path], check=True)
    assert {path.stem: json.loads(path.read_text()) for path in tmp_path.iterdir()} == DASHBOARDS


@pytest.mark.prometheus
def test_every_alert_rule_passes_a_unit_test_in_which_it_fires():
    promtool("test", "rules", DEPLOY / "prometheus" / "alerts.test.yml")
    rules, tests = (
        yaml.safe_load((DEPLOY / "prometheus" / name).read_text())
        for name in ("alerts.yml", "alerts.test.yml")
    )
    checks = [check for test in tests["tests"] for check in test["alert_rule_test"]]
    fired = {check["alertname"] for check in checks if check.get("exp_alerts")}
    assert fired == {rule["alert"] for group in rules["groups"] for rule in group["rules"]}


def test_every_panel_and_rule_has_data_from_the_engine(cabled_case, broker, service, prometheus):
    started_s = int(time.time())
    service.start(cabled_case, "--outputs=alerts")
    prometheus.start(service.address)
    eventually(lambda: prometheus.query("ampstream_broker_up") == [1])
    broker.publish(cabled_case, "--to=2024-04-02")
    service.wait_until_closed(pd.Timestamp("2024-04-02T05:00Z"))
    broker.publish(cabled_case, "--from=2024-04-02", "--to=2024-04-02T08:00", "--speed=3600")

    prometheus.wait_until_panels_fill(started_s)
    rules = (DEPLOY / "prometheus" / "alerts.yml").read_text()
    for selector in set(re.findall(r"ampstream_\w+(?:\{.*?\})?", rules)):
        assert prometheus.query(selector), selector


def test_a_backfilled_run_fills_risk_and_cost_on_its_own_dates(cabled_run, prometheus, tmp_path):
    ampstream("export", "openmetrics", cabled_run.folder, "--out", tmp_path / "run.om")
    prometheus.backfill(tmp_path / "run.om")
    prometheus.start()

    start_s, last_s = period_s(cabled_run)
    for name in ("risk", "cost"):
        assert prometheus.empty_panels(name, start_s, last_s + HOUR_S - 1) == []
    assert prometheus.empty_panels("risk", start_s - 9 * HOUR_S, start_s - 1) != []
    row = cabled_run.table("ratings").query("line == 'L1'").iloc[30]
    rating = 'ampstream_line_rating_mva{line="L1"}'
    assert prometheus.query(rating, time=row.time.timestamp() + HOUR_S / 2) == [row.mva]


def samples(text, ending):
    """Each series' value in the lines with that ending, by its name and labels other than job."""
    lines = (line.removesuffix(ending) for line in text.splitlines() if line.endswith(ending))
    found = (re.fullmatch(r"(\w+)\{(.*)\} (\S+)", line) for line in lines)
    return {
        (name, *sorted(re.findall(r'(?!job=)\b\w+="[^"]*"', labels))): float(value)
        for name, labels, value in (each.groups() for each in found if each)
    }


def test_the_export_ends_on_what_the_live_engine_shows(cabled_case, cabled_run, broker, service):
    broker.publish(cabled_case)
    service.start(cabled_case, *POLICIES, "--outputs=alerts", "--hourly-forecasts")
    service.wait_until_closed(pd.Timestamp(cabled_run.summary["to"]))
    text = ampstream("export", "openmetrics", cabled_run.folder, "--metrics-lines=500").stdout
    assert text.endswith("\n# EOF\n")
    exported = samples(text, f" {period_s(cabled_run)[1]}")

    engine = "alerts|dead_letters|readings|solves|unread|duration|close"
    shown = samples(service.metrics(), "")
    live = {key: value for key, value in shown.items() if not re.search(engine, key[0])}
    assert exported.keys() == live.keys()
    # The live engine has opened the next hour already, and looked ahead from there.
    looks_ahead = ("ampstream_cable_overload_probability", "ampstream_cable_rating_mw")
    for key, value in live.items():
        assert key[0] in looks_ahead or exported[key] == pytest.approx(value, abs=1e-3), key


def test_any_name_survives_the_export(case, prometheus, tmp_path):
    name = 'Süd "1" \\ {a=b}'
    lines = pd.read_csv(case / "lines.csv")
    lines.assign(line=[name, *lines.line[1:]]).to_csv(case / "lines.csv", index=False)
    run = replay(case, tmp_path / "out", "--to=2024-04-02")
    file = tmp_path / "run.om"
    ampstream("export", "openmetrics", run.folder, "--out", file, "--job", name)
    prometheus.backfill(file)
    prometheus.start()
    found = prometheus.series("ampstream_line_rating_mva", time=period_s(run)[1])
    assert (name, name) in [(labels["job"], labels["line"]) for labels, _ in found]
