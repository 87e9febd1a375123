"""Writes PyTorch's forecasts of a synthetic farm, which the engine's tests must reproduce.

python -m ampstream_models.wind.parity models/wind.onnx crates/cables/wind/fixtures/parity.json
"""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np
import torch

from ..case import Floats
from .curve import GENERIC, to_level
from .network import WindNetwork
from .onnx_file import read_model
from .record import HORIZON_HOURS, Record

START_S = 1_700_002_800
LATITUDE_DEG = -41.0
MEMBERS, PATHS = 2, 4
ISSUES = [0, 33, 60]
"""From a cold start, in a gap, and with a whole history."""


@torch.no_grad()
def fixture(network: WindNetwork) -> dict[str, Any]:
    """The readings and draws, and the levels that follow for a farm's wind and for its power."""
    rng, hours = np.random.default_rng(0), np.arange(ISSUES[-1])
    speed_ms = (8 + 7 * np.sin(hours / 6) + rng.random(len(hours))).round(2)
    from_deg = ((300 + 7 * hours) % 360).astype(np.float64)
    speed_ms[30:36] = from_deg[45:48] = np.nan
    level = to_level(speed_ms)
    share = GENERIC.share(level).round(4)
    wind = Record(START_S, level, np.zeros_like(level), from_deg, share, GENERIC, LATITUDE_DEG)
    masks = 1.25 * (rng.random((MEMBERS, network.shape.mask_size)) > 0.2)
    normal = rng.normal(size=(PATHS, HORIZON_HOURS)).round(2)

    def levels(record: Record) -> Any:
        issues = np.array(ISSUES)
        draws = (torch.tensor(each).float().expand(len(issues), -1, -1) for each in (masks, normal))
        history = record.history(issues, network.shape.lookback_hours)
        return network.paths(history, record.season(issues), *draws).double().numpy().round(5)

    return {
        "start": START_S,
        "latitude_deg": LATITUDE_DEG,
        "issues": ISSUES,
        "speed_ms": _with_nulls(speed_ms),
        "from_deg": _with_nulls(from_deg),
        "share": _with_nulls(share),
        "masks": masks.ravel().tolist(),
        "normal": normal.ravel().tolist(),
        "from_wind": levels(wind).ravel().tolist(),
        "from_power": levels(wind.metered()).ravel().tolist(),
    }


def _with_nulls(values: Floats) -> list[float | None]:
    return [None if np.isnan(value) else value for value in values.tolist()]


if __name__ == "__main__":
    model, out = map(Path, sys.argv[1:])
    out.write_text(json.dumps(fixture(read_model(model)), separators=(",", ":")) + "\n")
