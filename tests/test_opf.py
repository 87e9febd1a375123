"""One DC optimal power flow, against published objectives, hand calculations and another solver."""

from math import inf, radians

import numpy as np
import pandas as pd
import pytest
from harness import ampstream
from matpower_files import PAIR, branch, bus, dcline, gen, opf, piecewise, polynomial, write
from scipy.optimize import linprog

CHEAP, DEAR = PAIR["gencost"]
# A reactance of 0.1 carries this much across one degree.
MW_PER_DEG = 1000 * radians(1)


def importing(mw):
    """The pair's cost when so much reaches bus 2 from bus 1."""
    return 10 * mw + 30 * (100 - mw)


def column(result, table, name):
    return [row[name] for row in result[table]]


def test_every_objective_that_pglib_publishes(data):
    published = pd.read_csv(data / "pglib" / "dc_objectives.csv", index_col="case").usd_per_h
    assert len(published)
    for name, objective in published.items():
        result = opf(data / "pglib" / f"{name}.m", "powermodels")
        assert result["objective"] == pytest.approx(objective, rel=1e-4), name


PITFALLS = {
    "a rating": ({"branch": [branch(1, 2, 60)]}, importing(60)),
    "a rating against the flow": ({"branch": [branch(2, 1, 60)]}, importing(60)),
    "a rating of 0": ({}, 1000),
    "angle limits both 0": ({"branch": [branch(1, 2, angles=(0, 0))]}, 1000),
    "angle limits of a full turn": ({"branch": [branch(1, 2, x=10)]}, 1000),
    "no columns for angle limits": ({"branch": [branch(1, 2, x=10, angles=())]}, 1000),
    "an angle limit": ({"branch": [branch(1, 2, angles=(-360, 2))]}, importing(2 * MW_PER_DEG)),
    "one angle limit of 0": ({"branch": [branch(2, 1, angles=(0, 30))]}, 3000),
    "another base": (
        {"base_mva": 50, "branch": [branch(1, 2, angles=(-2, 2))]},
        importing(MW_PER_DEG),
    ),
    "a padded polynomial": ({"gencost": [polynomial(0, 0, 0.05, 10, 7), DEAR]}, 1507),
    "a parabola at the margin": ({"gencost": [polynomial(0.2, 10, 0), DEAR]}, 2500),
    "a piecewise cost": ({"gencost": [piecewise((0, 5), (40, 405), (90, 2405)), DEAR]}, 2205),
    "points short of PMAX": ({"gencost": [piecewise((10, 100), (20, 200), (30, 400)), DEAR]}, 1800),
    "non-convex by rounding": (
        {"gencost": [piecewise((0, 0), (33.33, 333.4), (100, 1000), (200, 5000)), DEAR]},
        1000,
    ),
    "reactive costs": ({"gencost": [CHEAP, DEAR, polynomial(1, 2, 3, 4), polynomial(99)]}, 1000),
    "islands without a reference": (
        {
            "bus": [bus(1), bus(2, 100), bus(3, 10), bus(4)],
            "branch": [branch(1, 3), branch(1, 2, on=0)],
        },
        3100,
    ),
    "no reactance": ({"branch": [branch(1, 2, 60, x=0), branch(1, 2)]}, importing(60)),
    "a loop without reactance": ({"branch": [branch(1, 2, 30, x=0)] * 2}, importing(60)),
    "a negative reactance": ({"branch": [branch(1, 2, 80), branch(1, 2, x=-0.4)]}, importing(60)),
    "a negative reactance with an angle limit": (
        {"branch": [branch(1, 2, x=-0.1, angles=(-2, 30))]},
        importing(2 * MW_PER_DEG),
    ),
    "huge bounds": (
        {"gen": [gen(1, 1e8, -1e8), gen(2, 1e12)], "branch": [branch(1, 2, 1e9)]},
        1000,
    ),
    "infinite bounds": ({"gen": [gen(1, inf, -inf), gen(2, inf)]}, 1000),
    "a huge bound that binds": ({"gen": [gen(1, 1e6), gen(2, 0, -inf)]}, importing(1e6)),
    "a generator out of service": (
        {"gen": [gen(1, on=0), gen(2)], "gencost": [polynomial(10, 999), DEAR]},
        3000,
    ),
    "an isolated bus": ({"bus": [bus(1, 50, kind=4), bus(2, 100)]}, 3000),
    "a fixed output": ({"gen": [gen(1), gen(2, 25, 25)]}, importing(75)),
    "a dispatchable load": ({"gen": [gen(1, 130), gen(2, 0, -50)]}, 1300 - 900),
    "a piecewise dispatchable load": (
        {
            "gen": [gen(1), gen(2, 0, -50)],
            "gencost": [CHEAP, piecewise((-50, -950), (-20, -800), (0, 0))],
        },
        1200 - 800,
    ),
    "a shunt": ({"bus": [bus(1), bus(2, 100, shunt=5)]}, 1050),
    "a DC line with losses and a cost": (
        {
            "branch": [],
            "dcline": [dcline(1, 2, 0, 50, loss=(1, 0.1)), dcline(1, 2, 0, 50, on=0)],
            "dclinecost": [polynomial(2, 0)] * 2,
        },
        12 * 50 + 30 * 56,
    ),
    "a DC line in reverse": (
        {"branch": [], "dcline": [dcline(2, 1, -50, 50, loss=(1, 0))]},
        10 * 50 + 30 * 51,
    ),
    "bus numbers in no order": (
        {
            "bus": [bus(900_001, 100), bus(7, kind=3)],
            "gen": [gen(7), gen(900_001)],
            "branch": [branch(7, 900_001, 60)],
        },
        importing(60),
    ),
    "demand in kW": ({"code": "define_constants;\nmpc.bus(:, PD) = mpc.bus(:, PD) / 1e3;"}, 1),
}


