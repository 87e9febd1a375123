"""Searches for hyperparameters: the improved whale algorithm (IWOA), and random search.

Both minimise a cost over the unit cube, and may ask for it `budget` times.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from ..case import Floats
from ..fitting import Settings
from .network import Architecture

DIMENSIONS = 4
POD = 4
"""The whales, and so the fewest trials."""
MUTATION = 0.1

Cost = Callable[[Floats], float]


@dataclass(frozen=True)
class Trial:
    """A point that was tried."""

    point: Floats
    cost: float


def hyperparameters(
    point: Floats, shape: Architecture, settings: Settings
) -> tuple[Architecture, Settings]:
    """The learning rate, units, dropout rate and lookback that a point stands for."""
    rate, hidden, dropout, lookback = point.tolist()
    blocks = round(12 * 8**lookback / shape.block_hours)
    shape = replace(
        shape,
        hidden=round(8 * 8**hidden),
        dropout=round(0.05 + 0.25 * dropout, 2),
        lookback_hours=max(blocks, 1) * shape.block_hours,
    )
    return shape, replace(settings, learning_rate=round(0.0005 * 100**rate, 4))


def random_search(cost: Cost, budget: int, seed: int) -> list[Trial]:
    """Independent points. The first are those that the whales start from with the same seed."""
    points = np.random.default_rng(seed).random((budget, DIMENSIONS))
    return [Trial(point, cost(point)) for point in points]


def whale_search(cost: Cost, budget: int, seed: int) -> list[Trial]:
    """Algorithm 3 of Yan and others: the whales' moves, each round followed by breeding."""
    return list(islice(_whales(cost, budget, np.random.default_rng(seed)), budget))


def _whales(cost: Cost, budget: int, rng: np.random.Generator) -> Iterator[Trial]:
    def trial(point: Floats) -> Trial:
        return Trial(point.clip(0, 1), cost(point.clip(0, 1)))

    pod = [trial(point) for point in rng.random((POD, DIMENSIONS))]
    yield from pod
    leader = min(pod, key=lambda each: each.cost)
    for spent in range(POD, budget, POD + 1):
        for index, whale in enumerate(pod):
            other = pod[rng.integers(POD)].point
            pod[index] = trial(_moved(whale.point, leader.point, other, spent / budget, rng))
            yield pod[index]
        pod.sort(key=lambda each: each.cost)
        child = trial(_bred(pod, rng))
        yield child
        leader = min(leader, pod[0], child, key=lambda each: each.cost)
        pod[-1] = child


def _moved(
    whale: Floats, leader: Floats, other: Floats, progress: float, rng: np.random.Generator
) -> Floats:
    """Spirals round the leader or closes in. Early on it may go by another whale instead."""
    if rng.random() >= 0.5:
        turn = rng.uniform(-1, 1)
        return np.asarray(leader + np.abs(leader - whale) * np.exp(turn) * np.cos(2 * np.pi * turn))
    reach = 2 * (1 - progress) * rng.uniform(-1, 1, DIMENSIONS)
    prey = np.where(np.abs(reach) < 1, leader, other)
    return np.asarray(prey - reach * np.abs(2 * rng.random(DIMENSIONS) * prey - whale))


def _bred(best_first: list[Trial], rng: np.random.Generator) -> Floats:
    """A mutated cross of two parents, drawn on a roulette wheel whose sectors go by rank."""
    sectors = np.arange(POD, 0, -1)
    one, other = (best_first[i].point for i in rng.choice(POD, 2, False, sectors / sectors.sum()))
    child: Floats = np.where(rng.random(DIMENSIONS) < 0.5, one, other)
    return child + rng.normal(0, MUTATION, DIMENSIONS)
