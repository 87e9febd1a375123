"""`ampstream cable`, and the script that makes the North Sea case."""

import io
import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from harness import ROOT, ampstream

# Hours at 1470 A from 20 °C, with the conductor and the drop from a finite-volume solution.
STEP_RESPONSE = pd.DataFrame(
    {
        "conductor_c": [29.0, 41.0, 48.9, 60.2, 66.7, 69.6],
        "insulation_drop_k": [6.2, 11.2, 12.6, 13.3, 13.7, 13.8],
    },
    index=[1, 6, 24, 168, 720, 8760],
)
START = pd.Timestamp("2005-01-01T00:00Z")
CATALOGUE = ["--cable", "dc320-al", "--ambient-c", 20]


def currents(tmp_path, hours, amps=1470):
    path = tmp_path / "amps.csv"
    times = START + pd.to_timedelta(hours, unit="h")
    pd.DataFrame({"time": times, "amps": amps}).to_csv(path, index=False)
    return path


def simulate(*args):
    return pd.read_csv(io.StringIO(ampstream("cable", "simulate", *args).stdout))


@pytest.fixture
def offshore(tmp_path):
    """A month of a synthetic farm, on a copper cable of the case's own."""
    files = {
        "case.toml": 'format = 1\nname = "own"\ntime_zone = "UTC"\nsynthetic = true',
        "cables.csv": "cable,design,pole_kv,ohm_per_km_20_c,poles\nlink,cu,200,0.02,1",
        "cable_layers.csv": "design,role,diameter_mm,w_per_m_k,j_per_kg_k,kg_per_m3\n"
        "cu,conductor,40,400,385,8900\ncu,insulation,80,0.3,2400,920",
        "farms.csv": "farm,cable,capacity_mw,overplanting\nfarm,link,250,1.2",
    }
    case = tmp_path / "own"
    case.mkdir()
    for name, text in files.items():
        (case / name).write_text(text)
    times = pd.date_range(START, periods=720, freq="h")
    power = pd.DataFrame({"time": times, "farm": np.where(times.day % 2, 300.0, 60.0)})
    power.drop(range(100, 110)).to_csv(case / "farm_power.csv", index=False)
    return case


@pytest.mark.parametrize("starts", [range(8760), [0, *STEP_RESPONSE.index]])
def test_a_row_gives_the_end_of_its_interval(tmp_path, starts):
    got = simulate(currents(tmp_path, list(starts)), *CATALOGUE)
    assert list(got) == ["time", "conductor_c", "insulation_drop_k"]
    assert pd.Timestamp(got.time[0]) == START
    got.index = [*starts[1:], 2 * starts[-1] - starts[-2]]
    error = (got.loc[STEP_RESPONSE.index, list(STEP_RESPONSE)] - STEP_RESPONSE).abs().max()
    assert error.conductor_c < 0.5
    assert error.insulation_drop_k < 0.3


def test_the_four_node_ladder_differs_on_the_way_to_the_same_end(tmp_path):
    file = currents(tmp_path, [0, 1, 40_000])
    long, four = simulate(file, *CATALOGUE), simulate(file, *CATALOGUE, "--ladder=four-node")
    assert abs(four.conductor_c[0] - long.conductor_c[0]) > 0.5
    assert four.conductor_c[2] == pytest.approx(long.conductor_c[2], abs=0.1)


def test_a_cable_of_ones_own_settles_where_iec_60287_says(tmp_path, offshore):
    file = currents(tmp_path, [0, 40_000], amps=-1000)
    got = simulate(file, "--case", offshore, "--cable", "link", "--ambient-c", -2).iloc[-1]
    insulation, soil = np.log(2) / (2 * np.pi * 0.3), np.arccosh(1 / 0.04) / (2 * np.pi)
    loss = 20 * (1 + 0.00403 * (got.conductor_c - 20))
    assert got.conductor_c == pytest.approx(-2 + loss * (insulation + soil), abs=0.02)
    assert got.insulation_drop_k == pytest.approx(loss * insulation, abs=0.01)


@pytest.mark.parametrize(
    ("hours", "amps", "options", "cause"),
    [
        ([0, 1, 1], 5, CATALOGUE, "row 4, column `time`"),
        ([0, 1], [5, None], CATALOGUE, "needs a value"),
        ([0], 1e9, CATALOGUE, "must be within"),
        ([], 5, CATALOGUE, "has no rows"),
        ([0], 5, ["--cable=dc500", "--ambient-c=20"], "the catalogue has dc320-al"),
        ([0], 5, ["--cable=dc320-al", "--ambient-c=293"], "--ambient-c is 293"),
        ([0], 5, ["--cable=dc320-al", "--ambient-c=nan"], "--ambient-c is NaN"),
    ],
)
def test_bad_input_is_named(tmp_path, hours, amps, options, cause):
    done = ampstream("cable", "simulate", currents(tmp_path, hours, amps), *options, status=2)
    assert cause in done.stderr
    assert not done.stdout


def test_a_sweep_scales_measured_power_and_leaves_out_gaps(offshore):
    done = ampstream("cable", "sweep", offshore, "--json")
    assert "unknown in them: 10" in done.stderr
    assert "less than a year" in done.stderr
    report = json.loads(done.stdout)
    rows = pd.DataFrame(report["candidates"])
    assert len(rows) == 44
    offered = pd.read_csv(offshore / "farm_power.csv").farm.sum() * rows.overplanting / 1.2
    np.testing.assert_allclose(rows.export_mwh + rows.curtailed_mwh, offered)
    assert report["best"]["net_value"] == rows.net_value.max()
    assert report["best_within_limits"]["net_value"] == rows[rows.over_h == 0].net_value.max()
    best = report["best"]
    text = ampstream("cable", "sweep", offshore).stdout
    assert f"Best: {best['strategy']} at {best['overplanting']:.1f}." in text


def test_a_sweep_needs_a_cable_and_its_power(offshore):
    def refusal(*options):
        return ampstream("cable", "sweep", offshore, *options, status=2).stderr

    assert "which has `link`" in refusal("--cable=other")
    assert "never known" in refusal("--from=2005-01-05T05:00", "--to=2005-01-05T08:00")


def test_the_north_sea_case(data, tmp_path):
    script, case = ROOT / "scripts" / "north_sea.py", tmp_path / "case"
    subprocess.run([sys.executable, script, data / "north-sea", "--out", case], check=True)
    report = json.loads(ampstream("cable", "sweep", case, "--from=2005-01-01", "--json").stdout)
    rows = pd.DataFrame(report["candidates"]).set_index(["strategy", "overplanting"])

    weather = pd.read_parquet(data / "north-sea" / "weather.parquet")
    speeds, kw = pd.read_csv(data / "north-sea" / "power_curve_nrel_5mw.csv").to_numpy().T[:2]
    wind = weather.wind_speed_ms[weather.time >= START]
    offered = 1.5 * 914 * np.interp(wind, speeds, kw / kw.max(), left=0, right=0)
    static = np.minimum(offered, report["static_mw"]).sum()
    assert rows.export_mwh["static", 1.5] == pytest.approx(static)
    assert rows.export_mwh["predictive", 1.5] > static
    assert (rows.over_h["predictive"] == 0).all()
