"""The part of an hourly step that has no weights. It is exported, so the engine has no copy.

Here and in the network, lines run along the last axis. Runtimes are several times faster on a few
long rows than on many short ones.
"""

import math

import torch
from torch import Tensor, nn

DAY = 24
TREND_HOURS = (24.0, 168.0, 72.0, 168.0, 168.0, 6.0)
"""Time constants of the anomaly (twice), its size, its roughness, and being observed (twice)."""
PROFILE_DAYS = 20.0
TRENDS = len(TREND_HOURS)
COVERAGE = 4
"""Which trend tells how much of the last week was observed."""

MEMORY_PARTS = (1, 1, 1, 1, 2, TRENDS, 2 * DAY)
"""Mean, spread, shortfall, last anomaly, sun, trends, and two values for each coming hour."""
MEMORY_SIZE = sum(MEMORY_PARTS)
OWN_INPUTS = 7
"""The LSTM's inputs before the trends and the neighbourhoods."""


class Features(nn.Module):
    """Convolves an hour's anomalies over the graph, and keeps each line's slow statistics."""

    gains: Tensor
    pooling: Tensor

    def __init__(self, neighbourhoods: int, width: int) -> None:
        super().__init__()
        self.slots = neighbourhoods * width
        self.size = OWN_INPUTS + TRENDS + neighbourhoods
        self.register_buffer("gains", 1 / torch.tensor(TREND_HOURS)[:, None], persistent=False)
        pooling = torch.eye(neighbourhoods).repeat_interleave(width, 1)
        self.register_buffer("pooling", pooling, persistent=False)

    def forward(
        self, lines: Tensor, corridors: Tensor, neighbours: Tensor, solar_hour: Tensor, past: Tensor
    ) -> tuple[Tensor, Tensor]:
        """The LSTM's input for this hour, and the memory after it."""
        anomaly, observed, mean, spread, hours = torch.split(lines.T, [1] * 5)
        _, last, _, trends, usual, later, usual_dip, later_dips = torch.split(
            past, [3, 1, 2, TRENDS, 1, DAY - 1, 1, DAY - 1]
        )

        index = neighbours.reshape(1, -1)
        sums, counts = (
            self.pooling @ row.gather(1, index).reshape(-1, self.slots).T
            for row in torch.split(corridors, [1, 1])
        )
        # A neighbourhood with nothing observed repeats the line's own anomaly.
        around = (sums + anomaly * torch.relu(1 - counts)) / counts.clamp(min=1)

        change = observed * (anomaly - last)
        dip = torch.relu(trends[:1] - anomaly)
        # Size, roughness and dips are offset, so that a new memory of zeros is a typical one.
        news = [anomaly, anomaly, anomaly.abs() - 0.8, 2 * change.abs() - 0.8, observed, observed]
        # In a gap the trends fade, but not as far as the subnormal numbers, which are slow.
        trends = trends + self.gains * (observed * torch.cat(news) + 1e-12 - trends)
        gain = observed / PROFILE_DAYS
        profile = [later, usual + gain * (anomaly - usual)]
        profile += [later_dips, usual_dip + gain * (dip - 0.3 - usual_dip)]

        angle = solar_hour * (2 * math.pi / DAY)
        sun = torch.cat([angle.sin(), angle.cos()])
        youth = torch.exp(hours * (-1 / 168))
        # How far the mean lies below the static rating, if the line has been observed at all.
        shortfall = (hours * 1e9).clamp(max=1) * torch.relu(1 - mean)
        inputs = [anomaly, 1 - observed, change, youth, usual, sun, trends, around]
        memory = [mean, spread, shortfall, last + change, sun, trends, *profile]
        return torch.cat(inputs), torch.cat(memory)

    @torch.no_grad()
    def unroll(
        self, lines: Tensor, corridors: Tensor, neighbours: Tensor, solar_hours: Tensor
    ) -> tuple[Tensor, Tensor]:
        """Inputs and memories by hour and line, from a cold start."""
        hours, count = solar_hours.shape
        inputs = torch.empty(hours, count, self.size)
        memories = torch.empty(hours, count, MEMORY_SIZE)
        memory = torch.zeros(MEMORY_SIZE, count)
        for hour in range(hours):
            latest, memory = self.forward(
                lines[hour], corridors[hour], neighbours, solar_hours[hour, None], memory
            )
            inputs[hour], memories[hour] = latest.T, memory.T
        return inputs, memories
