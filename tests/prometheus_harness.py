"""A real Prometheus with the deployment's settings, and the dashboards' questions to it."""

import json
import re
import shutil
import subprocess
import time
from urllib.parse import urlencode

import yaml
from harness import ROOT
from live_harness import eventually, free_address, get

DEPLOY = ROOT / "deploy"
DASHBOARDS = {
    path.stem: json.loads(path.read_text()) for path in DEPLOY.glob("grafana/dashboards/*.json")
}


def promtool(*args, **options):
    done = subprocess.run(
        ["promtool", *map(str, args)], capture_output=True, text=True, check=False, **options
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


class Api:
    def __init__(self, address):
        self.address = address

    def ask(self, route, **parameters):
        """The answer's data, or nothing while the server is not up."""
        status, body = get(f"http://{self.address}/api/v1/{route}?{urlencode(parameters)}")
        assert status in (200, 503, None), (parameters, body)
        return json.loads(body)["data"] if status == 200 else {}

    def series(self, expression, **when):
        rows = self.ask("query", query=expression, **when).get("result", [])
        return [(row["metric"], float(row["value"][1])) for row in rows]

    def query(self, expression, **when):
        return [value for _, value in self.series(expression, **when)]

    def wait_until_panels_fill(self, start_s):
        """Some need two scrapes of an engine that has caught up."""
        deadline_s = time.time() + 180
        for name in DASHBOARDS:
            while empty := self.empty_panels(name, start_s, int(time.time())):
                assert time.time() < deadline_s, empty
                time.sleep(1)

    def empty_panels(self, name, start_s, end_s):
        """The titles of those with a query that gives no number, when opened as in Grafana."""
        chosen, period = {"__rate_interval": "1m"}, {"start": start_s, "end": end_s}

        def filled(text):
            return re.sub(r"\$(\w+)", lambda found: chosen[found[1]], text)

        def has_data(target):
            if target["instant"]:
                values = self.query(filled(target["expr"]), time=end_s)
            else:
                step_s = max(1, (end_s - start_s) // 500)
                data = self.ask("query_range", query=filled(target["expr"]), step=step_s, **period)
                values = [
                    float(value) for row in data.get("result", []) for _, value in row["values"]
                ]
            return any(value == value for value in values)

        for variable in DASHBOARDS[name]["templating"]["list"]:
            selector, label = re.fullmatch(
                r"label_values\((.*), (\w+)\)", variable["query"]
            ).groups()
            values = self.ask(f"label/{label}/values", **{"match[]": filled(selector)}, **period)
            chosen[variable["name"]] = min(values, default="")
        panels = [panel for panel in DASHBOARDS[name]["panels"] if panel["type"] != "row"]
        assert all(panel["targets"] for panel in panels)
        return [panel["title"] for panel in panels if not all(map(has_data, panel["targets"]))]


class Prometheus(Api):
    def __init__(self, folder):
        super().__init__(free_address())
        self.folder, self.process = folder, None
        shutil.copytree(DEPLOY / "prometheus", folder)

    def backfill(self, file):
        blocks = ["create-blocks-from", "--max-block-duration=744h", "openmetrics"]
        promtool("tsdb", *blocks, file, self.folder / "data")

    def start(self, engine=None):
        config = yaml.safe_load((self.folder / "prometheus.yml").read_text())
        config["scrape_configs"][0]["static_configs"][0]["targets"] = [engine] if engine else []
        (self.folder / "prometheus.yml").write_text(json.dumps(config))
        promtool("check", "config", "prometheus.yml", cwd=self.folder)

        compose = yaml.safe_load((ROOT / "docker-compose.yml").read_text())
        flags = [flag for flag in compose["services"]["prometheus"]["command"] if "=/" not in flag]
        flags += ["--config.file=prometheus.yml", "--storage.tsdb.path=data"]
        command = ["prometheus", f"--web.listen-address={self.address}", *flags]
        self.process = subprocess.Popen(command, cwd=self.folder, stderr=subprocess.DEVNULL)
        eventually(lambda: self.query("1 * vector(1)"))

    def stop(self):
        if self.process:
            self.process.kill()
            self.process.wait()
