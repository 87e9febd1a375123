"""Fits the incremental network: without some hours, to measure its tails, and then on all."""

import logging
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from statistics import fmean

import numpy as np
import torch
from torch import Tensor

from .augment import WEEK, only, roughened, seasons_backwards
from .case import Case, CaseError
from .features import WEATHER_INPUTS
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
BATCH = 104
"""Sequences in a batch, which the cases share equally."""
YEAR_HOURS = 52 * WEEK
VARIED_HOURS = 40 * WEEK
"""The most hours of a case that are roughened. Of a longer history, fewer lines are drawn."""
SEASON_BLUR = 0.5
"""The spread of the angle by which the year is turned, which is about a month."""
WEATHER_BLUR = 0.3
"""The spread of the shift in each weather input."""


@dataclass(frozen=True)
class Material:
    """What one case gives to train on."""

    name: str
    histories: list[History]
    """The first is the case as it was recorded."""
    shares: tuple[float, ...]
    """Of the case's sequences, by history."""
    held_out: Tensor


def train(
    cases: Sequence[Case], architecture: Architecture, settings: Settings
) -> tuple[Lgclstm, str]:
    """The fitted network, and the scores of the first fit on the hours held out from it."""
    # From less than a year, a network would learn each season's days by heart.
    with_season = any(len(case.ratios) >= YEAR_HOURS for case in cases)
    materials = [prepare(case, architecture, settings, with_season) for case in cases]

    def fit(
        network: Lgclstm, allowed: list[Tensor], steps: int, score: Callable[[], float] | None
    ) -> int:
        return minimise(
            network, partial(_loss, network, materials, allowed), settings, steps, score
        )

    def outcomes() -> list[tuple[Tensor, Tensor]]:
        return [validate(trial, each.histories[0], each.held_out) for each in materials]

    def score() -> float:
        return fmean(quantile_score(*outcome) for outcome in outcomes())

    torch.manual_seed(settings.seed)
    trial = Lgclstm(architecture)
    steps = fit(trial, [~each.held_out for each in materials], settings.steps, score)
    checked = outcomes()
    stretch = honest_stretch(*(torch.cat(part) for part in zip(*checked, strict=True)))
    validation = "; ".join(
        f"{each.name}: {summary(*outcome)}"
        for each, outcome in zip(materials, checked, strict=True)
    )
    log.info("held out: %s; tails stretched by up to %.2f", validation, stretch.max())

    torch.manual_seed(settings.seed)
    network = Lgclstm(architecture)
    fit(network, [torch.ones_like(each.held_out) for each in materials], steps, None)
    network.stretch.copy_(stretch)
    return network, validation


def prepare(
    case: Case, architecture: Architecture, settings: Settings, with_season: bool
) -> Material:
    """The case as recorded and roughened. Under a year, both also with their seasons backwards."""
    held_out = held_out_hours(case, settings)
    rng = np.random.default_rng(settings.seed)
    graph = build_graph(case, architecture.neighbourhoods, architecture.width)
    forwards = Scenario.as_recorded(case.ratios, case.readings, with_season)
    early = only(forwards, forwards.source_hour[:VARIED_HOURS])
    scenarios = [forwards, roughened(early, graph.corridor, 0.2, rng)]
    shares: tuple[float, ...] = (0.8, 0.2)
    if len(case.ratios) < YEAR_HOURS:
        backwards = seasons_backwards(forwards)
        scenarios += [backwards, roughened(backwards, graph.corridor, 0.1, rng)]
        shares = (0.385, 0.115) * 2

    rated = np.flatnonzero(~np.isnan(case.ratios).all(0))
    count = math.ceil(settings.lines * min(1, VARIED_HOURS / len(case.ratios)))
    network = Lgclstm(architecture)
    histories = [
        unroll(network, graph, case.start_s, scenario, rng.permutation(rated)[:count])
        for scenario in scenarios
    ]
    return Material(case.name, histories, shares, held_out)


def _loss(network: Lgclstm, materials: list[Material], allowed: list[Tensor]) -> Tensor:
    """The quantile loss of a random batch, over the `allowed` hours of each case."""
    horizon = network.architecture.horizon_hours
    draws = [
        _draw(history, math.ceil(BATCH * share / len(materials)), hours, horizon)
        for each, hours in zip(materials, allowed, strict=True)
        for history, share in zip(each.histories, each.shares, strict=True)
    ]
    inputs, memories, actual = (torch.cat(part, 1) for part in zip(*draws, strict=True))
    outputs = network.lstm(_blurred(inputs, network.features.parts))[0][ISSUES]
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


def _blurred(inputs: Tensor, parts: list[int]) -> Tensor:
    """Sequences whose slow inputs are shifted, some without neighbourhoods, season or weather.

    Exact values tell the network which day it is, and it would learn the days by heart.
    """
    own, trends, around, season, weather = torch.split(inputs, parts, 2)
    around = torch.where(torch.rand_like(around[0]) < 0.2, own[..., :1], around)
    around = around + 0.2 * torch.randn_like(around[0])
    trends = trends + 0.15 * torch.randn_like(trends[0])

    count = inputs.shape[1]
    turn = torch.polar((torch.rand(count) > 0.3).float(), SEASON_BLUR * torch.randn(count))
    season = torch.view_as_real(torch.view_as_complex(season.contiguous()) * turn)

    weather = weather + WEATHER_BLUR * torch.randn_like(weather[0]) * (weather != 0)
    by_place = torch.unflatten(weather, 2, (WEATHER_INPUTS, -1))
    shown = (torch.rand(count, 1, 1) > 0.15) & (torch.rand_like(by_place[0, :, :1]) > 0.1)
    return torch.cat([own, trends, around, season, (by_place * shown).flatten(2)], 2)


def _outcomes(history: History, issue: Tensor, line: Tensor, allowed: Tensor, leads: int) -> Tensor:
    """The ratings after each issue. NaN if not allowed, across a splice, or of an unseen line."""
    ahead = torch.arange(1, leads + 1)
    target = issue[..., None] + ahead
    source = history.source_hour[target]
    unbroken = source == history.source_hour[issue][..., None] + ahead
    seen = history.memories[issue, line, :1] > 0
    actual = history.actual[target, line[:, None]]
    return actual.where(allowed[source] & unbroken & seen, torch.nan)
