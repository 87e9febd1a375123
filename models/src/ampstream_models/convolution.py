"""The papers' convolutions, as dense matrices. They grow with the square of the grid."""

import numpy as np

from .case import Case, Floats, Indices
from .graph import EARTH_RADIUS_KM, unit_vectors


def line_graph(case: Case, corridor: Indices) -> Floats:
    """1 where two corridors share a bus, and on the diagonal."""
    at_bus = np.zeros((int(corridor.max()) + 1, len(case.positions_deg)))
    at_bus[corridor[:, None], case.ends] = 1
    return np.asarray(np.sign(at_bus @ at_bus.T))


def bus_graph(case: Case) -> Floats:
    """1 where a line joins two buses, and on the diagonal."""
    adjacent = np.eye(len(case.positions_deg))
    adjacent[case.ends, case.ends[:, ::-1]] = 1
    return adjacent


def k_hop(adjacent: Floats, hops: int) -> Floats:
    """1 for the nodes within `hops`."""
    reached = np.eye(len(adjacent))
    for _ in range(min(hops, len(adjacent))):
        reached = np.sign(reached @ adjacent)
    return reached


def double_hop(adjacent: Floats) -> Floats:
    """1 for a node itself and for those exactly two hops away."""
    return k_hop(adjacent, 2) - adjacent + np.eye(len(adjacent))


def normalised(pattern: Floats) -> Floats:
    """Each entry over the square roots of both its nodes' degrees."""
    root = np.sqrt(pattern.sum(1))
    return np.asarray(pattern / root / root[:, None])


def corridor_ends(case: Case, corridor: Indices) -> Indices:
    """The two buses of each corridor."""
    return case.ends[np.unique(corridor, return_index=True)[1]]


def geography(case: Case, corridor: Indices) -> Floats:
    """By corridor, standardised: the coordinates of both ends, and the distance between them."""
    ends = corridor_ends(case, corridor)
    start, end = unit_vectors(case.positions_deg)[ends.T]
    length_km = EARTH_RADIUS_KM * np.linalg.norm(end - start, axis=1)
    return standardised(np.column_stack([case.positions_deg[ends].reshape(-1, 4), length_km]))


def standardised(columns: Floats) -> Floats:
    """Columns with mean 0 and spread 1. What is unknown or constant becomes 0."""
    known = np.ma.masked_invalid(columns)
    return np.asarray(((known - known.mean(0)) / (known.std(0) + 1e-6)).filled(0))
