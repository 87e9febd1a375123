"""Latency, idle CPU and memory of the live service on Apache Kafka, beside the broker's round trip.

usage: PYTHONPATH=tests python benches/live.py DATA [latency|memory] [--outputs NAME,...]
"""

import argparse
import json
import os
import random
import tempfile
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from confluent_kafka import OFFSET_BEGINNING, Consumer, Producer, TopicPartition
from kafka_harness import Kafka
from live_harness import Service, eventually, messages_of
from measure import release_binary

START = pd.Timestamp("2019-01-01T00:00-06:00")
HOUR = pd.Timedelta(hours=1)
# The first hours are left out of the figures: the broker's code is not compiled yet.
WARM_UP_HOURS = 48
LATENCY_HOURS = 300
# An hour is closed about this long after the service has fallen idle, as it would be in real time.
PAUSE_S = 0.2
IDLE_S = 10
REDISPATCH = "ampstream.out.redispatch"


@contextmanager
def deployment() -> Iterator[tuple[Kafka, Service]]:
    with (
        tempfile.TemporaryDirectory() as folder,
        Kafka.of(Path(folder) / "kafka") as kafka,
        Service(Path(folder), kafka) as service,
    ):
        yield kafka, service


def cpu_s(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().split()
    return (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")


def resident_mb(pid: int) -> float:
    pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6


def latency(case: Path, outputs: str) -> None:
    """From sending the message that closes an hour, to receiving its redispatch."""
    hours = WARM_UP_HOURS + LATENCY_HOURS
    messages = deque(messages_of(case, START + hours * HOUR))
    rng = random.Random(1)
    with deployment() as (kafka, service):
        process = service.start(case, "--policy=q05", f"--outputs={outputs}")
        eventually(lambda: service.status("/readyz") == 200)
        closer = "ampstream.in.load"
        others = [name for name in kafka.topics() if ".in." in name and name != closer]
        client = {"bootstrap.servers": kafka.address, "socket.nagle.disable": True}
        producer = Producer(client | {"linger.ms": 0})
        consumer = Consumer(client | {"group.id": "bench"})

        def timed_ms(topic: str, value: str, answer: str) -> tuple[float, bytes | None]:
            start = time.perf_counter()
            producer.produce(topic, value)
            message = consumer.poll(60)
            if message is None or message.topic() != answer:
                raise RuntimeError(f"nothing came from {answer}")
            return 1000 * (time.perf_counter() - start), message.key()

        producer.produce("echo", "")
        producer.flush()
        consumer.assign(
            [TopicPartition(name, 0, OFFSET_BEGINNING) for name in ("echo", REDISPATCH)]
        )
        consumer.poll(60)
        ours, peer = [], []
        for hour in pd.date_range(START, periods=hours, freq="h"):
            while messages and messages[0][0] < hour + HOUR:
                _, topic, key, value = messages.popleft()
                producer.produce(f"ampstream.in.{topic}", json.dumps(value), key)
            watermark = json.dumps({"version": 1, "watermark": (hour + HOUR).isoformat()})
            for topic in others:
                producer.produce(topic, watermark)
            producer.flush()
            # At random, so that the closing does not keep step with the service's timers.
            time.sleep(PAUSE_S * rng.uniform(0.75, 1.25))
            peer.append(timed_ms("echo", "ping", "echo")[0])
            took_ms, key = timed_ms(closer, watermark, REDISPATCH)
            if key != f"{hour.tz_convert('UTC'):%FT%TZ}/q05".encode():
                raise RuntimeError(f"{key!r} came in answer to closing {hour}")
            ours.append(took_ms)
        consumer.close()
        producer.flush()

        ours, peer = ours[WARM_UP_HOURS:], peer[WARM_UP_HOURS:]
        for name, times in (
            ("closing message to redispatch", ours),
            ("one message through the broker", peer),
        ):
            median, p90, p99, most = np.percentile(times, [50, 90, 99, 100])
            print(f"{name}, ms: median {median:.1f}, p90 {p90:.1f}, p99 {p99:.1f}, most {most:.1f}")
        print(f"ratio of the medians: {np.median(ours) / np.median(peer):.1f}")
        for until, limit_s in product(("sent", "acknowledged"), (0.01, 0.025, 0.05, 0.1)):
            labels = f'until="{until}",le="{limit_s}"'
            within = service.metric(f"close_to_send_seconds_bucket{{{labels}}}")
            print(f"closed and {until} within {limit_s} s: {within:.0f} of {hours}")

        time.sleep(2)
        before = cpu_s(process.pid)
        time.sleep(IDLE_S)
        print(f"idle: {100 * (cpu_s(process.pid) - before) / IDLE_S:.2f} % of a core")


def memory(case: Path) -> None:
    """Resident memory while catching up on everything that the case has."""
    with deployment() as (kafka, service):
        kafka.publish(case)
        process = service.start(case, "--outputs=alerts,dead-letters", "--until=2020-01-01")
        samples = []
        while process.poll() is None:
            if reached := service.metric("event_time_seconds"):
                samples.append((pd.Timestamp(reached - 86_400, unit="s"), resident_mb(process.pid)))
            time.sleep(0.2)
        service.expect_exit(process)
    by_time = pd.DataFrame(samples, columns=["time", "mb"]).set_index("time").mb
    print("resident MB while catching up:")
    print(by_time.resample("2QS").agg(["median", "max"]).round().to_string())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("only", nargs="?", choices=["latency", "memory"])
    parser.add_argument("--outputs", default="redispatch,ratings,schedules,alerts")
    args = parser.parse_args()
    os.environ["AMPSTREAM_BIN"] = release_binary()
    if args.only != "memory":
        latency(args.data / "tx123-2019", args.outputs)
    if args.only != "latency":
        memory(args.data / "tx123-weather")


if __name__ == "__main__":
    main()
