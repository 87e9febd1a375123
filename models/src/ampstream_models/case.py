"""Reads the lines and ratings of a case folder."""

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

from .results import read_ratings, replay

log = logging.getLogger(__name__)

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]

HOUR_S = 3600


class CaseError(Exception):
    """The case cannot be trained on."""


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


def read_case(folder: Path, until: datetime | None = None, results: Path | None = None) -> Case:
    """The case, without the hours that end after `until` (local, if it has no offset).

    The ratings are those in `results`, or else the case's own table, or else a fresh replay's.
    """
    try:
        return _read_case(folder, until, results)
    except KeyError as error:
        raise CaseError(f"{folder} lacks a column, setting or time zone: {error}") from error
    except (OSError, ValueError) as error:
        raise CaseError(f"cannot read {folder}: {error}") from error


def _read_case(folder: Path, until: datetime | None, results: Path | None) -> Case:
    settings = tomllib.loads((folder / "case.toml").read_text())
    zone = parse_zone(settings["time_zone"])
    buses = _table(folder, "buses", ["bus"]).set_index("bus")
    lines = _table(folder, "lines", ["line", "from_bus", "to_bus"]).set_index("line")
    ends = np.stack([buses.index.get_indexer(lines[end]) for end in ("from_bus", "to_bus")], 1)
    if (ends < 0).any():
        raise CaseError(f"a line of {folder} ends at a bus that is not in its buses table")

    end = None if until is None else pd.Timestamp(until.replace(tzinfo=until.tzinfo or zone))
    hourly = _ratings(folder, zone, end, results).tz_convert(zone).resample("h").min()
    if end is not None:
        hourly = hourly[hourly.index <= end - pd.Timedelta(hours=1)]
    if hourly.empty:
        raise CaseError(f"{folder} has no ratings in the training period, other than fallbacks")
    mva = hourly.reindex(columns=lines.index).to_numpy(float)
    caps = lines.reindex(columns=["max_mva"])["max_mva"].fillna(np.inf).to_numpy(float)
    return Case(
        name=settings["name"],
        zone=zone,
        positions_deg=buses.reindex(columns=["lat", "lon"]).to_numpy(float),
        ends=ends.astype(np.int64),
        start_s=int(hourly.index[0].timestamp()),
        ratios=np.minimum(mva, caps) / lines["static_mva"].to_numpy(float),
        lines=lines,
    )


def _ratings(
    folder: Path, zone: tzinfo, end: pd.Timestamp | None, results: Path | None
) -> pd.DataFrame:
    """MVA by time and line."""
    if results is not None:
        return read_ratings(results)
    if not any(folder.glob("ratings.*")):
        log.info("%s has no ratings table, so ampstream rates it from its weather", folder)
        with TemporaryDirectory() as scratch:
            replay(folder, Path(scratch), end)
            return read_ratings(Path(scratch))
    ratings = _table(folder, "ratings", [])
    stamps = [pd.Timestamp(time) for time in ratings.pop("time")]
    aware = [time if time.tzinfo else time.tz_localize(zone, ambiguous=True) for time in stamps]
    return ratings.set_axis(pd.to_datetime(aware, utc=True))


def _table(folder: Path, name: str, identifiers: list[str]) -> pd.DataFrame:
    as_text = dict.fromkeys(identifiers, str)
    if (path := folder / f"{name}.parquet").exists():
        return pd.read_parquet(path).astype(as_text)
    if (path := folder / f"{name}.csv").exists():
        return pd.read_csv(path, dtype=as_text)
    raise CaseError(f"{folder} has neither {name}.csv nor {name}.parquet")
