"""Fits every method on one record, and scores them on its test period."""

import logging
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..case import CaseError, Floats
from ..fitting import Settings
from ..markdown import markdown
from .network import Architecture
from .path_files import hourly_path, write_paths
from .record import Record
from .scores import AT_LEADS, LEADS, interval_scores, point_scores
from .training import STRIDE, sample, train

log = logging.getLogger(__name__)

FULL = "Attention-BNN-S2S"
BASELINES = ("persistence", "LightGBM", "SVM")
COLUMNS = {"MAE": 3, "MAPE": 0, "R²": 2}
"""The scores that are averaged over the leads from 6 hours on, with their decimals."""


def networks(full: Architecture) -> dict[str, Architecture]:
    """The paper's networks, as variations of the full one."""
    plain = replace(full, decoder=False, attention=False, dropout=0.0)
    return {
        "RNN": replace(plain, cell="rnn", bidirectional=False),
        "GRU": replace(plain, cell="gru", bidirectional=False),
        "LSTM": replace(plain, cell="lstm", bidirectional=False),
        "BiLSTM": replace(plain, cell="lstm"),
        "Bi-sLSTM": plain,
        "no attention": replace(full, attention=False),
        "no dropout": replace(full, dropout=0.0),
        FULL: full,
    }


def compare(
    record: Record,
    validation: int,
    test: int,
    shape: Architecture,
    settings: Settings,
    skip: Collection[str],
    folder: Path | None = None,
) -> str:
    """A table of point scores, and one of the networks' 95 % intervals.

    With a `folder`, each method's paths are written there too.
    """
    from . import baselines  # Its libraries are optional.

    issues = record.issues(test, STRIDE)
    if not len(issues):
        raise CaseError("the test period needs more than two days of readings")
    actual = record.outcomes(issues)[:, AT_LEADS]
    if folder:
        folder.mkdir(parents=True, exist_ok=True)
    points, intervals = [], []
    for name, variation in networks(shape).items():
        if name in skip:
            continue
        log.info("fitting %s", name)
        network = train(record.before(test), validation, variation, settings)
        paths = sample(network, record, issues)
        if folder:
            write_paths(folder / f"{name}.parquet", record, issues, paths)
        paths = paths[..., AT_LEADS]
        points.append([name, *_point_cells(paths.mean(1), actual)])
        intervals.append([name, *_interval_cells(paths, actual)])
        if name == FULL:
            paths = sample(network, record, issues, noise=False)[..., AT_LEADS]
            intervals.append([f"{name}, dropout alone", *_interval_cells(paths, actual)])
    methods = baselines.persistence, baselines.boosted_trees, baselines.support_vectors
    others = []
    for name, method in zip(BASELINES, methods, strict=True):
        if name in skip:
            continue
        forecast = method(record, validation, test, issues)
        if folder:
            write_paths(folder / f"{name}.parquet", record, issues, hourly_path(forecast))
        others.append([name, *_point_cells(forecast, actual)])
    later = [f"{lead} h" for lead in LEADS[1:]]
    tables = (
        markdown(["Model", "RMSE, 1 h", *later, *COLUMNS], others + points),
        markdown(["Model", "Coverage in % (width), 1 h", *later], intervals),
    )
    return "\n\n".join(tables)


def _point_cells(forecast: Floats, actual: Floats) -> list[str]:
    scores = point_scores(forecast, actual)
    means = [f"{np.mean(scores[name][1:]):.{digits}f}" for name, digits in COLUMNS.items()]
    return [f"{rmse:.3f}" for rmse in scores["RMSE"]] + means


def _interval_cells(paths: Floats, actual: Floats) -> list[str]:
    scores = interval_scores(paths, actual)
    return [f"{c:.1f} ({w:.2f})" for c, w in zip(scores["coverage"], scores["width"], strict=True)]
