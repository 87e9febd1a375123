"""The incremental line graph convolutional LSTM and its quantile head."""

import math
from dataclasses import dataclass

import torch
from torch import Tensor, nn

from .features import COVERAGE, DAY, MEMORY_PARTS, TRENDS, Features
from .graph import Hops, Neighbourhood, Toward
from .surroundings import Place

LEVELS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99)
MEDIAN = LEVELS.index(0.5)
PRIOR = (0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 1.0, 1.3, 1.6, 1.8, 2.2)
"""The quantiles assumed of a line without a past, in static ratings."""
TRUSTED_COVERAGE = 0.25
"""The prior has no say once this share of the last week was observed."""


@dataclass(frozen=True)
class Architecture:
    """The sizes of the network and the inputs that it asks the engine for."""

    horizon_hours: int = 48
    hidden: int = 32
    head: int = 32
    memory_hours: float = 720.0
    """The time constant of each line's mean and spread."""
    width: int = 8
    """Corridors in a neighbourhood."""
    neighbourhoods: tuple[Neighbourhood, ...] = (
        Hops(2),
        Hops(5),
        *(Toward(bearing_deg, 250, 300) for bearing_deg in (0, 90, 180, 270)),
        Toward(330, 550, 600),
    )
    weather_at: tuple[Place, ...] = (Place(0, 0), Place(330, 400))
    """Where each line reads the weather: at its middle, and where fronts come from."""


class Lgclstm(nn.Module):
    """One set of weights for all lines. Forecasts are in static ratings."""

    stretch: Tensor
    """Factors on each quantile's distance from the median, set from held-out data."""
    ladder: Tensor
    prior: Tensor
    slots: Tensor
    turns: Tensor
    leads: Tensor

    def __init__(self, architecture: Architecture) -> None:
        super().__init__()
        self.architecture = architecture
        hidden, head = architecture.hidden, architecture.head
        self.features = Features(
            len(architecture.neighbourhoods), architecture.width, len(architecture.weather_at)
        )
        self.lstm = nn.LSTM(self.features.size, hidden)
        # A season or weather that training never shows must have no effect afterwards.
        optional = sum(self.features.parts[-2:])
        nn.init.zeros_(self.lstm.get_parameter("weight_ih_l0")[:, -optional:])
        self.dropout = nn.Dropout(0.1)
        self.context = nn.Linear(hidden + TRENDS, head)
        self.target = nn.Linear(4, head, bias=False)
        self.lead = nn.Linear(4, head, bias=False)
        self.steps = nn.Linear(head, len(LEVELS))
        nn.init.constant_(self.steps.bias, -1.4)  # Start with steps of 0.4 spreads.
        nn.init.zeros_(self.steps.bias[MEDIAN])
        self.persistence = nn.Linear(hidden + TRENDS + 1, 4)
        self.register_buffer("stretch", torch.ones(len(LEVELS)))

        ahead = torch.arange(architecture.horizon_hours)
        angle = (ahead + 1) * (2 * math.pi / DAY)
        sin, cos = angle.sin(), angle.cos()
        constants = {
            "ladder": _ladder(),
            "prior": torch.tensor(PRIOR)[:, None],
            "slots": ahead % DAY,
            "turns": torch.cat([torch.stack([cos, sin], 1), torch.stack([-sin, cos], 1)]),
            "leads": torch.exp(-ahead[:, None] / torch.tensor([1.5, 5.0, 15.0, 45.0])),
        }
        for name, constant in constants.items():
            self.register_buffer(name, constant, persistent=False)

    def step(self, inputs: Tensor, output: Tensor, cell: Tensor) -> tuple[Tensor, Tensor]:
        """One hour of `self.lstm`, written out for export: eq. 6 of Kim, Dvorkin and Kim."""
        weights = dict(self.lstm.named_parameters())
        matrix = torch.cat([weights["weight_ih_l0"], weights["weight_hh_l0"]], 1)
        bias = weights["bias_ih_l0"] + weights["bias_hh_l0"]
        gates = torch.addmm(bias[:, None], matrix, torch.cat([inputs, output]))
        admit, forget, candidate, emit = torch.split(gates, [self.architecture.hidden] * 4)
        cell = forget.sigmoid() * cell + admit.sigmoid() * candidate.tanh()
        return emit.sigmoid() * cell.tanh(), cell

    def learnt_quantiles(self, output: Tensor, memory: Tensor) -> Tensor:
        """The network's own quantiles, by level, lead and line."""
        horizon, head = self.architecture.horizon_hours, self.architecture.head
        mean, spread, _, last, sun, trends, profile = torch.split(memory, list(MEMORY_PARTS))
        context = torch.cat([self.dropout(output), trends])

        # What is known of each target hour: the line's usual ratings then, and the solar time.
        profile = profile.reshape(2, DAY, -1)
        profile = (2 * (profile - profile.mean(1, keepdim=True))).index_select(1, self.slots)
        target = torch.cat([profile.reshape(2, -1), (self.turns @ sun).reshape(2, -1)])
        hidden = (self.target.weight @ target).reshape(head, horizon, -1)
        hidden = (
            hidden + _apply(self.context, context)[:, None] + self.lead(self.leads).T[..., None]
        )
        steps = _apply(self.steps, torch.relu(hidden).reshape(head, -1))

        fading = self.leads @ _apply(self.persistence, torch.cat([context, last]))
        median = steps[MEDIAN : MEDIAN + 1] + fading.reshape(1, -1)
        anomalies = median + (self.stretch[:, None] * self.ladder) @ steps.sigmoid()
        return mean + spread * anomalies.reshape(len(LEVELS), horizon, -1)

    def quantiles(self, output: Tensor, memory: Tensor) -> Tensor:
        """The forecast: learnt quantiles, giving way to the prior as far as the past is thin."""
        _, _, shortfall, _, _, trends, _ = torch.split(memory, list(MEMORY_PARTS))
        trust = (trends[COVERAGE : COVERAGE + 1] / TRUSTED_COVERAGE).clamp(max=1)
        prior = (1 - trust) * (1 - shortfall) * self.prior
        return torch.relu(trust * self.learnt_quantiles(output, memory) + prior[:, None])


def _apply(layer: nn.Linear, columns: Tensor) -> Tensor:
    return torch.addmm(layer.bias[:, None], layer.weight, columns)


def _ladder() -> Tensor:
    """Adds up steps of 0 to 2 spreads outwards from the median, so that quantiles cannot cross."""
    level, step = torch.arange(len(LEVELS))[:, None], torch.arange(len(LEVELS))
    above = (step > MEDIAN) & (step <= level)
    below = (step < MEDIAN) & (step >= level)
    return 2 * (above.float() - below.float())
