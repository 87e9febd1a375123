"""Latency, idle CPU and memory of the live service, beside the broker's own round trip.

usage: PYTHONPATH=tests python benches/live.py DATA [latency|memory]
"""

import argparse
import json
import os
import signal
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from confluent_kafka import OFFSET_BEGINNING, Consumer, Producer, TopicPartition
from live_harness import SERIES, Broker, Service, eventually, messages_of
from measure import release_binary

START = pd.Timestamp("2019-01-01T00:00-06:00")
HOUR = pd.Timedelta(hours=1)
# The test broker stalls while it saves, for longer the more it holds, so the run is kept short.
LATENCY_HOURS = 200
PAUSE_S = 0.25


@contextmanager
def deployment() -> Iterator[tuple[Broker, Service]]:
    with tempfile.TemporaryDirectory() as folder:
        broker = Broker(Path(folder) / "broker")
        service = Service(Path(folder), broker)
        broker.start()
        try:
            yield broker, service
        finally:
            service.kill_all()
            broker.stop(signal.SIGKILL)


def cpu_s(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().split()
    return (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")


def resident_mb(pid: int) -> float:
    pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6


def latency(case: Path) -> None:
    """From sending the messages that let an hour close, to receiving its redispatch."""
    messages = messages_of(case, START + LATENCY_HOURS * HOUR)
    topics = [name.replace("_", "-") for name in SERIES]
    with deployment() as (broker, service):
        outputs = "--outputs=redispatch,ratings,schedules,alerts"
        process = service.start(case, "--policy=q05", outputs)
        eventually(lambda: service.status("/readyz") == 200)
        client = {"bootstrap.servers": broker.address, "socket.nagle.disable": True}
        producer = Producer(client | {"linger.ms": 0})
        consumer = Consumer(client | {"group.id": "bench", "fetch.wait.max.ms": 100})

        def timed(received: str, sent: list[str], value: str) -> float:
            start = time.perf_counter()
            for topic in sent:
                producer.produce(topic, value)
            message = consumer.poll(30)
            if message is None or message.topic() != received:
                raise RuntimeError(f"nothing came from {received}")
            return 1000 * (time.perf_counter() - start)

        producer.produce("echo", "")
        producer.flush()
        consumer.assign(
            [
                TopicPartition(name, 0, OFFSET_BEGINNING)
                for name in ("echo", "ampstream.out.redispatch")
            ]
        )
        consumer.poll(30)
        ours, peer = [], []
        for end in pd.date_range(START + HOUR, periods=LATENCY_HOURS, freq="h"):
            while messages and messages[0][0] < end:
                _, topic, key, value = messages.pop(0)
                producer.produce(f"ampstream.in.{topic}", json.dumps(value), key)
            producer.flush()
            # This broker answers an empty fetch at once, so a waiting consumer takes a whole core.
            consumer.pause(consumer.assignment())
            time.sleep(PAUSE_S)
            consumer.resume(consumer.assignment())
            timed("echo", ["echo"], "wake")
            peer.append(timed("echo", ["echo"], "ping"))
            watermark = json.dumps({"version": 1, "watermark": end.isoformat()})
            ours.append(
                timed(
                    "ampstream.out.redispatch",
                    [f"ampstream.in.{topic}" for topic in topics],
                    watermark,
                )
            )
        consumer.close()

        for name, times in (
            ("closing message to redispatch", ours),
            ("one message through the broker", peer),
        ):
            print(
                f"{name}: median {np.median(times):.1f} ms, p99 {np.percentile(times, 99):.1f} ms"
            )
        print(f"ratio of the medians: {np.median(ours) / np.median(peer):.1f}")
        for until, limit_s in product(("sent", "acknowledged"), (0.01, 0.025, 0.05, 0.1)):
            labels = f'until="{until}",le="{limit_s}"'
            within = service.metric(f"close_to_send_seconds_bucket{{{labels}}}")
            print(f"closed and {until} within {limit_s} s: {within:.0f} of {LATENCY_HOURS}")

        time.sleep(2)
        before = cpu_s(process.pid)
        time.sleep(20)
        print(f"idle: {100 * (cpu_s(process.pid) - before) / 20:.2f} % of a core")


def memory(case: Path) -> None:
    """Resident memory while catching up on everything that the case has."""
    with deployment() as (broker, service):
        broker.publish(case)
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
    args = parser.parse_args()
    release_binary()
    if args.only != "memory":
        latency(args.data / "tx123-2019")
    if args.only != "latency":
        memory(args.data / "tx123-weather")


if __name__ == "__main__":
    main()
