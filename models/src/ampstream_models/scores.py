"""Scores of quantile forecasts. Levels run along the last axis."""

import numpy as np
import torch
from torch import Tensor

from .network import LEVELS, MEDIAN

SCORED = [LEVELS.index(level) for level in (0.01, 0.05, 0.1, 0.5, 0.9, 0.95, 0.99)]


def pinball(quantiles: Tensor, actual: Tensor) -> Tensor:
    """The quantile loss at each level."""
    error = actual[..., None] - quantiles
    return error * (torch.tensor(LEVELS) - (error < 0).float())


def quantile_score(quantiles: Tensor, actual: Tensor) -> float:
    """QS: the mean loss at seven levels, in percent of the static rating."""
    return 100 * pinball(quantiles, actual)[..., SCORED].mean().item()


def exceedance(quantiles: Tensor, actual: Tensor) -> Tensor:
    """How often each quantile lies above the actual rating."""
    return (quantiles > actual[..., None]).flatten(0, -2).float().mean(0)


def interval_score(quantiles: Tensor, actual: Tensor, percent: int) -> float:
    """An interval's width, plus 2 / alpha times any miss, in percent of the static rating."""
    alpha = (100 - percent) / 100
    lower, upper = (quantiles[..., LEVELS.index(round(q, 3))] for q in (alpha / 2, 1 - alpha / 2))
    miss = torch.relu(lower - actual) + torch.relu(actual - upper)
    return 100 * (upper - lower + 2 / alpha * miss).mean().item()


def honest_stretch(quantiles: Tensor, actual: Tensor) -> Tensor:
    """Factors on the distance from the median that bring each tail down to its stated risk.

    No quantile is narrowed, and none is stretched less than one nearer the median.
    """
    median = quantiles[:, MEDIAN]
    stretch = torch.ones(len(LEVELS))
    for side in (range(MEDIAN - 1, -1, -1), range(MEDIAN + 1, len(LEVELS))):
        factor = 1.0
        for index in side:
            reach = (actual - median) / (quantiles[:, index] - median)
            needed = float(np.nanquantile(reach.numpy(), max(LEVELS[index], 1 - LEVELS[index])))
            stretch[index] = factor = max(factor, needed)
    return stretch


def summary(quantiles: Tensor, actual: Tensor) -> str:
    """QS and the exceedance of q01, q05 and q10, in one line."""
    shares = 100 * exceedance(quantiles, actual)[SCORED[:3]]
    return (
        f"QS {quantile_score(quantiles, actual):.2f}, "
        f"exceedance of q01, q05 and q10 {shares[0]:.1f}, {shares[1]:.1f} and {shares[2]:.1f} %"
    )
