"""The part of an hourly step that has no weights. It is exported, so the engine has no copy.

Here and in the network, lines run along the last axis. Runtimes are several times faster on a few
long rows than on many short ones.
"""

import math

import torch
from torch import Tensor, nn

from .surroundings import WEATHER_ROWS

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
SEASON_INPUTS = 2
WEATHER_INPUTS = 7
"""Of each place. They follow the neighbourhoods and the season, and are zero if unknown."""
CLIMATE_HOURS = (24.0, 240.0, 240.0)
"""Time constants of a place's air temperature (twice) and wind."""


class WeatherFeatures(nn.Module):
    """Sets the weather at each place against what has been usual there."""

    keep: Tensor

    def __init__(self, places: int) -> None:
        super().__init__()
        self.places = places
        self.climate_size = 2 * len(CLIMATE_HOURS) * places
        keep = 1 - 1 / torch.tensor(CLIMATE_HOURS).repeat_interleave(places)[:, None]
        self.register_buffer("keep", keep, persistent=False)

    def forward(self, weather: Tensor, climate: Tensor) -> tuple[Tensor, Tensor]:
        """The inputs for this hour, and the running means after it with the hours behind them."""
        by_row = weather.T.reshape(self.places, WEATHER_ROWS, -1).transpose(0, 1)
        air_c, speed_ms, has_air, has_wind, east, poleward = torch.split(
            by_row.reshape(WEATHER_ROWS * self.places, -1), [self.places] * WEATHER_ROWS
        )
        cooling = speed_ms.sqrt()
        means, hours = torch.split(climate, [self.climate_size // 2] * 2)
        known = torch.cat([has_air, has_air, has_wind])
        hours = self.keep * hours + known + 1e-12
        means = means + known * (torch.cat([air_c, air_c, cooling]) - means) / hours.clamp(min=1)

        today_c, usual_c, usual_cooling = torch.split(means, [self.places] * 3)
        departures = [(air_c - today_c) / 4, (today_c - usual_c) / 3, 2 * (cooling - usual_cooling)]
        inputs = [known * torch.cat(departures).clamp(-4, 4), has_wind]
        inputs += [has_wind * (usual_cooling - 1.8), east * cooling / 1.5, poleward * cooling / 1.5]
        return torch.cat(inputs), torch.cat([means, hours])


class Features(nn.Module):
    """Convolves an hour's anomalies over the graph, and keeps each line's slow statistics."""

    gains: Tensor
    pooling: Tensor

    def __init__(self, neighbourhoods: int, width: int, places: int) -> None:
        super().__init__()
        self.slots = neighbourhoods * width
        self.weather = WeatherFeatures(places)
        self.parts = [OWN_INPUTS, TRENDS, neighbourhoods, SEASON_INPUTS, WEATHER_INPUTS * places]
        self.size = sum(self.parts)
        self.register_buffer("gains", 1 / torch.tensor(TREND_HOURS)[:, None], persistent=False)
        pooling = torch.eye(neighbourhoods).repeat_interleave(width, 1)
        self.register_buffer("pooling", pooling, persistent=False)

    def forward(
        self, lines: Tensor, corridors: Tensor, neighbours: Tensor, solar_hour: Tensor, past: Tensor
    ) -> tuple[Tensor, Tensor]:
        """The LSTM's inputs that come from ratings, and the memory after this hour."""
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
        self,
        lines: Tensor,
        corridors: Tensor,
        neighbours: Tensor,
        solar_hours: Tensor,
        season: Tensor,
        weather: Tensor,
    ) -> tuple[Tensor, Tensor]:
        """Inputs and memories by hour and line, from a cold start."""
        hours, count = solar_hours.shape
        inputs = torch.empty(hours, count, self.size)
        memories = torch.empty(hours, count, MEMORY_SIZE)
        memory = torch.zeros(MEMORY_SIZE, count)
        climate = torch.zeros(self.weather.climate_size, count)
        for hour in range(hours):
            latest, memory = self.forward(
                lines[hour], corridors[hour], neighbours, solar_hours[hour, None], memory
            )
            around, climate = self.weather.forward(weather[hour], climate)
            inputs[hour], memories[hour] = torch.cat([latest, season[hour].T, around]).T, memory.T
        return inputs, memories
