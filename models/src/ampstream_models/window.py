"""The papers' networks: a bidirectional LSTM over the last week, and a head for each line."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from statistics import NormalDist

import torch
from torch import Tensor, nn

from . import convolution
from .augment import WEEK
from .case import Case, Floats
from .features import DAY
from .graph import build_graph
from .network import LEVELS, PRIOR, TRUSTED_COVERAGE, Architecture
from .scaler import merge_corridors, scale

HORIZON_HOURS = Architecture.horizon_hours
MEMORY_HOURS = Architecture.memory_hours
CHANNELS = 4
"""In each hour of a window: an anomaly, whether it was observed, and two for the solar time."""
OWN_SHARE = 0.05
"""How fast a line's own head learns, beside the part that all lines share."""


@dataclass(frozen=True)
class Series:
    """A case as the engine presents it to a model, by hour."""

    lines: Tensor
    corridors: Tensor
    solar_hours: Tensor
    actual: Tensor

    @classmethod
    def of(cls, case: Case) -> "Series":
        """Scales the case from a cold start."""
        graph = build_graph(case, (), 1)
        lines = scale(case.ratios, MEMORY_HOURS)
        return cls(
            lines,
            merge_corridors(lines, graph.corridor),
            torch.from_numpy(graph.solar_hours(case.start_s, len(lines))).float(),
            torch.from_numpy(case.ratios).float(),
        )


class LineHeads(nn.Module):
    """A linear layer for each line, learnt as a shared layer plus the line's own difference."""

    def __init__(self, lines: int, inputs: int, levels: tuple[float, ...]) -> None:
        super().__init__()
        self.levels = len(levels)
        self.shared = nn.Linear(inputs, self.levels * HORIZON_HOURS)
        normal = torch.tensor([NormalDist().inv_cdf(level) for level in levels])
        self.shared.bias.data = normal.repeat_interleave(HORIZON_HOURS)
        self.own = nn.Parameter(torch.zeros(lines, inputs + 1, self.levels * HORIZON_HOURS))

    def forward(self, encoded: Tensor, line: Tensor) -> Tensor:
        """Anomalies by row, level and lead."""
        with_bias = torch.cat([encoded, torch.ones_like(encoded[:, :1])], 1)
        own = (with_bias[:, None] @ self.own.index_select(0, line))[:, 0]
        return torch.reshape(
            self.shared(encoded) + OWN_SHARE * own, (-1, self.levels, HORIZON_HOURS)
        )


class WindowNetwork(nn.Module, ABC):
    """Reads a week of channels and forecasts in static ratings. Rows pair an hour with a line."""

    prior: Tensor
    lines_per_hour = 1
    """How many rows of a batch should share an hour."""

    def __init__(self, lines: int, encoded: int, levels: tuple[float, ...] = LEVELS) -> None:
        super().__init__()
        self.heads = LineHeads(lines, encoded, levels)
        prior = torch.tensor([PRIOR[LEVELS.index(level)] for level in levels])
        self.register_buffer("prior", prior[:, None], persistent=False)

    @abstractmethod
    def channels(self, series: Series) -> Tensor:
        """What the network reads, by hour, node of its graph and channel."""

    @abstractmethod
    def encode(self, channels: Tensor, hour: Tensor, line: Tensor) -> Tensor:
        """What it makes of the week that ends with each hour."""

    def quantiles(self, encoded: Tensor, line: Tensor, latest: Tensor, coverage: Tensor) -> Tensor:
        """By row, level and lead. They give way to the prior as far as the week is empty."""
        _, mean, spread, hours = torch.split(latest[..., None], [2, 1, 1, 1], 1)
        trust = (coverage[:, None, None] / TRUSTED_COVERAGE).clamp(max=1)
        shortfall = (hours * 1e9).clamp(max=1) * torch.relu(1 - mean)
        learnt = mean + spread * self.heads.forward(encoded, line)
        return trust * learnt + (1 - trust) * (1 - shortfall) * self.prior

    def forward(self, series: Series, channels: Tensor, hour: Tensor, line: Tensor) -> Tensor:
        """Quantiles by row, lead and level, issued at the end of each hour."""
        coverage = week_until(series.lines[..., 1:2], hour, line).mean((0, 2))
        encoded = self.encode(channels, hour, line)
        return self.quantiles(encoded, line, series.lines[hour, line], coverage).mT


class WindowLgclstm(WindowNetwork):
    """The LGCLSTM of Kim, Dvorkin and Kim, given which corridors each corridor looks at."""

    weights: Tensor
    """The convolution, by line and corridor."""
    geography: Tensor

    def __init__(
        self, case: Case, pattern: Floats, hidden: int, levels: tuple[float, ...] = LEVELS
    ) -> None:
        super().__init__(len(case.ends), 2 * hidden, levels)
        corridor = build_graph(case, (), 1).corridor
        weights = convolution.normalised(pattern)[corridor]
        geography = weights @ convolution.geography(case, corridor)
        self.register_buffer("weights", torch.from_numpy(weights).float())
        self.register_buffer("geography", torch.from_numpy(geography).float())
        self.lstm = nn.LSTM(CHANNELS + geography.shape[1], hidden, bidirectional=True)

    def hour_channels(
        self, lines: Tensor, corridors: Tensor, solar: Tensor, line: Tensor
    ) -> Tensor:
        """The channels of some lines, for one hour or with hours along a first axis."""
        anomalies = corridors[..., :1, : self.weights.shape[1]]
        convolved = (anomalies @ self.weights.index_select(0, line).T).transpose(-1, -2)
        return torch.cat([convolved, lines[..., 1:2], sun(solar)], -1)

    def read(self, week: Tensor, line: Tensor) -> Tensor:
        """The last states of both directions, from channels by hour and row."""
        geography = self.geography.index_select(0, line).expand(WEEK, -1, -1)
        _, (last, _) = self.lstm(torch.cat([week, geography], 2))
        return torch.cat([last[0], last[1]], 1)

    def channels(self, series: Series) -> Tensor:
        line = torch.arange(len(self.weights))
        return self.hour_channels(series.lines, series.corridors, series.solar_hours, line)

    def encode(self, channels: Tensor, hour: Tensor, line: Tensor) -> Tensor:
        return self.read(week_until(channels, hour, line), line)


def corridor_graph(case: Case) -> Floats:
    """The line graph of the case, with parallel lines merged."""
    return convolution.line_graph(case, build_graph(case, (), 1).corridor)


def k_hop_lgclstm(case: Case, hidden: int, hops: int = 5) -> WindowLgclstm:
    """From "Probabilistic Dynamic Line Rating with Line Graph Convolutional LSTM"."""
    return WindowLgclstm(case, convolution.k_hop(corridor_graph(case), hops), hidden)


def double_hop_lgclstm(case: Case, hidden: int) -> WindowLgclstm:
    """From "Probabilistic Dynamic Line Rating Forecasting with Line Graph Convolutional LSTM"."""
    return WindowLgclstm(case, convolution.double_hop(corridor_graph(case)), hidden)


def sun(solar_hours: Tensor) -> Tensor:
    """Solar time as a point on a circle, along a new last axis."""
    angle = solar_hours * (2 * math.pi / DAY)
    return torch.stack([angle.sin(), angle.cos()], -1)


def week_until(channels: Tensor, hour: Tensor, node: Tensor) -> Tensor:
    """Each node's week up to and including its hour, by hour and row. Zeros precede the start."""
    hours = hour + torch.arange(1 - WEEK, 1)[:, None]
    return channels[hours.clamp(min=0), node] * (hours >= 0)[..., None]
