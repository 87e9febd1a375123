"""Fixtures for the tests that use ampstream as its users do: through the binary and its files."""

import os
import shutil
import signal
from pathlib import Path

import onnx
import pandas as pd
import pytest
from harness import ALL_POLICIES, ROOT, replay, synthetic_case
from kafka_harness import Kafka
from live_harness import Broker, Service
from prometheus_harness import Prometheus


@pytest.fixture(scope="session")
def data():
    return Path(os.environ["AMPSTREAM_DATA"])


@pytest.fixture(scope="session")
def texas_year(data, tmp_path_factory):
    return replay(data / "tx123-2019", tmp_path_factory.mktemp("texas"), *ALL_POLICIES)


@pytest.fixture(scope="session")
def small_case(tmp_path_factory):
    """Twelve days of a small synthetic grid. Tests that change it take `case`."""
    return synthetic_case(tmp_path_factory.mktemp("small"), days=12)


@pytest.fixture(scope="session")
def small_run(small_case, tmp_path_factory):
    return replay(small_case, tmp_path_factory.mktemp("small-run"), *ALL_POLICIES)


@pytest.fixture
def case(small_case, tmp_path):
    return Path(shutil.copytree(small_case, tmp_path / "case"))


@pytest.fixture(scope="session")
def start(small_run):
    """The local midnight at which the small case starts."""
    return pd.Timestamp(small_run.summary["from"])


@pytest.fixture
def other_model(tmp_path):
    model = onnx.load(ROOT / "models" / "lgclstm.onnx")
    model.doc_string = "another file"
    onnx.save(model, tmp_path / "other.onnx")
    return tmp_path / "other.onnx"


@pytest.fixture
def broker(tmp_path):
    broker = Broker(tmp_path / "broker")
    broker.start()
    yield broker
    broker.stop(signal.SIGKILL)


@pytest.fixture
def service(tmp_path, broker):
    with Service(tmp_path, broker) as service:
        yield service


@pytest.fixture(scope="session")
def shared_kafka(tmp_path_factory):
    with Kafka.of(tmp_path_factory.mktemp("kafka")) as kafka:
        yield kafka


@pytest.fixture
def kafka(shared_kafka):
    """Apache Kafka with no topics. It is slow to start, so one process serves many tests."""
    shared_kafka.start()
    shared_kafka.delete_topics()
    return shared_kafka


@pytest.fixture
def kafka_service(tmp_path, kafka):
    with Service(tmp_path, kafka) as service:
        yield service


@pytest.fixture
def prometheus(tmp_path):
    prometheus = Prometheus(tmp_path / "prometheus")
    yield prometheus
    prometheus.stop()
