"""CPU time of both stages of dispatch over a case, beside warm-started HiGHS in the same run.

HiGHS solves each hour alone and without ramps, which spares it work. So the case must have linear
costs, measured ratings, and ramps that hardly bind, as tx123-2019 does.

usage: python benches/dispatch.py CASE
"""

import argparse
import io
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

import highspy
import numpy as np
import pandas as pd
from measure import ROOT
from numpy.typing import NDArray

Floats = NDArray[np.float64]

SHED_PRICE = 9000.0
UP_FACTOR, DOWN_FACTOR = 3.0, 0.5
# Schedules that cost the same differ in what they cost to redispatch.
COST_TOLERANCE = 0.003


@dataclass(frozen=True)
class Result:
    cpu_s: float
    mean_cost: float


class Market:
    """One hour as a linear program in bus angles. Only its bounds change, so its basis is kept.

    Each unit has a column for moving up from a given output and one for moving down.
    """

    def __init__(
        self, buses: pd.Index, lines: pd.DataFrame, units: pd.DataFrame, up: Floats, down: Floats
    ) -> None:
        self.unit_bus = buses.get_indexer(units.bus)
        placed = np.eye(len(buses))[:, self.unit_bus]
        ends = [np.eye(len(buses))[buses.get_indexer(lines[end])] for end in ("from_bus", "to_bus")]
        incidence = ends[0] - ends[1]
        # The first bus is the reference, and has no angle.
        flows = (incidence / lines[["x_pu"]].to_numpy())[:, 1:]
        supplies = np.hstack([placed, -placed, np.eye(len(buses))])
        matrix = np.block(
            [[supplies, -incidence.T @ flows], [np.zeros((len(lines), supplies.shape[1])), flows]]
        )
        prices = np.r_[up, -down, np.full(len(buses), SHED_PRICE), np.zeros(len(buses) - 1)]

        self.highs = highspy.Highs()
        self.highs.silent()
        self.highs.addVars(len(prices), np.full(len(prices), -np.inf), np.full(len(prices), np.inf))
        self.highs.changeColsCost(len(prices), np.arange(len(prices)), prices)
        for row in matrix:
            columns = np.flatnonzero(row)
            self.highs.addRow(0, 0, len(columns), columns, row[columns])
        self.columns = np.arange(supplies.shape[1], dtype=np.int32)
        self.rows = np.arange(len(matrix), dtype=np.int32)

    def clear(
        self, start: Floats, least: Floats, most: Floats, load: Floats, limit: Floats
    ) -> tuple[float, Floats]:
        """The cost of the cheapest move from the outputs `start`, and the outputs after it."""
        lower = np.r_[np.zeros(len(start)), np.maximum(start - most, 0), np.zeros(len(load))]
        upper = np.maximum(np.r_[most - start, start - least, load], 0)
        self.highs.changeColsBounds(len(upper), self.columns, lower, upper)
        short = load - np.bincount(self.unit_bus, start, len(load))
        self.highs.changeRowsBounds(
            len(self.rows), self.rows, np.r_[short, -limit], np.r_[short, limit]
        )
        self.highs.run()
        if self.highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise RuntimeError("HiGHS found no optimum")
        up, down = np.reshape(self.highs.getSolution().col_value[: 2 * len(start)], (2, -1))
        return self.highs.getObjectiveValue(), start + up - down


def highs_dispatch(case: Path, policy: str = "true-rating") -> Result:
    """Both stages under `static`, `true-rating` or `oracle`. Reading the case is not timed."""
    cpu_s, costs = hourly_costs(case, policy)
    return Result(cpu_s, float(costs.sum(axis=1).mean()))


def hourly_costs(
    case: Path, policy: str, limits_mva: pd.DataFrame | None = None, hours: pd.Index | None = None
) -> tuple[float, pd.DataFrame]:
    """The CPU time, and the cost of each stage in `hours`, or else in all.

    `limits_mva`, by time and line, takes the place of the policy's day-ahead limits.
    """
    buses, lines, units = (
        pd.read_csv(case / f"{name}.csv", index_col=0) for name in ("buses", "lines", "generators")
    )

    def series(name: str, columns: pd.Index) -> Floats:
        table = pd.read_parquet(case / f"{name}.parquet")
        table = table if hours is None else table.set_index("time").loc[hours]
        return np.ascontiguousarray(table.reindex(columns=columns), dtype=float)

    def greatest(name: str) -> Floats:
        return np.asarray(np.fmin(series(name, units.index), units.pmax_mw.to_numpy()))

    ratings, load = series("ratings", lines.index), series("load", buses.index)
    most = greatest("renewables")
    static = np.broadcast_to(lines.static_mva.to_numpy(), ratings.shape)
    limits = static if policy == "static" else ratings
    if limits_mva is not None:
        limits = limits_mva[lines.index].to_numpy(float)
    expected_load = load if policy == "oracle" else series("load_forecast", buses.index)
    expected_most = most if policy == "oracle" else greatest("renewables_forecast")
    price, least = units.cost_per_mwh.to_numpy(), units.pmin_mw.to_numpy()

    start_s = time.process_time()
    ahead = Market(buses.index, lines, units, price, price)
    live = Market(buses.index, lines, units, UP_FACTOR * price, DOWN_FACTOR * price)
    costs = []
    for t in range(len(load)):
        _, schedule = ahead.clear(least, least, expected_most[t], expected_load[t], limits[t])
        # A renewable plant moves at its own cost, which is none, so it needs no schedule.
        schedule = np.where(price > 0, schedule, least)
        redispatch, _ = live.clear(schedule, least, most[t], load[t], ratings[t])
        costs.append((price @ schedule, redispatch))
    return time.process_time() - start_s, pd.DataFrame(costs, hours, ["day_ahead", "redispatch"])


def our_dispatch(case: Path) -> dict[str, Result]:
    """The same by `operators/benches/dispatch.rs`, for each policy."""
    bench = ["cargo", "bench", "--quiet", "--workspace", "--bench=dispatch", "--"]
    table = pd.read_csv(io.BytesIO(subprocess.check_output([*bench, case.resolve()], cwd=ROOT)))
    if table.failed.any():
        raise RuntimeError("a solve of ours failed")
    return {row.policy: Result(row.cpu_s, row.mean_cost) for row in table.itertuples()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", type=Path)
    case = parser.parse_args().case

    print("policy       ampstream s  HiGHS s  ratio  ampstream cost  HiGHS cost")
    for policy, ours in our_dispatch(case).items():
        peer = highs_dispatch(case, policy)
        print(
            f"{policy:12} {ours.cpu_s:11.2f} {peer.cpu_s:8.2f} {peer.cpu_s / ours.cpu_s:6.1f}"
            f" {ours.mean_cost:15,.0f} {peer.mean_cost:11,.0f}"
        )
        if abs(ours.mean_cost / peer.mean_cost - 1) > COST_TOLERANCE:
            raise RuntimeError("the costs differ, so the two did not solve the same problem")


if __name__ == "__main__":
    main()
