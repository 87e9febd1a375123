"""The readers of a live result folder whose grid was edited midway, spliced from two replays."""

import base64
import gzip
import json
import re
import shutil
from types import SimpleNamespace

import pandas as pd
import pytest
from harness import Run, ampstream, replay, synthetic_case
from report_harness import opened
from test_interconnector import made_up_prices

HOUR = pd.Timedelta(hours=1)
START = pd.Timestamp("2024-04-01", tz="America/Chicago")
EDIT, END = START + 30 * HOUR, START + 72 * HOUR
REPLACED = {"L1": "L99", "wind1": "wind9", "export": "north"}


def edited(case, folder):
    """A line, a generator and the cable are replaced, and all rows are in reverse order."""
    case = shutil.copytree(case, folder)
    for name in ("lines", "generators", "cables", "farms"):
        path = case / f"{name}.csv"
        pd.read_csv(path).replace(REPLACED)[::-1].to_csv(path, index=False)
    for path in case.glob("*.parquet"):
        pd.read_parquet(path).rename(columns=REPLACED).to_parquet(path, index=False)
    return case


def as_a_later_release_may_write(rows):
    """With another column, and with the columns and each moment's rows in another order."""
    moment = "issued" if "issued" in rows else "time"
    rows = rows.sample(frac=1, random_state=1).sort_values(moment, kind="stable")
    return rows.assign(added=1.0).iloc[:, ::-1]


def merged(name, before, after, keys):
    """A JSON file whose lists hold the current entries, and then those that were removed."""
    old, new = (json.loads((run.folder / name).read_text()) for run in (before, after))
    for field, key in keys.items():
        current = {entry[key] for entry in new[field]}
        new[field] += [entry for entry in old[field] if entry[key] not in current]
    return json.dumps(new | {field: old[field] for field in old.keys() & {"from"}})


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    root = tmp_path_factory.mktemp("edited")
    old_case = synthetic_case(root, days=3, with_cable=True)
    case, both = edited(old_case, root / "new-case"), ["--issue-ratings", "--policy=static"]
    before = replay(old_case, root / "before", *both, "--policy=q10", f"--to={EDIT.isoformat()}")
    after = replay(case, root / "after", *both, "--policy=q05", f"--from={EDIT.isoformat()}")

    live = root / "live"
    for name in after.tables():
        (parts := live / f"{name}.parquet").mkdir(parents=True)
        shutil.copy(before.folder / parts.name, parts / "part-000000.parquet")
        rows = as_a_later_release_may_write(after.table(name))
        rows.to_parquet(parts / "part-000001.parquet", index=False)
    for name, keys in [
        ("grid.json", {"lines": "line", "cables": "cable"}),
        ("summary.json", {"policies": "policy", "cables": "cable"}),
    ]:
        (live / name).write_text(merged(name, before, after, keys))
    return SimpleNamespace(old_case=old_case, case=case, before=before, after=after, live=Run(live))


def drawn(page):
    packed = re.search('id="packed-data">(.*?)<', page)[1]
    return json.loads(gzip.decompress(base64.b64decode(packed)))


def test_the_report_shows_each_asset_for_its_own_hours(runs):
    ampstream("report", runs.live.folder)
    data = drawn((runs.live.folder / "report.html").read_text())
    ratings = pd.concat([runs.before.table("ratings"), runs.after.table("ratings")])
    assert {line["line"] for line in data["lines"]} == set(ratings.line) > {"L1", "L99"}
    for number, line in enumerate(data["lines"]):
        mva = ratings[ratings.line == line["line"]].set_index("time").mva
        assert line["gain"] == pytest.approx(mva.mean() / line["static_mva"] - 1)
        fan = pd.Series(data["fans"]["by_line"][str(number)]["actual_mva"], dtype=float)
        hourly = mva.reindex(pd.date_range(START, END, freq="h", inclusive="left"))
        assert list(fan) == pytest.approx(list(hourly), abs=0.51, nan_ok=True)

    has_heat = {
        cable["limits"]["cable"]: [celsius is not None for celsius in cable["conductor_c"]]
        for cable in data["cables"]
    }
    assert has_heat == {"export": [True] * 30 + [False] * 42, "north": [False] * 30 + [True] * 42}


def test_the_saving_is_of_the_hours_that_both_policies_have(runs, tmp_path):
    live = shutil.copytree(runs.live.folder, tmp_path / "live")
    summary = Run(live).summary
    static = next(each for each in summary["policies"] if each["policy"] == "static")
    costs = pd.concat([runs.before.table("costs"), runs.after.table("costs")])
    static |= {"hours": 72, "total_cost_per_h": costs.query("policy == 'static'").total_cost.mean()}
    (live / "summary.json").write_text(json.dumps(summary))

    ampstream("report", live)
    page = (live / "report.html").read_text()
    shared = runs.after.table("costs").groupby("policy").total_cost.sum()
    headline = re.search(r"Money saved</h2>\s*<strong.*?>(.*?)<", page)[1]
    assert headline == f"{shared['static'] - shared['q05']:,.0f}"
    assert "ran for different hours" in page


