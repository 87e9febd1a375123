"""A pytest plugin: what a test may need besides the binary, and what happens if that is missing.

Each need is a marker. A test that uses the fixture of the same name is marked without saying so.
"""

import os
import shutil
import subprocess
import sys
from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from itertools import product
from pathlib import Path
from typing import NamedTuple

import pytest

KAFKA_JARS = Path(sys.prefix) / "kafka"


def succeeds(*command):
    if not shutil.which(command[0]):
        return False
    return subprocess.run(command, capture_output=True, check=False).returncode == 0


def chromium():
    return shutil.which("chromium") or shutil.which("chromium-browser")


@cache
def compose():
    """The command that runs Compose, as a plugin or on its own."""
    commands = (["docker", "compose"], ["docker-compose"])
    return next((command for command in commands if succeeds(*command, "version")), None)


class Need(NamedTuple):
    reason: str
    is_met: Callable[[], object]
    can_be_installed: bool = True


NEEDS = {
    "data": Need(
        "needs the public data: set AMPSTREAM_DATA",
        lambda: os.environ.get("AMPSTREAM_DATA"),
        can_be_installed=False,
    ),
    "docker": Need(
        "needs a Docker engine", lambda: succeeds("docker", "info"), can_be_installed=False
    ),
    "compose": Need("needs Docker Compose", compose),
    "broker": Need("needs the test broker, noida-db", lambda: find_spec("noida_db")),
    "kafka": Need(
        "needs Java, and the jars of Apache Kafka that scripts/test --all installs with Maven",
        lambda: shutil.which("java") and any(KAFKA_JARS.glob("kafka_*.jar")),
    ),
    "browser": Need(
        "needs Chromium and Playwright", lambda: chromium() and find_spec("playwright")
    ),
    "prometheus": Need("needs Prometheus", lambda: shutil.which("promtool")),
}


@cache
def is_met(name):
    return bool(NEEDS[name].is_met())


def pytest_addoption(parser):
    explanation = "fail a skipped test, unless it lacks a Docker engine or the public data"
    parser.addoption("--no-skips", action="store_true", help=explanation)


def pytest_configure(config):
    for name, need in NEEDS.items():
        config.addinivalue_line("markers", f"{name}: {need.reason}")


def pytest_itemcollected(item):
    for name in NEEDS.keys() & item.fixturenames:
        item.add_marker(name)


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    for item, (name, need) in product(items, NEEDS.items()):
        if item.get_closest_marker(name) and not is_met(name):
            item.add_marker(pytest.mark.skip(reason=need.reason))


def without_needless_skip(report, config):
    if report.skipped and config.getoption("no_skips") and not hasattr(report, "wasxfail"):
        reason = report.longrepr[2].removeprefix("Skipped: ")
        if reason not in [need.reason for need in NEEDS.values() if not need.can_be_installed]:
            report.outcome, report.longrepr = "failed", f"skipped under --no-skips: {reason}"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport(item):
    return without_needless_skip((yield), item.config)


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report(collector):
    return without_needless_skip((yield), collector.config)
