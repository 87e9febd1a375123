"""Sensors on a line, whose readings come from a conductor that linerate simulates."""

import numpy as np
import pandas as pd
import pytest
from harness import ampstream, replay
from live_harness import assert_follow_schema, assert_same_results
from one_span import SPAN, breeze, one_span
from true_conductor import MVA_PER_AMP, TrueConductor

STEPS = 24
STEP = pd.Timedelta(minutes=10)
WEATHER = breeze(STEPS, STEP)
FAR_SPAN = SPAN | {"span": "B", "lon": 5.2}


def sensed(amps, wind_ms):
    """What span A reads at each step, in a wind of its own, and its true rating."""
    amps, truth = np.broadcast_to(amps, STEPS), WEATHER.assign(**SPAN, wind_speed_ms=wind_ms)
    steps = [TrueConductor(truth[step : step + 1]) for step in range(STEPS)]
    read_c = [steps[0].steady_c(amps[0])]
    for conductor, before, after in zip(steps, amps, amps[1:], strict=False):
        halfway_c = conductor.after(read_c[-1], before, STEP / 2)
        read_c.append(conductor.after(halfway_c, after, STEP / 2))
    readings = truth[["time", "line", "span"]].assign(amps=amps, conductor_c=np.concatenate(read_c))
    return readings, TrueConductor(truth).rating_mva()


def run(folder, readings=None, *args, **options):
    series = {} if readings is None else {"line_sensors": readings}
    case = one_span(folder / "case", WEATHER, step_minutes=10, **series, **options)
    return replay(case, folder / "out", *args)


@pytest.fixture(scope="module")
def unsensed(tmp_path_factory):
    return run(tmp_path_factory.mktemp("unsensed"), None, "--issue-ratings")


def test_a_loaded_line_is_rated_for_the_cooling_that_it_has(unsensed, tmp_path):
    readings, true_mva = sensed(1000, wind_ms=3.0)
    rows = run(tmp_path, readings).table("ratings")[1:]
    assert (rows.mva <= true_mva[1:]).all()
    assert (rows.mva > 1.2 * unsensed.table("ratings").mva[1:]).all()
    assert rows.estimate_mva.to_numpy() == pytest.approx(true_mva[1:], rel=0.05)


def test_a_conductor_that_is_still_warming_is_not_taken_for_well_cooled(tmp_path):
    readings, true_mva = sensed(np.where(np.arange(STEPS) < 8, 300, 1000), wind_ms=0.5)
    assert readings.conductor_c[8] < readings.conductor_c.max() - 25
    rows = run(tmp_path, readings, km=0).table("ratings")
    # It is not known when the current rose, so the first reading after that tells nothing.
    assert rows.mva[8] <= TrueConductor(WEATHER.assign(**SPAN)).rating_mva()[8]
    assert (rows.mva[9:] <= true_mva[9:]).all()
    assert rows.estimate_mva[9:].to_numpy() == pytest.approx(true_mva[9:], rel=0.07)


def test_a_low_current_earns_no_trust(unsensed, tmp_path):
    readings, _ = sensed(100, wind_ms=12.0)
    assert run(tmp_path, readings).table("ratings").equals(unsensed.table("ratings"))


@pytest.mark.parametrize("span", ["A", None])
def test_a_sensor_raises_no_other_span(tmp_path, span):
    readings, _ = sensed(1000, wind_ms=5.0)
    without = run(tmp_path / "without", spans=[SPAN, FAR_SPAN]).table("ratings")
    rows = run(tmp_path, readings.assign(span=span), spans=[SPAN, FAR_SPAN]).table("ratings")
    assert rows.mva.to_numpy() == pytest.approx(without.mva, rel=0.03)


@pytest.mark.parametrize("span", ["A", None])
def test_a_sheltered_span_lowers_its_whole_line(tmp_path, span):
    readings, true_mva = sensed(800, wind_ms=0.0)
    rows = run(tmp_path, readings.assign(span=span), km=0, spans=[SPAN, FAR_SPAN]).table("ratings")
    assert (rows.mva[1:] <= true_mva[1:]).all()


@pytest.mark.parametrize("read_c", [-40.0, 0.0, 15.0])
def test_a_temperature_that_the_current_rules_out_is_not_believed(unsensed, tmp_path, read_c):
    readings, _ = sensed(1200, wind_ms=5.0)
    result = run(tmp_path, readings.assign(conductor_c=read_c))
    assert result.table("ratings").equals(unsensed.table("ratings"))
    assert result.summary["thermal_risk"]["suspect_readings"] == {"line_sensors": {"A": STEPS}}


def test_a_spike_that_the_next_reading_takes_back_is_left_out(tmp_path):
    readings, _ = sensed(800, wind_ms=3.0)
    spiked = readings.assign(conductor_c=readings.conductor_c.mask(readings.index == 14, 199.0))
    sound, doubted = (
        replay(one_span(tmp_path / name, WEATHER, line_sensors=rows), tmp_path / name / "out")
        for name, rows in [("sound", readings.drop(14)), ("doubted", spiked)]
    )
    assert doubted.table("ratings").mva.tolist() == pytest.approx(
        sound.table("ratings").mva.tolist()
    )
    assert doubted.table("suspect_readings")[["value", "fault"]].values.tolist() == [[199, "spike"]]


