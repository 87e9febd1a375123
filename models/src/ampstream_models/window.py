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
STRIDE_HOURS = 11
"""Between the issues of a run, so that they fall at different times of the day."""
HOPS = 5
"""The k that the papers chose."""


@dataclass(frozen=True)
class Series:
    """A case as the engine presents it to a model, by hour."""

    lines: Tensor
    corridors: Tensor
    solar_hours: Tensor
    actual: Tensor
    coverage: Tensor
    """How much of each line's last week was observed."""
    at_buses: Tensor
    """Further channels by hour and bus, such as weather. The engine has none to give."""

    @classmethod
    def of(cls, case: Case, at_buses: Tensor | None = None) -> "Series":
        """Scales the case from a cold start."""
        graph = build_graph(case, (), 1)
        lines = scale(case.ratios, MEMORY_HOURS)
        if at_buses is None:
            at_buses = torch.zeros(len(lines), len(case.positions_deg), 0)
        observed = nn.functional.pad(lines[..., 1].cumsum(0), (0, 0, WEEK, 0))
        return cls(
            lines,
            merge_corridors(lines, graph.corridor),
            torch.from_numpy(graph.solar_hours(case.start_s, len(lines))).float(),
            torch.from_numpy(case.ratios).float(),
            (observed[WEEK:] - observed[:-WEEK]) / WEEK,
            at_buses[: len(lines)],
        )


class LineHeads(nn.Module):
    """A linear layer for each line: its own mix of the inputs, a shared layer, and its own bias.

    Whole layers for each line would have ten times the weights, and take most of a step's time.
    """

    def __init__(self, lines: int, inputs: int, levels: tuple[float, ...]) -> None:
        super().__init__()
        self.levels = len(levels)
        self.shared = nn.Linear(inputs, self.levels * HORIZON_HOURS)
        normal = torch.tensor([NormalDist().inv_cdf(level) for level in levels])
        self.shared.bias.data = normal.repeat_interleave(HORIZON_HOURS)
        self.own_mix = nn.Parameter(torch.zeros(lines, inputs, inputs))
        self.own_bias = nn.Parameter(torch.zeros(lines, self.levels * HORIZON_HOURS))

    def forward(self, encoded: Tensor, line: Tensor) -> Tensor:
        """Anomalies by row, level and lead."""
        mixed = encoded + OWN_SHARE * (encoded[:, None] @ self.own_mix.index_select(0, line))[:, 0]
        anomalies = self.shared(mixed) + OWN_SHARE * self.own_bias.index_select(0, line)
        return torch.reshape(anomalies, (-1, self.levels, HORIZON_HOURS))


class WindowNetwork(nn.Module, ABC):
    """Reads a week of channels and forecasts in static ratings. Rows pair an hour with a line.

    To train faster, a row can be a run of several `issues`, whose overlapping weeks are read once.
    None sees past its own hour. A forecast is a run of one issue, and reads exactly its week.
    """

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
    def encode(self, channels: Tensor, hour: Tensor, line: Tensor, issues: int) -> Tensor:
        """What it makes of the week before each issue, by issue and row."""

    def quantiles(self, encoded: Tensor, line: Tensor, latest: Tensor, coverage: Tensor) -> Tensor:
        """By row, level and lead. They give way to the prior as far as the week is empty."""
        _, mean, spread, hours = torch.split(latest[..., None], [2, 1, 1, 1], 1)
        trust = (coverage[:, None, None] / TRUSTED_COVERAGE).clamp(max=1)
        shortfall = (hours * 1e9).clamp(max=1) * torch.relu(1 - mean)
        learnt = mean + spread * self.heads.forward(encoded, line)
        return trust * learnt + (1 - trust) * (1 - shortfall) * self.prior

    def forward(
        self, series: Series, channels: Tensor, hour: Tensor, line: Tensor, issues: int = 1
    ) -> Tensor:
        """Quantiles by row, lead and level, issued at the end of each of `run_rows`."""
        encoded = self.encode(channels, hour, line, issues).flatten(0, 1)
        hour, line = run_rows(hour, line, issues)
        at = hour.clamp(max=len(channels) - 1), line
        return self.quantiles(encoded, line, series.lines[at], series.coverage[at]).mT


