"""Fits a network and its noise to a record, and samples its forecasts."""

import logging
from bisect import bisect_left

import numpy as np
import torch
from torch import Tensor
from torch.special import log_ndtr, ndtri

from ..augment import WEEK
from ..case import CaseError, Floats, Indices
from ..fitting import Settings, minimise
from ..network import LEVELS
from ..scores import quantile_score
from .network import Architecture, WindNetwork
from .practice import Practice
from .record import HORIZON_HOURS, Record
from .scores import heating, tails

log = logging.getLogger(__name__)

SETTINGS = Settings(steps=1500, learning_rate=0.01, weight_decay=0.3, patience=4)
FEWEST_WEEKS = 8
PATHS = 100
MEMBERS = 8
"""The dropout masks for each forecast that the noise is fitted to."""
SHARES = [0.02 * step for step in range(16)]
STRIDE = 5
"""Hours between the forecasts that are scored. Five hours visit every time of day."""


def train(record: Record, validation: int, shape: Architecture, settings: Settings) -> WindNetwork:
    """Fits a network and its noise to the hours before `validation`."""
    network = fit(record, validation, shape, settings)
    _fit_noise(network, record.before(validation))
    return network


def fit(record: Record, validation: int, shape: Architecture, settings: Settings) -> WindNetwork:
    """Fits the network alone. The hours from `validation` on only choose when to stop."""
    past, held_out = record.before(validation), record.issues(validation, STRIDE)
    if len(past.issues(0)) < FEWEST_WEEKS * WEEK or len(held_out) * STRIDE < WEEK:
        raise CaseError(
            f"training needs {FEWEST_WEEKS} weeks of readings, and one more to validate on"
        )
    torch.manual_seed(settings.seed)
    network, practice = WindNetwork(shape), Practice(past, shape.lookback_hours, settings.seed)

    def batch_loss() -> Tensor:
        history, season, low, high = practice.batch()
        mean, spread = network(history, season, network.draw_masks(len(history), 1))
        return surprise(mean[:, 0], spread[:, 0], low, high).mean()

    minimise(
        network, batch_loss, settings, settings.steps, lambda: _score(network, record, held_out)
    )
    return network


def surprise(mean: Tensor, spread: Tensor, low: Tensor, high: Tensor) -> Tensor:
    """The negative log likelihood of a normal variable that is known, or bounded on one side."""
    at_least, at_most = low.isfinite(), high.isfinite()
    z = (torch.where(at_least, low, torch.where(at_most, high, 0)) - mean) / spread
    bounded = -log_ndtr(torch.where(at_least, -z, z)) * (at_least | at_most)
    return torch.where(at_least & at_most, z * z / 2 + spread.log(), bounded)


@torch.no_grad()
def sample(network: WindNetwork, record: Record, issues: Indices, noise: bool = True) -> Floats:
    """Paths of power by issue, path and lead, each under its own dropout mask."""
    torch.manual_seed(0)
    parts = []
    for some in np.array_split(issues, 1 + len(issues) // 32):
        inputs = *_inputs(network, record, some), network.draw_masks(len(some), PATHS)
        normal = torch.randn(len(some), PATHS // 2, HORIZON_HOURS)
        normal = torch.cat([normal, -normal], 1)
        levels = network.paths(*inputs, normal)[:, 2:] if noise else network(*inputs)[0]
        parts.append(record.curve.share(levels.numpy()))
    return np.concatenate(parts)


def _inputs(network: WindNetwork, record: Record, issues: Indices) -> tuple[Tensor, Tensor]:
    return record.history(issues, network.shape.lookback_hours), record.season(issues)


@torch.no_grad()
def quantiles(network: WindNetwork, record: Record, issues: Indices, at: Tensor) -> Floats:
    """Power at these quantiles of the wind, without dropout and with normal errors."""
    masks = torch.ones(len(issues), 1, network.shape.mask_size)
    mean, spread = network(*_inputs(network, record, issues), masks)
    return record.curve.share((mean.mT + spread.mT * ndtri(at)).numpy())


def _score(network: WindNetwork, record: Record, issues: Indices) -> float:
    powers = torch.tensor(np.sort(quantiles(network, record, issues, torch.tensor(LEVELS))))
    actual = torch.tensor(record.outcomes(issues))
    return quantile_score(powers[~actual.isnan()], actual[~actual.isnan()])


@torch.no_grad()
def _fit_noise(network: WindNetwork, past: Record) -> None:
    issues = past.issues(0, STRIDE)
    members = [
        network(*_inputs(network, past, some), network.draw_masks(len(some), MEMBERS))
        for some in np.array_split(issues, 1 + len(issues) // 512)
    ]
    means, spreads = (torch.cat(each) for each in zip(*members, strict=True))
    mean, spread = means.mean(1), spreads.mean(1)
    low, high = ((bound - mean) / spread for bound in past.bounds(issues))
    network.noise.fit(low, high, (means.var(1) / spread**2).mean(0))

    # Real errors last longer in their extremes than a Gaussian copula's do, so some of the noise
    # is made common to the whole path: the least that covers the heating of two days.
    some = slice(None, None, 1 + len(issues) // 2500)
    means, spread = means[some, torch.arange(PATHS) % MEMBERS], spread[some, None]
    normal, actual = torch.randn_like(means), heating(past.outcomes(issues[some]))[:, -1:]

    def covers(share: float) -> bool:
        levels = means + spread * network.noise.with_shared(share)(normal)
        heat = heating(past.curve.share(levels.numpy()))[..., -1:]
        return bool(np.sum(tails(heat, actual)) <= 0.05)

    enough = bisect_left(SHARES, True, hi=len(SHARES) - 1, key=covers)
    log.info("%.0f %% of the noise is common to a path", 100 * SHARES[enough])
    network.noise = network.noise.with_shared(SHARES[enough])
