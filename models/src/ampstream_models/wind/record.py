"""A farm's hourly record, and the forecasts that can be practised on it."""

from dataclasses import dataclass, replace

import numpy as np
import torch
from torch import Tensor

from ..case import HOUR_S, Floats, Indices
from .curve import GENERIC, Curve, implied_level

HORIZON_HOURS = 48
YEAR_S = 365.2425 * 24 * HOUR_S
FULL_SEASON_DEG = 50
"""The seasons fade from this latitude towards the equator, and are reversed beyond it."""


@dataclass(frozen=True)
class Record:
    """What is known of a farm in each hour, with NaN in gaps."""

    start_s: int
    level: Floats
    open_side: Floats
    """1 where the wind was at least at its level, -1 where at most, and otherwise 0."""
    from_deg: Floats
    share: Floats
    """Power over capacity."""
    curve: Curve
    latitude_deg: float = 0.0

    @staticmethod
    def of_power(start_s: int, share: Floats, latitude_deg: float) -> "Record":
        """The record of a farm that measures only its power."""
        unknown = np.full_like(share, np.nan)
        return Record(start_s, *implied_level(share), unknown, share, GENERIC, latitude_deg)

    def metered(self) -> "Record":
        """The same farm, if it measured only its power."""
        return Record.of_power(self.start_s, self.share, self.latitude_deg)

    def before(self, hour: int) -> "Record":
        """The record with only its first hours."""
        return replace(
            self,
            level=self.level[:hour],
            open_side=self.open_side[:hour],
            from_deg=self.from_deg[:hour],
            share=self.share[:hour],
        )

    def history(self, issues: Indices, lookback_hours: int) -> Tensor:
        """The network's input by issue and hour: level, known, open side, east and poleward."""
        hours = issues[:, None] + np.arange(-lookback_hours, 0)
        level, side, from_deg = (_at(x, hours) for x in (self.level, self.open_side, self.from_deg))
        east, north = np.sin(np.radians(from_deg)), np.cos(np.radians(from_deg))
        poleward = -north if self.latitude_deg < 0 else north
        channels = np.stack([level, np.ones_like(level), side, east, poleward], -1)
        return torch.tensor(channels * ~np.isnan(level)[..., None]).float().nan_to_num()

    def season(self, issues: Indices) -> Tensor:
        """The time of year at each issue, as a point on a circle."""
        angle = 2 * np.pi * (self.start_s + issues * HOUR_S) / YEAR_S
        radius = np.clip(self.latitude_deg / FULL_SEASON_DEG, -1, 1)
        return torch.tensor(radius * np.stack([np.cos(angle), np.sin(angle)], -1)).float()

    def outcomes(self, issues: Indices) -> Floats:
        """Power by issue and lead. Lead 1 is the hour that starts at the issue."""
        return _at(self.share, _ahead(issues))

    def bounds(self, issues: Indices) -> tuple[Tensor, Tensor]:
        """The least and the most that the level was, by issue and lead. They may be infinite."""
        level, side = _at(self.level, _ahead(issues)), _at(self.open_side, _ahead(issues))
        low = np.where(np.isnan(level) | (side < 0), -np.inf, level)
        high = np.where(np.isnan(level) | (side > 0), np.inf, level)
        return torch.tensor(low).float(), torch.tensor(high).float()

    def issues(self, first: int, stride: int = 1) -> Indices:
        """Hours from `first` on with a known power, and with their whole horizon in the record."""
        hours = np.arange(first, len(self.level) - HORIZON_HOURS + 1, stride)
        return hours[~np.isnan(self.share[hours])]


def _ahead(issues: Indices) -> Indices:
    return issues[:, None] + np.arange(HORIZON_HOURS)


def _at(series: Floats, hours: Indices) -> Floats:
    inside = (hours >= 0) & (hours < len(series))
    return np.where(inside, series.take(hours, mode="clip"), np.nan)
