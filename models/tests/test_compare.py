import json
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest
import torch

from ampstream_models import compare, window_training
from ampstream_models.case import CaseError, read_case
from ampstream_models.comparators import statistical
from ampstream_models.comparators.table import score_method, score_results
from ampstream_models.comparators.trial import Trial
from ampstream_models.fitting import Settings
from ampstream_models.scores import interval_score

UNTIL = "2024-02-26"


@pytest.fixture
def trial(folder):
    settings = Settings(steps=10, patience=0, lines=8)
    return Trial.of(read_case(folder), datetime.fromisoformat(UNTIL), settings)


@pytest.mark.parametrize("name", compare.all_methods())
def test_no_method_sees_the_future(trial, name, monkeypatch):
    monkeypatch.setattr(window_training, "HIDDEN", 2)
    monkeypatch.setattr(window_training, "VALIDATION_BATCHES", 1)
    ratios = trial.case.ratios.copy()
    ratios[trial.split :] *= 0.5
    changed = replace(trial, case=replace(trial.case, ratios=ratios))
    method = compare.all_methods()[name]
    before, after = (method(each).forecast(trial.issues[0]) for each in (trial, changed))
    assert before.shape == (9, 24, 11)
    assert np.isfinite(before).all()
    np.testing.assert_array_equal(before, after)


def test_climatology_nears_the_score_of_the_true_distribution(trial):
    # Normal noise of 4.8 % of the static rating has a QS of 0.70.
    assert score_method(trial, statistical.climatology(trial)).scores[0] == pytest.approx(0.7, 0.15)


def test_the_interval_score_is_the_width_plus_a_charge_for_misses():
    quantiles = torch.arange(11.0)[None] / 10  # The 80 % interval is 0.4 to 0.8.
    scores = [interval_score(quantiles, torch.tensor([actual]), 80) for actual in (0.5, 0.3, 1.0)]
    assert scores == pytest.approx([40, 140, 240])


def test_a_result_folder_scores_as_the_engine_says(trial, folder, tmp_path, engine):
    out = tmp_path / "results"
    assert engine("replay", folder, "--out", out, "--from", UNTIL).returncode == 0
    summary = json.loads((out / "summary.json").read_text())
    expected = summary["forecasts"]["quantile_score_percent"]
    assert score_results(trial, out).scores[0] == pytest.approx(expected, rel=1e-4)

    assert engine("replay", folder, "--out", out, "--from", "2024-02-28").returncode == 0
    with pytest.raises(CaseError, match="lacks the forecast of line L0"):
        score_results(trial, out)


def test_a_cached_row_is_fitted_again_only_for_other_settings(
    folder, tmp_path, monkeypatch, capsys
):
    fits = []

    def counted(trial):
        fits.append(trial.settings.seed)
        return statistical.climatology(trial)

    monkeypatch.setattr(compare, "all_methods", lambda: {"climatology": counted})
    tables = []
    for seed in "001":
        compare.main([str(folder), "--until", UNTIL, "--cache", str(tmp_path), "--seed", seed])
        tables.append(capsys.readouterr().out)
    assert fits == [0, 1]
    assert tables[0] == tables[1]
    assert "| climatology | 0." in tables[0]