class WindowLgclstm(WindowNetwork):
    """The LGCLSTM of Kim, Dvorkin and Kim, given which corridors each corridor looks at."""

    weights: Tensor
    """The convolution, by line and corridor."""
    geography: Tensor

    def __init__(
        self,
        case: Case,
        pattern: Floats,
        hidden: int,
        bus_channels: int = 0,
        levels: tuple[float, ...] = LEVELS,
    ) -> None:
        super().__init__(len(case.ends), 2 * hidden, levels)
        corridor = build_graph(case, (), 1).corridor
        weights = convolution.normalised(pattern)[corridor]
        geography = weights @ convolution.geography(case, corridor)
        self.register_buffer("weights", torch.from_numpy(weights).float())
        self.register_buffer("geography", torch.from_numpy(geography).float())
        self.ends = convolution.corridor_ends(case, corridor)
        inputs = CHANNELS + 2 * bus_channels + geography.shape[1]
        self.lstm = nn.LSTM(inputs, hidden)
        self.backward_lstm = nn.LSTM(inputs, hidden)

    def hour_channels(
        self, lines: Tensor, corridors: Tensor, solar: Tensor, line: Tensor
    ) -> Tensor:
        """The channels of some lines, for one hour or with hours along a first axis."""
        anomalies = corridors[..., :1, : self.weights.shape[1]]
        convolved = (anomalies @ self.weights.index_select(0, line).T).transpose(-1, -2)
        return torch.cat([convolved, lines[..., 1:2], sun(solar)], -1)

    def read(self, run: Tensor, line: Tensor, issues: int = 1) -> Tensor:
        """The states of both directions by issue and row, from channels by hour and row.

        The backward pass starts at the first issue, since a later start would show it the future.
        """
        geography = self.geography.index_select(0, line).expand(run.shape[0], -1, -1)
        inputs = torch.cat([run, geography], 2)
        later = STRIDE_HOURS * torch.arange(issues)
        forward, _ = self.lstm(inputs)
        backward, _ = self.backward_lstm(inputs.index_select(0, WEEK - 1 - torch.arange(WEEK)))
        return torch.cat(
            [forward.index_select(0, WEEK - 1 + later), backward.index_select(0, WEEK - 1 - later)],
            2,
        )

    def channels(self, series: Series) -> Tensor:
        line = torch.arange(len(self.weights))
        own = self.hour_channels(series.lines, series.corridors, series.solar_hours, line)
        at_ends = series.at_buses[:, torch.from_numpy(self.ends)].flatten(2)
        return torch.cat([own, self.weights @ at_ends], 2)

    def encode(self, channels: Tensor, hour: Tensor, line: Tensor, issues: int) -> Tensor:
        return self.read(run_of(channels, hour, line, issues), line, issues)


def corridor_graph(case: Case) -> Floats:
    """The line graph of the case, with parallel lines merged."""
    return convolution.line_graph(case, build_graph(case, (), 1).corridor)


def k_hop_lgclstm(
    case: Case, hidden: int, bus_channels: int = 0, hops: int = HOPS
) -> WindowLgclstm:
    """From "Probabilistic Dynamic Line Rating with Line Graph Convolutional LSTM"."""
    return WindowLgclstm(case, convolution.k_hop(corridor_graph(case), hops), hidden, bus_channels)


def double_hop_lgclstm(case: Case, hidden: int, bus_channels: int = 0) -> WindowLgclstm:
    """From "Probabilistic Dynamic Line Rating Forecasting with Line Graph Convolutional LSTM"."""
    return WindowLgclstm(case, convolution.double_hop(corridor_graph(case)), hidden, bus_channels)


def sun(solar_hours: Tensor) -> Tensor:
    """Solar time as a point on a circle, along a new last axis."""
    angle = solar_hours * (2 * math.pi / DAY)
    return torch.stack([angle.sin(), angle.cos()], -1)


def run_rows(hour: Tensor, line: Tensor, issues: int) -> tuple[Tensor, Tensor]:
    """The hour and line of each issue of the runs that start with `hour`, first issues first."""
    return (hour + STRIDE_HOURS * torch.arange(issues)[:, None]).flatten(), line.repeat(issues)


def run_of(channels: Tensor, hour: Tensor, node: Tensor, issues: int) -> Tensor:
    """By hour and row: each node's week up to its hour, and on to the last issue of the run.

    Zeros precede the start, and the last hour repeats after the end.
    """
    hours = hour + torch.arange(1 - WEEK, 1 + STRIDE_HOURS * (issues - 1))[:, None]
    return channels[hours.clamp(0, len(channels) - 1), node] * (hours >= 0)[..., None]
