"""LightGBM on a case's real weather forecasts, as a peer for the engine's own learner.

It suits a case like `hebei`, whose lines are named `STATION-north` and `STATION-east`.
"""

import shutil
import time
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

LEVELS = {"q01": 0.01, "q05": 0.05, "q10": 0.1, "q50": 0.5, "q90": 0.9, "q95": 0.95, "q99": 0.99}
FEATURES = [
    "wind_speed_ms",
    "before",
    "after",
    "across",
    "east",
    "north",
    "solar_wm2",
    "hour",
    "id",
]
# LightGBM is fitted anew at each of these but the last. The test runs from the first.
FITS = pd.to_datetime(["2019-03-01", "2019-04-01", "2019-05-01", "2019-07-01"]).tz_localize(
    "Asia/Shanghai"
)


@dataclass(frozen=True)
class Score:
    loss_percent: float
    too_high_percent: dict[str, float]


@dataclass(frozen=True)
class Comparison:
    ours: Score
    lightgbm: Score
    fit_cpu_s: float


def with_best_estimates(case: Path, copy: Path) -> Path:
    """A copy of a case that issues its ratings with no margin."""
    copy.mkdir()
    for path in case.iterdir():
        shutil.copyfile(path, copy / path.name)
    settings = copy / "case.toml"
    settings.write_text(settings.read_text().replace("[rating]\n", '[rating]\nrisk = "none"\n'))
    return copy


def hours(case: Path, results: Path) -> pd.DataFrame:
    """Each line and hour, with its rating, its latest forecast and its forecast weather."""
    rated = pd.read_parquet(results / "ratings.parquet").query("source == 'weather'")
    issued = pd.read_parquet(results / "forecasts.parquet").sort_values("issued")
    latest = issued.drop_duplicates(["time", "line"], keep="last").drop(columns="issued")
    rows = latest.astype({"line": str}).merge(rated[["time", "line", "mva"]].astype({"line": str}))

    weather = pd.read_parquet(case / "weather_forecast.parquet")
    wind = weather.groupby(["station", "issued"]).wind_speed_ms
    weather = weather.assign(before=wind.shift(1), after=wind.shift(-1))
    rows = rows.assign(station=rows.line.str.split("-").str[0]).merge(weather)
    rows = rows.merge(pd.read_csv(case / "lines.csv")[["line", "static_mva", "max_temp_c"]])
    angle = np.radians(rows.wind_from_deg)
    east, north = np.sin(angle), np.cos(angle)
    return rows.assign(
        east=east,
        north=north,
        across=rows.wind_speed_ms * np.abs(np.where(rows.line.str.endswith("north"), east, north)),
        hour=rows.time.dt.hour,
        id=rows.line.astype("category"),
        headroom=np.sqrt(rows.max_temp_c - rows.air_temp_c),
    )


def score(rows: pd.DataFrame) -> Score:
    errors = {name: (rows.mva - rows[name]) / rows.static_mva for name in LEVELS}
    losses = [(error * (LEVELS[name] - (error < 0))).mean() for name, error in errors.items()]
    too_high = {name: 100 * float((error < 0).mean()) for name, error in errors.items()}
    return Score(100 * float(np.mean(losses)), too_high)


def compare(case: Path, results: Path) -> Comparison:
    from lightgbm import LGBMRegressor

    rows, months, fit_cpu_s = hours(case, results), [], 0.0
    for start, end in pairwise(FITS):
        past = rows[rows.time < start]
        month = rows[(rows.time >= start) & (rows.time < end)].copy()
        for name, level in LEVELS.items():
            model = LGBMRegressor(
                objective="quantile",
                alpha=level,
                num_leaves=15,
                min_child_samples=200,
                n_jobs=1,
                verbose=-1,
            )
            began_s = time.process_time()
            model.fit(past[FEATURES], past.mva / past.headroom)
            fit_cpu_s += time.process_time() - began_s
            month[name] = model.predict(month[FEATURES]) * month.headroom
        months.append(month)
    return Comparison(score(rows[rows.time >= FITS[0]]), score(pd.concat(months)), fit_cpu_s)
