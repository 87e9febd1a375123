"""Fits a window network: once to learn when to stop, and then on everything, as its papers do."""

import logging
from collections.abc import Callable
from typing import TypeVar

import torch
from torch import Tensor

from .case import Case
from .features import DAY
from .fitting import Settings, held_out_hours, minimise
from .network import LEVELS
from .scores import pinball, quantile_score, summary
from .window import HORIZON_HOURS, Series, WindowNetwork

log = logging.getLogger(__name__)

Network = TypeVar("Network", bound=WindowNetwork)

HIDDEN = 16
"""Units in each direction. The papers have 128."""
VALIDATION_BATCHES = 12


def train(case: Case, build: Callable[[], Network], settings: Settings) -> tuple[Network, str]:
    """The fitted network, and the scores of the first fit on the hours held out from it."""
    held_out, series = held_out_hours(case, settings), Series.of(case)
    torch.manual_seed(settings.seed)
    trial = build()
    channels = trial.channels(series)

    def batches(allowed: Tensor) -> Callable[[], tuple[Tensor, Tensor, Tensor]]:
        return _sampler(series, allowed, settings.lines, trial.lines_per_hour)

    def fit(
        network: Network, allowed: Tensor, steps: int, score: Callable[[], float] | None
    ) -> int:
        draw = batches(allowed)

        def batch_loss() -> Tensor:
            hour, line, actual = draw()
            return _loss(network.forward(series, channels, hour, line), actual)

        return minimise(network, batch_loss, settings, steps, score)

    draw_held_out = batches(held_out)
    checks = [draw_held_out() for _ in range(VALIDATION_BATCHES)]
    actual = torch.cat([actual[:, :DAY] for *_, actual in checks])

    def validate() -> tuple[Tensor, Tensor]:
        quantiles = [forecast(trial, series, channels, hour, line) for hour, line, _ in checks]
        return torch.cat(quantiles)[:, :DAY][~actual.isnan()], actual[~actual.isnan()]

    steps = fit(trial, ~held_out, settings.steps, lambda: quantile_score(*validate()))
    validation = summary(*validate())
    log.info("held out: %s; fitting again on all hours", validation)
    torch.manual_seed(settings.seed)
    network = build()
    fit(network, torch.ones_like(held_out), steps, None)
    return network, validation


@torch.no_grad()
def forecast(
    network: WindowNetwork, series: Series, channels: Tensor, hour: Tensor, line: Tensor
) -> Tensor:
    """Quantiles by row, lead and level, sorted and not negative, as the engine gives them."""
    quantiles = network.forward(series, channels, hour, line).expand(-1, -1, len(LEVELS))
    return quantiles.sort().values.relu()


def _sampler(
    series: Series, allowed: Tensor, rows: int, lines_per_hour: int
) -> Callable[[], tuple[Tensor, Tensor, Tensor]]:
    """Draws hours of issue, lines, and their outcomes, which are NaN where not `allowed`."""
    actual = series.actual.where(allowed[:, None], torch.nan)
    hours = (~actual[1:].isnan()).any(1).nonzero()[:, 0]
    lines = (~actual.isnan()).any(0).nonzero()[:, 0]
    actual = torch.cat([actual, torch.full((HORIZON_HOURS, actual.shape[1]), torch.nan)])
    ahead = torch.arange(1, HORIZON_HOURS + 1)

    def draw() -> tuple[Tensor, Tensor, Tensor]:
        hour = hours[torch.randint(len(hours), (max(1, rows // lines_per_hour),))]
        hour = hour.repeat_interleave(lines_per_hour)
        line = lines[torch.randint(len(lines), hour.shape)]
        return hour, line, actual[hour[:, None] + ahead, line[:, None]]

    return draw


def _loss(quantiles: Tensor, actual: Tensor) -> Tensor:
    """The pinball loss, or the squared error of a network that gives one value."""
    if quantiles.shape[-1] == 1:
        losses = (quantiles[..., 0] - actual.nan_to_num()).square()
    else:
        losses = pinball(quantiles, actual.nan_to_num()).sum(-1)
    return (losses * ~actual.isnan()).mean()
