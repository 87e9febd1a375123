"""Synthetic variations on a case, so that the model meets more than one year of one grid."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from .case import Floats, Indices
from .history import Scenario

WEEK = 168


def seasons_backwards(scenario: Scenario) -> Scenario:
    """The weeks in reverse order, each running forwards.

    Less than a year of ratings drifts one way, which a model would otherwise take for a law.
    """
    weeks = np.arange(len(scenario.actual) // WEEK * WEEK).reshape(-1, WEEK)
    hours = weeks[::-1].ravel()
    return replace(only(scenario, hours), year_runs=-scenario.year_runs)


def only(scenario: Scenario, hours: Indices) -> Scenario:
    """These hours of the scenario, in this order."""
    return replace(
        scenario,
        actual=scenario.actual[hours],
        observed=scenario.observed[hours],
        source_hour=scenario.source_hour[hours],
    )


def roughened(scenario: Scenario, corridor: Indices, noise: float, rng: Generator) -> Scenario:
    """The scenario with gusty noise, equipment caps, gaps, and sensors that start late."""
    hours, lines = scenario.actual.shape
    gusts = _gusts(hours, int(corridor.max()) + 2, rng)
    gusts = 0.6 * gusts[:, -1:] + 0.8 * gusts[:, corridor]
    actual = scenario.actual * (1 + noise * rng.uniform(0.5, 1.3, lines) * gusts.clip(-2, 3))

    observed = np.where(rng.random(actual.shape) < 0.1 * rng.random(lines) ** 3, np.nan, 1.0)
    for line in range(lines):
        known = actual[:, line][~np.isnan(actual[:, line])]
        if known.size and rng.random() < 0.15:
            cap = np.quantile(known, rng.uniform(0.1, 0.9))
            actual[:, line] = np.minimum(actual[:, line], cap)
        if rng.random() < 0.4:
            observed[: rng.integers(hours // 2), line] = np.nan
        for gap in _gaps(hours, rng):
            observed[gap, line] = np.nan
    for gap in _gaps(hours, rng):
        observed[gap] = np.nan
    return replace(scenario, actual=actual, observed=actual * observed)


def _gusts(hours: int, count: int, rng: Generator) -> Floats:
    """Noise of unit variance: half of it white, half lasting a few hours."""
    white, lasting = rng.standard_normal((2, hours, count))
    for hour in range(1, hours):
        lasting[hour] = 0.8 * lasting[hour - 1] + 0.6 * lasting[hour]
    return np.asarray((white + lasting) / np.sqrt(2))


def _gaps(hours: int, rng: Generator) -> list[slice]:
    """About one gap a month, from an hour to ten days long."""
    starts = rng.integers(hours, size=hours // (4 * WEEK))
    return [slice(start, start + int(240 ** rng.random())) for start in starts]
