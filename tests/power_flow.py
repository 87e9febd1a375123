"""Checks a run's dispatch against physics, from the tables alone and with no code of the engine."""

import numpy as np
import pandas as pd

TOLERANCE_MW = 1e-3


def assert_feasible(case, run, policy):
    """Asserts balance, ratings, unit limits and ramps. Returns the loading of each line-hour."""
    buses, lines, units = (
        pd.read_csv(case / f"{name}.csv", index_col=0) for name in ("buses", "lines", "generators")
    )
    of_policy = [("policy", "==", policy)]
    output = run.table("dispatch", filters=of_policy).pivot(
        index="time", columns="generator", values="output_mw"
    )
    output = output[units.index]

    def wide(table, columns):
        return table.reindex(index=output.index, columns=columns).fillna(0).to_numpy()

    def series(name, columns):
        return wide(pd.read_parquet(case / f"{name}.parquet").set_index("time"), columns)

    def at_bus(names):
        return np.eye(len(buses))[buses.index.get_indexer(names)]

    shed = run.table("shedding", filters=of_policy).pivot(
        index="time", columns="bus", values="shed_mw"
    )
    injection = (
        output.to_numpy() @ at_bus(units.bus)
        - series("load", buses.index)
        + wide(shed, buses.index)
    )
    assert np.abs(injection.sum(axis=1)).max() < TOLERANCE_MW

    incidence = at_bus(lines.from_bus) - at_bus(lines.to_bus)
    flow_per_angle = incidence / lines.x_pu.to_numpy()[:, None]
    flow = injection @ np.linalg.pinv(incidence.T @ flow_per_angle, rcond=1e-12) @ flow_per_angle.T
    rating = wide(
        run.table("ratings").pivot(index="time", columns="line", values="mva"), lines.index
    )
    assert (np.abs(flow) - rating).max() < TOLERANCE_MW

    renewable = (units.kind == "renewable").to_numpy()
    most = np.where(renewable, series("renewables", units.index), units.pmax_mw)
    assert (output.to_numpy() - most).max() < TOLERANCE_MW
    assert (units.get("pmin_mw", 0) - output).max(axis=None) < TOLERANCE_MW
    assert (output.diff().abs() - units.ramp_mw_per_h).max(axis=None) < TOLERANCE_MW
    return np.abs(flow) / rating
