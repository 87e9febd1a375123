"""The metrics, as a real Prometheus sees them."""

import pandas as pd
import pytest
from harness import ROOT
from live_harness import eventually
from prometheus_harness import promtool


def test_prometheus_scrapes_what_the_tables_say(
    small_case, small_run, start, broker, service, prometheus
):
    prometheus.start(service.address)
    query = prometheus.query
    end = start + pd.Timedelta(days=9)
    broker.publish(small_case, f"--to={end.isoformat()}")
    service.start(small_case, "--policy=static", "--policy=q05", "--outputs=alerts")
    eventually(lambda: query("ampstream_event_time_seconds") == [end.timestamp()])
    eventually(lambda: query("ampstream_checkpoint_duration_seconds_count"))

    assert promtool("check", "metrics", input=service.metrics()) == ""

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

    manual = (ROOT / "docs" / "deploying.md").read_text()
    names = [
        line.split()[2] for line in service.metrics().splitlines() if line.startswith("# TYPE")
    ]
    assert [name for name in names if f"`{name.removeprefix('ampstream_')}`" not in manual] == []
