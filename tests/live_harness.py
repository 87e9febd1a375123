"""A broker, the live service and a Kafka client, all on loopback."""

import json
import re
import signal
import socket
import subprocess
import time
import urllib.error
import urllib.request
from contextlib import suppress
from pathlib import Path

import jsonschema
import noida_db
import pandas as pd
from confluent_kafka import OFFSET_BEGINNING, Consumer, KafkaError, Producer, TopicPartition
from confluent_kafka.admin import AdminClient, NewTopic
from harness import ROOT, Run, ampstream, assert_same_rows, binary

SERIES = ["weather", "ratings", "load", "renewables"]
SERIES += ["weather_forecast", "load_forecast", "renewables_forecast"]
SERIES += ["farm_power", "cable_sensors", "outages", "outages_forecast", "line_sensors"]


def free_address():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return f"127.0.0.1:{server.getsockname()[1]}"


def eventually(condition, timeout_s=180):
    deadline = time.monotonic() + timeout_s
    while not (result := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.05)
    return result


def get(url):
    """The status and body, or no status if nobody listens."""
    try:
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
            url, timeout=10
        ) as response:
            return response.status, response.read().decode()
    except urllib.error.HTTPError as error:
        return error.code, error.read().decode()
    except OSError:
        return None, ""


def is_listening(address):
    host, port = address.split(":")
    with suppress(OSError), socket.create_connection((host, int(port)), timeout=1):
        return True
    return False


