"""Climatology, and point forecasts with the spread of their past errors."""

from collections.abc import Callable
from statistics import NormalDist

import numpy as np
import pandas as pd

from ..case import Floats
from ..features import DAY
from ..network import LEVELS
from .trial import LEADS, Fitted, Trial

LAGS = np.array([0, 1, 2, 4])
"""Hours before the latest, whose ratings the linear forecast reads."""

Point = Callable[[int], Floats]
"""A forecast by line and lead, issued at the end of an hour."""


def climatology(trial: Trial) -> Fitted:
    """The quantiles of each line at each hour of the day."""
    clock = np.asarray(trial.times.hour)
    past = trial.past.ratios
    table = np.stack([_quantiles(past[clock[: len(past)] == hour], 1) for hour in range(DAY)], 1)
    return Fitted(lambda hour: table[:, clock[hour + LEADS]], table.size)


def persistence(trial: Trial) -> Fitted:
    """The day before, plus the quantiles of that forecast's errors by line and lead."""
    ratios = trial.filled()
    return _with_error_quantiles(trial, lambda hour: ratios[hour + LEADS - DAY].T, 0)


def unconditional(trial: Trial) -> Fitted:
    """A linear forecast, plus the quantiles of its errors by line and lead."""
    return _with_error_quantiles(trial, *_linear(trial))


def gaussian(trial: Trial) -> Fitted:
    """A linear forecast, plus normal errors with one spread for each line and lead."""
    point, parameters = _linear(trial)
    spread = np.sqrt(np.ma.masked_invalid(_errors(trial, point) ** 2).mean(0).filled(0))
    offsets = spread[..., None] * [NormalDist().inv_cdf(level) for level in LEVELS]
    return Fitted(lambda hour: point(hour)[..., None] + offsets, parameters + spread.size)


def _linear(trial: Trial) -> tuple[Point, int]:
    """Least squares by line and lead, on recent ratings, their daily mean and the day before."""
    ratios = trial.filled()

    def regressors(hour: int) -> Floats:
        day = ratios[hour + LEADS - DAY].T
        recent = np.column_stack([ratios[hour - LAGS].T, day.mean(1), np.ones(len(day))])
        return np.dstack([recent[:, None].repeat(DAY, 1), day])

    actual = trial.outcomes(trial.past_issues)
    rows = np.stack([regressors(hour) for hour in trial.past_issues]) * ~np.isnan(actual[..., None])
    inverse = np.linalg.pinv(rows.transpose(1, 2, 0, 3))
    weights = np.einsum("lhri,ilh->lhr", inverse, np.nan_to_num(actual))
    return lambda hour: (regressors(hour) * weights).sum(-1), weights.size


def _with_error_quantiles(trial: Trial, point: Point, parameters: int) -> Fitted:
    offsets = _quantiles(_errors(trial, point), 0)
    return Fitted(lambda hour: point(hour)[..., None] + offsets, parameters + offsets.size)


def _errors(trial: Trial, point: Point) -> Floats:
    forecasts = np.stack([point(hour) for hour in trial.past_issues])
    return np.asarray(trial.outcomes(trial.past_issues) - forecasts)


def _quantiles(samples: Floats, if_none: float) -> Floats:
    """Quantiles over the first axis, along a new last one."""
    columns = pd.DataFrame(samples.reshape(len(samples), -1))
    quantiles = columns.quantile(list(LEVELS)).fillna(if_none)
    return np.asarray(quantiles).T.reshape(*samples.shape[1:], -1)
