"""The real compose file and Dockerfile, on stand-in images. Grafana has none, and stays off."""

import json
import os
import shutil
import subprocess
import sys
import time
import uuid
from pathlib import Path

import noida_db
import onnxruntime
import pandas as pd
import pytest
import yaml
from harness import ROOT, Run, ampstream, assert_same_rows, binary, replay, synthetic_case
from live_harness import eventually, free_address
from needs import compose
from prometheus_harness import Api

pytestmark = pytest.mark.compose
HERE = Path(__file__).parent
OVERLAYS = sorted(path.suffixes[0][1:] for path in ROOT.glob("deploy/compose.*.yml"))
POLICIES = ["--policy=cost-optimal", "--policy=static"]


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stdout[-4000:] + done.stderr[-4000:]
    return done.stdout


class Stack:
    """A compose project of its own, on free ports."""

    def __init__(self, images, overlay=None, **variables):
        ports = {
            f"{name}_PORT": free_address().split(":")[1]
            for name in ("KAFKA", "ENGINE", "PROMETHEUS")
        }
        files = ["docker-compose.yml", *([f"deploy/compose.{overlay}.yml"] if overlay else [])]
        project = {"COMPOSE_PROJECT_NAME": f"ampstream-test-{uuid.uuid4().hex[:8]}"}
        project |= {"COMPOSE_FILE": ":".join(files), "COMPOSE_HTTP_TIMEOUT": "300"}
        self.env = os.environ | images | ports | project | variables
        self.prometheus = Api(f"127.0.0.1:{ports['PROMETHEUS_PORT']}")

    def __enter__(self):
        return self

    def __exit__(self, failure, *_):
        if failure:
            print(self("logs", "--no-color", "--tail=40"))
        self("down", "--volumes", "--timeout=5")

    def __call__(self, *args):
        return run(*compose(), *args, cwd=ROOT, env=self.env)

    def inspect(self, service):
        return json.loads(
            run("docker", "inspect", self("ps", "--all", "--quiet", service).strip())
        )[0]

    def wait_until_closed(self, time):
        time_s = pd.Timestamp(time).timestamp()
        closed = f"ampstream_event_time_seconds >= {time_s}"
        eventually(lambda: self.prometheus.query(closed), timeout_s=300)

    def kill(self, service):
        """As a crash would. After `docker kill`, the restart policy would not apply."""
        state = self.inspect(service)["State"]
        assert state["Running"], service
        as_root = ["sudo", "--non-interactive"] if os.geteuid() else []
        run(*as_root, "sh", "-c", f"kill -KILL {state['Pid']}")

    def results(self, name, to):
        self("stop")
        assert self.inspect("engine")["State"]["ExitCode"] == 0
        run("docker", "cp", f"{self.inspect('engine')['Id']}:/state/{name}/results", to)
        return Run(to)


@pytest.fixture(scope="module")
def images(tmp_path_factory):
    """The variables that name the stand-ins, and the engine's image that is built on them."""
    run(HERE / "base-image")
    context = tmp_path_factory.mktemp("stand-ins")
    broker = Path(noida_db.__file__).parent / "noida-db"
    for file in (HERE / "Dockerfile", shutil.which("prometheus"), shutil.which("promtool"), broker):
        shutil.copy(file, context)
    unused = shutil.ignore_patterns("*.py", "*.cpython-*")
    shutil.copytree(Path(onnxruntime.__file__).parent, context / "prebuilt", ignore=unused)
    shutil.copy(binary(), context / "prebuilt" / "ampstream")
    (context / "prebuilt" / "notices").write_text(run(sys.executable, ROOT / "scripts/notices.py"))

    variables = {
        "BASE_IMAGE": "ampstream-stand-in/base",
        "AMPSTREAM_IMAGE": "ampstream-stand-in/engine",
        "RELEASE_OPTIONS": "--binary /prebuilt/ampstream --runtime /prebuilt "
        "--notices /prebuilt/notices",
    }
    for name in ("rust", "prometheus", "kafka"):
        variables[f"{name.upper()}_IMAGE"] = image = f"ampstream-stand-in/{name}"
        run("docker", "build", "--network=none", f"--target={name}", f"--tag={image}", context)
    Stack(variables)("build", "engine")
    return variables


