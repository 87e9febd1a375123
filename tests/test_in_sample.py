"""A run is called in-sample only at a place and time that its model was trained on."""

from pathlib import Path

import pandas as pd
import pytest
from harness import replay

FORMAT_1 = ["--model", Path(__file__).parent / "formats" / "1" / "lgclstm.onnx"]
TEXAS, CHINA, UTRECHT, NOWHERE = (31, -97), (38, 114), (52, 5), ("", "")


def one_line(folder, name, place, day):
    folder.mkdir()
    (folder / "case.toml").write_text(f'format = 1\nname = "{name}"\ntime_zone = "UTC"\n')
    (folder / "buses.csv").write_text("bus,lat,lon\nA,{0},{1}\nB,{0},{1}\n".format(*place))
    (folder / "lines.csv").write_text("line,from_bus,to_bus,x_pu,static_mva\nL,A,B,0.1,100\n")
    times = pd.date_range(day, periods=48, freq="h")
    pd.DataFrame({"time": times, "L": 150}).to_csv(folder / "ratings.csv", index=False)
    return folder


@pytest.mark.parametrize(
    ("name", "place", "day", "model", "in_sample"),
    [
        ("ours", TEXAS, "2019-05-01", [], True),
        ("ours", TEXAS, "2022-05-01", [], False),
        ("ours", CHINA, "2019-05-01", [], False),
        ("ours", UTRECHT, "2019-05-01", [], False),
        ("ours", UTRECHT, "2022-05-01", [], True),
        ("ours", NOWHERE, "2022-05-01", [], False),
        ("rio", NOWHERE, "2022-05-01", [], True),
        ("ours", TEXAS, "2019-05-01", FORMAT_1, True),
        ("ours", TEXAS, "2019-11-01", FORMAT_1, False),
        ("ours", CHINA, "2019-05-01", FORMAT_1, False),
    ],
)
def test_place_and_period_decide(tmp_path, name, place, day, model, in_sample):
    run = replay(one_line(tmp_path / "case", name, place, day), tmp_path / "out", *model)
    assert run.summary["model"]["in_sample"] == in_sample
    assert ("in-sample" in run.stdout) == in_sample
