"""Tree models, pooled over lines, that forecast the anomaly from the shipped model's features."""

import lightgbm
import numpy as np
from scipy import sparse
from sklearn.ensemble import RandomForestRegressor

from ..augment import WEEK
from ..case import Floats, Indices
from ..features import DAY, OWN_INPUTS, TRENDS
from ..fitting import held_out_hours
from ..graph import build_graph
from ..history import Scenario, unroll
from ..network import LEVELS, Architecture, Lgclstm
from .trial import LEADS, Fitted, Trial

ROWS = 50_000
"""Drawn from the past to fit on."""
YOUTH = 3
"""The input that falls from the case's first hour on. It would tell a tree the date."""
BINS = 256
"""The forest holds each leaf's outcomes as a histogram of this many bins of equal mass."""


class Table:
    """Rows of features, each for an hour of issue, a line and a lead."""

    def __init__(self, trial: Trial) -> None:
        case, architecture = trial.case, Architecture()
        graph = build_graph(case, architecture.neighbourhoods, architecture.width)
        self.trial, self.lines = trial, np.arange(len(case.ends))
        scenario = Scenario.as_recorded(case.ratios)
        history = unroll(Lgclstm(architecture), graph, case.start_s, scenario, self.lines)
        from_ratings = OWN_INPUTS + TRENDS + len(architecture.neighbourhoods)
        self.inputs = np.delete(history.inputs.numpy()[..., :from_ratings], YOUTH, 2)
        self.memories = history.memories.numpy()

    def rows(self, hour: Indices, line: Indices, lead: Indices) -> Floats:
        """The LSTM's inputs at the issue, the lead, and the line's usual anomaly and dip then."""
        usual = [self.memories[hour, line, lead - 1 - days * DAY] for days in (2, 1)]
        return np.column_stack([self.inputs[hour, line], lead, *usual])

    def sample(self) -> tuple[Floats, Floats, Indices]:
        """Random rows of the past, their outcomes as anomalies, and when those fell."""
        trial = self.trial
        rng = np.random.default_rng(trial.settings.seed)
        hour = rng.integers(WEEK, trial.split - DAY, ROWS)
        line, lead = rng.choice(self.lines, ROWS), rng.choice(LEADS, ROWS)
        mean, spread = self.memories[hour, line, :2].T
        anomaly = (trial.past.ratios[hour + lead, line] - mean) / spread
        known = ~np.isnan(anomaly)
        return self.rows(hour, line, lead)[known], anomaly[known], (hour + lead)[known]

    def issue(self, hour: int) -> Floats:
        """The rows of one forecast."""
        line = self.lines.repeat(DAY)
        return self.rows(np.full_like(line, hour), line, np.tile(LEADS, len(self.lines)))

    def in_ratios(self, hour: int, anomalies: Floats) -> Floats:
        """Quantiles by line, lead and level, from the anomalies of `issue`'s rows."""
        mean, spread = self.memories[hour, :, :2].T[..., None, None]
        return np.asarray(mean + spread * anomalies.reshape(len(self.lines), DAY, -1))


def boosted_trees(trial: Trial) -> Fitted:
    """LightGBM for each level: stopped early on the held-out hours, then fitted on all."""
    table = Table(trial)
    rows, anomaly, hour = table.sample()
    held_out = held_out_hours(trial.past, trial.settings).numpy()[hour]
    everything = lightgbm.Dataset(rows, anomaly, params={"verbose": -1})
    fitting, checking = (
        everything.subset(np.flatnonzero(part).tolist()) for part in (~held_out, held_out)
    )

    def fit(level: float) -> lightgbm.Booster:
        settings = {"objective": "quantile", "alpha": level, "num_leaves": 15, "verbose": -1}
        settings |= {"min_data_in_leaf": 200, "num_threads": 1, "seed": trial.settings.seed}
        stop = lightgbm.early_stopping(10, verbose=False)
        first = lightgbm.train(settings, fitting, 200, [checking], callbacks=[stop])
        return lightgbm.train(settings, everything, first.best_iteration)

    boosters = [fit(level) for level in LEVELS]

    def forecast(hour: int) -> Floats:
        rows = table.issue(hour)
        anomalies = [np.asarray(booster.predict(rows, num_threads=1)) for booster in boosters]
        return table.in_ratios(hour, np.column_stack(anomalies))

    trees = [tree for booster in boosters for tree in booster.dump_model()["tree_info"]]
    return Fitted(forecast, sum(2 * tree["num_leaves"] - 1 for tree in trees))


def quantile_forest(trial: Trial) -> Fitted:
    """Meinshausen's forest: the quantiles of the outcomes that share a row's leaves."""
    table = Table(trial)
    rows, anomaly, _ = table.sample()
    forest = RandomForestRegressor(
        30,
        min_samples_leaf=40,
        max_features=0.33,
        max_samples=0.5,
        random_state=trial.settings.seed,
    ).fit(rows, anomaly)
    first_nodes = np.cumsum([0] + [tree.tree_.node_count for tree in forest.estimators_])

    def leaves(rows: Floats) -> sparse.csr_array:
        nodes = forest.apply(rows) + first_nodes[:-1]
        row = np.arange(len(rows)).repeat(nodes.shape[1])
        shape = (len(rows), first_nodes[-1])
        return sparse.csr_array((np.ones(nodes.size), (row, nodes.ravel())), shape)

    edges = np.quantile(anomaly, np.linspace(0, 1, BINS + 1))
    in_bin = sparse.eye_array(BINS, format="csr")[np.searchsorted(edges[1:-1], anomaly)]
    counts = (leaves(rows).T @ in_bin).toarray()
    below = np.pad(counts.cumsum(1), ((0, 0), (1, 0))) / counts.sum(1, keepdims=True).clip(1)

    def forecast(hour: int) -> Floats:
        shares = leaves(table.issue(hour)) @ below / len(forest.estimators_)
        return table.in_ratios(hour, np.array([np.interp(LEVELS, row, edges) for row in shares]))

    return Fitted(forecast, int(first_nodes[-1]))
