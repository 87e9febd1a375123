"""Training batches: the record as it is, and as other farms might have given it."""

from dataclasses import replace

import numpy as np
import torch
from torch import Tensor

from .record import Record

BATCH = 128
ROUGHNESS = 0.3
"""The most white noise that is added to levels. An anemometer is rougher than a reanalysis."""


class Practice:
    """Draws forecasts to practise on."""

    def __init__(self, record: Record, lookback_hours: int, seed: int) -> None:
        self.rng = np.random.default_rng(seed)
        self.lookback_hours, self.issues = lookback_hours, record.issues(0)
        rough = self._roughened(record)
        self.variants = [(record, 0.65), (record.metered(), 0.15), (rough, 0.12)]
        self.variants.append((rough.metered(), 0.08))

    def batch(self) -> tuple[Tensor, Tensor, Tensor, Tensor]:
        """Histories, seasons, and the lower and upper bounds of what followed."""
        parts = []
        for record, share in self.variants:
            issues = self.rng.choice(self.issues, round(share * BATCH))
            history = record.history(issues, self.lookback_hours)
            parts.append((history, record.season(issues), *record.bounds(issues)))
        history, season, low, high = (torch.cat(each) for each in zip(*parts, strict=True))
        history[torch.rand(len(history)) < 0.08, :, 3:] = 0
        return history * self._outside_gaps(len(history))[..., None], season, low, high

    def _roughened(self, record: Record) -> Record:
        hours = np.arange(len(record.level))
        size = ROUGHNESS * np.abs(np.sin(hours / 300))
        level = record.level + size * self.rng.normal(size=len(hours)) * (record.open_side == 0)
        from_deg = record.from_deg + 40 * size * self.rng.normal(size=len(hours))
        return replace(record, level=level, from_deg=from_deg, share=record.curve.share(level))

    def _outside_gaps(self, count: int) -> Tensor:
        """A few histories lose a run of hours, or all of them, and a few lose scattered ones."""
        place = torch.linspace(0, 1, self.lookback_hours)
        start = 1.6 * torch.rand(count, 1) - 0.6
        in_run = (place >= start) & (place < start + 2 * torch.rand(count, 1))
        scattered = torch.rand(count, len(place)) < 0.7 * torch.rand(count, 1)
        kind = torch.rand(count, 1)
        return ~((kind < 0.12) & in_run | (kind > 0.95) & scattered)
