"""Turns hourly ratings into what the network reads and what it should forecast."""

from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor

from .case import HOUR_S, Floats, Indices, Readings
from .graph import Graph
from .network import Lgclstm
from .scaler import merge_corridors, scale
from .surroundings import WEATHER_ROWS, season_at, weather_at


@dataclass(frozen=True)
class Scenario:
    """One run of a grid from a cold start. Ratings are in static ratings, by hour and line."""

    actual: Floats
    observed: Floats
    """What the model gets to see."""
    source_hour: Indices
    """The hour of the case that each hour comes from."""
    readings: Readings | None = None
    """The weather that the model gets to see, by the hour of the case."""
    year_runs: int = 0
    """1 if the model is told the season, -1 if that is mirrored in the solstices, and 0 if not."""

    @classmethod
    def as_recorded(
        cls, ratios: Floats, readings: Readings | None = None, with_season: bool = False
    ) -> "Scenario":
        """The ratings as they are."""
        return cls(ratios, ratios, np.arange(len(ratios)), readings, int(with_season))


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
    middles, places = graph.middles[lines], network.architecture.weather_at
    season = season_at(start_s + (scenario.source_hour + 0.5) * HOUR_S, middles)
    season *= [abs(scenario.year_runs), scenario.year_runs]
    if scenario.readings is None:
        weather = np.zeros((len(signal), len(lines), WEATHER_ROWS * len(places)))
    else:
        weather = weather_at(scenario.readings, middles, places)[scenario.source_hour]
    inputs, memories = network.features.unroll(
        signal[:, chosen],
        merge_corridors(signal, graph.corridor),
        torch.from_numpy(graph.neighbours[lines]),
        torch.from_numpy(graph.solar_hours(start_s, len(signal))[:, lines]).float(),
        torch.from_numpy(season).float(),
        torch.from_numpy(weather).float(),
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
