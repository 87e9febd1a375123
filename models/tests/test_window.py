import numpy as np
import onnx
import pandas as pd
import pytest
import torch

from ampstream_models import convolution, window_training
from ampstream_models.card import Card
from ampstream_models.case import read_case
from ampstream_models.cli import WINDOW_MODELS, main
from ampstream_models.comparators.recurrent import Gclstm, Tgcn, qlstm
from ampstream_models.fitting import Settings
from ampstream_models.onnx_file import write_window_model
from ampstream_models.results import read_forecasts
from ampstream_models.window import Series, corridor_graph, run_rows
from ampstream_models.window_training import forecast


def test_the_convolutions_of_a_chain(folder):
    adjacent = corridor_graph(read_case(folder))
    assert convolution.k_hop(adjacent, 2)[3].tolist() == [0, 1, 1, 1, 1, 1, 0, 0]
    assert (convolution.k_hop(adjacent, 1) == adjacent).all()
    assert convolution.k_hop(adjacent, 10**6).min() == 1
    assert convolution.double_hop(adjacent)[3].tolist() == [0, 1, 0, 1, 0, 1, 0, 0]
    assert convolution.normalised(adjacent)[0, :3] == pytest.approx([1 / 2, 6**-0.5, 0])


@pytest.mark.parametrize("build", [qlstm, Tgcn, Gclstm])
@torch.no_grad()
def test_each_issue_of_a_run_is_like_a_forecast_and_sees_no_later_hour(folder, build):
    case = read_case(folder)
    torch.manual_seed(0)
    network, series = build(case, 4, 0), Series.of(case)
    channels, hour, line = network.channels(series), torch.tensor([400, 500]), torch.tensor([2, 7])
    run = network(series, channels, hour, line, 3)
    hours, lines = run_rows(hour, line, 3)
    np.testing.assert_allclose(run, network(series, channels, hours, lines), atol=1e-5)

    channels[hours[2] + 1 :] = torch.nan
    spoilt = network(series, channels, hour, line, 3).isnan().any((1, 2))
    assert spoilt.tolist() == (hours > hours[2]).tolist()


@pytest.mark.parametrize(
    ("patience", "steps", "best_step", "stopped_early"), [(2, 8, 4, True), (0, 10, 10, False)]
)
def test_training_stops_when_the_held_out_score_has_stopped_falling(
    folder, monkeypatch, patience, steps, best_step, stopped_early
):
    scores = iter([3, 1, 2, 2, 2])
    monkeypatch.setattr(window_training, "CHECK_STEPS", 2)
    monkeypatch.setattr(window_training, "VALIDATION_BATCHES", 1)
    monkeypatch.setattr(window_training, "quantile_score", lambda *_: next(scores))
    case, settings = read_case(folder), Settings(steps=10, patience=patience, lines=2)
    _, effort = window_training.train(case, lambda: qlstm(case, 2, 0), settings)
    assert (effort.steps, effort.best_step) == (steps, best_step)
    assert effort.stopped_early == stopped_early


@pytest.mark.parametrize("model", WINDOW_MODELS)
def test_the_engine_forecasts_what_training_does(folder, tmp_path, engine, model):
    case = read_case(folder)
    torch.manual_seed(0)
    network = WINDOW_MODELS[model](case, 4).eval()
    torch.nn.init.normal_(network.heads.own_mix, std=5)
    torch.nn.init.normal_(network.heads.own_bias, std=5)
    path, out = tmp_path / "model.onnx", tmp_path / "results"
    write_window_model(network, case, Card("tiny", "", {"start": 0, "end": 1}, "", {}), path)
    options = ["--model", path, "--to", "2024-01-14", "--workers", 2, "--no-calibration"]
    done = engine("replay", folder, "--out", out, *options)
    assert done.returncode == 0, done.stderr

    series, line = Series.of(case), torch.arange(len(case.lines))
    for hours in (24, 120, 264):  # A week that is nearly empty, one in a gap, and a full one.
        issued = pd.to_datetime([case.start_s + 3600 * hours], unit="s", utc=True)
        served = read_forecasts(out, issued).sort_index().to_numpy().reshape(len(line), 48, -1)
        hour = torch.full_like(line, hours - 1)
        ratios = forecast(network, series, network.channels(series), hour, line).numpy()
        mva = ratios * case.lines["static_mva"].to_numpy()[:, None, None]
        np.testing.assert_allclose(served, mva, atol=2e-3)


def test_a_trained_model_serves_its_own_lines_and_no_others(folder, tmp_path, engine):
    path = tmp_path / "mine.onnx"
    main([str(folder), "--out", str(path), "--model=k-hop", "--hops=1", "--hidden=2", "--steps=10"])
    stored = {each.name: each for each in onnx.load(path).graph.initializer}
    assert np.count_nonzero(onnx.numpy_helper.to_array(stored["network.weights"])[4]) == 3
    assert "the ratings of synthetic" in (tmp_path / "mine.card.md").read_text()
    lines = (folder / "lines.csv").read_text()

    def replay(lines):
        (folder / "lines.csv").write_text(lines)
        options = ["--model", path, "--to", "2024-01-02"]
        return engine("replay", folder, "--out", tmp_path / "results", *options)

    assert replay(lines).returncode == 0
    for other, reason in [
        (lines + "L9,B0,B8,0.1,100\n", "each of 9 lines, and the case has 10"),
        (lines.replace("B7,B8", "B6,B8"), "where the case has line L8 from B6 to B8"),
    ]:
        refused = replay(other)
        assert refused.returncode != 0
        assert reason in refused.stderr