class Broker:
    """noida-db, which speaks Kafka's protocol. It saves its data when it is stopped."""

    def __init__(self, folder):
        self.folder, self.address, self.process = folder, free_address(), None

    def start(self):
        host, port = self.address.split(":")
        program = Path(noida_db.__file__).parent / "noida-db"
        options = [
            "--only",
            "kafka",
            "--host",
            host,
            "--kafka-port",
            port,
            "--data-dir",
            self.folder,
        ]
        self.process = subprocess.Popen(
            [program, "start", *options], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        eventually(lambda: is_listening(self.address))

    def stop(self, how=signal.SIGINT):
        if self.process:
            self.process.send_signal(how)
            self.process.wait(60)

    def publish(self, case, *args):
        ampstream("publish", case, "--brokers", self.address, *args)

    def admin(self):
        """Keep it in a variable for as long as you wait for its answers."""
        return AdminClient({"bootstrap.servers": self.address})

    def create_inputs(self, partitions):
        admin = self.admin()
        topics = [
            NewTopic(f"ampstream.in.{name.replace('_', '-')}", partitions, 1) for name in SERIES
        ]
        for created in admin.create_topics(topics).values():
            created.result()

    def send(self, messages):
        """Sends (topic, key, value) with a client that knows only the manual."""
        # A new partition may turn the first batch away, and later ones must not overtake its retry.
        settings = {"queue.buffering.max.messages": 0, "max.in.flight": 1}
        producer = Producer({"bootstrap.servers": self.address} | settings)
        for topic, key, value in messages:
            payload = value if isinstance(value, bytes | None) else json.dumps(value)
            producer.produce(f"ampstream.in.{topic}", payload, key)
        assert producer.flush(60) == 0

    def read(self, name):
        """Every (key, value) now in a topic."""
        topic = f"ampstream.{name}"
        settings = {"group.id": "test", "enable.auto.commit": False, "enable.partition.eof": True}
        consumer = Consumer({"bootstrap.servers": self.address, "fetch.wait.max.ms": 10} | settings)
        unread = set(consumer.list_topics(topic, timeout=30).topics[topic].partitions)
        consumer.assign([TopicPartition(topic, number, OFFSET_BEGINNING) for number in unread])
        messages = []
        while unread:
            message = consumer.poll(60)
            assert message is not None, f"{topic} cannot be read to its end"
            if error := message.error():
                assert error.code() == KafkaError._PARTITION_EOF, error
                unread.discard(message.partition())
            else:
                messages.append((message.key().decode(), json.loads(message.value())))
        consumer.close()
        return messages

    def values(self, name):
        return [value for _, value in self.read(name)]


class Service(Run):
    """`ampstream run` on one pair of state and result folders."""

    def __init__(self, folder, broker):
        super().__init__(folder / "out")
        self.state, self.log_path, self.broker = folder / "state", folder / "log", broker
        self.address, self.processes = free_address(), []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill_all()

    def arguments(self, case, *args):
        return [
            "run",
            case,
            "--brokers",
            self.broker.address,
            "--state",
            self.state,
            "--out",
            self.folder,
            *args,
        ]

    def start(self, case, *args, listen=True, **options):
        arguments = self.arguments(case, *args, *(["--listen", self.address] if listen else []))
        with self.log_path.open("a") as log:
            process = subprocess.Popen(
                [binary(), *map(str, arguments)], stdout=subprocess.DEVNULL, stderr=log, **options
            )
        self.processes.append(process)
        return process

    def run(self, case, *args, status=0, **options):
        self.expect_exit(self.start(case, *args, **options), status)

    def expect_exit(self, process, status=0):
        assert process.wait(300) == status, self.log

    @property
    def log(self):
        return self.log_path.read_text()

    def status(self, path):
        return get(f"http://{self.address}{path}")[0]

    def metrics(self):
        return get(f"http://{self.address}/metrics")[1]

    def metric(self, series):
        found = re.search(f"^ampstream_{re.escape(series)} (.*)$", self.metrics(), re.MULTILINE)
        return float(found[1]) if found else None

    def wait_until_closed(self, time):
        eventually(lambda: (self.metric("event_time_seconds") or 0) >= time.timestamp())

    def wait_until_saved(self, time):
        summary = self.folder / "summary.json"
        eventually(lambda: summary.exists() and pd.Timestamp(self.summary["to"]) >= time)

    def checkpoints(self):
        return sorted(self.state.glob("checkpoint-*"))

    def kill_all(self):
        for process in self.processes:
            process.kill()
            process.wait()


def assert_same_results(live, replayed):
    assert live.tables() >= replayed.tables() >= {"ratings", "forecasts", "scores"}
    for name in replayed.tables():
        assert_same_rows(live.sorted(name), replayed.sorted(name))
    assert live.summary == replayed.summary


def latest_of(messages):
    """The value of each key, after checking that a repeated message says the same again."""
    latest = dict(messages)
    assert all(value == latest[key] for key, value in messages)
    return latest


def validator(name):
    return jsonschema.Draft202012Validator(
        json.loads((ROOT / "schemas" / f"{name}.json").read_text())
    )


def assert_follow_schema(values, name):
    assert values
    for value in values[:100]:
        validator(name).validate(value)


def messages_of(case, before, assets_per_message=1000):
    """A case's rows as (made, topic, key, value), in the order in which they were made."""
    messages = []
    for name in SERIES:
        if not (path := case / f"{name}.parquet").exists():
            continue
        table = pd.read_parquet(path)
        made = "issued" if "issued" in table else "time"
        topic = name.replace("_", "-")
        for row in table[table[made] < before].to_dict("records"):
            at = row[made]
            times = {
                field: row.pop(field).isoformat() for field in ("issued", "time") if field in row
            }
            readings = [(column, value) for column, value in row.items() if not pd.isna(value)]
            if "station" in row:
                gaps = dict.fromkeys(row) if len(readings) == 1 else {}
                value = {"version": 1, **times, **gaps, **dict(readings)}
                messages.append((at, topic, row["station"], value))
                continue
            for first in range(0, len(readings), assets_per_message):
                values = {
                    "mva" if name == "ratings" else "mw": dict(
                        readings[first : first + assets_per_message]
                    )
                }
                messages.append((at, topic, readings[first][0], {"version": 1, **times, **values}))
    return sorted(messages, key=lambda message: message[0])
