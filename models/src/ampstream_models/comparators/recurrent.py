"""The networks that the papers compare with. All share the papers' window, heads and training."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import torch
from torch import Tensor, nn

from .. import convolution, window_training
from ..augment import WEEK
from ..case import Case, Floats
from ..features import DAY
from ..fitting import parameters
from ..window import (
    CHANNELS,
    STRIDE_HOURS,
    Series,
    WindowLgclstm,
    WindowNetwork,
    corridor_graph,
    run_of,
    sun,
)
from .trial import Fitted, Trial

Build = Callable[[Case, int, int], WindowNetwork]
"""Makes a network for a case, given its hidden units and the channels at each bus."""


def fit_network(build: Build, trial: Trial) -> Fitted:
    """Trains a window network on the past."""
    past, at_buses = trial.past, torch.from_numpy(trial.surroundings).float()
    network, effort = window_training.train(
        past,
        lambda: build(past, window_training.HIDDEN, at_buses.shape[2]),
        window_training.adapted(trial.settings),
        at_buses,
    )
    series = Series.of(trial.case, at_buses)
    channels, line = network.channels(series), torch.arange(len(past.ends))

    def forecast(hour: int) -> Floats:
        hours = torch.full_like(line, hour)
        return window_training.forecast(network, series, channels, hours, line)[:, :DAY].numpy()

    return Fitted(forecast, parameters(network), effort)


def fit_on_ratings(build: Build, trial: Trial) -> Fitted:
    """The same without weather and season, as the engine runs it."""
    return fit_network(build, replace(trial, surroundings=trial.surroundings[..., :0]))


def qlstm(case: Case, hidden: int, bus_channels: int) -> WindowNetwork:
    """Each corridor sees only itself."""
    return WindowLgclstm(case, np.eye(len(corridor_graph(case))), hidden, bus_channels)


def lstm(case: Case, hidden: int, bus_channels: int) -> WindowNetwork:
    """The same with a point forecast, which then stands for every quantile."""
    return WindowLgclstm(case, np.eye(len(corridor_graph(case))), hidden, bus_channels, (0.5,))


class _OnBuses(WindowNetwork):
    """Runs forward on the graph of buses. A line's head reads the states of both its ends."""

    INPUTS = CHANNELS + 2

    def __init__(self, case: Case, hidden: int) -> None:
        super().__init__(len(case.ends), 2 * hidden)
        self.ends = torch.from_numpy(case.ends)
        self.adjacent = torch.from_numpy(
            convolution.normalised(convolution.bus_graph(case))
        ).float()
        self.positions = torch.from_numpy(convolution.standardised(case.positions_deg)).float()

    def channels(self, series: Series) -> Tensor:
        """The mean over each bus's lines, its position and its weather, convolved over one hop."""
        at_bus = nn.functional.one_hot(self.ends, len(self.adjacent)).sum(1).T
        means = at_bus / at_bus.sum(1, keepdim=True).clamp(min=1)
        of_lines = torch.cat([series.lines[..., :2], sun(series.solar_hours)], 2)
        positions = self.positions.expand(len(of_lines), -1, -1)
        return self.adjacent @ torch.cat([means @ of_lines, positions, series.at_buses], 2)


class Tgcn(_OnBuses):
    """A graph convolution, and then an LSTM."""

    def __init__(self, case: Case, hidden: int, bus_channels: int) -> None:
        super().__init__(case, hidden)
        self.layer = nn.Linear(self.INPUTS + bus_channels, hidden)
        self.lstm = nn.LSTM(hidden, hidden)

    def encode(self, channels: Tensor, hour: Tensor, line: Tensor, issues: int) -> Tensor:
        run = run_of(channels, hour.repeat_interleave(2), self.ends[line].flatten(), issues)
        outputs, _ = self.lstm(self.layer(run).relu())
        return torch.reshape(outputs[WEEK - 1 :: STRIDE_HOURS], (issues, len(line), -1))


class Gclstm(_OnBuses):
    """An LSTM whose gates convolve both the inputs and the hidden state."""

    lines_per_hour = 32  # Any one line needs the whole graph to be run.

    def __init__(self, case: Case, hidden: int, bus_channels: int) -> None:
        super().__init__(case, hidden)
        self.cell = nn.LSTMCell(self.INPUTS + bus_channels, hidden)

    def encode(self, channels: Tensor, hour: Tensor, line: Tensor, issues: int) -> Tensor:
        hours, run = torch.unique(hour, return_inverse=True)
        buses = len(self.adjacent)
        bus = torch.arange(buses).repeat_interleave(len(hours))
        output = cell = torch.zeros(len(bus), self.cell.hidden_size)
        outputs = []
        for inputs in run_of(channels, hours.repeat(buses), bus, issues):
            around = (self.adjacent @ output.reshape(buses, -1)).reshape_as(output)
            output, cell = self.cell(inputs, (around, cell))
            outputs.append(output)
        states = torch.stack(outputs[WEEK - 1 :: STRIDE_HOURS]).reshape(
            issues, buses, len(hours), -1
        )
        return torch.flatten(states[:, self.ends[line], run[:, None]], 2)
