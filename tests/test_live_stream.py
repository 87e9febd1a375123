"""Streams as they really come: late, wrong, minute by minute, or not at all."""

from collections import Counter
from time import monotonic

import numpy as np
import pandas as pd
import pytest
from harness import add_settings, assert_same_rows, edit_series, issue_best_estimates, replay
from live_harness import assert_follow_schema, assert_same_results, eventually, messages_of

HOUR = pd.Timedelta(hours=1)
QUICK = ["--idle-seconds=0.5", "--lateness-minutes=0"]


def until(time):
    return f"--until={time.isoformat()}"


def send(broker, messages):
    broker.send(message[1:] for message in messages)


def test_messages_follow_their_schemas_and_agree_with_the_tables(
    small_case, start, broker, service
):
    end = start + 48 * HOUR
    broker.publish(small_case, f"--to={end.isoformat()}")
    service.run(small_case, until(end), "--policy=q05")

    for topic, schema in (
        ("weather", "weather"),
        ("load", "power"),
        ("renewables-forecast", "power"),
    ):
        values = broker.values(f"in.{topic}")
        assert_follow_schema(
            [value for value in values if "watermark" not in value], f"in.{schema}"
        )
        assert_follow_schema([value for value in values if "watermark" in value], "in.watermark")
    sent = {
        name: dict(broker.read(f"out.{name}"))
        for name in ("ratings", "forecasts", "schedules", "redispatch")
    }
    for name, messages in sent.items():
        assert_follow_schema(list(messages.values()), f"out.{name}")

    def key(time, *rest):
        return "/".join([time.strftime("%Y-%m-%dT%H:%M:%SZ"), *rest])

    ratings = service.table("ratings")
    assert len(sent["forecasts"]) == len(ratings), "each line is forecast every hour"
    for row in ratings.itertuples():
        assert sent["ratings"][key(row.time)]["lines"][row.line] == {
            "mva": row.mva,
            "source": row.source,
            "limited_by": row.limited_by,
            "estimate_mva": row.estimate_mva,
            "next_mva": row.next_mva,
        }
    for row in service.table("dispatch").itertuples():
        assert (
            sent["schedules"][key(row.time, "q05")]["scheduled_mw"][row.generator]
            == row.scheduled_mw
        )
        assert sent["redispatch"][key(row.time, "q05")]["output_mw"][row.generator] == row.output_mw
    for row in service.table("forecasts").itertuples():
        path = sent["forecasts"][key(row.issued, row.line)]["mva"]["q05"]
        assert -0.11 < path[(row.time - row.issued) // HOUR] - row.q05 < 0.001


def test_readings_every_minute_in_quarter_hours(case, start, broker, service, tmp_path):
    end = start + 30 * HOUR
    add_settings(case, "step_minutes = 15")
    rng = np.random.default_rng(3)

    def every_minute(table):
        table = (
            table[table.time <= end].loc[lambda rows: rows.index.repeat(60)].reset_index(drop=True)
        )
        table["time"] += pd.to_timedelta(table.index % 60, unit="min")
        noisy = (
            table.columns.intersection(["wind_speed_ms"])
            if "station" in table
            else table.columns[1:]
        )
        table[noisy] *= rng.uniform(0.98, 1, (len(table), len(noisy)))
        return table

    for name in ("weather", "load", "renewables"):
        edit_series(case, name, every_minute)
    broker.create_inputs(partitions=2)
    send(broker, messages_of(case, end + HOUR))
    service.run(case, until(end), "--idle-seconds=0.5", "--outputs=alerts", "--policy=q05")

    assert_same_results(
        service, replay(case, tmp_path / "replay", f"--to={end.isoformat()}", "--policy=q05")
    )
    assert len(service.table("costs")) == 30 * 4


def test_bad_messages_are_set_aside_and_change_nothing(
    small_case, start, broker, service, tmp_path
):
    end = start + 24 * HOUR
    good = messages_of(small_case, end + HOUR)
    station = next(key for _, topic, key, _ in good if topic == "weather")

    def weather(**fields):
        return {
            "version": 1,
            "time": (start + 9 * HOUR).isoformat(),
            "station": station,
            "air_temp_c": 20,
        } | fields

    bad = [
        ("malformed", b"\xff not json"),
        ("malformed", b""),
        ("malformed", weather(version=2)),
        ("malformed", weather(time="2024-03-01 09:00")),
        ("oversized", weather(station="x" * 600_000)),
        ("unknown-asset", weather(station="nowhere")),
        ("implausible", weather(air_temp_c=293)),
        ("too-early", weather(time="2199-01-01T00:00:00Z")),
        ("too-early", weather(time=(start + 100 * 24 * HOUR).isoformat())),
        ("too-late", weather(time="1970-01-01T00:00:00Z")),
    ]
    half = len(good) // 2
    broker.create_inputs(partitions=1)
    send(broker, good[:half])
    broker.send(("weather", station, value) for _, value in bad)
    send(broker, good[half:])
    process = service.start(small_case, *QUICK, "--policy=q05")
    service.wait_until_closed(end)
    for reason, count in Counter(reason for reason, _ in bad).items():
        assert (
            service.metric(f'dead_letters_total{{reason="{reason}",topic="in.weather"}}') == count
        )
    process.terminate()
    service.expect_exit(process)

    letters = sorted(broker.values("out.dead-letters"), key=lambda letter: letter["offset"])
    first = sum(topic == "weather" for _, topic, _, _ in good[:half])
    assert [(letter["offset"], letter["reason"]) for letter in letters] == list(
        enumerate((reason for reason, _ in bad), first)
    )
    assert_follow_schema(letters, "out.dead-letters")
    replayed = replay(small_case, tmp_path / "replay", f"--to={end.isoformat()}", "--policy=q05")
    for name in ("ratings", "costs"):
        assert_same_rows(service.sorted(name), replayed.sorted(name))


def test_silence_is_ridden_out_and_announced(small_case, start, broker, service):
    end = start + 24 * HOUR
    quiet = pd.Interval(start + 8 * HOUR, start + 14 * HOUR, closed="left")
    messages = [
        m for m in messages_of(small_case, end + HOUR) if not (m[1] == "weather" and m[0] in quiet)
    ]
    broker.create_inputs(partitions=2)
    process = service.start(small_case, *QUICK, until(end))
    send(broker, (m for m in messages if m[0] < quiet.right))
    service.wait_until_closed(quiet.right - HOUR)
    assert service.metric('lines{source="weather"}') == 0
    assert service.metric('alerts_active{kind="silent-topic"}') == 1
    send(broker, (m for m in messages if m[0] >= quiet.right))
    service.expect_exit(process)

    ratings = service.table("ratings")
    assert ratings.time.nunique() == 24
    assert set(ratings[[time in quiet for time in ratings.time]].source) == {"static"}
    alerts = broker.values("out.alerts")
    assert_follow_schema(alerts, "out.alerts")
    for time, active in ((quiet.left, True), (quiet.right, False)):
        kinds = {
            a["kind"] for a in alerts if pd.Timestamp(a["time"]) == time and a["active"] == active
        }
        assert kinds >= {"silent-station", "silent-topic", "fallback"}
    # A partition is heard again when it is read, which is before its intervals close.
    partitions = [alert for alert in alerts if alert["kind"] == "silent-partition"]
    subject = partitions[0]["subject"]
    assert subject.startswith("in.weather/")
    assert [alert["active"] for alert in partitions if alert["subject"] == subject] == [True, False]


def test_a_late_reading_repairs_the_scores_and_leaves_decisions(
    small_case, start, broker, service, tmp_path
):
    end, corrected, arrives = start + 48 * HOUR, start + 30 * HOUR, start + 36 * HOUR
    line = pd.read_csv(small_case / "lines.csv").line[0]
    messages = messages_of(small_case, end + HOUR)
    broker.create_inputs(partitions=1)
    process = service.start(small_case, *QUICK, until(end), "--policy=q05")
    send(broker, (m for m in messages if m[0] <= arrives))
    service.wait_until_closed(arrives)
    broker.send(
        [("ratings", line, {"version": 1, "time": corrected.isoformat(), "mva": {line: 1.0}})]
    )
    eventually(lambda: service.metric('readings_total{topic="in.ratings"}'))
    send(broker, (m for m in messages if m[0] > arrives))
    service.expect_exit(process)

    replayed = replay(small_case, tmp_path / "replay", f"--to={end.isoformat()}", "--policy=q05")
    for name in ("ratings", "forecasts", "dispatch", "costs"):
        assert_same_rows(service.sorted(name), replayed.sorted(name))

    def exceeded(run):
        scores = (
            run.table("scores").query("kind == 'forecast' and name == 'q00_5'").set_index("time")
        )
        return (scores.exceedance * scores.line_intervals).round()

    repair = exceeded(service) - exceeded(replayed)
    assert list(repair) == [0] * 36 + [1] * 12
    assert service.policy("q05")["exceedance"] > replayed.policy("q05")["exceedance"]

    revisions = service.table("revisions").set_index("quantity")
    was = replayed.table("ratings").set_index(["time", "line"]).mva[corrected, line]
    assert list(revisions.index) == ["measured_mva", "rating_mva"]
    assert list(revisions.loc["rating_mva"]) == [arrives + HOUR, corrected, line, was, 1.0]
    assert_follow_schema(broker.values("out.revisions"), "out.revisions")


def test_in_the_present_the_clock_closes_intervals_with_no_help(case, broker, service):
    add_settings(case, "step_minutes = 5")
    now = pd.Timestamp.now("UTC")
    line = pd.read_csv(case / "lines.csv").line[0]
    broker.create_inputs(partitions=1)
    broker.send(
        [
            (
                "ratings",
                line,
                {"version": 1, "time": (now - HOUR / 2).isoformat(), "mva": {line: 77.0}},
            )
        ]
    )
    service.run(case, *QUICK, until(now.floor("5min")), "--outputs=alerts")
    ratings = service.table("ratings")
    assert ratings.time.max() == now.floor("5min") - pd.Timedelta(minutes=5)
    assert list(ratings.query("source == 'measured'").mva) == [77.0]


def test_publish_keeps_its_pace(small_case, start, broker, service):
    process = service.start(small_case, until(start + 6 * HOUR), "--outputs=alerts")
    began = monotonic()
    broker.publish(small_case, f"--to={(start + 6 * HOUR).isoformat()}", "--speed=7200")
    assert monotonic() - began >= 3
    service.expect_exit(process)
    assert service.table("ratings").time.nunique() == 6


@pytest.mark.parametrize("most_lines", [3, 500])
def test_metrics_name_a_bounded_number_of_lines(small_case, start, broker, service, most_lines):
    broker.publish(small_case, f"--to={(start + 24 * HOUR).isoformat()}")
    service.start(
        small_case, f"--metrics-lines={most_lines}", "--outputs=alerts", "--policy=static"
    )
    service.wait_until_closed(start + 24 * HOUR)
    lines = min(most_lines, len(pd.read_csv(small_case / "lines.csv")))
    for name in ("rating_mva", "loading_ratio", "headroom_mva"):
        eventually(lambda name=name: service.metrics().count(f"\nampstream_line_{name}{{") == lines)


def test_an_alert_fires_when_exceedance_drifts(case, start, broker, service):
    day = start + 8 * 24 * HOUR

    def sudden_calm(table):
        table.loc[table.time >= day, "wind_speed_ms"] = 0.0
        table.loc[table.time >= day, "air_temp_c"] += 20
        return table

    edit_series(case, "weather", sudden_calm)
    issue_best_estimates(case)  # The margin allows for a calm.
    broker.publish(case)
    service.run(case, until(day + 48 * HOUR), "--outputs=alerts", "--policy=static")
    drift = [alert for alert in broker.values("out.alerts") if alert["kind"] == "exceedance-drift"]
    raised = [
        pd.Timestamp(alert["time"])
        for alert in drift
        if alert["subject"] == "q01" and alert["active"]
    ]
    assert day <= raised[-1] < day + 24 * HOUR


def test_drift_is_noticed_when_few_lines_are_measured(case, start, broker, service):
    for name in ("weather", "weather_forecast"):
        (case / f"{name}.parquet").unlink()
    times = pd.date_range(start, periods=12 * 24, freq="h")
    mva = [(900 if hour < 8 * 24 else 200) + hour % 24 for hour in range(len(times))]
    pd.DataFrame({"time": times, "L1": mva}).to_parquet(case / "ratings.parquet")
    broker.publish(case)
    service.run(case, until(start + 10 * 24 * HOUR), "--outputs=alerts", "--policy=static")
    alerts = {(alert["kind"], alert["subject"]) for alert in broker.values("out.alerts")}
    assert ("exceedance-drift", "q01") in alerts