def test_a_failed_probe_is_caught_without_a_current(unsensed, tmp_path):
    readings = WEATHER[["time"]].assign(line="L", conductor_c=-40.0)
    result = run(tmp_path, readings, "--issue-ratings")
    assert result.table("emergency_ratings").equals(unsensed.table("emergency_ratings"))
    assert result.summary["thermal_risk"]["suspect_readings"] == {"line_sensors": {"L": STEPS}}


def test_a_sensor_that_has_come_off_its_conductor_raises_nothing(unsensed, tmp_path):
    readings, _ = sensed(400, wind_ms=5.0)
    rows = run(tmp_path, readings.assign(conductor_c=WEATHER.air_temp_c)).table("ratings")
    assert (rows.mva <= unsensed.table("ratings").mva).all()


@pytest.mark.parametrize(
    "later",
    [{"amps": None, "conductor_c": None}, {"amps": 0.0}, {"amps": None}, {"conductor_c": -40.0}],
    ids=["silent", "no current", "current unread", "failed probe"],
)
def test_losing_a_sensor_that_found_a_span_hot_raises_no_rating(tmp_path, later):
    readings, true_mva = sensed(1100, wind_ms=0.0)
    readings = pd.concat([readings[:12], readings[12:].assign(**later)]).astype({"amps": float})
    readings = readings.astype({"conductor_c": float}).dropna(
        subset=["amps", "conductor_c"], how="all"
    )
    result = run(tmp_path, readings, "--issue-ratings", km=0)
    rows, emergency = result.table("ratings"), result.table("emergency_ratings")
    assert (rows.next_mva[1:] <= true_mva[1:]).all()
    assert set(rows.limited_by[1:]) == {"sensor"}
    assert emergency.mva[emergency.time >= WEATHER.time[15]].max() <= true_mva.min()


@pytest.mark.parametrize("lacks", ["nothing", "weather"])
def test_no_floor_or_fallback_lies_above_what_overheats_the_conductor(tmp_path, lacks):
    readings, _ = sensed(700, wind_ms=0.0)
    readings = readings.assign(conductor_c=readings.conductor_c + 50)
    weather = WEATHER if lacks == "nothing" else WEATHER.iloc[[-1]]
    options = {"rating": "floor_at_static = true", "step_minutes": 10, "line_sensors": readings}
    rows = replay(one_span(tmp_path / "case", weather, **options), tmp_path / "out").table(
        "ratings"
    )
    assert readings.conductor_c.min() > 100
    assert len(rows) == STEPS
    assert (rows[["mva", "next_mva"]] < 700 * MVA_PER_AMP).all(axis=None)


def test_what_is_measured_starts_the_emergency_ratings(unsensed, tmp_path):
    def quarter_hour(result):
        return result.table("emergency_ratings").query("minutes == 15").iloc[-1]

    times = WEATHER[["time"]].assign(line="L")
    idle, hot = (
        quarter_hour(run(tmp_path / name, times.assign(**{name: value}), "--issue-ratings"))
        for name, value in [("amps", 0.0), ("conductor_c", 98.0)]
    )
    assert idle.conductor_c < 40
    assert hot.conductor_c == 98
    assert hot.mva < idle.mva > 1.15 * quarter_hour(unsensed).mva


def test_a_span_of_another_line_is_refused(tmp_path):
    readings = WEATHER[["time"]].assign(line="M", span="A", amps=500.0)
    spans = [SPAN, FAR_SPAN | {"line": "M"}]
    case = one_span(tmp_path / "case", WEATHER, spans=spans, line_sensors=readings)
    assert "line_sensors" in ampstream("check", case, status=2).stderr


def test_the_topic_gives_what_the_table_gives_and_alerts(broker, service, tmp_path):
    readings, _ = sensed(np.where(np.arange(STEPS) < 12, 800, 1200), wind_ms=0.0)
    readings.loc[20, "conductor_c"] = -40.0
    whole = run(tmp_path / "replay", readings, km=0)
    case = tmp_path / "replay" / "case"
    broker.publish(case)
    for until in [WEATHER.time[6].isoformat(), whole.summary["to"]]:
        service.run(case, "--outputs=alerts", f"--until={until}")
    assert_same_results(service, whole)

    sent = [value for value in broker.values("in.line-sensors") if "watermark" not in value]
    assert_follow_schema(sent, "in.line-sensors")
    alerts = broker.values("out.alerts")
    assert_follow_schema(alerts, "out.alerts")
    first = {alert["kind"]: pd.Timestamp(alert["time"]) for alert in reversed(alerts)}
    assert first["conductor-hotter-than-rated"] <= WEATHER.time[1]
    assert first["conductor-over-limit"] - readings.time[readings.conductor_c > 100].min() <= STEP
    assert first["suspect-reading"] >= WEATHER.time[20]
