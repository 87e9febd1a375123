"""`ampstream-wind` on a synthetic farm, and the shipped file."""

import json
from pathlib import Path

import numpy as np
import onnxruntime
import pandas as pd
import pyarrow.parquet as pq
import pytest
import torch
from scipy.signal import lfilter

from ampstream_models.wind.cli import main
from ampstream_models.wind.curve import GENERIC, to_level, to_speed_ms
from ampstream_models.wind.onnx_file import read_model
from ampstream_models.wind.parity import fixture
from ampstream_models.wind.tables import read_wind

ROOT = Path(__file__).parents[2]
SMALL = ["--latitude", "54", "--steps", "10", "--hidden", "4", "--block-hours", "6"]


@pytest.fixture
def table(tmp_path):
    """Thirteen weeks of wind and power, with a gap."""
    times = pd.date_range("2024-01-01", periods=13 * 168, freq="h", name="time")
    level = lfilter([0.25], [1, -0.97], np.random.default_rng(0).normal(size=len(times)))
    level[500:530] = np.nan
    columns = {"wind_speed_ms": to_speed_ms(level), "farm": 300 * GENERIC.share(level)}
    pd.DataFrame(columns, times).to_csv(tmp_path / "farm.csv")
    return tmp_path / "farm.csv"


def run(capsys, *args):
    main([*map(str, args), *SMALL])
    rows = (line.strip("| ").split(" | ") for line in capsys.readouterr().out.splitlines())
    return {name: cells for name, *cells in reversed(list(rows))}


def test_training_on_power_writes_a_file_that_runs_as_pytorch_does(table, capsys):
    out, source = table.with_name("mine.onnx"), ["--power", "farm", "--capacity-mw", 300]
    rows = run(capsys, "train", table, "--out", out, "--lookback-hours", 12, *source)
    assert all(float(percent) > 85 for percent in rows["Power in its 95 % interval, %"])
    assert "farm.csv" in out.with_suffix(".card.md").read_text()

    network = read_model(out)
    inputs = {
        "history": torch.rand(12, 5).round(),
        "season": torch.rand(2),
        "masks": network.draw_masks(1, 7)[0],
        "normal": torch.randn(21, 48),
    }
    session = onnxruntime.InferenceSession(out)
    (found,) = session.run(None, {name: each.numpy() for name, each in inputs.items()})
    expected = network.paths(*(each[None] for each in inputs.values()))[0].detach()
    np.testing.assert_allclose(found, expected, atol=1e-4)


def test_compare_scores_the_methods_that_are_not_skipped(table, capsys, tmp_path):
    skipped = ["RNN", "GRU", "LSTM", "BiLSTM", "Bi-sLSTM", "no attention", "no dropout"]
    periods = ["--validate-from", "2024-03-01", "--until", "2024-03-12"]
    skips = [f"--skip={name}" for name in skipped]
    rows = run(capsys, "compare", table, *periods, *skips, "--paths", tmp_path)
    assert not set(skipped) & set(rows)
    for name in ("persistence", "LightGBM", "SVM", "Attention-BNN-S2S"):
        assert float(rows[name][0]) < float(rows[name][4]) < 0.7
    assert float(rows["Attention-BNN-S2S, dropout alone"][2].split()[0]) < 60

    flat, sampled = (
        pq.read_table(tmp_path / f"{name}.parquet") for name in ("persistence", "Attention-BNN-S2S")
    )
    assert flat["h1"] == flat["h30"] and flat["issued"][0].as_py().day == 12
    assert sampled.shape == (100 * len(flat), 49)
    assert sampled["issued"].unique() == flat["issued"].unique()


def test_both_searches_start_from_the_same_points(table, capsys):
    rows = run(capsys, "search", table, "--trials", 4)
    assert rows["IWOA"] == rows["random"]
    assert float(rows["IWOA"][0]) < float(rows["IWOA"][1])


def test_a_stations_readings_are_averaged_into_utc_hours(tmp_path):
    (path := tmp_path / "mast.csv").write_text(
        "Time;Station;Wind_Speed_ms;wind_from_deg\n"
        "1970-01-01T02:00+01:00;a;4;350\n1970-01-01T01:30Z;a;8;30\n"
        "1970-01-01T02:00Z;b;20;0\n1970-01-01 03:00;a;9;\n"
    )
    record = read_wind(path, "a", GENERIC, 0)
    assert record.start_s == 3600
    np.testing.assert_allclose(record.level, to_level(np.array([6, np.nan, 9])))
    np.testing.assert_allclose(record.from_deg, [10, np.nan, np.nan])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "cannot read"),
        ("time,wind_speed_ms\n", "no readings"),
        ("time,speed\n2024-01-01,3", "no column wind_speed_ms"),
        ("time,wind_speed_ms\n2024-01-01,-999", "wind_speed_ms is -999"),
        ("time,wind_speed_ms\n01/02/2024,3", "time is 01/02/2024"),
        ("time,station,wind_speed_ms\n2024-01-01,a,3\n2024-01-01,b,3", "--station"),
        ("time,wind_speed_ms\n2024-01-01,3", "needs 8 weeks"),
    ],
)
def test_bad_tables_are_refused_with_the_cause(tmp_path, capsys, text, cause):
    (path := tmp_path / "bad.csv").write_text(text)
    with pytest.raises(SystemExit, match="2"):
        run(capsys, "train", path, "--out", tmp_path / "x.onnx")
    assert cause in capsys.readouterr().err


def test_the_engines_fixture_is_what_pytorch_gives():
    committed = json.loads((ROOT / "crates/cables/wind/fixtures/parity.json").read_text())
    fresh = fixture(read_model(ROOT / "models/wind.onnx"))
    for levels in ("from_wind", "from_power"):
        np.testing.assert_allclose(committed.pop(levels), fresh.pop(levels), atol=3e-5)
    assert committed == fresh


def test_the_shipped_file_credits_its_data_and_names_no_source_file():
    shipped = (ROOT / "models/wind.onnx").read_bytes()
    assert b"ERA5" in shipped
    assert b".py" not in shipped
