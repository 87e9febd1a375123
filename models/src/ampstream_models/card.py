"""What a model says about itself."""

from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np

from .case import Case
from .graph import EARTH_RADIUS_KM, unit_vectors


@dataclass(frozen=True)
class TrainingCase:
    """Where and when a model has seen data, by which the engine tells an in-sample forecast."""

    name: str
    period: dict[str, int]
    """`start` and `end`, in Unix time."""
    area: dict[str, float] | None
    """`lat_deg`, `lon_deg` and `radius_km` of a circle around its buses, if any is placed."""

    @classmethod
    def of(cls, case: Case) -> "TrainingCase":
        """What the card says of a case."""
        period = {"start": case.start_s, "end": case.end_s}
        buses = unit_vectors(case.positions_deg[~np.isnan(case.positions_deg).any(1)])
        if not len(buses):
            return cls(case.name, period, None)
        x, y, z = centre = buses.sum(0) / np.linalg.norm(buses.sum(0))
        area = {
            "lat_deg": np.degrees(np.arcsin(z)),
            "lon_deg": np.degrees(np.arctan2(y, x)),
            "radius_km": EARTH_RADIUS_KM * np.arccos((buses @ centre).clip(-1, 1)).max(),
        }
        return cls(case.name, period, {key: round(float(it), 2) for key, it in area.items()})


@dataclass(frozen=True)
class Card:
    """What a model is and what it was trained on."""

    name: str
    trained_on: str
    training_period: dict[str, int]
    """`start` and `end`, in Unix time."""
    validation: str
    settings: dict[str, float | str]
    training_data: tuple[TrainingCase, ...] = ()

    def markdown(self, parameters: int) -> str:
        """The card as a page for people."""
        periods = "; ".join(f"{it.name} {_in_words(it.period)}" for it in self.training_data)
        periods = periods or _in_words(self.training_period)
        rows = {
            "Size": f"{parameters:,} parameters",
            "Trained on": self.trained_on,
            "Training period": f"{periods}. Forecasts of it are in-sample",
            "Held-out hours": f"{self.validation} (first fit, leads of 1 to 24 hours)",
            "Settings": ", ".join(f"{name} {value}" for name, value in self.settings.items()),
        }
        table = "".join(f"| {name} | {text} |\n" for name, text in rows.items())
        return f"# Model card: {self.name}\n\n| | |\n|---|---|\n{table}"


def _in_words(period: dict[str, int]) -> str:
    start, end = (datetime.fromtimestamp(period[key], UTC) for key in ("start", "end"))
    return f"{start:%Y-%m-%d %H:%M} up to {end:%Y-%m-%d %H:%M} UTC"
