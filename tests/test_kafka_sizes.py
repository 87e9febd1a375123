"""Large grids on Apache Kafka's default limits, and small ones on lower limits."""

import pandas as pd
import pytest
from confluent_kafka.admin import NewTopic
from harness import ampstream
from large_grids import assert_ratings_are_those_of_the_table, demo_case, wholes, with_long_names
from live_harness import assert_follow_schema

HOUR = pd.Timedelta(hours=1)


def refusals(kafka):
    alerts = kafka.values("out.alerts")
    return [alert for alert in alerts if alert["kind"] == "output-refused" and alert["active"]]


def limit(kafka, topic, most_bytes):
    admin = kafka.admin()
    new = NewTopic(f"ampstream.{topic}", 1, 1, config={"max.message.bytes": str(most_bytes)})
    admin.create_topics([new])[new.topic].result()


def test_ten_thousand_lines_with_long_names_and_the_default_policies(
    kafka, kafka_service, tmp_path
):
    case, start = demo_case(tmp_path / "demo", buses=6500)
    lines = with_long_names(case)
    assert (len(lines), len(lines.index[0])) == (10_735, 37)
    end = (start + HOUR).isoformat()
    kafka.publish(case, f"--to={end}")
    kafka_service.run(case, f"--until={end}")

    assert_ratings_are_those_of_the_table(kafka, kafka_service)
    for topic, by_line, messages in [
        ("emergency-ratings", "lines", 1),
        ("redispatch", "flow_mw", 2),
        ("schedules", "limit_mva", 2),
        ("margins", "lines", 1),
    ]:
        found = wholes(kafka, f"out.{topic}").values()
        assert len(found) >= messages
        assert all(it["parts"] > 1 and it[by_line].keys() == set(lines.index) for it in found)
    assert not refusals(kafka)


def test_a_small_grid_is_sent_whole(small_case, start, kafka, kafka_service):
    end = (start + HOUR).isoformat()
    kafka.publish(small_case, f"--to={end}")
    kafka_service.run(small_case, f"--until={end}", "--outputs=ratings")
    ((key, value),) = kafka.read("out.ratings")
    assert (key, list(value)) == (value["time"], ["version", "time", "lines"])


def test_a_lower_limit_is_met_with_smaller_parts_and_batches(kafka, kafka_service, tmp_path):
    case, start = demo_case(tmp_path / "demo", buses=300)
    for topic in ("in.load", "out.ratings", "out.forecasts"):
        limit(kafka, topic, 4000 if topic == "out.forecasts" else 1200)
    end = (start + 2 * HOUR).isoformat()
    kafka.publish(case, f"--to={end}")
    outputs = "--outputs=ratings,forecasts,alerts"
    kafka_service.run(case, f"--until={end}", outputs, "--policy=static")

    loads = [value["mw"] for key, value in kafka.read("in.load") if "-of-" in key]
    assert set().union(*loads) == set(pd.read_parquet(case / "load.parquet").columns) - {"time"}
    assert_ratings_are_those_of_the_table(kafka, kafka_service)
    assert len(dict(kafka.read("out.forecasts"))) == len(kafka_service.table("ratings"))
    assert not refusals(kafka)


@pytest.mark.parametrize("topic", ["out.ratings", "out.forecasts"])
def test_what_no_split_makes_small_enough_is_set_aside_with_an_alert(
    small_case, start, kafka, kafka_service, topic
):
    limit(kafka, topic, 100)
    for hours in (2, 4):
        end = (start + hours * HOUR).isoformat()
        kafka.publish(small_case, f"--to={end}")
        kafka_service.run(small_case, f"--until={end}", "--policy=static")
    assert kafka_service.table("ratings").time.nunique() == len(kafka.read("out.redispatch")) == 4
    assert_follow_schema(refusals(kafka), "out.alerts")
    assert {alert["subject"] for alert in refusals(kafka)} == {topic}


def test_publish_names_a_message_that_is_refused(small_case, kafka):
    limit(kafka, "in.weather", 100)
    done = ampstream("publish", small_case, "--brokers", kafka.address, status=1)
    assert "the topic ampstream.in.weather refused the message S" in done.stderr
