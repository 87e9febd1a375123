"""Export cables in the dataflow: with a grid and without, replayed and live."""

import io

import numpy as np
import pandas as pd
import pytest
from harness import ampstream, assert_same_rows, edit_series, replay, synthetic_case
from live_harness import assert_follow_schema, assert_same_results
from report_harness import opened

HOUR = pd.Timedelta(hours=1)
START = pd.Timestamp("2024-01-01T00:00Z")


@pytest.fixture
def lone_cable(tmp_path):
    """A cable and no grid. Its farm has six synthetic days of gales and lulls, with a gap."""
    case = tmp_path / "lone"
    case.mkdir()
    files = {
        "case.toml": 'format = 1\nname = "lone"\ntime_zone = "UTC"\n[cables]\nstart = "cold"',
        "cables.csv": "cable,design,depth_m,soil_w_per_m_k,ambient_c\nlink,dc320-al,1,1,20",
        "farms.csv": "farm,cable,capacity_mw,overplanting\nfarm,link,914,1.5",
    }
    for name, text in files.items():
        (case / name).write_text(text)
    times = pd.date_range(START, periods=144, freq="h")
    share = np.clip(0.7 + 0.7 * np.sin(np.arange(144) / 9), 0, 1)
    power = pd.DataFrame({"time": times, "farm": 1371 * share}).drop(range(100, 103))
    power.to_parquet(case / "farm_power.parquet")
    return case


def under(run, strategy):
    return run.table("cable_states").query("strategy == @strategy").set_index("time")


@pytest.mark.browser
def test_a_cable_alone_has_a_report_and_an_export(lone_cable, tmp_path):
    run = replay(lone_cable, tmp_path / "out")
    ampstream("report", run.folder)
    gained_mwh = under(run, "predictive").export_mw.sum() - under(run, "static").export_mw.sum()
    with opened(run.folder) as report:
        assert report.text("#answer strong") == f"{gained_mwh:,.0f} MWh"
        assert len(report.traces(".cable")["Conductor"]["y"]) == 144
    exported = ampstream("export", "openmetrics", run.folder).stdout
    assert exported.count("\nampstream_cable_export_mw{") == 4 * 144
    assert "\nampstream_lines{" in exported


def test_the_default_exports_more_than_static_and_passes_no_limit(lone_cable, tmp_path):
    run = replay(lone_cable, tmp_path / "out")
    ours, static = under(run, "predictive"), under(run, "static")
    assert ours.export_mw.sum() > 1.05 * static.export_mw.sum()
    assert ours.peak_conductor_c.max() <= 70 and ours.peak_drop_k.max() <= 20
    assert under(run, "dtr1").over_h.sum() > 0
    assert list(ours.index[ours.source == "gap"]) == [START + h * HOUR for h in (100, 101, 102)]

    totals = run.summary["cables"][0]["strategies"]["predictive"]
    assert totals["export_mwh"] == pytest.approx(ours.export_mw.sum())
    assert "Intervals of unknown power" in run.stdout

    ours.amps.to_csv(tmp_path / "amps.csv")
    options = ["--cable=dc320-al", "--ambient-c=20"]
    simulated = ampstream("cable", "simulate", tmp_path / "amps.csv", *options).stdout
    np.testing.assert_allclose(
        pd.read_csv(io.StringIO(simulated)).conductor_c, ours.conductor_c, atol=0.01
    )


def test_longer_horizons_have_more_risk_and_lower_ratings(lone_cable, tmp_path):
    ratings = replay(lone_cable, tmp_path / "out").table("cable_ratings")
    risk, amps = (
        ratings.pivot(index="time", columns="hours", values=name)
        for name in ("overload_probability", "rating_amps")
    )
    assert (list(risk), len(risk)) == ([6, 12, 24, 48], 144)
    assert (np.diff(risk) >= 0).all() and (np.diff(amps) <= 1e-6).all()
    assert risk[6].min() < 0.2 and risk[6].max() > 0.8


def test_an_outlook_knows_nothing_of_later_wind(lone_cable, tmp_path):
    cut = START + 72 * HOUR
    before = replay(lone_cable, tmp_path / "before").sorted("cable_forecasts")
    edit_series(
        lone_cable, "farm_power", lambda t: t.assign(farm=t.farm.where(t.time < cut, t.farm / 2))
    )
    after = replay(lone_cable, tmp_path / "after").sorted("cable_forecasts")
    assert_same_rows(after[after.issued <= cut], before[before.issued <= cut])
    assert not after.equals(before)


def test_a_farm_that_is_a_generator_is_capped_by_its_cable(tmp_path):
    case = synthetic_case(tmp_path, days=12, with_cable=True)
    run = replay(case, tmp_path / "out", "--policy=cost-optimal")
    cable = under(run, "predictive")
    offered = pd.read_parquet(case / "renewables.parquet").set_index("time").offshore
    farm = run.table("dispatch").query("generator == 'offshore'")
    farm = farm.set_index("time")
    assert (farm.output_mw <= cable.cap_mw + 1e-6).all()
    held_back = (offered > cable.cap_mw) & np.isclose(farm.output_mw, cable.cap_mw)
    assert held_back.sum() > 5

    plans = run.table("cable_forecasts")
    plans = plans[plans.time - plans.issued < 24 * HOUR].set_index("time")
    assert (farm.scheduled_mw <= plans.export_limit_mw + 1e-6).all()


def test_live_with_sensors_and_a_restart_gives_what_a_replay_does(
    lone_cable, broker, service, tmp_path
):
    hot = {"time": [START + 30 * HOUR], "cable": "link", "ambient_c": 18, "conductor_c": 75}
    pd.DataFrame(hot).to_csv(lone_cable / "cable_sensors.csv", index=False)
    broker.publish(lone_cable)
    for hours, workers in ((50, 1), (144, 2)):
        until = (START + hours * HOUR).isoformat()
        service.run(lone_cable, f"--until={until}", f"--workers={workers}")
    assert_same_results(service, replay(lone_cable, tmp_path / "replay"))

    sensed = under(service, "predictive").loc[START + 30 * HOUR]
    assert sensed.correction_k > 0 and sensed.ambient_c == 18
    states = broker.values("out.cable-states")
    assert_follow_schema(states, "out.cable-states")
    assert states[30]["strategies"]["predictive"]["conductor_c"] == sensed.conductor_c
    assert_follow_schema(broker.values("out.cable-forecasts"), "out.cable-forecasts")
    raised = {alert["kind"] for alert in broker.values("out.alerts") if alert["active"]}
    assert {"cable-over-limit", "unknown-farm-power"} <= raised
