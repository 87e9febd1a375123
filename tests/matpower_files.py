"""Small MATPOWER files, written row by row, and their optimal power flow."""

import json

from harness import ampstream


def bus(number, demand=0, *, kind=1, shunt=0):
    return [number, kind, demand, 0, shunt, 0, 1, 1, 0, 230, 1, 1.1, 0.9]


def gen(at, pmax=200, pmin=0, *, on=1):
    return [at, 0, 0, 0, 0, 1, 100, on, pmax, pmin]


def branch(start, end, rating=0, *, x=0.1, r=0, tap=0, shift=0, on=1, angles=(-360, 360)):
    return [start, end, r, x, 0, rating, 0, 0, tap, shift, on, *angles]


def dcline(start, end, pmin, pmax, *, loss=(0, 0), on=1):
    return [start, end, on, 0, 0, 0, 0, 1, 1, pmin, pmax, 0, 0, 0, 0, *loss]


def polynomial(*coefficients):
    return [2, 0, 0, len(coefficients), *coefficients]


def piecewise(*points):
    return [1, 0, 0, len(points), *(number for point in points for number in point)]


# 100 MW of demand at bus 2, where power costs 30. At bus 1 it costs 10.
PAIR = {
    "bus": [bus(1, kind=3), bus(2, 100)],
    "gen": [gen(1), gen(2)],
    "branch": [branch(1, 2)],
    "gencost": [polynomial(10, 0), polynomial(30, 0)],
}


def write(folder, *, base_mva=100, code="", **tables):
    """The pair of buses, with any of its tables replaced. Short rows are padded with zeros."""
    lines = ["function mpc = grid", "mpc.version = '2';", f"mpc.baseMVA = {base_mva};"]
    for name, rows in (PAIR | tables).items():
        width = max(map(len, rows), default=0)
        padded = (" ".join(map(str, row + [0] * (width - len(row)))) for row in rows)
        lines += [f"mpc.{name} = [", *padded, "];"]
    (folder / "grid.m").write_text("\n".join([*lines, code]))
    return folder / "grid.m"


def opf(file, model="matpower", status=0):
    return json.loads(ampstream("opf", file, "--dc-model", model, "--json", status=status).stdout)
