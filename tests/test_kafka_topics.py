"""What happens to input topics over months, on Apache Kafka."""

import json
import shutil

import pandas as pd
import pytest
from confluent_kafka import Producer, TopicPartition
from confluent_kafka.admin import NewPartitions, NewTopic
from harness import assert_same_rows, replay
from live_harness import assert_follow_schema, assert_same_results, eventually, messages_of

HOUR = pd.Timedelta(hours=1)
WEATHER = "ampstream.in.weather"
RUN = ["--policy=q05", "--outputs=alerts,dead-letters"]
BREAKS = {"input-lost", "topic-replaced"}


@pytest.fixture(scope="module")
def replayed(small_case, start, tmp_path_factory):
    out = tmp_path_factory.mktemp("replayed")
    return replay(small_case, out, f"--to={(start + 30 * HOUR).isoformat()}", "--policy=q05")


@pytest.fixture
def live(small_case, start, kafka, kafka_service):
    return Deployment(small_case, start, kafka, kafka_service)


class Deployment:
    """The small case on Kafka. Times are hours from its start."""

    def __init__(self, case, start, kafka, service):
        self.case, self.origin, self.kafka, self.service = case, start, kafka, service
        self.admin = kafka.admin()

    def at(self, hour):
        return (self.origin + hour * HOUR).strftime("%Y-%m-%dT%H:%M:%SZ")

    def publish(self, first, end, *args):
        since = [f"--from={self.at(first)}"] if first else []
        self.kafka.publish(self.case, *since, f"--to={self.at(end)}", *args)

    def start(self, until):
        return self.service.start(self.case, *RUN, f"--until={self.at(until)}")

    def run(self, until):
        self.service.expect_exit(self.start(until))

    def wait_until_closed(self, hour):
        self.service.wait_until_closed(self.origin + hour * HOUR)

    def create_weather(self, partitions, config=None):
        topic = NewTopic(WEATHER, partitions, 1, config=config or {})
        self.admin.create_topics([topic])[WEATHER].result()
        self.wait_for_weather(partitions)

    def wait_for_weather(self, partitions):
        def count():
            topic = self.kafka.topics().get(WEATHER)
            return topic and len(topic.partitions)

        eventually(lambda: count() == partitions)

    def breaks(self):
        alerts = self.kafka.values("out.alerts")
        raised = [alert for alert in alerts if alert["kind"] in BREAKS and alert["active"]]
        if raised:
            assert_follow_schema(raised, "out.alerts")
        return raised


def test_only_topics_that_the_case_can_use_are_made_or_waited_for(live):
    unused = "ampstream.in.farm-power"
    live.publish(0, 30)
    assert unused not in live.kafka.topics()
    live.kafka.send([("farm-power", "F1", {"version": 1, "time": live.at(0), "mw": {"F1": 1}})])

    # No watermark ever comes on that topic, and it would not be idle for an hour.
    live.service.start(live.case, *RUN, "--idle-seconds=3600")
    live.wait_until_closed(30)
    (letter,) = eventually(lambda: live.kafka.values("out.dead-letters"))
    assert (letter["topic"], letter["reason"]) == ("in.farm-power", "unknown-asset")
    assert "ampstream.in.cable-sensors" not in live.kafka.topics()


def test_partitions_that_are_added_are_read(live, replayed):
    live.publish(0, 10)
    process = live.start(until=30)
    live.wait_until_closed(10)
    live.admin.create_partitions([NewPartitions(WEATHER, 4)])[WEATHER].result()
    live.wait_for_weather(4)
    # The service has seen the new partitions once it has read from one.
    producer = Producer({"bootstrap.servers": live.kafka.address})
    producer.produce(WEATHER, b"{", b"probe", partition=3)
    assert producer.flush(60) == 0
    eventually(lambda: live.kafka.values("out.dead-letters"))

    live.publish(10, 30)
    live.service.expect_exit(process)
    assert_same_results(live.service, replayed)
    assert not live.breaks()