@pytest.mark.parametrize("overlay", [None, *OVERLAYS])
def test_images_are_pinned_ports_are_local_and_grafana_has_no_account(overlay):
    services = yaml.safe_load(Stack({}, overlay)("config"))["services"]
    for name, service in services.items():
        assert service["image"].partition(":")[2].lstrip("v")[0].isdigit(), name
        assert all("127.0.0.1" in str(port) for port in service.get("ports", [])), name
        assert "healthcheck" in service or name in ("publisher", "worker")
    assert (
        services["grafana"]["environment"]["GF_SECURITY_DISABLE_INITIAL_ADMIN_CREATION"] == "true"
    )
    assert ("nvidia" in str(services["engine"])) == (overlay == "gpu")


@pytest.mark.docker
@pytest.mark.prometheus
def test_the_demo_fills_the_dashboards_outlives_a_kill_and_makes_way_for_a_case(images, tmp_path):
    started_s = int(time.time())
    with Stack(images, AMPSTREAM_SPEED="7200") as stack:
        stack("up", "--detach", "publisher", "prometheus")
        stack.wait_until_closed("2024-04-02T07:00Z")
        stack.prometheus.wait_until_panels_fill(started_s)
        assert stack("exec", "-T", "engine", "id", "--user").strip() == "10001"
        stack("exec", "-T", "engine", "ampstream", "report", "/state/demo/results")

        published_from = pd.Timestamp(stack.inspect("publisher")["State"]["StartedAt"])
        stack.kill("engine")
        stack.kill("publisher")
        sent_at_most = 7200 * (pd.Timestamp.now("UTC") - published_from)
        stack.wait_until_closed(pd.Timestamp("2024-04-01T07:00Z") + sent_at_most)
        assert stack.inspect("engine")["RestartCount"] == 1
        assert "carrying on from" in stack("logs", "engine")
        assert stack.prometheus.query("sum(ampstream_dead_letters_total)") == [0]
        assert stack.inspect("prometheus")["State"]["Health"]["Status"] == "healthy"
        live = stack.results("demo", tmp_path / "live")

        case = synthetic_case(tmp_path, days=1).rename(tmp_path / "my grid")
        stack.env |= {"AMPSTREAM_CASE": str(case), "AMPSTREAM_SPEED": "1e9"}
        stack("up", "--detach", "publisher", "prometheus")
        eventually(lambda: "All of the case has been published" in stack("logs", "publisher"))
        lines = [len(pd.read_csv(case / "lines.csv"))]
        eventually(lambda: stack.prometheus.query("sum(ampstream_lines)") == lines)

    assert "ONNX Runtime" in live.summary["model"]["runtime"]
    ampstream("demo", "--out", tmp_path, "--days=365", "--case-only")
    replayed = replay(tmp_path / "case", tmp_path / "out", *POLICIES, f"--to={live.summary['to']}")
    for name in ("ratings", "costs", "cable_states"):
        assert_same_rows(live.sorted(name), replayed.sorted(name))


@pytest.mark.docker
@pytest.mark.prometheus
def test_two_processes_run_the_users_case_and_a_replay_is_backfilled(images, tmp_path):
    case = synthetic_case(tmp_path, days=6)
    replayed = replay(case, tmp_path / "out", *POLICIES)
    with Stack(images, "cluster", AMPSTREAM_CASE=str(case), AMPSTREAM_SPEED="28800") as stack:
        stack("up", "--detach", "publisher", "prometheus")
        stack.wait_until_closed("2024-04-02T05:00Z")
        stack.kill("worker")
        stack.wait_until_closed(replayed.summary["to"])
        assert "process 1 of 2" in stack("logs", "worker")

        ampstream("export", "openmetrics", replayed.folder, "--out", tmp_path / "year.om")
        mount, blocks = f"{tmp_path / 'year.om'}:/year.om:ro", "--max-block-duration=744h"
        tool = ["run", "-T", "--rm", "-v", mount, "--entrypoint", "promtool", "prometheus"]
        stack(*tool, "tsdb", "create-blocks-from", blocks, "openmetrics", "/year.om", "/prometheus")
        stack("restart", "prometheus")
        then_s = pd.Timestamp("2024-04-05T12:30Z").timestamp()
        eventually(lambda: stack.prometheus.query("ampstream_savings_per_hour", time=then_s))
        live = stack.results("cases/case", tmp_path / "live")

    for name in ("ratings", "forecasts", "costs"):
        rows = live.sorted(name)
        assert_same_rows(rows[rows.time < replayed.summary["to"]], replayed.sorted(name))
