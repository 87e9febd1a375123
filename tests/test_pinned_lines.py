"""Lines that sit at a cap or a floor must not hide the risk of the others."""

import json
import shutil

import pandas as pd
import pytest
from harness import ampstream, replay

BANDS = {"q01": (0.6, 1.4), "q05": (4, 6), "q10": (8.5, 11.5)}


def test_the_bands_hold_on_the_free_lines_of_a_mostly_capped_grid(data, tmp_path):
    case = shutil.copytree(data / "tx123-2019", tmp_path / "case", copy_function=shutil.copyfile)
    lines = pd.read_csv(case / "lines.csv")
    is_capped = lines.index % 10 < 7
    capped = lines.assign(max_mva=lines.static_mva.where(is_capped))
    capped.to_csv(case / "lines.csv", index=False)
    run = replay(case, tmp_path / "out", "--from=2019-10-01")

    rows = run.table("forecasts").merge(run.table("ratings"), on=["time", "line"])
    free = rows[rows.line.isin(lines.line[~is_capped])]
    measured = {name: 100 * (free[name] > free.mva).mean() for name in BANDS}
    for name, (least, most) in BANDS.items():
        assert least <= measured[name] <= most, measured

    rolling = run.table("scores").query("kind == 'forecast' and name == 'q05'").exceedance
    assert 100 * rolling.mean() == pytest.approx(measured["q05"], abs=1)
    scored = json.loads(ampstream("score", case, run.folder, "--format=json").stdout)
    assert scored["without_pinned_lines"]["pinned_lines"] >= is_capped.sum()
