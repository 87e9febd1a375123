import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import torch

from ampstream_models.onnx_file import read_model

os.environ["ORT_DISABLE_TELEMETRY"] = "1"
torch.set_num_threads(1)


@pytest.fixture(scope="session")
def shipped_path():
    return Path(__file__).parents[1] / "lgclstm.onnx"


@pytest.fixture(scope="session")
def shipped(shipped_path):
    return read_model(shipped_path)


@pytest.fixture(scope="session")
def engine():
    """Runs the binary that AMPSTREAM_BIN names, or else the one on the path."""
    binary = os.environ.get("AMPSTREAM_BIN") or shutil.which("ampstream")
    if binary is None:
        pytest.skip("needs the ampstream binary: set AMPSTREAM_BIN")
    return lambda *args: subprocess.run(
        [binary, *map(str, args)], capture_output=True, text=True, check=False
    )


@pytest.fixture
def folder(tmp_path):
    """A synthetic case of nine weeks: a chain with a parallel line, a gap and a late sensor."""
    case = tmp_path / "case"
    case.mkdir()
    (case / "case.toml").write_text('format = 1\nname = "synthetic"\ntime_zone = "+02:00"\n')
    buses = [(f"B{bus}", 45 + bus / 3, 20 + bus**2 / 20) for bus in range(9)]
    pd.DataFrame(buses, columns=["bus", "lat", "lon"]).to_csv(case / "buses.csv", index=False)
    ends = [(1, 0)] + [(bus, bus + 1) for bus in range(8)]
    lines = [(f"L{n}", f"B{a}", f"B{b}", 0.1, 100 + n) for n, (a, b) in enumerate(ends)]
    lines = pd.DataFrame(lines, columns=["line", "from_bus", "to_bus", "x_pu", "static_mva"])
    lines.to_csv(case / "lines.csv", index=False)

    times = pd.date_range("2024-01-01", periods=9 * 168, freq="h", name="time")
    phase = 2 * np.pi * np.arange(len(times))[:, None] / 24 + np.arange(len(lines))
    mva = 150 + 20 * np.sin(phase) + np.random.default_rng(0).normal(0, 5, phase.shape)
    mva[100:130, 1] = mva[:200, 4] = np.nan
    pd.DataFrame(mva, times, lines["line"]).to_csv(case / "ratings.csv")
    return case
