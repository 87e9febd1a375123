"""Fits a window network: once to learn when to stop, and then on everything, as its papers do."""

import copy
import logging
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import TypeVar

import torch
from torch import Tensor, nn

from .case import Case
from .features import DAY
from .fitting import Settings, held_out_hours
from .network import LEVELS
from .scores import pinball, quantile_score, summary
from .window import HORIZON_HOURS, STRIDE_HOURS, Series, WindowNetwork, run_rows

log = logging.getLogger(__name__)

Network = TypeVar("Network", bound=WindowNetwork)
Batch = tuple[Tensor, Tensor, Tensor]
"""The first hour and the line of each run, and the outcomes of all their issues by lead."""

HIDDEN = 16
"""Units in each direction. The papers have 128."""
CHECK_STEPS = 100
"""Steps between two scorings of the held-out hours. Weights are averaged over about as many."""
ISSUES = 12
"""In each run that is trained on."""
VALIDATION_BATCHES = 6
VALIDATION_ROWS = 256


@dataclass(frozen=True)
class Effort:
    """How far the first fit went."""

    steps: int
    best_step: int
    """The step that scored best. The second fit takes this many."""
    epochs: float
    """The windows drawn, over all the pairs of an hour and a line that there were to draw."""
    stopped_early: bool
    held_out_score: float
    validation: str
    """The held-out scores in words."""


def adapted(settings: Settings) -> Settings:
    """The settings with what suits runs of issues and a constant learning rate."""
    patience = 4 if settings.patience else 0
    return replace(settings, lines=16, learning_rate=0.006, weight_decay=0.1, patience=patience)


def train(
    case: Case, build: Callable[[], Network], settings: Settings, at_buses: Tensor | None = None
) -> tuple[Network, Effort]:
    """The network fitted on all hours, for as many steps as did best on hours held out."""
    held_out, series = held_out_hours(case, settings), Series.of(case, at_buses)
    torch.manual_seed(settings.seed)
    trial = build()
    channels = trial.channels(series)

    def fit(network: Network, allowed: Tensor, steps: int) -> Iterator[tuple[int, Network]]:
        batches = _batches(series, allowed, network, settings, ISSUES)
        losses = (
            _loss(network.forward(series, channels, hour, line, ISSUES), actual)
            for hour, line, actual in islice(batches, steps)
        )
        return _descend(network, losses, settings)

    exact = _batches(series, held_out, trial, replace(settings, lines=VALIDATION_ROWS), 1)
    checks = list(islice(exact, VALIDATION_BATCHES))
    actual = torch.cat([actual[:, :DAY] for *_, actual in checks])
    best_score, best_step, validation, stopped_early = math.inf, 0, "", False
    for step, network in fit(trial, ~held_out, settings.steps):
        forecasts = [forecast(network, series, channels, hour, line) for hour, line, _ in checks]
        pairs = torch.cat(forecasts)[:, :DAY][~actual.isnan()], actual[~actual.isnan()]
        score = quantile_score(*pairs)
        log.info("step %d of at most %d: held-out QS %.3f", step, settings.steps, score)
        if score < best_score or not (settings.patience and best_step):
            best_score, best_step, validation = score, step, summary(*pairs)
        elif stopped_early := step - best_step >= settings.patience * CHECK_STEPS:
            break
    windows = step * ISSUES * max(settings.lines, trial.lines_per_hour)
    epochs = windows / int((~series.actual[~held_out].isnan()).sum())

    log.info("held out, at step %d: %s; fitting again on all hours", best_step, validation)
    torch.manual_seed(settings.seed)
    *_, (_, network) = fit(build(), torch.ones_like(held_out), best_step)
    return network, Effort(step, best_step, epochs, stopped_early, best_score, validation)


@torch.no_grad()
def forecast(
    network: WindowNetwork, series: Series, channels: Tensor, hour: Tensor, line: Tensor
) -> Tensor:
    """Quantiles by row, lead and level, sorted and not negative, as the engine gives them."""
    quantiles = network.forward(series, channels, hour, line).expand(-1, -1, len(LEVELS))
    return quantiles.sort().values.relu()


def _descend(
    network: Network, losses: Iterator[Tensor], settings: Settings
) -> Iterator[tuple[int, Network]]:
    """Takes a step for each loss. Yields the running mean of the network at each check, and last.

    The mean does the work of a falling learning rate, without a last step that is fixed ahead.
    """
    optimiser = torch.optim.AdamW(
        network.parameters(), settings.learning_rate, weight_decay=settings.weight_decay, fused=True
    )
    averaged, step = copy.deepcopy(network).eval(), 0
    for step, loss in enumerate(losses, 1):
        optimiser.zero_grad()
        torch.autograd.backward(loss)
        nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        optimiser.step()
        for mean, weights in zip(averaged.parameters(), network.parameters(), strict=True):
            mean.data.lerp_(weights.data, max(1 / CHECK_STEPS, 4 / (step + 3)))
        if step % CHECK_STEPS == 0:
            yield step, averaged
    if step % CHECK_STEPS:
        yield step, averaged


def _batches(
    series: Series, allowed: Tensor, network: WindowNetwork, settings: Settings, issues: int
) -> Iterator[Batch]:
    """Random batches without end. Outcomes are NaN where not `allowed`."""
    actual = series.actual.where(allowed[:, None], torch.nan)
    hours = (~actual[1:].isnan()).any(1).nonzero()[:, 0]
    lines = (~actual.isnan()).any(0).nonzero()[:, 0]
    actual = nn.functional.pad(
        actual, (0, 0, 0, HORIZON_HOURS + issues * STRIDE_HOURS), value=math.nan
    )
    ahead = torch.arange(1, HORIZON_HOURS + 1)
    starts = max(1, settings.lines // network.lines_per_hour)
    random = torch.Generator().manual_seed(settings.seed)
    while True:
        hour = hours[torch.randint(len(hours), (starts,), generator=random)]
        hour = hour.repeat_interleave(network.lines_per_hour)
        line = lines[torch.randint(len(lines), hour.shape, generator=random)]
        issued, of_line = run_rows(hour, line, issues)
        yield hour, line, actual[issued[:, None] + ahead, of_line[:, None]]


def _loss(quantiles: Tensor, actual: Tensor) -> Tensor:
    """The pinball loss, or the squared error of a network that gives one value."""
    if quantiles.shape[-1] == 1:
        losses = (quantiles[..., 0] - actual.nan_to_num()).square()
    else:
        losses = pinball(quantiles, actual.nan_to_num()).sum(-1)
    return (losses * ~actual.isnan()).mean()
