"""`ampstream score`, against a case worked out on paper and a second computation in pandas."""

import io
import json
import shutil

import numpy as np
import pandas as pd
import pytest
from harness import QUANTILES, ampstream, replay
from pytest import approx

HOUR = pd.Timedelta(hours=1)
WORKED = """issued,time,line,q10,q50,q90
2024-07-01T00:00,2024-07-01T00:00,tie,200,240,280
2024-07-01T00:00,2024-07-01T01:00,tie,220,240,300
2024-07-01T00:00,2024-07-01T02:00,tie,200,220,260
2024-07-01T00:00,2024-07-01T03:00,tie,180,200,240
"""


def score(*args):
    return json.loads(ampstream("score", *args, "--format=json").stdout)


def refusal(*args):
    return ampstream("score", *args, status=2).stderr


def write(path, text):
    path.write_text(text)
    return path


@pytest.fixture
def pair(tmp_path):
    """One line with a static rating of 200 MVA, rated 200, 200, 160 and 300 MVA."""
    case = tmp_path / "pair"
    case.mkdir()
    write(case / "case.toml", "format = 1\nname = 'pair'\ntime_zone = 'Europe/Oslo'\n")
    write(case / "buses.csv", "bus\nnorth\nsouth\n")
    write(case / "lines.csv", "line,from_bus,to_bus,x_pu,static_mva\ntie,north,south,0.1,200\n")
    rows = [f"2024-07-01T0{hour}:00,{mva}\n" for hour, mva in enumerate([200, 200, 160, 300])]
    write(case / "ratings.csv", "time,tie\n" + "".join(rows))
    return case


@pytest.fixture
def worked(tmp_path):
    return write(tmp_path / "worked.csv", WORKED)


def test_a_worked_case(pair, worked):
    report = score(pair, worked)
    assert (report["from"], report["to"]) == ("2024-06-30T22:00:00Z", "2024-07-01T02:00:00Z")
    overall = report["overall"]
    # q10 is off by 0, +20, +40 and -120 MVA, q50 by +40, +40, +60 and -100, and q90 by +80, +100,
    # +100 and -60. A mean over four hours in percent of 200 MVA is the sum divided by 8.
    losses = [(0.9 * 60 + 0.1 * 120) / 8, 0.5 * 240 / 8, (0.1 * 280 + 0.9 * 60) / 8]
    assert overall["quantile_score_percent"] == approx(sum(losses) / 3)
    low = overall["quantiles"][0]
    assert low.pop("excursions") == {
        "count": 1, "mean_minutes": 120, "p90_minutes": 120, "longest_minutes": 120,
    }  # fmt: skip
    assert low == approx(
        {
            "quantile": "q10",
            "exceedance_percent": 50,  # A forecast that equals the rating does not exceed it.
            "pit_percent": 500,
            "pinball_loss_percent": 8.25,
            "normalised_width_percent": 100 * 25 / (200 - 160.6),
            "median_forecast_ratio_percent": 100,  # The second of 60, 100, 110 and 125.
        }
    )
    assert overall["intervals"] == [
        approx(
            {
                "nominal_percent": 80,
                "coverage_percent": 25,
                "ace_percent": 55,
                "pinaw_percent": 280 / 8,
                "interval_score_percent": (-2 * 0.2 * 280 - 4 * (20 + 40 + 60)) / 8,
            }
        )
    ]


def excursions(pairs, name):
    latest = pairs.sort_values(["line", "time", "issued"])
    latest = latest.drop_duplicates(["line", "time"], keep="last")
    follows = latest.groupby("line").time.diff() == HOUR
    if not follows.any():
        return {}
    above = latest[name] > latest.mva
    starts = above & ~(follows & above.shift(fill_value=False))
    minutes = 60 * starts.cumsum()[above].value_counts()
    if minutes.empty:
        return {"excursions_count": 0}
    return {
        "excursions_count": len(minutes),
        "excursions_mean_minutes": minutes.mean(),
        "excursions_p90_minutes": np.quantile(minutes, 0.9, method="inverted_cdf"),
        "excursions_longest_minutes": minutes.max(),
    }


