import json
from dataclasses import replace
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
import torch

from ampstream_models import compare, window_training
from ampstream_models.case import CaseError, read_case
from ampstream_models.comparators import statistical, trees
from ampstream_models.comparators.surroundings import read_surroundings
from ampstream_models.comparators.table import score_method, score_results
from ampstream_models.comparators.trial import Trial
from ampstream_models.fitting import Settings
from ampstream_models.scores import interval_score

UNTIL = "2024-02-26"


@pytest.fixture
def weather(folder):
    """Stations at the first and the last bus. The second stops reporting after a day."""
    (folder / "stations.csv").write_text("station,lat,lon\nsouth,45,20\nnorth,47.6667,23.2\n")
    times = pd.date_range("2024-01-01 00:30", periods=9 * 168, freq="h")
    south = pd.DataFrame({"time": times, "station": "south", "air_temp_c": 15.0 + times.hour})
    north = pd.DataFrame({"time": times[:24], "station": "north", "air_temp_c": 5.0})
    pd.concat([south, north]).to_csv(folder / "weather.csv", index=False)


@pytest.fixture
def trial(folder, weather):
    settings = Settings(steps=10, patience=0, lines=8)
    case = read_case(folder)
    return Trial.of(case, datetime.fromisoformat(UNTIL), settings, read_surroundings(folder, case))


@pytest.mark.parametrize("name", compare.all_methods())
def test_no_method_sees_the_future(trial, name, monkeypatch):
    monkeypatch.setattr(window_training, "HIDDEN", 2)
    monkeypatch.setattr(window_training, "VALIDATION_BATCHES", 1)
    monkeypatch.setattr(trees, "ROWS", 2500)
    ratios, surroundings = trial.case.ratios.copy(), trial.surroundings.copy()
    ratios[trial.split :] *= 0.5
    surroundings[trial.split :] += 1
    changed = replace(trial, case=replace(trial.case, ratios=ratios), surroundings=surroundings)
    method = compare.all_methods()[name]
    before, after = (method(each).forecast(trial.issues[0]) for each in (trial, changed))
    assert before.shape == (9, 24, 11)
    assert np.isfinite(before).all()
    np.testing.assert_array_equal(before, after)


def test_a_bus_has_the_season_and_the_weather_of_the_nearest_stations_that_report(trial):
    seasons, air = trial.surroundings[:, 0, :4], trial.surroundings[..., 4]
    assert trial.surroundings.shape[2] == 5
    assert (seasons[0].tolist(), seasons[-1].tolist()) == ([1, 0, 0, 0], [0, 1, 0, 0])
    assert air[10, [0, -1]] == pytest.approx([1, -1], abs=1e-3)
    assert air[24 + 10] == pytest.approx(1)


def test_weather_without_stations_is_refused(folder, weather):
    (folder / "stations.csv").unlink()
    with pytest.raises(CaseError, match=r"neither stations\.csv"):
        read_surroundings(folder, read_case(folder))


@pytest.mark.parametrize(
    ("name", "reads"),
    [("LGCLSTM, k = 5", True), ("T-GCN", True), ("LGCLSTM, k = 5, no weather", False)],
)
def test_the_networks_read_the_weather(trial, name, reads):
    warmer = replace(trial, surroundings=trial.surroundings + np.eye(5)[4])
    method = compare.all_methods()[name]
    before, after = (method(each).forecast(trial.issues[0]) for each in (trial, warmer))
    assert (before != after).any() == reads


def test_no_feature_of_the_trees_tells_the_date(trial):
    hours = np.arange(168, trial.split)
    rows = trees.Table(trial).rows(hours, np.zeros_like(hours), np.ones_like(hours))
    steps = np.diff(rows, axis=0)
    assert not (steps < 0).all(0).any()


def test_climatology_nears_the_score_of_the_true_distribution(trial):
    # Normal noise of 4.8 % of the static rating has a QS of 0.70.
    row, _ = score_method(trial, statistical.climatology(trial))
    assert row.scores[0] == pytest.approx(0.7, 0.15)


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

    monkeypatch.setattr(compare, "all_methods", lambda hops: {"climatology": counted})
    tables = []
    for seed in "001":
        compare.main([str(folder), "--until", UNTIL, "--cache", str(tmp_path), "--seed", seed])
        tables.append(capsys.readouterr().out)
    assert fits == [0, 1]
    assert tables[0] == tables[1]
    assert "| climatology | 0." in tables[0]


def test_the_engine_scores_the_written_forecasts_as_the_table_does(
    folder, tmp_path, engine, capsys
):
    skipped = [f"--skip={name}" for name in compare.all_methods([2]) if name != "LGCLSTM, k = 2"]
    options = ["--until", UNTIL, "--hops=2", "--steps=10", f"--cache={tmp_path}"]
    tables = []
    for out in ("fitted", "cached"):
        compare.main([str(folder), *options, *skipped, f"--out={tmp_path / out}"])
        tables.append(capsys.readouterr().out)
    assert tables[0] == tables[1]
    assert "| LGCLSTM, k = 2 | 10 | 0.22 | 10 | the cap |" in tables[0]

    done = engine("score", folder, tmp_path / "cached/lgclstm-k-2.parquet", "--format=json")
    assert done.returncode == 0, done.stderr
    score = json.loads(done.stdout)["overall"]["quantile_score_percent"]
    assert f"| LGCLSTM, k = 2 | {score:.2f} |" in tables[0]
