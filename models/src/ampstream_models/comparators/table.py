"""Makes and scores the forecasts of a trial, and lays the scores out in Markdown."""

import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import torch

from ..case import CaseError, Floats
from ..markdown import markdown
from ..results import QUANTILE_COLUMNS, read_forecasts
from ..scores import SCORED, exceedance, interval_score, quantile_score
from ..window_training import Effort
from .trial import LEADS, Fitted, Trial

INTERVALS = (80, 90, 98)
HEADINGS = (
    "Model", "QS", "Over q01, %", "q05", "q10", "IS 80 %", "90 %", "98 %", "Parameters",
    "ms a forecast",
)  # fmt: skip
EFFORT_HEADINGS = ("Network", "Steps", "Epochs", "Best step", "Ended by", "Held-out QS")


@dataclass(frozen=True)
class Row:
    """What one method scored."""

    scores: list[float]
    """QS, the exceedance of q01, q05 and q10, and the interval scores, all in percent."""
    parameters: int | None = None
    forecast_ms: float | None = None
    effort: Effort | None = None


def score_method(trial: Trial, fitted: Fitted) -> tuple[Row, pd.DataFrame]:
    """The row, and the forecasts in MVA. Quantiles are sorted and bounded, as the engine would."""
    started_s = time.process_time()
    quantiles = np.stack([fitted.forecast(hour) for hour in trial.issues])
    forecast_ms = 1000 * (time.process_time() - started_s) / len(quantiles)
    lines = trial.case.lines.reindex(columns=["max_mva", "static_mva"])
    caps = (lines["max_mva"] / lines["static_mva"]).fillna(np.inf).to_numpy(float)
    quantiles = np.sort(quantiles).clip(0, caps[:, None, None])
    row = Row(_scores(trial, quantiles), fitted.parameters, forecast_ms, fitted.effort)
    mva = (quantiles * _static_mva(trial)).reshape(-1, len(QUANTILE_COLUMNS))
    return row, pd.DataFrame(mva, _index(trial), QUANTILE_COLUMNS, np.float32)


def score_results(trial: Trial, results: Path) -> Row:
    """Scores the forecasts of a result folder, which must cover the whole test period."""
    try:
        forecasts = read_forecasts(results, trial.times[trial.issues + 1].tz_convert("UTC"))
    except (OSError, KeyError, ValueError) as error:
        raise CaseError(f"cannot read the forecasts in {results}: {error}") from error
    mva = forecasts.reindex(_index(trial))
    if (missing := mva.isna().any(axis=1)).any():
        issued, name, _ = missing.idxmax()
        raise CaseError(f"{results} lacks the forecast of line {name} issued at {issued}")
    shape = (len(trial.issues), len(trial.case.lines), len(LEADS), -1)
    return Row(_scores(trial, mva.to_numpy(float).reshape(shape) / _static_mva(trial)))


def _index(trial: Trial) -> pd.MultiIndex:
    """The issue, line and time of each forecast of the test period."""
    times, lines = trial.times.tz_convert("UTC"), trial.case.lines.index
    grid = np.meshgrid(trial.issues, np.arange(len(lines)), LEADS, indexing="ij")
    issue, line, lead = (axis.ravel() for axis in grid)
    keys = [times[issue + 1], lines[line], times[issue + lead]]
    return pd.MultiIndex.from_arrays(keys, names=["issued", "line", "time"])


def _static_mva(trial: Trial) -> Floats:
    return np.asarray(trial.case.lines["static_mva"].to_numpy(float)[:, None, None])


def _scores(trial: Trial, ratios: Floats) -> list[float]:
    outcomes = trial.outcomes(trial.issues)
    known = ~np.isnan(outcomes)
    quantiles, actual = torch.tensor(ratios[known]).float(), torch.tensor(outcomes[known]).float()
    return [
        quantile_score(quantiles, actual),
        *(100 * exceedance(quantiles, actual)[SCORED[:3]]).tolist(),
        *(interval_score(quantiles, actual, percent) for percent in INTERVALS),
    ]


def ranked(rows: dict[str, Row]) -> str:
    """The table, with the lowest QS first."""
    table = []
    for name, row in sorted(rows.items(), key=lambda item: item[1].scores[0]):
        scores = [f"{x:.2f}" for x in row.scores[:4]] + [f"{x:.1f}" for x in row.scores[4:]]
        parameters = "" if row.parameters is None else f"{row.parameters:,}"
        forecast_ms = "" if row.forecast_ms is None else f"{row.forecast_ms:.1f}"
        table.append([name, *scores, parameters, forecast_ms])
    return markdown(HEADINGS, table)


def efforts(rows: dict[str, Row]) -> str:
    """The table of how far each network was trained."""
    table = []
    for name, row in rows.items():
        if effort := row.effort:
            steps = [f"{effort.steps:,}", f"{effort.epochs:.2f}", f"{effort.best_step:,}"]
            end = "early stopping" if effort.stopped_early else "the cap"
            table.append([name, *steps, end, f"{effort.held_out_score:.2f}"])
    return markdown(EFFORT_HEADINGS, table)