@pytest.mark.parametrize(("partitions", "is_running"), [(3, True), (3, False), (1, False)])
def test_a_recreated_topic_is_read_from_its_start(live, replayed, partitions, is_running):
    """With one partition before and after, it has grown past the old offset by the restart."""
    live.publish(0, 5, f"--partitions={partitions}")
    process = live.start(until=30 if is_running else 5)
    if is_running:
        live.wait_until_closed(5)
    else:
        live.service.expect_exit(process)
    live.kafka.delete_topics([WEATHER])
    live.create_weather(partitions=1)
    if is_running:
        eventually(lambda: "has been recreated" in live.service.log)
    live.publish(5, 30)
    live.service.expect_exit(process if is_running else live.start(until=30))

    assert_same_results(live.service, replayed)
    (alert,) = live.breaks()
    assert (alert["kind"], alert["subject"]) == ("topic-replaced", "in.weather")
    assert ("from 3 to 1" in alert["text"]) == (partitions == 3)


def test_input_that_retention_took_is_named_in_an_alert(live):
    live.publish(0, 5)
    live.run(until=5)
    read = len(live.kafka.read("in.weather"))
    live.publish(5, 12)
    kept = len(live.kafka.read("in.weather"))
    live.publish(12, 20)
    for deleted in live.admin.delete_records([TopicPartition(WEATHER, 0, kept)]).values():
        deleted.result()
    live.run(until=20)

    (alert,) = live.breaks()
    assert (alert["kind"], alert["subject"]) == ("input-lost", "in.weather/0")
    # The run may have ended before it read the last watermark, which repeats the one before.
    assert any(f"offsets {first} to {kept - 1} " in alert["text"] for first in (read - 1, read))
    assert f"read up to {live.at(4)}; it goes on at {live.at(12)}" in alert["text"]
    ratings = live.service.table("ratings")
    unobserved = ratings.time[ratings.source != "weather"]
    assert unobserved.between(live.at(5), live.at(11)).all() and len(unobserved) > 0


def test_a_compacted_topic_is_read_across_its_holes(live, replayed, tmp_path):
    config = {"cleanup.policy": "compact", "segment.ms": "100", "min.cleanable.dirty.ratio": "0"}
    live.create_weather(partitions=1, config=config)
    case = shutil.copytree(live.case, tmp_path / "case")
    (case / "weather.parquet").unlink()
    live.kafka.publish(case, f"--to={live.at(30)}")

    readings = weather(live, 0, 30)
    wrong = [(key, value | {"air_temp_c": 45.0}) for key, value in readings]
    watermark = ("watermark", {"version": 1, "watermark": live.at(30)})
    live.kafka.send(("weather", *message) for message in [*wrong, *readings])

    def is_compacted():
        # Only a further message rolls the segment, and only rolled segments are cleaned.
        live.kafka.send([("weather", *watermark)])
        values = live.kafka.values("in.weather")
        return values[0] == readings[0][1]

    eventually(is_compacted)
    live.run(until=30)
    assert_same_results(live.service, replayed)
    assert not live.breaks()


def test_aborted_transactions_are_not_read_and_hold_nothing_up(live, replayed, tmp_path):
    live.create_weather(partitions=1)
    settings = {"bootstrap.servers": live.kafka.address, "transactional.id": tmp_path.name}
    producer = Producer(settings)
    producer.init_transactions(120)

    def transact(messages, end):
        producer.begin_transaction()
        for key, value in messages:
            producer.produce(WEATHER, json.dumps(value), key)
        assert producer.flush(60) == 0
        end(60)

    # The topic has no watermark and ends in an abort, so it must be seen to be read to its end.
    for first in (0, 15):
        readings = weather(live, first, first + 15)
        transact(readings, producer.commit_transaction)
        wrong = [(key, value | {"air_temp_c": 45.0}) for key, value in readings]
        transact(wrong, producer.abort_transaction)
    sent = messages_of(live.case, live.origin + 32 * HOUR)
    live.kafka.send(message[1:] for message in sent if message[1] != "weather")

    live.service.run(live.case, *RUN, f"--until={live.at(30)}", "--idle-seconds=0.5")
    assert_same_rows(live.service.sorted("ratings"), replayed.sorted("ratings"))
    assert not live.breaks()


def weather(live, first, end):
    """The readings of these hours, each under a key of its own."""
    messages = messages_of(live.case, live.origin + end * HOUR)
    return [
        (f"{key}/{made}", value)
        for made, topic, key, value in messages
        if topic == "weather" and made >= live.origin + first * HOUR
    ]