def reference(pairs):
    """Every figure of a group, by its metric and what it is of."""
    figures = {("pairs", ""): len(pairs)}
    actual = pairs.mva
    for name, level in QUANTILES.items():
        error = (actual - pairs[name]) / pairs.static_mva
        ratio = np.quantile(pairs[name] / actual, 0.5, method="inverted_cdf")
        own = {
            "exceedance_percent": 100 * (error < 0).mean(),
            "pit_percent": 100 * (error < 0).mean() / level,
            "pinball_loss_percent": 100 * np.maximum(level * error, (level - 1) * error).mean(),
            "median_forecast_ratio_percent": round(100 * ratio, 1),
            **excursions(pairs, name),
        }
        if level < 0.5:
            width = (pairs.q50 - pairs[name]) / pairs.spread
            own["normalised_width_percent"] = 100 * width.mean()
        figures |= {(metric, name): value for metric, value in own.items()}
    standard = ["q01", "q05", "q10", "q50", "q90", "q95", "q99"]
    losses = [figures["pinball_loss_percent", name] for name in standard]
    figures["quantile_score_percent", ""] = np.mean(losses)
    for nominal in (98, 90, 80, 50):
        lower, upper = pairs[f"q{50 - nominal // 2:02}"], pairs[f"q{50 + nominal // 2}"]
        coverage = 100 * actual.between(lower, upper).mean()
        miss = (lower - actual).clip(lower=0) + (actual - upper).clip(lower=0)
        interval_score = -2 * (1 - nominal / 100) * (upper - lower) - 4 * miss
        own = {
            "coverage_percent": coverage,
            "ace_percent": abs(coverage - nominal),
            "pinaw_percent": 100 * ((upper - lower) / pairs.static_mva).mean(),
            "interval_score_percent": 100 * (interval_score / pairs.static_mva).mean(),
        }
        figures |= {(metric, str(nominal)): value for metric, value in own.items()}
    return figures


@pytest.mark.parametrize("hourly", [False, True])
def test_every_metric_agrees_with_pandas(small_case, small_run, start, tmp_path, hourly):
    forecasts = small_run.table("forecasts").astype({"line": str} | dict.fromkeys(QUANTILES, float))
    ratings = small_run.table("ratings").astype({"line": str, "source": str})
    kept = sorted(set(ratings.line))[:4]
    forecasts = forecasts[forecasts.line.isin(kept)]
    if hourly:
        # The forecasts of each day stand for those of its every hour.
        moved = [forecasts.assign(issued=forecasts.issued + h * HOUR) for h in range(24)]
        moved = [part.assign(time=part.time + h * HOUR) for h, part in enumerate(moved)]
        forecasts = pd.concat(moved, ignore_index=True)
    ratings.loc[ratings.sample(frac=0.05, random_state=1).index, "source"] = "ambient"
    ratings.to_parquet(tmp_path / "ratings.parquet")
    forecasts.sample(frac=1, random_state=2).to_parquet(tmp_path / "forecasts.parquet")
    first, end = start + 50 * HOUR, start + 260 * HOUR

    options = ["--from", first.isoformat(), "--to", end.isoformat(), "--leads=3-30"]
    printed = ampstream("score", small_case, tmp_path, *options, "--by=lead,line", "--format=csv")
    got = pd.read_csv(io.StringIO(printed.stdout), dtype=str, keep_default_na=False)

    actual = ratings[ratings.source.isin(["measured", "weather"])]
    actual = actual[actual.time.between(first, end, inclusive="left")]
    by_line = actual.groupby("line").mva
    lines = pd.read_csv(small_case / "lines.csv", dtype={"line": str}).set_index("line")
    lines["spread"] = by_line.median() - by_line.quantile(0.005)
    pairs = forecasts.merge(actual).join(lines[["static_mva", "spread"]], on="line")
    pairs["lead"] = (pairs.time - pairs.issued) // HOUR + 1
    pairs = pairs[pairs.lead.between(3, 30)]
    groups = {("", ""): pairs}
    groups |= {(str(lead), ""): group for lead, group in pairs.groupby("lead")}
    groups |= {("", line): group for line, group in pairs.groupby("line")}

    assert set(zip(got.lead_h, got.line, strict=True)) == set(groups)
    for key, rows in got.groupby(["lead_h", "line"]):
        figures = rows.set_index(["metric", "of"]).value.astype(float).to_dict()
        assert figures == approx(reference(groups[key]), rel=1e-9, abs=1e-9), key


def assert_agrees_with_summary(case, run):
    overall = score(case, run.folder, "--leads=1-24", "--issue-hour=0")["overall"]
    summary = run.summary["forecasts"]
    # The summary rounds each error to a millionth of the static rating.
    assert overall["quantile_score_percent"] == approx(summary["quantile_score_percent"], abs=1e-5)
    exceedance = {of["quantile"]: of["exceedance_percent"] / 100 for of in overall["quantiles"]}
    assert exceedance == approx(summary["exceedance"])


@pytest.mark.parametrize("step_minutes", [60, 20])
def test_the_day_ahead_scores_are_those_of_the_summary(case, tmp_path, step_minutes):
    settings = (case / "case.toml").read_text().splitlines()
    settings = [line for line in settings if not line.startswith("step_minutes")]
    write(case / "case.toml", "\n".join([f"step_minutes = {step_minutes}", *settings]))
    run = replay(case, tmp_path / "run", "--policy=static", "--hourly-forecasts")
    assert_agrees_with_summary(case, run)


