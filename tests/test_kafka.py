"""The service on Apache Kafka, set up as in the compose file and as a cluster."""

import random
import re
import signal
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from xml.etree import ElementTree

import pandas as pd
import pytest
import yaml
from confluent_kafka import Consumer, Producer, TopicPartition
from harness import ROOT, replay
from kafka_harness import Kafka, Node, java
from live_harness import Service, assert_same_results, eventually, free_address, latest_of

HOUR = pd.Timedelta(hours=1)
MIB = 1 << 20
POLICIES = ["--policy=q05", "--policy=static"]


def in_compose_file():
    """The broker's service, with every variable at its default."""
    text = re.sub(r"\$\{\w+:-([^}]*)\}", r"\1", (ROOT / "docker-compose.yml").read_text())
    return yaml.safe_load(text)["services"]["kafka"]


def test_the_tests_run_the_version_of_the_compose_file():
    version = ElementTree.parse(ROOT / "tests/kafka/pom.xml").findtext(".//{*}kafka.version")
    assert in_compose_file()["image"] == f"apache/kafka:{version}"


@pytest.fixture
def composed(tmp_path):
    """A broker with the settings that the image makes of its variables, moved to loopback."""
    addresses = {port: free_address() for port in ("9092", "9093", "29092")}

    def moved(text):
        return re.sub(r"[\w.]*:(\d+)", lambda found: addresses[found[1]], text)

    service = in_compose_file()
    settings = {
        name.removeprefix("KAFKA_").lower().replace("_", "."): moved(str(value))
        for name, value in service["environment"].items()
        if name != "KAFKA_HEAP_OPTS"
    }
    # Or the test would wait half a minute for the first round of retention.
    settings["log.initial.task.delay.ms"] = 0
    with Kafka([Node(tmp_path / "kafka", addresses["9092"], settings)]) as kafka:
        kafka.host_address = addresses["29092"]
        kafka.health_options = [moved(word) for word in service["healthcheck"]["test"][2:]]
        yield kafka


@pytest.mark.kafka
def test_the_broker_of_the_compose_file_serves_and_keeps_little(
    small_case, start, composed, tmp_path
):
    health = java("org.apache.kafka.tools.BrokerApiVersionsCommand", *composed.health_options)
    assert composed.address in health

    end = (start + 50 * HOUR).isoformat()
    composed.publish(small_case, f"--to={end}")
    with Service(tmp_path, composed) as service:
        service.run(small_case, *POLICIES, f"--until={end}")
    replayed = replay(small_case, tmp_path / "replayed", *POLICIES, f"--to={end}")
    assert_same_results(service, replayed)

    host = {"bootstrap.servers": composed.host_address}
    producer, half_a_mib = Producer(host), random.Random(1).randbytes(MIB // 2)
    for _ in range(200):
        producer.produce("filler", half_a_mib)
    assert producer.flush(120) == 0
    with Consumer(host | {"group.id": "test"}) as consumer:

        def has_dropped_all_but_80_mib():
            first, end = consumer.get_watermark_offsets(TopicPartition("filler", 0), timeout=30)
            return end == 200 and end - first <= 160

        eventually(has_dropped_all_but_80_mib)


@pytest.mark.kafka
def test_three_nodes_lose_their_leader_and_restart_in_turn(small_case, start, tmp_path):
    times = [start + 10 * HOUR * stage for stage in range(6)]
    end = times[-1].isoformat()
    replayed = replay(small_case, tmp_path / "replayed", *POLICIES, f"--to={end}")

    with Kafka.of(tmp_path / "kafka", size=3) as kafka, Service(tmp_path, kafka) as service:
        kafka.publish(small_case, f"--to={times[1].isoformat()}")
        outputs = "--outputs=ratings,dead-letters"
        process = service.start(small_case, *POLICIES, outputs, f"--until={end}")
        service.wait_until_saved(times[1])

        stops = [(kafka.leader("out.ratings"), signal.SIGKILL)]
        stops += [(node, signal.SIGTERM) for node in kafka.nodes]
        for (node, how), (since, until) in zip(stops, pairwise(times[1:]), strict=True):
            kafka.start()
            eventually(kafka.is_in_sync)
            period = [f"--from={since.isoformat()}", f"--to={until.isoformat()}"]
            with ThreadPoolExecutor() as background:
                publishing = background.submit(kafka.publish, small_case, *period, "--speed=10000")
                service.wait_until_saved(since + HOUR)
                node.stop(how)
                publishing.result()
            # The node stays away until the other two have done all of this stage.
            service.wait_until_saved(until)
        service.expect_exit(process)
        kafka.start()

        assert_same_results(service, replayed)
        assert len(latest_of(kafka.read("out.ratings"))) == 50
        assert kafka.read("out.dead-letters") == []
