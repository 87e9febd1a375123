"""The metrics, as a real Prometheus sees them."""

import json
import shutil
import subprocess
from urllib.parse import quote

import pandas as pd
import pytest
from harness import ROOT
from live_harness import eventually, free_address, get


@pytest.fixture
def query(service, tmp_path):
    """Asks a Prometheus that scrapes the service."""
    if not (shutil.which("prometheus") and shutil.which("promtool")):
        pytest.skip("Prometheus is not installed")
    scrape = {
        "job_name": "ampstream",
        "scrape_interval": "1s",
        "static_configs": [{"targets": [service.address]}],
    }
    (tmp_path / "prometheus.yml").write_text(json.dumps({"scrape_configs": [scrape]}))
    address = free_address()
    options = [
        f"--web.listen-address={address}",
        "--config.file=prometheus.yml",
        "--storage.tsdb.path=tsdb",
    ]
    server = subprocess.Popen(["prometheus", *options], cwd=tmp_path, stderr=subprocess.DEVNULL)

    def query(expression):
        status, body = get(f"http://{address}/api/v1/query?query={quote(expression)}")
        return (
            [float(row["value"][1]) for row in json.loads(body)["data"]["result"]]
            if status == 200
            else []
        )

    yield query
    server.kill()
    server.wait()


def test_prometheus_scrapes_what_the_tables_say(
    small_case, small_run, start, broker, service, query
):
    end = start + pd.Timedelta(days=9)
    broker.publish(small_case, f"--to={end.isoformat()}")
    service.start(small_case, "--policy=static", "--policy=q05", "--outputs=alerts")
    eventually(lambda: query("ampstream_event_time_seconds") == [end.timestamp()])
    eventually(lambda: query("ampstream_checkpoint_duration_seconds_count"))

    lint = subprocess.run(
        ["promtool", "check", "metrics"],
        input=service.metrics(),
        capture_output=True,
        text=True,
        check=False,
    )
    assert (lint.returncode, lint.stdout + lint.stderr) == (0, "")

    last = [("time", "==", end - pd.Timedelta(hours=1))]
    scores = small_run.table("scores", filters=last).query("kind == 'policy'").set_index("name")
    expected = {
        "sum(ampstream_line_rating_mva)": small_run.table("ratings", filters=last).mva.sum(),
        'ampstream_exceedance_ratio{kind="policy",name="q05"}': scores.exceedance["q05"],
        'ampstream_nominal_exceedance_ratio{kind="policy",name="q05"}': 0.05,
        'ampstream_cvar_cost_per_hour{policy="q05"}': scores.cvar_cost_per_h["q05"],
        'ampstream_savings_per_hour{policy="q05"}': scores.mean_cost_per_h["static"]
        - scores.mean_cost_per_h["q05"],
        'sum(ampstream_solves_total{policy="q05",stage="real_time"})': 9 * 24,
        "ampstream_broker_up": 1,
    }
    for expression, value in expected.items():
        assert query(expression) == [pytest.approx(value)], expression
    assert 0 < query("max(ampstream_line_loading_ratio)")[0] < 1 + 1e-6

    manual = (ROOT / "docs" / "metrics.md").read_text()
    names = [
        line.split()[2] for line in service.metrics().splitlines() if line.startswith("# TYPE")
    ]
    assert [name for name in names if f"`{name.removeprefix('ampstream_')}`" not in manual] == []