@pytest.mark.parametrize(("minutes", "pairs"), [(["00"], 4), (["00", "30"], 4), (["15"], 1)])
def test_a_row_holds_for_the_step_of_its_table(pair, tmp_path, minutes, pairs):
    write(pair / "case.toml", (pair / "case.toml").read_text() + "step_minutes = 15\n")
    ratings = "".join(f"2024-07-01T00:{minute:02},200\n" for minute in range(0, 60, 15))
    write(pair / "ratings.csv", "time,tie\n" + ratings)
    rows = "".join(f"2024-07-01,2024-07-01T00:{minute},tie,190\n" for minute in minutes)
    table = write(tmp_path / "f.csv", "issued,time,line,q05\n" + rows)
    assert score(pair, table)["overall"]["pairs"] == pairs


def test_parts_and_a_spreadsheets_dialect_read_alike(pair, worked, tmp_path):
    table = pd.read_csv(worked)
    parts = tmp_path / "parts"
    parts.mkdir()
    (parts / "_SUCCESS").touch()
    table[2:].to_parquet(parts / "a.parquet")
    saved = table[:2].rename(columns=str.upper).astype({"Q10": float}).iloc[:, ::-1]
    saved.to_csv(parts / "b.csv", sep=";", decimal=",", encoding="utf-16", index=False)
    expected = score(pair, worked)["overall"]["quantile_score_percent"]
    assert score(pair, parts)["overall"]["quantile_score_percent"] == approx(expected)

    table.drop(columns="q90").to_parquet(parts / "a.parquet")
    assert "b.csv: has other quantiles than" in refusal(pair, parts)


def test_every_row_is_accounted_for(pair, tmp_path):
    more = """2024-06-30T23:00,2024-07-01T00:00,tie,250,240,280
2024-07-01T00:00,2024-07-01T00:00,spur,1,2,3
2024-07-01T02:00,2024-07-01T01:00,tie,1,2,3
2024-07-01T01:00,2024-07-01T01:00,tie,1,,3
2024-07-01T00:00,2024-07-01T04:00,tie,1,2,3
2024-07-01T00:00,2024-07-02T00:00,tie,1,2,3
"""
    table = write(tmp_path / "f.csv", WORKED + more)
    assert score(pair, table, "--to=2024-07-02")["rows"] == {
        "read": 10, "scored": 5, "not_selected": 1, "unknown_line": 1, "before_issue": 1,
        "incomplete": 1, "no_outcome": 1, "crossing": 1, "unknown_lines": ["spur"],
    }  # fmt: skip
    text = ampstream("score", pair, table, "--by=lead", "--by=line").stdout
    for words in ["5 of 10", "`spur`", "quantiles cross: 1", "no actual rating: 2", "lead (h)"]:
        assert words in text


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("T03:00", "T01:00", "f.csv, row 5: has the same issue, time and line"),
        (",220,240", ",high,240", "f.csv, row 3, column `q10`: `high` is not a number"),
        (",220,240", ",220000,240", "row 3, column `q10`: 220000.0 MVA is over 100 times"),
        ("T03:00", "T03:10", "row 5, column `time`: 2024-07-01T01:10:00Z does not start"),
        ("07-01T03:00", "10-27T02:00", "row 5, column `time`: is in the hour that the clocks"),
        ("q50", "q0.5", "column `q0.5`: name a quantile by two digits"),
        ("q50", "Q10", "column `Q10`: appears twice"),
        ("q10,q50,q90", "low,mid,high", "has no column of quantiles"),
        ("issued", "made", "has no column `issued`"),
        ("2024", "2023", "with no actual rating: 4"),
    ],
)
def test_a_bad_table_is_refused_with_the_cause(pair, tmp_path, old, new, message):
    assert message in refusal(pair, write(tmp_path / "f.csv", WORKED.replace(old, new)))


def test_other_ratings_can_be_given(pair, worked, tmp_path):
    expected = score(pair, worked)["overall"]
    moved = shutil.move(pair / "ratings.csv", tmp_path / "sensor.csv")
    assert "give --ratings" in refusal(pair, worked)
    assert score(pair, worked, "--ratings", moved)["overall"] == expected
    long = pd.read_csv(moved).melt("time", var_name="line", value_name="mva")
    long.to_csv(moved, index=False)
    assert score(pair, worked, "--ratings", moved)["overall"] == expected
    long.assign(source="guess").to_csv(moved, index=False)
    assert "row 2, column `source`: `guess` is not" in refusal(pair, worked, "--ratings", moved)


def test_a_name_does_not_become_a_formula(pair, worked):
    for path in (pair / "lines.csv", pair / "ratings.csv", worked):
        write(path, path.read_text().replace("tie", "=1+1"))
    printed = ampstream("score", pair, worked, "--by=line", "--format=csv").stdout
    assert set(pd.read_csv(io.StringIO(printed)).line.dropna()) == {"'=1+1"}
    assert score(pair, worked, "--by=line")["by_line"][0]["line"] == "=1+1"
