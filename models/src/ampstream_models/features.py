"""The part of an hourly step that has no weights. It is exported, so the engine has no copy."""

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

MEMORY_PARTS = (1, 1, 1, 2, TRENDS, 2 * DAY)
"""Mean, spread, last anomaly, the sun's phase, trends, and two values for each coming hour."""
MEMORY_SIZE = sum(MEMORY_PARTS)


class Features(nn.Module):
    """Convolves an hour's anomalies over the graph, and keeps each line's slow statistics."""

    gains: Tensor
    pooling: Tensor

    def __init__(self, neighbourhoods: int, width: int) -> None:
        super().__init__()
        self.neighbourhoods = neighbourhoods
        self.size = 7 + TRENDS + neighbourhoods
        self.register_buffer("gains", 1 / torch.tensor(TREND_HOURS), persistent=False)
        # Sums each neighbourhood's anomalies, then its observed flags. Runtimes do this much
        # faster as one product than as a reduction over a short axis.
        slots = torch.eye(neighbourhoods).repeat_interleave(width, 0)
        pooling = torch.einsum("sn,ab->sabn", slots, torch.eye(2)).flatten(2).flatten(0, 1)
        self.register_buffer("pooling", pooling, persistent=False)

    def forward(
        self, lines: Tensor, corridors: Tensor, neighbours: Tensor, solar_hour: Tensor, past: Tensor
    ) -> tuple[Tensor, Tensor]:
        """The LSTM's input for this hour, and the memory after it."""
        anomaly, observed, mean, spread, hours = lines.split([1] * 5, 1)
        _, last, _, trends, slot, later = past.split([2, 1, 2, TRENDS, 2, 2 * DAY - 2], 1)

        pooled = nn.functional.embedding(neighbours, corridors).flatten(1) @ self.pooling
        sums, counts = pooled.split([self.neighbourhoods] * 2, 1)
        # A neighbourhood with nothing observed repeats the line's own anomaly.
        around = (sums + anomaly * torch.relu(1 - counts)) / counts.clamp(min=1)

        change = observed * (anomaly - last)
        dip = torch.relu(trends[:, :1] - anomaly)
        # Size, roughness and dips are offset, so that a new memory of zeros is a typical one.
        news = [anomaly, anomaly, anomaly.abs() - 0.8, 2 * change.abs() - 0.8, observed, observed]
        # In a gap the trends fade, but not as far as the subnormal numbers, which are slow.
        trends = trends + self.gains * (observed * torch.cat(news, 1) + 1e-12 - trends)
        learnt = slot + observed / PROFILE_DAYS * (torch.cat([anomaly, dip - 0.3], 1) - slot)

        angle = solar_hour * (2 * math.pi / DAY)
        sun = torch.cat([angle.sin(), angle.cos()], 1)
        youth = torch.exp(hours * (-1 / 168))
        inputs = [anomaly, 1 - observed, change, youth, slot[:, :1], sun, trends, around]
        memory = [mean, spread, last + change, sun, trends, later, learnt]
        return torch.cat(inputs, 1), torch.cat(memory, 1)

    @torch.no_grad()
    def unroll(
        self, lines: Tensor, corridors: Tensor, neighbours: Tensor, solar_hours: Tensor
    ) -> tuple[Tensor, Tensor]:
        """Inputs and memories by hour and line, from a cold start."""
        hours, count = solar_hours.shape
        inputs = torch.empty(hours, count, self.size)
        memories = torch.zeros(hours + 1, count, MEMORY_SIZE)
        for hour in range(hours):
            inputs[hour], memories[hour + 1] = self.forward(
                lines[hour], corridors[hour], neighbours, solar_hours[hour, :, None], memories[hour]
            )
        return inputs, memories[1:]
