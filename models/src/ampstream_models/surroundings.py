"""The weather and the season at each line. The engine finds the same in `surroundings.rs`."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .case import HOUR_S, Floats, Readings
from .graph import EARTH_RADIUS_KM, moved, unit_vectors

STATIONS = 4
"""How many stations are blended at a place."""
REACH_KM = 400.0
CLOSEST_KM = 1.0
"""Closer stations count as this close, which keeps their weight finite."""
WEATHER_ROWS = 6
"""Air temperature, wind speed, whether each is known, and the wind from the east and the pole."""
YEAR_S = 365.2425 * 24 * HOUR_S
SOLSTICE_S = -10 * 24 * HOUR_S
"""That of December 1969, in Unix time."""


@dataclass(frozen=True)
class Place:
    """A point `km` from the middle of a line. Bearing 0 is poleward, and 90 is east."""

    bearing_deg: float
    km: float


def weather_at(readings: Readings, middles: Floats, places: Sequence[Place]) -> Floats:
    """By hour and line, the rows of each place in turn. What is unknown is zero."""
    air_c, speed_ms, from_deg = np.moveaxis(readings.values, 2, 0)
    heading = np.radians(np.where(speed_ms > 0, from_deg, np.nan))
    from_east, from_north = np.nan_to_num(np.sin(heading)), np.nan_to_num(np.cos(heading))
    poleward = np.where(middles[:, 2] < 0, -1, 1)

    rows = []
    for place in places:
        weights = _weights(unit_vectors(readings.positions_deg), middles, place)
        of_air, of_wind = (~np.isnan(values) @ weights for values in (air_c, speed_ms))
        sums = [np.nan_to_num(each) @ weights for each in (air_c, speed_ms, from_east, from_north)]
        air, speed, east, north = (
            total / np.maximum(weight, 1e-30)
            for total, weight in zip(sums, (of_air, of_wind, of_wind, of_wind), strict=True)
        )
        rows += [air, speed, of_air > 0, of_wind > 0, east, poleward * north]
    return np.stack(rows, 2)


def _weights(stations: Floats, middles: Floats, place: Place) -> Floats:
    """By station and line: the inverse square of the distance, for the nearest within reach."""
    weights = np.zeros((len(stations), len(middles)))
    for line in np.flatnonzero(~np.isnan(middles).any(1)):
        target = moved(middles[line], place.bearing_deg, place.km)
        km = np.round(np.linalg.norm(stations - target, axis=1) * EARTH_RADIUS_KM, 3)
        nearest = np.argsort(km, kind="stable")[:STATIONS]
        nearest = nearest[km[nearest] <= REACH_KM]
        weights[nearest, line] = np.maximum(km[nearest], CLOSEST_KM) ** -2
    return weights


def season_at(times_s: Floats, middles: Floats) -> Floats:
    """By time and line, the cosine and sine of the year's angle from the December solstice.

    Both are times the sine of the latitude, so they fade at the equator and change sign there.
    """
    angle = 2 * np.pi * (times_s - SOLSTICE_S) / YEAR_S
    year = np.stack([np.cos(angle), np.sin(angle)], 1)
    return np.asarray(year[:, None] * np.nan_to_num(middles[:, 2:]))
