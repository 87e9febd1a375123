"""Reads a table of wind or power, and a power curve."""

import csv
from pathlib import Path

import numpy as np
import pandas as pd

from ..case import CaseError, Floats
from .curve import Curve, to_level
from .record import Record

STEADY_WIND = 0.866
"""Directions that average to a shorter unit vector than this are variable, as in the engine."""


def read_wind(path: Path, station: str | None, curve: Curve, latitude_deg: float) -> Record:
    """The hourly means of `wind_speed_ms` and, if it is there, `wind_from_deg`."""
    table = _of_station(path, _read(path), station)
    speed_ms = _numbers(path, table, "wind_speed_ms", 115)
    known = "wind_from_deg" in table
    angle = np.radians(_numbers(path, table, "wind_from_deg", 360) if known else speed_ms * np.nan)
    start_s, means = _hourly(path, table, [speed_ms, np.sin(angle), np.cos(angle)])
    level, east, north = to_level(means[0]), means[1], means[2]
    steady = np.hypot(east, north) >= STEADY_WIND
    from_deg = np.where(steady, np.degrees(np.arctan2(east, north)), np.nan)
    exact = np.zeros_like(level)
    return Record(start_s, level, exact, from_deg, curve.share(level), curve, latitude_deg)


def read_power(path: Path, column: str, capacity_mw: float, latitude_deg: float) -> Record:
    """The hourly means of a column of megawatts. A farm at rest may draw a little."""
    table = _read(path)
    mw = _numbers(path, table, column.lower(), 1.1 * capacity_mw, least=-0.1 * capacity_mw)
    start_s, (share,) = _hourly(path, table, [(mw / capacity_mw).clip(0, 1)])
    return Record.of_power(start_s, share, latitude_deg)


def read_curve(path: Path) -> Curve:
    """A table whose first two columns are wind speeds in m/s and power in any unit."""
    table = _read(path)
    if min(table.shape) < 2:
        raise CaseError(f"{path} needs two columns, wind speed and power, and at least two rows")
    speeds_ms, power = (_numbers(path, table, name, np.inf) for name in table.columns[:2])
    if not ((np.diff(speeds_ms) > 0).all() and power.max() > 0):
        raise CaseError(f"{path} needs rising wind speeds, each with a power, not all of them 0")
    return Curve(speeds_ms, power / power.max())


def _read(path: Path) -> pd.DataFrame:
    try:
        if path.suffix.lower() == ".parquet":
            table = pd.read_parquet(path)
            table = table.reset_index() if table.index.name else table
        else:
            wide = path.read_bytes()[:2] in (b"\xff\xfe", b"\xfe\xff")
            encoding = "utf-16" if wide else "utf-8-sig"
            header = path.read_text(encoding).lstrip().partition("\n")[0]
            separator = max(",;\t|", key=header.count)
            table = pd.read_csv(
                path, sep=separator, encoding=encoding, skipinitialspace=True, index_col=False
            )
    except (OSError, ValueError, csv.Error) as error:
        raise CaseError(f"cannot read {path} as CSV in UTF-8, or Parquet: {error}") from error
    table = table.rename(columns=lambda name: str(name).strip().lower()).dropna(how="all")
    if table.columns.has_duplicates:
        raise CaseError(f"{path} has two columns of the same name")
    return table


def _of_station(path: Path, table: pd.DataFrame, station: str | None) -> pd.DataFrame:
    if station is None and "station" not in table:
        return table
    names = _column(path, table, "station").astype(str).str.strip()
    if station is None and names.nunique() <= 1:
        return table
    if not (names == station).any():
        raise CaseError(f"choose a --station of {path}: {', '.join(names.dropna().unique())}")
    return table[names == station]


def _column(path: Path, table: pd.DataFrame, name: str) -> pd.Series:
    if name not in table:
        raise CaseError(f"{path} has no column {name}; it has {', '.join(table.columns)}")
    return table[name]


def _numbers(path: Path, table: pd.DataFrame, name: str, most: float, least: float = 0) -> Floats:
    cells = _column(path, table, name)
    numbers = pd.to_numeric(cells, errors="coerce")
    if (bad := cells.notna() & ~numbers.between(least, most)).any():
        raise CaseError(
            f"{path}: {name} is {cells[bad].iloc[0]}, and must be empty or a number "
            f"from {least:g} to {most:g}, with a decimal point"
        )
    return np.asarray(numbers, float)


def _hourly(path: Path, table: pd.DataFrame, series: list[Floats]) -> tuple[int, Floats]:
    cells = _column(path, table, "time")
    text = cells.astype(str).str.strip()
    times = pd.to_datetime(text, utc=True, format="ISO8601", errors="coerce")
    if (bad := ~times.dt.year.between(1900, 2199)).any():
        raise CaseError(f"{path}: time is {cells[bad].iloc[0]}; write it as 2019-10-01T12:00Z")
    hourly = pd.DataFrame(np.column_stack(series), pd.DatetimeIndex(times)).resample("h").mean()
    if hourly[0].isna().all():
        raise CaseError(f"{path} holds no readings")
    return int(hourly.index[0].timestamp()), hourly.to_numpy(float).T
