"""Turns hourly ratings into what the network reads and what it should forecast."""

from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor

from .case import Floats, Indices
from .graph import Graph
from .network import Lgclstm
from .scaler import merge_corridors, scale


@dataclass(frozen=True)
class Scenario:
    """One run of a grid from a cold start. Ratings are in static ratings, by hour and line."""

    actual: Floats
    observed: Floats
    """What the model gets to see."""
    source_hour: Indices
    """The hour of the case that each hour comes from."""

    @classmethod
    def as_recorded(cls, ratios: Floats) -> "Scenario":
        """The ratings as they are."""
        return cls(ratios, ratios, np.arange(len(ratios)))


@dataclass(frozen=True)
class History:
    """Some lines of a scenario, by hour and line."""

    inputs: Tensor
    memories: Tensor
    actual: Tensor
    source_hour: Tensor


def unroll(
    network: Lgclstm, graph: Graph, start_s: int, scenario: Scenario, lines: Indices
) -> History:
    """Scales all lines, and computes the features of the chosen ones."""
    signal = scale(scenario.observed, network.architecture.memory_hours)
    chosen = torch.from_numpy(lines)
    inputs, memories = network.features.unroll(
        signal[:, chosen],
        merge_corridors(signal, graph.corridor),
        torch.from_numpy(graph.neighbours[lines]),
        torch.from_numpy(graph.solar_hours(start_s, len(signal))[:, lines]).float(),
    )
    actual = torch.from_numpy(scenario.actual[:, lines]).float()
    return History(inputs, memories, actual, torch.from_numpy(scenario.source_hour))


@torch.no_grad()
def forecast(network: Lgclstm, history: History, hours: Tensor) -> Tensor:
    """Quantiles by issue, line, lead and level, issued at the end of each of `hours`.

    The LSTM's state is carried from the first hour on, as in the engine.
    """
    outputs, _ = network.eval().lstm(history.inputs)
    issues = [network.quantiles(outputs[hour].T, history.memories[hour].T) for hour in hours]
    return torch.stack(issues).transpose(1, 3)
