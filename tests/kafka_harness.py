"""Apache Kafka from its jars, in KRaft mode, on loopback."""

import signal
import subprocess

from confluent_kafka import KafkaException
from live_harness import Broker, eventually, free_address, is_listening
from needs import KAFKA_JARS

# The quick compiler and the plain collector start sooner, and leave the cores to others.
JAVA = [
    "java",
    "-XX:TieredStopAtLevel=1",
    "-XX:+UseSerialGC",
    "-XX:-UsePerfData",
    "-Xms256m",
    "-Xmx1g",
    "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn",
    "-Dorg.slf4j.simpleLogger.showDateTime=true",
    "-cp",
    f"{KAFKA_JARS}/*",
]
CLUSTER_ID = "YW1wc3RyZWFtLXRlc3RzLg"
# Housekeeping comes round within a test's time. Every limit on messages stays at its default.
HOUSEKEEPING = {
    "group.initial.rebalance.delay.ms": 0,
    "log.cleaner.backoff.ms": 500,
    "log.cleaner.dedupe.buffer.size": 8 << 20,
    "log.initial.task.delay.ms": 500,
    "log.retention.check.interval.ms": 500,
    "log.segment.delete.delay.ms": 500,
    "offsets.topic.num.partitions": 1,
    "transaction.state.log.num.partitions": 1,
}


def java(main, *args):
    done = subprocess.run(
        [*JAVA, main, *map(str, args)], capture_output=True, text=True, timeout=300, check=False
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


class Node:
    """One process, which is both a broker and a controller."""

    def __init__(self, folder, address, settings):
        self.folder, self.address, self.process = folder, address, None
        self.properties, self.log_path = folder / "server.properties", folder / "log"
        folder.mkdir(parents=True)
        settings = settings | {"log.dirs": folder / "data"}
        self.properties.write_text("".join(f"{name}={value}\n" for name, value in settings.items()))
        options = ["--cluster-id", CLUSTER_ID, "--config", self.properties]
        java("kafka.tools.StorageTool", "format", *options)

    def is_running(self):
        return self.process is not None and self.process.poll() is None

    def launch(self):
        if not self.is_running():
            with self.log_path.open("a") as log:
                command = [*JAVA, "kafka.Kafka", self.properties]
                self.process = subprocess.Popen(command, stdout=log, stderr=log)

    def is_listening(self):
        assert self.is_running(), self.log_path.read_text()[-4000:]
        return is_listening(self.address)

    def stop(self, how=signal.SIGTERM):
        if self.is_running():
            self.process.send_signal(how)
            self.process.wait(180)


class Kafka(Broker):
    """A cluster of nodes, with the methods of the quick tests' broker."""

    def __init__(self, nodes):
        self.nodes = nodes
        self.address = ",".join(node.address for node in nodes)

    @classmethod
    def of(cls, folder, size=1, settings=None, listeners=()):
        """A cluster that keeps every partition on all of its nodes, which are numbered from 0.

        A single node may have further `listeners`.
        """
        addresses = [(free_address(), free_address()) for _ in range(size)]
        voters = [f"{number}@{controller}" for number, (_, controller) in enumerate(addresses)]
        majority = size // 2 + 1
        shared = HOUSEKEEPING | {
            "process.roles": "broker,controller",
            "controller.listener.names": "CONTROLLER",
            "controller.quorum.voters": ",".join(voters),
            "default.replication.factor": size,
            "min.insync.replicas": majority,
            "offsets.topic.replication.factor": size,
            "transaction.state.log.replication.factor": size,
            "transaction.state.log.min.isr": majority,
        }
        nodes = []
        for number, (address, controller) in enumerate(addresses):
            urls = [f"PLAINTEXT://{address}", f"CONTROLLER://{controller}", *listeners]
            own = {"node.id": number, "listeners": ",".join(urls)}
            nodes.append(Node(folder / str(number), address, shared | own | (settings or {})))
        return cls(nodes)

    def __enter__(self):
        try:
            self.start()
        except BaseException:
            self.stop(signal.SIGKILL)
            raise
        return self

    def __exit__(self, *_):
        self.stop(signal.SIGKILL)

    def start(self):
        """Starts the nodes that are not running, and waits until all of them serve."""
        for node in self.nodes:
            node.launch()
        eventually(lambda: all(node.is_listening() for node in self.nodes))
        eventually(lambda: (cluster := self.metadata()) and len(cluster.brokers) == len(self.nodes))

    def stop(self, how=signal.SIGTERM):
        for node in self.nodes:
            node.stop(how)

    def metadata(self):
        """The brokers and topics, or nothing if no node answers."""
        try:
            return self.admin().list_topics(timeout=10)
        except KafkaException:
            return None

    def topics(self):
        """The topics by name, without Kafka's own."""
        topics = eventually(self.metadata).topics
        return {name: topic for name, topic in topics.items() if not name.startswith("__")}

    def leader(self, name):
        """The node that leads the first partition of a topic."""
        return self.nodes[self.topics()[f"ampstream.{name}"].partitions[0].leader]

    def is_in_sync(self):
        """Whether every node has all of every partition."""
        partitions = [
            part for topic in self.topics().values() for part in topic.partitions.values()
        ]
        return all(len(partition.isrs) == len(self.nodes) for partition in partitions)

    def delete_topics(self, names=None):
        """Deletes these topics, or all. A producer that still runs may make one anew."""
        admin = self.admin()
        if names := list(self.topics() if names is None else names):
            for deleted in admin.delete_topics(names).values():
                deleted.result()
        eventually(lambda: self.topics().keys().isdisjoint(names))
