"""Scales each line by its own past. The engine does the same in `scaler.rs`."""

import numpy as np
import torch
from torch import Tensor

from .case import Floats, Indices

PRIOR_SPREAD = 0.2
"""The spread assumed of a line without a past, in static ratings."""
PRIOR_HOURS = 12.0
"""How many hours of observation that assumption is worth."""
HIGHEST_RATIO = 10.0
WIDEST_ANOMALY = 6.0


def scale(ratios: Floats, memory_hours: float) -> Tensor:
    """By hour and line: anomaly, whether observed, mean, spread, and the hours behind them."""
    signal = np.empty((*ratios.shape, 5), np.float32)
    hours, mean, squares = np.zeros((3, ratios.shape[1]))
    keep = 1 - 1 / memory_hours
    for row, ratio in zip(signal, ratios.clip(0, HIGHEST_RATIO), strict=True):
        observed = ~np.isnan(ratio)
        surprise = np.where(observed, ratio - mean, 0)
        hours = keep * hours + observed
        shift = surprise / np.maximum(hours, 1)
        mean = mean + shift
        squares = keep * squares + surprise * (surprise - shift)
        spread = np.sqrt((squares + PRIOR_HOURS * PRIOR_SPREAD**2) / (hours + PRIOR_HOURS))
        anomaly = ((surprise - shift) / spread).clip(-WIDEST_ANOMALY, WIDEST_ANOMALY)
        row.T[:] = anomaly, observed, mean, spread, hours
    return torch.from_numpy(signal)


def merge_corridors(signal: Tensor, corridor: Indices) -> Tensor:
    """For each hour, two rows by corridor: its observed lines' mean anomaly, and if it has any.

    A last corridor, never observed, stands behind the empty slots of the graph.
    """
    sums = torch.zeros(len(signal), int(corridor.max()) + 2, 2)
    sums.index_add_(1, torch.from_numpy(corridor), signal[..., :2])
    return (sums / sums[..., 1:].clamp(min=1)).mT
