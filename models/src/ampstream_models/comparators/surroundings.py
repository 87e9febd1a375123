"""What the papers give their networks besides ratings: the weather at each bus, and the season."""

import logging
from pathlib import Path

import numpy as np
import pandas as pd

from ..case import HOUR_S, Case, CaseError, Floats, _table
from ..graph import EARTH_RADIUS_KM, unit_vectors

log = logging.getLogger(__name__)

READINGS = ["air_temp_c", "wind_speed_ms", "wind_from_deg", "solar_wm2"]
NEAREST_KM = 1.0
"""A station counts as no nearer than this."""


def read_surroundings(folder: Path, case: Case) -> Floats:
    """By hour, bus and channel: the four seasons, and then whatever weather the case has."""
    start = pd.Timestamp(case.start_s, unit="s", tz=case.zone)
    months = pd.date_range(start, periods=len(case.ratios), freq="h").month.to_numpy()
    seasons = np.eye(4)[months % 12 // 3, None].repeat(len(case.positions_deg), 1)
    if not any(folder.glob("weather.*")):
        log.info("%s has no weather table, so the networks get no weather", folder)
        return np.asarray(seasons)
    try:
        stations = _table(folder, "stations", ["station"]).set_index("station")
        readings = _hourly(_table(folder, "weather", ["station"]), case, stations.index)
        weights = _weights(stations[["lat", "lon"]].to_numpy(float), case.positions_deg)
    except KeyError as error:
        raise CaseError(f"the weather of {folder} lacks a column: {error}") from error
    except ValueError as error:
        raise CaseError(f"cannot read the weather of {folder}: {error}") from error
    return np.dstack([seasons, *(_at_buses(channel, weights) for channel in readings)])


def _hourly(weather: pd.DataFrame, case: Case, stations: pd.Index) -> list[Floats]:
    """Means by hour and station of each channel with readings, scaled to a spread of about 1."""
    stamps = map(pd.Timestamp, weather["time"])
    aware = (time if time.tzinfo else time.tz_localize(case.zone, True) for time in stamps)
    hour = np.array([(int(time.timestamp()) - case.start_s) // HOUR_S for time in aware])
    air_c, wind_ms, from_deg, solar_wm2 = weather.reindex(columns=READINGS).to_numpy(float).T
    channels = {
        "air": (air_c - 15) / 10,
        "wind": (wind_ms - 4) / 3,
        "from east": wind_ms * np.sin(np.radians(from_deg)) / 3,
        "from north": wind_ms * np.cos(np.radians(from_deg)) / 3,
        "sun": (solar_wm2 - 200) / 300,
    }
    table = pd.DataFrame(channels).dropna(axis=1, how="all")
    means = table.groupby([hour, weather["station"].to_numpy()]).mean()
    means = means.reindex(pd.MultiIndex.from_product([range(len(case.ratios)), stations]))
    return [means[name].to_numpy().reshape(len(case.ratios), -1) for name in means]


def _weights(stations_deg: Floats, buses_deg: Floats) -> Floats:
    """The inverse square of the distance, by station and bus. It is 0 without a position."""
    chords = unit_vectors(stations_deg)[:, None] - unit_vectors(buses_deg)
    km = EARTH_RADIUS_KM * np.linalg.norm(chords, axis=2)
    return np.asarray(np.nan_to_num(km.clip(NEAREST_KM) ** -2))


def _at_buses(readings: Floats, weights: Floats) -> Floats:
    """The weighted mean of the stations that reported in each hour, or else 0."""
    total = ~np.isnan(readings) @ weights
    return np.asarray(np.nan_to_num(readings) @ weights / np.where(total > 0, total, 1))