@pytest.mark.parametrize("model", ["matpower", "powermodels"])
@pytest.mark.parametrize(("tables", "objective"), PITFALLS.values(), ids=PITFALLS)
def test_a_pitfall(tmp_path, model, tables, objective):
    assert opf(write(tmp_path, **tables), model)["objective"] == pytest.approx(objective, rel=1e-7)


@pytest.mark.parametrize(
    ("parallel", "matpower_mw", "powermodels_mw"),
    [({"tap": 2}, 60, 80), ({"r": 0.1}, 80, 60), ({"shift": 1}, 80 - MW_PER_DEG, 80)],
)
def test_the_conventions_differ(tmp_path, parallel, matpower_mw, powermodels_mw):
    file = write(tmp_path, branch=[branch(1, 2, 40), branch(1, 2, **parallel)])
    assert opf(file)["objective"] == pytest.approx(importing(matpower_mw))
    assert opf(file, "powermodels")["objective"] == pytest.approx(importing(powermodels_mw))


def test_the_output_names_every_element(tmp_path):
    buses, lines = [bus(1), bus(2, 100, kind=3), bus(5)], [branch(1, 2, on=0), branch(1, 2, 60)]
    file = write(tmp_path, bus=buses, branch=lines)
    result = opf(file)
    assert (result["format"], result["status"]) == (1, "optimal")
    assert result["notes"] == ["branches out of service are left out: `L1`"]
    assert column(result, "buses", "price_per_mwh") == [10, 30, None]
    assert column(result, "buses", "angle_deg") == pytest.approx([60 / MW_PER_DEG, 0, 0])
    assert column(result, "generators", "output_mw") == [60, 40]
    ends = {"row": 2, "from_bus": 1, "to_bus": 2}
    assert result["branches"] == [ends | {"flow_mw": 60, "rating_mw": 60, "congestion_per_mwh": 20}]
    text = ampstream("opf", file).stdout
    assert "Objective: 1800.00" in text
    assert "10.00 a MWh at bus 1 to 30.00 at bus 2" in text
    assert text.split()[-6:] == ["2", "1", "2", "60.00", "60.00", "20.00"]


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        (
            {"gen": [gen(1, 30), gen(2, 40)]},
            "100.000 MW of demand, and its supply can be at most 70",
        ),
        ({"gen": [gen(1, 200, 150)]}, "its supply is at least 150"),
        ({"gen": [gen(1)], "branch": []}, "bus 2, which no branch reaches"),
        ({"gen": [gen(1)], "branch": [branch(1, 2, 60)]}, "1 to 2: 40.000 MW beyond its rating"),
        ({"gen": [gen(1)], "branch": [branch(1, 2, angles=(-2, 2))]}, "beyond its angle limit"),
        ({"branch": [branch(1, 2, 10, angles=(5, 9))]}, "both its rating and its angle limits"),
        ({"branch": [branch(1, 2, x=0), branch(1, 2, x=0, shift=5)]}, "loop without reactance"),
    ],
)
def test_an_infeasible_case_says_why(tmp_path, tables, cause):
    file = write(tmp_path, **tables)
    done = ampstream("opf", file, status=1)
    assert not done.stdout
    assert "infeasible" in done.stderr
    assert cause in done.stderr
    result = opf(file, status=1)
    assert result["status"] == "infeasible"
    assert "objective" not in result


