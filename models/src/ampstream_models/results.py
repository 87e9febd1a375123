"""Reads the tables that the engine writes."""

import os
import subprocess
from pathlib import Path

import pandas as pd

QUANTILE_COLUMNS = [
    "q00_5", "q01", "q02_5", "q05", "q10", "q25", "q50", "q75", "q90", "q95", "q99",
]  # fmt: skip


def replay(case: Path, out: Path, until: pd.Timestamp | None) -> None:
    """Has the engine rate the case. `AMPSTREAM_BIN` names it, if it is not on the path."""
    binary = os.environ.get("AMPSTREAM_BIN", "ampstream")
    command = [binary, "replay", str(case), "--out", str(out), "--policy", "static"]
    if until is not None:
        command += ["--to", until.isoformat()]
    try:
        done = subprocess.run(command, capture_output=True, text=True, check=False)
    except FileNotFoundError as error:
        raise OSError(
            f"`{binary}` was not found to screen its weather and rate it; "
            "set AMPSTREAM_BIN, or name a replay's results with --ratings"
        ) from error
    if done.returncode:
        raise ValueError(f"its replay failed: {done.stderr.strip()}")


def read_ratings(results: Path) -> pd.DataFrame:
    """MVA by time and line, with gaps in place of fallback ratings."""
    ratings = pd.read_parquet(
        results / "ratings.parquet",
        columns=["time", "line", "mva"],
        filters=[("source", "in", ["measured", "weather"])],
    )
    return ratings.pivot(index="time", columns="line", values="mva").rename(columns=str)


def read_suspects(results: Path) -> pd.DataFrame:
    """The `time`, station `asset` and `quantity` of each weather reading that was left out."""
    path, columns = results / "suspect_readings.parquet", ["time", "asset", "quantity"]
    if not path.exists():
        return pd.DataFrame(columns=columns)
    suspects = pd.read_parquet(path, columns=columns, filters=[("series", "==", "weather")])
    return suspects.astype({"asset": str, "quantity": str})


def read_forecasts(results: Path, issued: pd.DatetimeIndex) -> pd.DataFrame:
    """Quantiles in MVA of those issues, indexed by issue, line and time."""
    forecasts = pd.read_parquet(results / "forecasts.parquet", filters=[("issued", "in", issued)])
    return forecasts.astype({"line": str}).set_index(["issued", "line", "time"])[QUANTILE_COLUMNS]
