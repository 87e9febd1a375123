"""Fits the incremental network: without some hours, to measure its tails, and then on all."""

import logging
from collections.abc import Callable
from functools import partial

import numpy as np
import torch
from torch import Tensor

from .augment import WEEK, roughened, seasons_backwards
from .case import Case, CaseError
from .features import OWN_INPUTS, TRENDS
from .fitting import Settings, held_out_hours, minimise
from .graph import build_graph
from .history import History, Scenario, forecast, unroll
from .network import LEVELS, Architecture, Lgclstm
from .scores import honest_stretch, pinball, quantile_score, summary

log = logging.getLogger(__name__)

WINDOW = 56
"""Hours in a training sequence."""
ISSUES = torch.tensor([34, 41, 48, 55])
"""The hours of a sequence after which a forecast is scored."""
DRAWS = (40, 40, 12, 12)
"""Sequences in a batch from each history of `prepare`."""


def train(case: Case, architecture: Architecture, settings: Settings) -> tuple[Lgclstm, str]:
    """The fitted network, and the scores of the first fit on the hours held out from it."""
    held_out = held_out_hours(case, settings)
    histories = prepare(case, architecture, settings)

    def fit(
        network: Lgclstm, allowed: Tensor, steps: int, score: Callable[[], float] | None
    ) -> int:
        return minimise(
            network, partial(_loss, network, histories, allowed), settings, steps, score
        )

    def score() -> float:
        return quantile_score(*validate(trial, histories[0], held_out))

    torch.manual_seed(settings.seed)
    trial = Lgclstm(architecture)
    steps = fit(trial, ~held_out, settings.steps, score)
    # With the seasons backwards, the last weeks are a cold start, and say little of the tails.
    checked = histories[:1] if settings.split == "time" else histories[:2]
    outcomes = [validate(trial, history, held_out) for history in checked]
    stretch = honest_stretch(*(torch.cat(part) for part in zip(*outcomes, strict=True)))
    validation = summary(*outcomes[0])
    log.info("held out: %s; tails stretched by up to %.2f", validation, stretch.max())

    torch.manual_seed(settings.seed)
    network = Lgclstm(architecture)
    fit(network, torch.ones_like(held_out), steps, None)
    network.stretch.copy_(stretch)
    return network, validation


def prepare(case: Case, architecture: Architecture, settings: Settings) -> list[History]:
    """The case as recorded and with its seasons backwards, then both roughened."""
    rng = np.random.default_rng(settings.seed)
    graph = build_graph(case, architecture.neighbourhoods, architecture.width)
    forwards, backwards = Scenario.as_recorded(case.ratios), seasons_backwards(case.ratios)
    scenarios = [
        forwards,
        backwards,
        roughened(forwards, graph.corridor, 0.2, rng),
        roughened(backwards, graph.corridor, 0.1, rng),
    ]
    rated = np.flatnonzero(~np.isnan(case.ratios).all(0))
    network = Lgclstm(architecture)
    return [
        unroll(network, graph, case.start_s, scenario, rng.permutation(rated)[: settings.lines])
        for scenario in scenarios
    ]


def _loss(network: Lgclstm, histories: list[History], allowed: Tensor) -> Tensor:
    """The quantile loss of a random batch, over the `allowed` hours of the case."""
    draws = [
        _draw(history, count, allowed, network.architecture.horizon_hours)
        for history, count in zip(histories, DRAWS, strict=True)
    ]
    inputs, memories, actual = (torch.cat(part, 1) for part in zip(*draws, strict=True))
    outputs = network.lstm(_blurred(inputs))[0][ISSUES]
    quantiles = network.learnt_quantiles(outputs.flatten(0, 1).T, memories.flatten(0, 1).T)
    actual = actual.flatten(0, 1)
    # The loss of a rare quantile is small, and would otherwise hardly be heard.
    levels = torch.tensor(LEVELS)
    emphasis = (levels * (1 - levels)).rsqrt()
    losses = pinball(quantiles.transpose(0, 2), actual.nan_to_num()) @ emphasis
    return (losses * ~actual.isnan()).mean()


def validate(network: Lgclstm, history: History, held_out: Tensor) -> tuple[Tensor, Tensor]:
    """Quantiles and outcomes of the held-out hours, up to a day ahead, from all hours of issue."""
    hours = torch.arange(WEEK, len(history.actual) - 24, 7)
    hours = hours[held_out[history.source_hour[hours + 1]]]
    actual = _outcomes(history, hours[:, None], torch.arange(history.actual.shape[1]), held_out, 24)
    known = ~actual.isnan()
    if not known.any():
        raise CaseError("the hours that are held out for validation have no ratings")
    return forecast(network, history, hours)[:, :, :24][known], actual[known]


def _draw(
    history: History, count: int, allowed: Tensor, horizon: int
) -> tuple[Tensor, Tensor, Tensor]:
    """Random sequences, with their memories and outcomes at each issue."""
    hours, lines = history.actual.shape
    start = torch.randint(hours - WINDOW - horizon, (count,))
    line = torch.randint(lines, (count,))
    issue = start + ISSUES[:, None]
    inputs = history.inputs[start + torch.arange(WINDOW)[:, None], line]
    return inputs, history.memories[issue, line], _outcomes(history, issue, line, allowed, horizon)


def _blurred(inputs: Tensor) -> Tensor:
    """Sequences with their trends and neighbourhoods shifted, and some neighbourhoods emptied.

    Exact values tell the network which day it is, and it would learn the days by heart.
    """
    own, trends, around = inputs.tensor_split([OWN_INPUTS, OWN_INPUTS + TRENDS], 2)
    around = torch.where(torch.rand_like(around[0]) < 0.2, own[..., :1], around)
    trends = trends + 0.15 * torch.randn_like(trends[0])
    return torch.cat([own, trends, around + 0.2 * torch.randn_like(around[0])], 2)


def _outcomes(history: History, issue: Tensor, line: Tensor, allowed: Tensor, leads: int) -> Tensor:
    """The ratings after each issue. NaN if not allowed, across a splice, or of an unseen line."""
    ahead = torch.arange(1, leads + 1)
    target = issue[..., None] + ahead
    source = history.source_hour[target]
    unbroken = source == history.source_hour[issue][..., None] + ahead
    seen = history.memories[issue, line, :1] > 0
    actual = history.actual[target, line[:, None]]
    return actual.where(allowed[source] & unbroken & seen, torch.nan)
