"""January 2019 in Texas through a broker, which must give the tables that `replay` gives."""

import random
import subprocess
import time

import pandas as pd
import pytest
from harness import Run, binary, replay
from live_harness import assert_same_results, eventually, free_address, latest_of, messages_of

END = pd.Timestamp("2019-02-01T00:00-06:00")
POLICIES = ["--policy=q05", "--policy=true-rating"]
# A month of hourly forecasts is most of a gigabyte, which no test here reads.
RUN = [*POLICIES, f"--until={END.isoformat()}", "--outputs=redispatch,dead-letters"]


@pytest.fixture(scope="module")
def texas(data):
    return data / "tx123-2019"


@pytest.fixture(scope="module")
def january(texas, tmp_path_factory):
    return replay(texas, tmp_path_factory.mktemp("january"), *POLICIES, f"--to={END.isoformat()}")


def publish(broker, texas):
    broker.publish(texas, "--to=2019-02-01", "--partitions=3")


def test_in_order(texas, january, kafka, kafka_service):
    process = kafka_service.start(texas, *RUN)
    publish(kafka, texas)
    kafka_service.expect_exit(process)
    assert_same_results(kafka_service, january)


def test_shuffled_and_repeated_by_a_client_that_sends_no_watermark(
    texas, january, kafka, kafka_service
):
    rng = random.Random(1)
    lateness = pd.Timedelta(hours=3)
    messages = messages_of(texas, END + 2 * lateness, assets_per_message=40)
    messages += rng.sample(messages, len(messages) // 10)
    messages.sort(key=lambda message: message[0] + rng.random() * lateness)
    kafka.create_inputs(partitions=4)
    kafka.send(message[1:] for message in messages)

    kafka_service.run(texas, *RUN, "--lateness-minutes=180", "--idle-seconds=1")
    assert_same_results(kafka_service, january)
    assert kafka.read("out.dead-letters") == []


def test_killed_twenty_times(texas, january, kafka, kafka_service):
    publish(kafka, texas)
    rng = random.Random(2)
    reached = set()
    for kill in range(20):
        # Each run may get a day and a half further, and dies on its way there or soon after.
        until = END - (20 - kill) * pd.Timedelta(hours=36)
        options = [
            *POLICIES,
            RUN[-1],
            "--checkpoint-seconds=0.05",
            f"--workers={rng.randint(1, 3)}",
        ]
        process = kafka_service.start(texas, *options)
        kafka_service.wait_until_closed(until - rng.randint(0, 24) * pd.Timedelta(hours=1))
        time.sleep(rng.random() * 0.1)
        assert process.poll() is None, kafka_service.log
        process.kill()
        process.wait()
        reached.add(kafka_service.checkpoints()[-1].name)
    assert len(reached) > 10, "the kills must fall all over the month"

    kafka_service.run(texas, *RUN)
    assert_same_results(kafka_service, january)
    sent = kafka.read("out.redispatch")
    assert len(sent) > len(latest_of(sent)) == 2 * 31 * 24, "some are repeated, and none is lost"


def test_with_the_broker_away_at_the_start_and_midway(texas, january, broker, service):
    broker.publish(texas, "--to=2019-01-20", "--partitions=3")
    broker.stop()
    process = service.start(texas, *RUN)
    eventually(lambda: service.status("/healthz") == 200)
    assert service.status("/readyz") == 503

    broker.start()
    service.wait_until_closed(END - pd.Timedelta(days=25))
    assert service.status("/readyz") == 200
    broker.stop()
    eventually(lambda: service.status("/readyz") == 503)
    time.sleep(6)
    assert process.poll() is None, service.log

    broker.start()
    broker.publish(texas, "--from=2019-01-20", "--to=2019-02-01")
    service.expect_exit(process)
    assert_same_results(service, january)


def test_on_two_processes_that_die_and_resume(texas, january, broker, service):
    publish(broker, texas)

    def start_cluster():
        cluster = [
            *RUN,
            "--checkpoint-seconds=0.2",
            "--workers=1",
            f"--cluster={free_address()},{free_address()}",
        ]
        return [service.start(texas, *cluster, f"--process={i}", listen=i == 0) for i in range(2)]

    for victim, days_left in ((1, 25), (0, 15)):
        processes = start_cluster()
        service.wait_until_closed(END - pd.Timedelta(days=days_left))
        processes.pop(victim).kill()
        service.expect_exit(processes[0], status=1)
    assert "is gone" in service.log

    for process in start_cluster():
        service.expect_exit(process)
    assert_same_results(service, january)


def test_replay_on_two_processes(texas, january, tmp_path):
    command = [
        binary(),
        "replay",
        texas,
        "--out",
        tmp_path,
        *POLICIES,
        "--to=2019-02-01",
        "--workers=2",
    ]
    command.append(f"--cluster={free_address()},{free_address()}")
    processes = [
        subprocess.Popen([*command, f"--process={i}"], stdout=subprocess.DEVNULL) for i in range(2)
    ]
    assert [process.wait(300) for process in processes] == [0, 0]
    assert_same_results(Run(tmp_path), january)
