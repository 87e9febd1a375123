"""The wind forecast's parts, on synthetic numbers."""

from dataclasses import replace

import numpy as np
import pytest
import torch
from scipy import stats

from ampstream_models.wind.cells import Gru, Lstm, Slstm
from ampstream_models.wind.compare import networks
from ampstream_models.wind.network import Architecture, WindNetwork
from ampstream_models.wind.noise import Noise
from ampstream_models.wind.record import Record
from ampstream_models.wind.scores import interval_scores, point_scores
from ampstream_models.wind.search import random_search, whale_search
from ampstream_models.wind.training import surprise


@pytest.fixture(autouse=True)
def seeded():
    torch.manual_seed(0)


def unroll(cell, drives):
    state = cell.start(torch.zeros(1, len(cell.recurrent), dtype=drives.dtype))
    for drive in drives:
        state = cell(drive, state)
    return state[0]


def test_the_stabiliser_changes_neither_the_slstms_output_nor_its_gradient():
    cell, drives = Slstm(3).double(), torch.randn(9, 1, 12).double().requires_grad_()
    h, c, n = torch.zeros(1, 3).double(), 0, 1
    for drive in drives:
        z, i, f, o = (drive + h @ cell.recurrent).chunk(4, -1)
        c, n = f.exp() * c + i.exp() * z.tanh(), f.exp() * n + i.exp()
        h = o.sigmoid() * c / n
    ours = unroll(cell, drives)
    torch.testing.assert_close(ours, h)
    torch.testing.assert_close(*(torch.autograd.grad(each.sum(), drives) for each in (ours, h)))
    assert unroll(Slstm(3), 500 * drives.float()).isfinite().all()


@pytest.mark.parametrize(
    ("ours", "theirs", "order"),
    [(Gru, torch.nn.GRU, [0, 1, 2]), (Lstm, torch.nn.LSTM, [2, 0, 1, 3])],
)
def test_the_usual_cells_are_pytorchs(ours, theirs, order):
    cell, layer, inputs = ours(3), theirs(2, 3, bias=False), torch.randn(5, 1, 2)
    given, recurrent = (w.unflatten(0, (-1, 3))[order].flatten(0, 1).T for w in layer.parameters())
    cell.recurrent.data = recurrent
    torch.testing.assert_close(unroll(cell, inputs @ given), layer(inputs)[0][-1])


@pytest.mark.parametrize("shape", networks(Architecture(hidden=4)).values())
def test_every_weight_counts_and_members_differ_only_under_dropout(shape):
    network, history = WindNetwork(shape), torch.randn(2, 48, 5)
    history[..., 1] = 1
    mean, spread = network(history, torch.ones(2, 2), network.draw_masks(2, 20))
    assert mean.shape == spread.shape == (2, 20, 48)
    assert (mean.std(1).max() > 1e-4) == (shape.dropout > 0)
    (mean + spread).sum().backward()
    assert all(weights.grad.any() for weights in network.parameters())


def test_lead_1_is_the_hour_of_the_issue_and_no_input_comes_from_it():
    record, issue = Record.of_power(0, np.linspace(0.1, 0.9, 200), 50), np.array([100])
    assert record.outcomes(issue)[0, 0] == record.share[100]
    assert record.history(issue, 48)[0, -1, 0] == pytest.approx(record.level[99])
    assert record.history(issue, 48).equal(record.before(100).history(issue, 48))
    assert not replace(record, level=record.level * np.nan).history(issue, 48).any()


def test_the_loss_is_the_likelihood_of_a_value_a_bound_or_nothing():
    low, high = torch.tensor([[2, 2, -np.inf, -np.inf], [2, np.inf, 2, np.inf]])
    normal = stats.norm(1, 3)
    expected = [normal.logpdf(2) + np.log(2 * np.pi) / 2, normal.logsf(2), normal.logcdf(2), 0]
    found = surprise(torch.tensor(1.0), torch.tensor(3.0), low, high)
    np.testing.assert_allclose(-found, expected, rtol=1e-5)


@pytest.mark.parametrize("ceiling", [np.inf, 0.8])
def test_the_noise_has_the_errors_persistence_even_if_high_ones_are_only_bounded(ceiling):
    leads = torch.arange(48)
    errors = torch.randn(1500, 48) @ torch.linalg.cholesky(0.9 ** (leads - leads[:, None]).abs()).T
    noise, high = Noise(), torch.where(errors > ceiling, np.inf, errors)
    noise.fit(errors.clamp(max=ceiling), high, dropout_variance=torch.full([48], 0.19))
    drawn = noise(torch.randn(4000, 48))
    assert drawn.std().item() == pytest.approx(0.9, rel=0.05)
    assert drawn.mean(1).std().item() == pytest.approx(0.9 * errors.mean(1).std().item(), rel=0.08)


def test_shared_ties_tell_a_true_forecast_from_a_narrow_one():
    rng = np.random.default_rng(0)
    draws, actual = rng.normal(size=(20_000, 100, 1)), rng.normal(0.5, 0.5, (20_000, 1)).clip(0, 1)
    true, narrow = (interval_scores((0.5 + s * draws).clip(0, 1), actual) for s in (0.5, 0.2))
    assert true["coverage"] == pytest.approx(95, abs=0.3)
    assert true["closed"] > 99.9
    assert narrow["coverage"] < 70


def test_point_scores_leave_out_gaps_and_percentages_of_nothing():
    scores = point_scores(np.full((3, 1), 0.4), np.array([[0.0], [0.5], [np.nan]]))
    expected = {"RMSE": 0.085**0.5, "MAE": 0.25, "MAPE": 20, "R²": 1 - 0.085 / 0.0625}
    assert {name: value.item() for name, value in scores.items()} == pytest.approx(expected)


def test_whales_keep_their_budget_and_beat_chance_in_a_bowl():
    def best(search, seed):
        asked = []
        search(lambda point: asked.append(((point - 0.7) ** 2).sum()) or asked[-1], 62, seed)
        assert len(asked) == 62
        return min(asked)

    whales, chance = ([best(s, seed) for seed in range(20)] for s in (whale_search, random_search))
    assert np.median(whales) < np.median(chance) / 2
