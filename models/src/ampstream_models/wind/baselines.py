"""The comparators that are no networks. Each gives power by issue, at the scored leads."""

import lightgbm
import numpy as np
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVR

from ..case import Floats, Indices
from .record import Record
from .scores import AT_LEADS

LAGS_HOURS = np.array([1, 2, 3, 4, 6, 9, 12, 18, 24, 36, 48])
SVM_ROWS = 5000
"""Fitting takes time with the square of this."""


def persistence(record: Record, validation: int, test: int, issues: Indices) -> Floats:
    """The last known power, or the past's mean before there is any."""
    known = np.flatnonzero(~np.isnan(record.share))
    powers = np.append(np.nanmean(record.share[:validation]), record.share[known])
    return np.tile(powers[np.searchsorted(known, issues), None], len(AT_LEADS))


def boosted_trees(record: Record, validation: int, test: int, issues: Indices) -> Floats:
    """LightGBM for each lead, stopped early on the validation period."""
    parts = record.before(validation).issues(0), record.before(test).issues(validation)
    tables = [(_rows(record, part), record.outcomes(part)) for part in parts]
    settings = {"learning_rate": 0.05, "num_leaves": 15, "min_data_in_leaf": 200}
    settings |= {"feature_fraction": 0.7, "num_threads": 1, "verbose": -1}
    rows, forecasts = _rows(record, issues), []
    for lead in AT_LEADS:
        fitting, checking = (lightgbm.Dataset(*_known(x, y[:, lead])) for x, y in tables)
        stop = lightgbm.early_stopping(30, verbose=False)
        booster = lightgbm.train(settings, fitting, 600, [checking], callbacks=[stop])
        forecasts.append(np.asarray(booster.predict(rows, num_threads=1)))
    return np.column_stack(forecasts).clip(0, 1)


def support_vectors(record: Record, validation: int, test: int, issues: Indices) -> Floats:
    """Support vector regression with a Gaussian kernel for each lead, on a sample of the past."""
    past = np.random.default_rng(0).permutation(record.before(validation).issues(0))[:SVM_ROWS]
    rows, outcomes, asked = _rows(record, past), record.outcomes(past), _rows(record, issues)
    machine = make_pipeline(StandardScaler(), SVR(C=0.3, epsilon=0.1, gamma=0.01))
    forecasts = [machine.fit(*_known(rows, outcomes[:, lead])).predict(asked) for lead in AT_LEADS]
    return np.column_stack(forecasts).clip(0, 1)


def _rows(record: Record, issues: Indices) -> Floats:
    """Past levels, their latest changes, power, directions, the season and the hour of the day."""
    history = record.history(issues, LAGS_HOURS[-1]).numpy()[:, -LAGS_HOURS]
    levels, directions = history[..., 0], history[:, [0, 2, 4, 6], 3:].reshape(len(issues), -1)
    changes, power = levels[:, :1] - levels[:, 1:5], record.curve.share(levels[:, :3])
    angle = 2 * np.pi * issues / 24
    clocks = record.season(issues).numpy(), np.cos(angle), np.sin(angle)
    return np.column_stack([levels, changes, power, directions, *clocks])


def _known(rows: Floats, outcomes: Floats) -> tuple[Floats, Floats]:
    return rows[~np.isnan(outcomes)], outcomes[~np.isnan(outcomes)]