def test_an_unbounded_case_says_so(tmp_path):
    file = write(tmp_path, gen=[gen(1, inf), gen(2, 0, -inf)])
    assert opf(file, status=1)["status"] == "unbounded"


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"gencost": []}, "no `mpc.gencost`"),
        ({"gencost": [CHEAP]}, "row 2 of `mpc.gen` has no row of `mpc.gencost`"),
        ({"gencost": [CHEAP, polynomial(1, 0, 0, 0)]}, "piecewise linear: `G2`"),
        ({"gencost": [piecewise((0, 0), (50, 900), (200, 1000)), DEAR]}, "piecewise linear: `G1`"),
        ({"gen": [gen(3)]}, "is at bus 3, which `mpc.bus` lacks"),
        ({"gen": [gen(1, 10, 20)]}, "between its `PMIN` and its `PMAX`"),
        ({"bus": [bus(1), bus(1)]}, "repeats the bus number 1"),
        ({"bus": [bus(1), bus(2, "NaN")]}, "row 2 of `mpc.bus` has a `PD` of NaN"),
        ({"branch": [branch(1, 2, -5)]}, "`RATE_A` of -5"),
        ({"code": "mpc = scale_load(2, mpc);"}, "`scale_load`"),
    ],
)
def test_a_doubtful_file_is_refused(tmp_path, tables, cause):
    assert cause in ampstream("opf", write(tmp_path, **tables), status=2).stderr


@pytest.mark.parametrize("seed", range(30))
def test_a_random_grid_agrees_with_highs_on_shift_factors(tmp_path, seed):
    random, n, m = np.random.default_rng(seed), 12, 20
    ends = [(k, random.integers(k)) for k in range(1, n)]
    ends += [random.choice(n, 2, replace=False) for _ in range(m - len(ends))]
    x, tap, shift, rating = random.uniform([0.02, 0.9, -2, 25], [0.3, 1.1, 2, 90], (m, 4)).T
    demand, pmax, price = random.uniform([0, 0, -5], [50, 90, 60], (n, 3)).T
    file = write(
        tmp_path,
        bus=[bus(k + 1, demand[k]) for k in range(n)],
        gen=[gen(k + 1, pmax[k]) for k in range(n)],
        gencost=[polynomial(price[k], 0) for k in range(n)],
        branch=[
            branch(a + 1, b + 1, rating[k], x=x[k], tap=tap[k], shift=shift[k])
            for k, (a, b) in enumerate(ends)
        ],
    )

    incidence = np.array([np.eye(n)[a] - np.eye(n)[b] for a, b in ends])
    susceptance = 100 / (x * tap)
    weighted, forced = susceptance[:, None] * incidence, -susceptance * np.radians(shift)
    factors = weighted @ np.linalg.pinv(incidence.T @ weighted, rcond=1e-10)
    idle = forced - factors @ (demand + incidence.T @ forced)
    limits = np.vstack([factors, -factors]), np.r_[rating - idle, rating + idle]
    peer = linprog(price, *limits, np.ones((1, n)), [demand.sum()], np.c_[np.zeros(n), pmax])
    if not peer.success:
        assert opf(file, status=1)["status"] == "infeasible"
        return
    result = opf(file)
    congestion = peer.ineqlin.marginals
    assert result["objective"] == pytest.approx(peer.fun, rel=1e-7)
    for table, name, expected in [
        ("generators", "output_mw", peer.x),
        ("branches", "flow_mw", idle + factors @ peer.x),
        ("branches", "congestion_per_mwh", -congestion[:m] - congestion[m:]),
        ("buses", "price_per_mwh", peer.eqlin.marginals + congestion @ limits[0]),
    ]:
        np.testing.assert_allclose(column(result, table, name), expected, atol=1e-3)
