"""The scripts that the image runs, with the real binary and the test broker but no container."""

import os
import signal
import subprocess
from contextlib import suppress

import pandas as pd
import pytest
from harness import ROOT, Run, assert_same_rows, binary, replay, synthetic_case
from live_harness import eventually, free_address, get

SCRIPTS = ROOT / "deploy" / "image"


class Container:
    """A folder that stands in for the root of a container, with a case of two days."""

    def __init__(self, root, broker):
        self.root, self.broker, self.address, self.processes = root, broker, free_address(), []
        self.case = synthetic_case(root, days=2)
        (root / "bin").mkdir()
        (root / "bin" / "ampstream").symlink_to(binary())
        self.env = os.environ | {"PATH": f"{root / 'bin'}:{os.environ['PATH']}"}
        self.env |= {"SERVE_ROOT": str(root), "AMPSTREAM_CASE": ""}

    def serve(self, command, *args):
        arguments = [SCRIPTS / "serve", command, "--brokers", self.broker.address, *args]
        with (self.root / f"{command}.log").open("w") as log:
            process = subprocess.Popen(
                arguments, env=self.env, stdout=log, stderr=log, start_new_session=True
            )
        self.processes.append(process)
        return process

    def start_engine(self):
        options = ["--listen", self.address, "--policy=static", "--checkpoint-seconds=1"]
        engine = self.serve("run", *options)
        eventually(self.is_ready)
        return engine

    def is_ready(self):
        command = [SCRIPTS / "is-ready", self.address.split(":")[1]]
        return subprocess.run(command, capture_output=True, check=False).returncode == 0

    def wait_until_publisher_says(self, text):
        eventually(lambda: text in (self.root / "publish.log").read_text())

    def wait_until_saved(self, name, time):
        run = Run(self.root / "state" / name / "results")
        summary = run.folder / "summary.json"
        eventually(lambda: summary.exists() and pd.Timestamp(run.summary["to"]) >= time)
        return run


@pytest.fixture
def container(tmp_path, broker):
    container = Container(tmp_path, broker)
    yield container
    for process in container.processes:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def test_a_users_case_is_played_once_with_its_own_state_and_topics(container, tmp_path):
    replayed = replay(container.case, tmp_path / "out", "--policy=static")
    container.env["AMPSTREAM_CASE"] = "/home/me/my grid"
    engine = container.start_engine()
    publisher = container.serve("publish")
    container.wait_until_publisher_says("All of the case has been published")
    live = container.wait_until_saved("cases/my_grid", pd.Timestamp(replayed.summary["to"]))
    for name in ("ratings", "costs"):
        assert_same_rows(live.sorted(name), replayed.sorted(name))
    assert publisher.poll() is None, "the restart policy would start it again"
    engine.terminate()
    assert engine.wait(60) == 0

    container.broker.stop(signal.SIGKILL)
    container.serve("publish")
    container.wait_until_publisher_says("All of the case has been published")


def test_a_restarted_publisher_goes_on_where_the_engine_is(container, broker, tmp_path):
    replayed = replay(container.case, tmp_path / "out", "--policy=static")
    half_way = pd.Timestamp(replayed.summary["from"]) + pd.Timedelta(days=1)
    container.start_engine()
    broker.publish(container.case, f"--to={half_way.isoformat()}")
    container.wait_until_saved("demo", half_way)
    container.serve("publish")
    live = container.wait_until_saved("demo", pd.Timestamp(replayed.summary["to"]))
    assert_same_rows(live.sorted("ratings"), replayed.sorted("ratings"))
    times = [value["time"] for value in broker.values("in.load") if "mw" in value]
    assert len(times) == len(set(times)) == 48


def test_a_publisher_with_a_bad_case_says_so_and_stays_up(container):
    (container.case / "lines.csv").write_text("nonsense\n")
    publisher = container.serve("publish")
    container.wait_until_publisher_says("Nothing is published")
    container.wait_until_publisher_says("lines.csv")
    assert publisher.poll() is None
    assert not list(container.root.rglob("published"))


def test_an_engine_is_ready_only_while_it_runs_and_has_its_broker(container, broker):
    assert not container.is_ready()
    container.start_engine()
    broker.stop(signal.SIGKILL)
    eventually(lambda: get(f"http://{container.address}/readyz")[0] == 503)
    assert not container.is_ready()


def test_serve_refuses_any_other_command():
    done = subprocess.run([SCRIPTS / "serve", "demo"], capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (2, "usage: serve run|publish [OPTION]...\n")