@pytest.mark.browser
def test_the_browser_draws_it(runs):
    ampstream("report", runs.live.folder, "--line=L1")
    with opened(runs.live.folder) as report:
        assert {"L1", "L99"} < report.by_line().keys()
        assert report.traces("#costs").keys() == {"static", "q05", "q10"}
        assert report.text("#line option:checked").startswith("L1,")


def samples(run):
    text = ampstream("export", "openmetrics", run.folder, "--job=j", "--metrics-lines=99").stdout
    return {line for line in text.splitlines() if not line.startswith("#")}


def test_openmetrics_has_the_samples_of_both_grids_and_no_others(runs):
    before, after = samples(runs.before), samples(runs.after)
    assert any('cable="export"' in sample for sample in before)
    assert any('savings_per_hour{job="j",policy="q05"}' in sample for sample in after)
    assert samples(runs.live) == before | after


def proposals(run, out, *args):
    done = ampstream("export", "trolie", run.folder, "--provider=ABC", "--out", out, *args)

    def by_line(name):
        ratings = json.loads((out / f"{name}.json").read_text())["ratings"]
        for line in ratings:
            for period in line.get("periods", [line]):
                period["emergency-operating-limits"].sort(key=lambda each: each["duration-name"])
        return {line["resource-id"]: line for line in ratings}

    return by_line("forecast"), by_line("realtime"), done.stderr


def test_trolie_proposes_the_grid_of_the_time(runs, tmp_path):
    assert proposals(runs.live, tmp_path)[:2] == proposals(runs.after, tmp_path)[:2]
    earlier = f"--at={(EDIT - HOUR).isoformat()}"
    assert proposals(runs.live, tmp_path, earlier) == proposals(runs.before, tmp_path, earlier)


def test_trolie_leaves_a_removed_line_out_of_an_older_series(runs, tmp_path):
    forecast, realtime, log = proposals(runs.live, tmp_path, f"--at={(EDIT + HOUR).isoformat()}")
    assert realtime.keys() == set(runs.after.table("ratings").line)
    assert forecast.keys() == realtime.keys() - {"L99"}
    assert "added since it was made: `L99`" in log


def test_score_takes_the_lines_of_the_case_and_counts_the_others(runs):
    def score(case, run):
        return json.loads(ampstream("score", case, run.folder, "--by=line", "--format=json").stdout)

    parts = [score(runs.old_case, runs.before), score(runs.case, runs.after)]
    whole = score(runs.case, runs.live)
    assert whole["rows"]["unknown_lines"] == ["L1"]
    for line in whole["by_line"]:
        own = [each for part in parts for each in part["by_line"] if each["line"] == line["line"]]
        assert len(own) == (1 if line["line"] == "L99" else 2)
        assert line["pairs"] == sum(each["pairs"] for each in own)
        loss = sum(each["pairs"] * each["quantile_score_percent"] for each in own)
        assert line["quantile_score_percent"] == pytest.approx(loss / line["pairs"])


def test_interconnector_studies_a_kept_a_new_and_a_removed_line(runs, tmp_path):
    made_up_prices(START, 40).to_parquet(prices := tmp_path / "prices.parquet", index=False)

    def study(case, run, line):
        options = ["--line", line, "--prices", prices, "--zones=north,south", "--json"]
        return json.loads(ampstream("interconnector", case, run.folder, *options).stdout)

    assert study(runs.case, runs.live, "L1") == study(runs.old_case, runs.before, "L1")
    assert study(runs.case, runs.live, "L99") == study(runs.case, runs.after, "L99")
    parts = [study(runs.old_case, runs.before, "L2"), study(runs.case, runs.after, "L2")]
    whole = study(runs.case, runs.live, "L2")
    assert whole["intervals"]["compared"] == 72
    benefit = sum(part["rules"][0]["benefit"] for part in parts)
    assert whole["rules"][0]["benefit"] == pytest.approx(benefit)
    refused = ampstream("interconnector", runs.case, runs.live.folder, "--line=L1", status=2)
    assert "give its --zones" in refused.stderr


def test_only_the_oldest_parts_may_lack_a_column(runs, tmp_path):
    def without_loading(number):
        live = shutil.copytree(runs.live.folder, tmp_path / str(number))
        part = live / "flows.parquet" / f"part-00000{number}.parquet"
        pd.read_parquet(part).drop(columns="loading").to_parquet(part, index=False)
        return Run(live)

    lost = {sample for sample in samples(runs.before) if "line_loading" in sample}
    assert lost
    assert samples(without_loading(0)) == samples(runs.live) - lost
    refused = ampstream("export", "openmetrics", without_loading(1).folder, status=2)
    assert "part-000001.parquet: it lacks the column `loading`" in refused.stderr
