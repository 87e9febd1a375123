import json
import shutil
from datetime import datetime

import numpy as np
import onnx
import onnxruntime
import pandas as pd
import pytest
import torch

from ampstream_models import fitting
from ampstream_models.case import read_case
from ampstream_models.cli import main
from ampstream_models.onnx_file import read_model


def write_case(folder, times, mva):
    (folder / "case.toml").write_text('format = 1\nname = "synthetic"\ntime_zone = "+05:30"\n')
    (folder / "buses.csv").write_text("bus\n01\n02\n")
    (folder / "lines.csv").write_text(
        "line,from_bus,to_bus,x_pu,static_mva,max_mva\n1,01,02,0.1,100,190\n2,01,02,0.1,100,\n"
    )
    pd.DataFrame({"time": times, "1": mva}).to_csv(folder / "ratings.csv", index=False)


def test_an_hour_is_its_lowest_capped_rating_on_the_local_clock(tmp_path):
    times = [f"2024-01-01T{time}" for time in ("00:00", "00:30", "02:00", "03:00")]
    write_case(tmp_path, times, [150, 120, 250, 100])
    case = read_case(tmp_path, until=datetime(2024, 1, 1, 3))
    assert case.start_s == datetime.fromisoformat("2023-12-31T18:30Z").timestamp()
    np.testing.assert_array_equal(case.ratios, [[1.2, np.nan], [np.nan, np.nan], [1.9, np.nan]])


def test_a_short_case_is_refused(tmp_path, capsys):
    write_case(tmp_path, ["2024-01-01T00:00"], [150])
    with pytest.raises(SystemExit, match="2"):
        main([str(tmp_path), "--out", str(tmp_path / "model.onnx")])
    assert "8 weeks" in capsys.readouterr().err


def test_a_missing_column_is_named(tmp_path, capsys):
    write_case(tmp_path, ["2024-01-01T00:00"], [150])
    (tmp_path / "lines.csv").write_text("line,from_bus,to_bus\n1,01,02\n")
    with pytest.raises(SystemExit, match="2"):
        main([str(tmp_path), "--out", str(tmp_path / "model.onnx")])
    assert "static_mva" in capsys.readouterr().err


def test_training_repeats_and_ignores_what_follows_until(tmp_path, monkeypatch):
    monkeypatch.setattr(fitting, "FEWEST_WEEKS", 4)
    times = pd.date_range("2024-01-01", "2024-02-01", freq="h")
    mva = 150 + 20 * np.sin(np.arange(len(times)) / 4)
    out = tmp_path / "model.onnx"

    def train(mva):
        write_case(tmp_path, times, mva)
        main([str(tmp_path), "--out", str(out), "--until", "2024-01-29", "--steps", "10"])
        return out.read_bytes()

    assert train(mva) == train(np.where(times < "2024-01-29", mva, 50))
    assert all(weights.isfinite().all() for weights in read_model(out).state_dict().values())
    assert not read_model(out).lstm.weight_ih_l0[:, 20:].any(), "it saw no season or weather"
    outputs = onnxruntime.InferenceSession(out).get_outputs()
    assert [output.name for output in outputs] == ["result"]


def test_a_fit_stops_early_and_keeps_its_best_weights():
    network, seen = torch.nn.Linear(1, 1), []
    scores = iter([3, 1, 2, 2, 2])

    def score():
        seen.append(network.bias.item())
        return next(scores)

    settings = fitting.Settings(steps=80)
    assert fitting.minimise(network, lambda: network.bias.sum(), settings, 80, score) == 20
    assert len(seen) == 5
    assert network.bias.item() == seen[1] != seen[-1]


def test_the_last_quarter_is_held_out(folder):
    held_out = fitting.held_out_hours(read_case(folder), fitting.Settings())
    assert held_out.tolist() == [False] * 1134 + [True] * 378


def test_a_case_with_only_weather_is_rated_by_the_engine(folder, engine):
    (folder / "ratings.csv").unlink()
    (folder / "stations.csv").write_text("station,lat,lon\nS,45.2,20\n")
    times = pd.date_range("2024-01-01", periods=72, freq="h")
    weather = {"time": times, "station": "S", "air_temp_c": 5, "wind_speed_ms": 4}
    pd.DataFrame(weather).drop(range(24, 48)).to_csv(folder / "weather.csv", index=False)
    ratios = read_case(folder, until=datetime(2024, 1, 3, 12)).ratios[:, 0]
    assert len(ratios) == 60
    assert (ratios[:24] > 1).all()
    assert np.isnan(ratios[40:48]).all(), "fallback ratings are gaps"


def test_the_weather_is_what_the_engine_believed(folder, engine):
    (folder / "stations.csv").write_text("station,lat,lon\nS,45.2,20\n")
    times = pd.date_range("2024-01-01", periods=72, freq="h")
    air_c = (5 + np.sin(np.arange(72) / 4)).round(2)
    spiked = np.where(np.arange(72) == 50, 60, air_c)
    weather = {"time": times, "station": "S", "air_temp_c": air_c, "wind_speed_ms": spiked}
    pd.DataFrame(weather).to_csv(folder / "weather.csv", index=False)
    values = read_case(folder, datetime(2024, 1, 4), screen=True).readings.values[:, 0]
    assert np.isnan(values[50, 1])
    np.testing.assert_array_equal(values[:50, 1], air_c[:50])
    np.testing.assert_array_equal(values[:, 0], air_c)


def test_several_cases_are_trained_on_each_up_to_its_own_end(folder, tmp_path, capsys):
    other, out = shutil.copytree(folder, tmp_path / "other"), tmp_path / "model.onnx"
    (other / "case.toml").write_text('format = 1\nname = "other"\ntime_zone = "UTC"\n')
    command = [str(folder), str(other), f"--out={out}", "--steps=10", "--credit=ours"]
    command += ["--until=2024-03-01", "--until=2024-02-27"]
    with pytest.raises(SystemExit, match="2"):
        main([*command, "--until=2024-02-28"])
    assert "once for each case" in capsys.readouterr().err

    main(command)
    card = json.loads(onnx.load(out).metadata_props[0].value)
    assert "synthetic (ours), other (ours)" in card["trained_on"]
    periods = [case["period"] for case in card["training_data"]]
    assert [(it["end"] - it["start"]) / 86400 for it in periods] == [60, 57]
    assert card["training_data"][0]["area"]["lat_deg"] == pytest.approx(46.33, abs=0.05)
