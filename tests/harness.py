"""Runs the binary and reads what it writes."""

import json
import os
import subprocess
from functools import cache
from pathlib import Path

import pandas as pd

ROOT = Path(__file__).parent.parent
ALL_POLICIES = [f"--policy={name}" for name in ("static", "q05", "true-rating", "oracle")]
QUANTILES = {
    "q00_5": 0.005, "q01": 0.01, "q02_5": 0.025, "q05": 0.05, "q10": 0.1, "q25": 0.25,
    "q50": 0.5, "q75": 0.75, "q90": 0.9, "q95": 0.95, "q99": 0.99,
}  # fmt: skip
KEYS = {
    "ratings": ["time", "line"],
    "forecasts": ["issued", "time", "line"],
    "dispatch": ["time", "policy", "generator"],
    "costs": ["time", "policy"],
    "shedding": ["time", "policy", "bus"],
    "flows": ["time", "policy", "line"],
    "nodal_prices": ["time", "policy", "bus"],
    "scores": ["time", "kind", "name"],
}
ALL_KEYS = KEYS | {
    "cable_states": ["time", "cable", "strategy"],
    "cable_ratings": ["time", "cable", "hours"],
    "cable_forecasts": ["issued", "time", "cable"],
    "line_margins": ["time", "line"],
    "load_margins": ["time", "island"],
    "overloads": ["time", "policy", "line"],
    "rating_series": ["issued", "time", "line"],
    "emergency_ratings": ["time", "line", "minutes"],
    "thermal_risk": ["time", "rating"],
    "suspect_readings": ["time", "series", "asset", "quantity"],
}


@cache
def binary():
    """The build that `cargo build` makes, wherever cargo keeps it."""
    if path := os.environ.get("AMPSTREAM_BIN"):
        return path
    command = ["cargo", "metadata", "--format-version=1", "--no-deps"]
    metadata = json.loads(subprocess.check_output(command, cwd=ROOT))
    return str(Path(metadata["target_directory"]) / "debug" / "ampstream")


def ampstream(*args, status=0, **options):
    done = subprocess.run(
        [binary(), *map(str, args)],
        capture_output=True,
        text=True,
        timeout=900,
        check=False,
        **options,
    )
    assert done.returncode == status, done.stderr
    return done


class Run:
    """A result folder."""

    def __init__(self, folder, stdout=""):
        self.folder, self.stdout = Path(folder), stdout

    @property
    def summary(self):
        return json.loads((self.folder / "summary.json").read_text())

    def policy(self, name):
        return next(policy for policy in self.summary["policies"] if policy["policy"] == name)

    def tables(self):
        return {path.stem for path in self.folder.glob("*.parquet")}

    def table(self, name, **options):
        return pd.read_parquet(self.folder / f"{name}.parquet", **options)

    def sorted(self, name):
        return self.table(name).sort_values(ALL_KEYS[name], ignore_index=True)


def replay(case, out, *args, **options):
    return Run(out, ampstream("replay", case, "--out", out, *args, **options).stdout)


def assert_same_rows(got, expected):
    pd.testing.assert_frame_equal(
        got.reset_index(drop=True), expected.reset_index(drop=True), check_exact=True
    )


def edit_series(case, name, change):
    path = case / f"{name}.parquet"
    change(pd.read_parquet(path)).to_parquet(path, index=False)


def add_settings(case, text):
    path = case / "case.toml"
    path.write_text(f"{text}\n{path.read_text()}")


def issue_best_estimates(case):
    path = case / "case.toml"
    path.write_text(path.read_text().replace("[rating]\n", '[rating]\nrisk = "none"\n'))
    return case


def synthetic_case(out, days, with_cable=False):
    """The demo's case on twelve buses. Its cable is slow to forecast, and left out by default."""
    ampstream("demo", "--out", out, "--buses", 12, "--days", days, "--case-only")
    for table in [] if with_cable else ["cables.csv", "farms.csv"]:
        (out / "case" / table).unlink()
    return out / "case"
