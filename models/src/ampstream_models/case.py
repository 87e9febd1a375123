"""Reads the lines, ratings and weather of a case folder."""

import logging
import tomllib
from dataclasses import dataclass, field, replace
from datetime import datetime, tzinfo
from pathlib import Path
from tempfile import TemporaryDirectory
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .results import read_ratings, read_suspects, replay

log = logging.getLogger(__name__)

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]

HOUR_S = 3600
QUANTITIES = ("air_temp_c", "wind_speed_ms", "wind_from_deg")


class CaseError(Exception):
    """The case cannot be trained on."""


@dataclass(frozen=True)
class Readings:
    """The weather that stations reported, without the readings that the engine left out."""

    positions_deg: Floats
    """Latitude and longitude by station."""
    values: Floats
    """The `QUANTITIES` in the last interval of each hour, by hour and station. NaN in gaps."""


@dataclass(frozen=True)
class Case:
    """A grid and the hourly ratings of its lines."""

    name: str
    zone: tzinfo
    positions_deg: Floats
    """Latitude and longitude by bus, NaN where unknown."""
    ends: Indices
    """The two buses of each line."""
    start_s: int
    """The start of the first hour, in Unix time."""
    ratios: Floats
    """The lowest rating over the static rating, by hour and line, NaN in gaps."""
    lines: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The case's `lines` table, indexed by identifier."""
    readings: Readings | None = None
    """Its screened weather from the first hour on, if it has any and that was asked for."""

    @property
    def end_s(self) -> int:
        """The end of the last hour, in Unix time."""
        return self.start_s + len(self.ratios) * HOUR_S

    def before(self, hour: int) -> "Case":
        """The case with only its first hours."""
        return replace(self, ratios=self.ratios[:hour])


def parse_zone(text: str) -> tzinfo:
    """An IANA time zone, or a fixed offset such as -06:00."""
    try:
        return datetime.strptime(text, "%z").tzinfo or ZoneInfo("UTC")
    except ValueError:
        return ZoneInfo(text)


def read_case(
    folder: Path, until: datetime | None = None, results: Path | None = None, screen: bool = False
) -> Case:
    """The case, without the hours that end after `until` (local, if it has no offset).

    The ratings are those in `results`, or else the case's own table, or else a fresh replay's.
    With `screen` it has its `readings` too, which takes a replay if there are no `results`.
    """
    try:
        with TemporaryDirectory() as scratch:
            return _read_case(folder, until, results, screen, Path(scratch))
    except KeyError as error:
        raise CaseError(f"{folder} lacks a column, setting or time zone: {error}") from error
    except (OSError, ValueError) as error:
        raise CaseError(f"cannot read {folder}: {error}") from error


def _read_case(
    folder: Path, until: datetime | None, results: Path | None, screen: bool, scratch: Path
) -> Case:
    settings = tomllib.loads((folder / "case.toml").read_text())
    zone = parse_zone(settings["time_zone"])
    buses = _table(folder, "buses", ["bus"]).set_index("bus")
    lines = _table(folder, "lines", ["line", "from_bus", "to_bus"]).set_index("line")
    ends = np.stack([buses.index.get_indexer(lines[end]) for end in ("from_bus", "to_bus")], 1)
    if (ends < 0).any():
        raise CaseError(f"a line of {folder} ends at a bus that is not in its buses table")

    end = None if until is None else pd.Timestamp(until.replace(tzinfo=until.tzinfo or zone))
    has_ratings = any(folder.glob("ratings.*"))
    screen = screen and any(folder.glob("weather.*"))
    if results is None and (screen or not has_ratings):
        log.info("ampstream screens the weather of %s, and rates it", folder)
        replay(folder, results := scratch, end)
    ratings = _own_ratings(folder, zone) if results is None else read_ratings(results)
    hourly = ratings.tz_convert(zone).resample("h").min()
    if end is not None:
        hourly = hourly[hourly.index <= end - pd.Timedelta(hours=1)]
    if hourly.empty:
        raise CaseError(f"{folder} has no ratings in the training period, other than fallbacks")
    mva = hourly.reindex(columns=lines.index).to_numpy(float)
    caps = lines.reindex(columns=["max_mva"])["max_mva"].fillna(np.inf).to_numpy(float)
    readings = None
    if screen and results is not None:
        step = pd.Timedelta(minutes=settings.get("step_minutes", 60))
        readings = _readings(folder, zone, hourly.index, step, read_suspects(results))
    return Case(
        name=settings["name"],
        zone=zone,
        positions_deg=buses.reindex(columns=["lat", "lon"]).to_numpy(float),
        ends=ends.astype(np.int64),
        start_s=int(hourly.index[0].timestamp()),
        ratios=np.minimum(mva, caps) / lines["static_mva"].to_numpy(float),
        lines=lines,
        readings=readings,
    )


def _own_ratings(folder: Path, zone: tzinfo) -> pd.DataFrame:
    """MVA by time and line."""
    ratings = _table(folder, "ratings", [])
    return ratings.set_axis(_instants(ratings.pop("time"), zone))


def _readings(
    folder: Path, zone: tzinfo, hours: pd.DatetimeIndex, step: pd.Timedelta, suspects: pd.DataFrame
) -> Readings:
    stations = _table(folder, "stations", ["station"]).set_index("station")
    weather = _table(folder, "weather", ["station"])
    closing = hours.tz_convert("UTC") + pd.Timedelta(hours=1) - step
    cells = pd.MultiIndex.from_product([closing, stations.index])

    since = _instants(weather["time"], zone) - closing[0]
    intervals = [closing[0] + since.floor(step), weather["station"]]
    table = weather.reindex(columns=QUANTITIES).astype(float)
    heading = np.radians(table.pop("wind_from_deg"))
    means = table.assign(east=np.sin(heading), north=np.cos(heading)).groupby(intervals).mean()
    means["wind_from_deg"] = np.degrees(np.arctan2(means["east"], means["north"]))

    values = means.reindex(cells, columns=QUANTITIES).to_numpy(float, copy=True)
    for quantity, left_out in suspects.groupby("quantity"):
        if quantity in QUANTITIES:
            rows = cells.get_indexer(pd.MultiIndex.from_frame(left_out[["time", "asset"]]))
            values[rows[rows >= 0], QUANTITIES.index(quantity)] = np.nan
    positions_deg = stations[["lat", "lon"]].to_numpy(float)
    return Readings(positions_deg, values.reshape(len(hours), len(stations), len(QUANTITIES)))


def _instants(times: pd.Series, zone: tzinfo) -> pd.DatetimeIndex:
    """Times in UTC. Those without an offset are local."""
    codes, distinct = pd.factorize(times, use_na_sentinel=False)
    stamps = [pd.Timestamp(time) for time in distinct]
    aware = [time if time.tzinfo else time.tz_localize(zone, ambiguous=True) for time in stamps]
    return pd.to_datetime(aware, utc=True)[codes]


def _table(folder: Path, name: str, identifiers: list[str]) -> pd.DataFrame:
    as_text = dict.fromkeys(identifiers, str)
    if (path := folder / f"{name}.parquet").exists():
        return pd.read_parquet(path).astype(as_text)
    if (path := folder / f"{name}.csv").exists():
        return pd.read_csv(path, dtype=as_text)
    raise CaseError(f"{folder} has neither {name}.csv nor {name}.parquet")
