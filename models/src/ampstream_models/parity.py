r"""Writes the synthetic case and PyTorch's forecasts of it that the engine's tests must match.

python -m ampstream_models.parity models/lgclstm.onnx \
    crates/forecasting/forecast/fixtures/parity.json
"""

import json
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import torch

from .case import HOUR_S, Case, Floats, Readings, parse_zone
from .graph import build_graph
from .history import Scenario, forecast, unroll
from .network import Lgclstm
from .onnx_file import read_model

ZONE = "Australia/Adelaide"
START_S = 1_735_651_800  # 2025-01-01 00:00 there
HOURS = 80
ISSUED_AFTER = (5, 80)
LEADS = (0, 13, 47)


def synthetic_case() -> Case:
    """A mesh across the equator and the date line, with parallel lines, an island, a bus without
    a position, gaps, an outlier, a constant line and one that is never observed."""
    rng = np.random.default_rng(0)
    lattice = np.array([(1.1 * (bus // 4) - 2, 1.3 * (bus % 4) + 178) for bus in range(19)])
    positions = lattice + rng.uniform(-0.3, 0.3, lattice.shape)
    positions[:, 1] = (positions[:, 1] + 180) % 360 - 180
    positions[18] = np.nan
    ends = [(bus, bus + 1) for bus in range(16) if bus % 4 < 3]
    ends += [(bus + 4, bus) for bus in range(12) if bus % 3 < 2]
    ends += [(1, 0), (5, 6), (16, 17), (15, 18)]

    phase = np.arange(HOURS)[:, None] / 4 + np.arange(len(ends)) / 5
    ratios = 1.5 + 0.3 * np.sin(phase) + rng.normal(0, 0.08, phase.shape)
    ratios[:, 1] *= 0.4
    ratios[:, 2] = 1.25
    ratios[70, 5] = 30
    ratios[rng.random(ratios.shape) < 0.1] = np.nan
    ratios[60:64] = ratios[:, 3] = ratios[:65, 4] = np.nan
    case = Case(
        "parity", parse_zone(ZONE), positions.round(3), np.array(ends), START_S, ratios.round(2)
    )
    return replace(case, readings=_synthetic_readings(rng))


def _synthetic_readings(rng: np.random.Generator) -> Readings:
    """Stations that some lines are out of reach of, with calms, gaps and hours of silence."""
    positions = [(-2.1, 178.2), (-1.5, 178.9), (-2.6, 179.6), (-4, 178), (-0.9, 177.7), (-3, -179)]
    phase = np.arange(HOURS)[:, None] / 4 + np.arange(len(positions))
    speed_ms = np.maximum(3 + 3 * np.cos(phase / 3) + rng.normal(0, 1, phase.shape), 0)
    values = np.stack([20 + 6 * np.sin(phase), speed_ms, phase * 20 % 360], 2).round(1)
    values[rng.random(values.shape) < 0.15] = np.nan
    values[:2] = values[72:75] = np.nan
    return Readings(np.array(positions), values)


def fixture(network: Lgclstm) -> dict[str, Any]:
    """The case, and its quantiles by issue, line, lead and level, computed as in training."""
    case = synthetic_case()
    graph = build_graph(case, network.architecture.neighbourhoods, network.architecture.width)
    lines = np.arange(len(case.ends))
    scenario = Scenario.as_recorded(case.ratios, case.readings, with_season=True)
    history = unroll(network, graph, case.start_s, scenario, lines)
    assert case.readings is not None
    quantiles = forecast(network, history, torch.tensor(ISSUED_AFTER) - 1)[:, :, LEADS]
    return {
        "zone": ZONE,
        "start": START_S,
        "positions_deg": _with_nulls(case.positions_deg),
        "ends": case.ends.tolist(),
        "ratios": _with_nulls(case.ratios),
        "stations_deg": case.readings.positions_deg.tolist(),
        "weather": [_with_nulls(hour) for hour in case.readings.values],
        "issued": [START_S + hours * HOUR_S for hours in ISSUED_AFTER],
        "leads": list(LEADS),
        "quantiles": quantiles.double().round(decimals=5).tolist(),
    }


def _with_nulls(table: Floats) -> list[list[float | None]]:
    return [[None if np.isnan(value) else value for value in row] for row in table.tolist()]


if __name__ == "__main__":
    model, out = map(Path, sys.argv[1:])
    out.write_text(json.dumps(fixture(read_model(model)), separators=(",", ":")) + "\n")
