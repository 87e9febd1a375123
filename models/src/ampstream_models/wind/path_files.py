"""A method's paths as a table, which the cable's `skill` benchmark runs through a cable."""

from pathlib import Path

import numpy as np
import pandas as pd

from ..case import HOUR_S, Floats, Indices
from .record import HORIZON_HOURS, Record
from .scores import AT_LEADS

EVERY = 5
"""Every so many of the scored issues are written. They still visit every time of day."""


def hourly_path(forecast: Floats) -> Floats:
    """One path for each issue, on straight lines between the powers at the scored leads."""
    hours = np.arange(HORIZON_HOURS)
    return np.array([[np.interp(hours, AT_LEADS, powers)] for powers in forecast])


def write_paths(file: Path, record: Record, issues: Indices, paths: Floats) -> None:
    """Writes a row for each path: `issued`, and its shares of capacity from `h1` to `h48`."""
    issued_s = np.repeat(record.start_s + issues[::EVERY] * HOUR_S, paths.shape[1])
    shares = paths[::EVERY].reshape(-1, HORIZON_HOURS).astype(np.float32)
    columns = {f"h{hour + 1}": shares[:, hour] for hour in range(HORIZON_HOURS)}
    issued = pd.to_datetime(issued_s, unit="s", utc=True)
    pd.DataFrame({"issued": issued, **columns}).to_parquet(file, index=False)
