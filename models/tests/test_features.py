from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import torch
from torch.distributions import Normal

from ampstream_models.graph import Hops, Toward, build_graph
from ampstream_models.history import Scenario, forecast, unroll
from ampstream_models.network import LEVELS
from ampstream_models.parity import synthetic_case
from ampstream_models.scaler import PRIOR_HOURS, PRIOR_SPREAD, scale
from ampstream_models.scores import exceedance, honest_stretch, pinball


def test_the_scaler_agrees_with_pandas_through_gaps():
    ratios = synthetic_case().ratios[:, :1]
    _, _, mean, spread, hours = scale(ratios, memory_hours=30)[-1, 0].tolist()
    fading = pd.Series(ratios[:, 0]).ewm(alpha=1 / 30)
    squares = hours * fading.var(bias=True).iloc[-1] + PRIOR_HOURS * PRIOR_SPREAD**2
    assert mean == pytest.approx(fading.mean().iloc[-1])
    assert spread**2 == pytest.approx(squares / (hours + PRIOR_HOURS))


@pytest.mark.parametrize("hemisphere", [1, -1])
def test_neighbourhoods_of_a_chain_that_runs_to_the_pole(hemisphere):
    positions = np.array([(hemisphere * (40.0 + bus), 10.0) for bus in range(6)])
    ends = np.array([(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (2, 1)])
    case = replace(synthetic_case(), positions_deg=positions, ends=ends)
    graph = build_graph(case, [Hops(1), Toward(0, 250, 100)], width=4)
    assert graph.corridor.tolist() == [0, 1, 2, 3, 4, 1]
    assert graph.neighbours[5].tolist() == [[1, 0, 2, 5], [3, 4, 5, 5]]


def test_a_forecast_does_not_see_the_future(shipped):
    case = synthetic_case()
    graph = build_graph(case, shipped.architecture.neighbourhoods, shipped.architecture.width)

    def issues(ratios):
        lines = np.arange(len(case.ends))
        history = unroll(shipped, graph, case.start_s, Scenario.as_recorded(ratios), lines)
        return forecast(shipped, history, torch.tensor([49, 50]))

    changed = case.ratios.copy()
    changed[50:] *= 0.5
    before, after = issues(case.ratios), issues(changed)
    assert torch.equal(before[0], after[0])
    assert not torch.equal(before[1], after[1])


def test_the_weather_and_the_season_count_but_not_the_weather_to_come(shipped):
    case = synthetic_case()
    graph = build_graph(case, shipped.architecture.neighbourhoods, shipped.architecture.width)

    def issues(readings, with_season=True):
        scenario = Scenario.as_recorded(case.ratios, readings, with_season)
        history = unroll(shipped, graph, case.start_s, scenario, np.arange(len(case.ends)))
        return forecast(shipped, history, torch.tensor([49, 50]))

    changed = case.readings.values.copy()
    changed[50:] *= 0.5
    before, after = issues(case.readings), issues(replace(case.readings, values=changed))
    assert torch.equal(before[0], after[0])
    assert not torch.equal(before[1], after[1])
    assert not torch.equal(before, issues(case.readings, with_season=False))


def test_pinball_charges_an_overestimate_of_a_low_quantile_most():
    losses = pinball(torch.full((2, 11), 1.0), torch.tensor([0.0, 2.0]))
    assert losses[:, LEVELS.index(0.05)].tolist() == pytest.approx([0.95, 0.05])


def test_stretching_repairs_narrow_tails_and_leaves_wide_ones():
    actual = Normal(0, 1).icdf(torch.linspace(0, 1, 20_002)[1:-1])
    exact = Normal(0, 1).icdf(torch.tensor(LEVELS)).expand(len(actual), -1)
    stretched = exact / 2 * honest_stretch(exact / 2, actual)
    assert exceedance(stretched, actual).tolist() == pytest.approx(LEVELS, abs=1e-3)
    assert honest_stretch(exact * 2, actual).tolist() == [1] * 11
