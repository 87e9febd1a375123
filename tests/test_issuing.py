"""What a utility issues: explained ratings, the 240-hour series, emergency ratings and TROLIE."""

import json
import re

import jsonschema
import numpy as np
import pandas as pd
import pytest
import yaml
from harness import ROOT, ampstream, assert_same_rows, edit_series, replay
from referencing import Registry
from referencing.jsonschema import DRAFT4

HOUR = pd.Timedelta(hours=1)
ISSUING = ["--issue-ratings", "--policy=ambient", "--policy=q05"]
TABLES = ["ratings", "rating_series", "emergency_ratings"]


@pytest.fixture(scope="module")
def issued(small_case, tmp_path_factory):
    return replay(small_case, tmp_path_factory.mktemp("issued"), *ISSUING)


def lines_of(case):
    return pd.read_csv(case / "lines.csv", index_col=0)


def measure(case, times, **mva):
    pd.DataFrame({"time": times, **mva}).to_parquet(case / "ratings.parquet", index=False)


def stretches(run, issued):
    """The sources of the series that was issued then, with their hours, which all lines share."""
    rows = run.table("rating_series").query("issued == @issued")
    sources = rows.groupby("time").source.unique().map("+".join)
    return [
        (same.iloc[0], len(same))
        for _, same in sources.groupby((sources != sources.shift()).cumsum())
    ]


def test_a_plain_replay_issues_nothing_and_the_export_names_the_flag(small_run, tmp_path):
    assert not small_run.tables() & {"rating_series", "emergency_ratings"}
    done = ampstream(
        "export", "trolie", small_run.folder, "--provider=ABC", "--out", tmp_path, status=2
    )
    assert "--issue-ratings" in done.stderr


def test_every_rating_names_its_limit(case, start, tmp_path):
    lines = lines_of(case)
    capped, sensed = lines.index[:2]
    lines.assign(max_mva=lines.static_mva.where(lines.index == capped)).to_csv(case / "lines.csv")
    measure(case, [start + 9 * HOUR], **{sensed: 5.0})
    edit_series(case, "weather", lambda rows: rows[rows.time < start + 10 * HOUR])
    run = replay(case, tmp_path / "out", f"--to={(start + 48 * HOUR).isoformat()}")
    limit = run.table("ratings").set_index(["line", "time"]).limited_by
    assert re.search(r"\d", limit[sensed].iloc[8]), "a point along the line"
    assert limit[sensed].iloc[[9, 10, 33, 34]].tolist() == [
        "sensor",
        "last-known",
        "last-known",
        "fallback",
    ]
    assert "equipment" in set(limit[capped])


def test_the_series_steps_down_as_information_runs_out(case, start, tmp_path):
    (case / "weather_forecast.parquet").unlink(missing_ok=True)
    edit_series(case, "weather", lambda rows: rows[rows.time < start + 120 * HOUR])
    run = replay(case, tmp_path / "out", "--issue-ratings", "--series-quantile=q01")
    assert stretches(run, start) == [("static", 240)]
    assert stretches(run, start + 24 * HOUR) == [("q01", 48), ("static", 192)]
    assert stretches(run, start + 120 * HOUR) == [("q01", 48), ("ambient", 24), ("static", 168)]
    assert stretches(run, start + 144 * HOUR) == [("ambient", 72), ("static", 168)]
    assert stretches(run, start + 264 * HOUR) == [("static", 240)]

    both = run.table("rating_series").query("source == 'q01'").merge(run.table("forecasts"))
    assert len(both) and (both.q01 - both.mva).between(0, 0.101).all()


def test_forecast_air_counts_only_once_it_is_issued(case, start, tmp_path):
    gate = start + 120 * HOUR
    congested = lines_of(case).assign(static_mva=lambda lines: lines.static_mva / 2)
    congested.drop(columns="conductor", errors="ignore").to_csv(case / "lines.csv")
    stations = pd.read_parquet(case / "weather.parquet").station.unique()

    def run(name, *issues):
        rows = [
            {"issued": at, "time": gate + lead * HOUR, "station": station, "air_temp_c": air_c}
            for at, air_c in issues
            for lead in range(1, 200)
            for station in stations
        ]
        pd.DataFrame(rows).to_parquet(case / "weather_forecast.parquet", index=False)
        return replay(case, tmp_path / name, *ISSUING, f"--to={(gate + 24 * HOUR).isoformat()}")

    def planned(run):
        return run.table("dispatch").query("policy == 'ambient'").scheduled_mw.tolist()

    cold, hot = run("cold", (gate, 0.0)), run("hot", (gate, 45.0))
    late = run("late", (gate, 0.0), (gate + HOUR / 60, 45.0))
    assert stretches(cold, gate) == [("q05", 48), ("ambient", 152), ("static", 40)]
    cold_mva, hot_mva = (
        run.table("rating_series")
        .query("issued == @gate and source == 'ambient'", local_dict={"gate": gate})
        .mva
        for run in (cold, hot)
    )
    assert (cold_mva > hot_mva).all()
    assert planned(late) == planned(cold) != planned(hot)
    assert_same_rows(late.table("rating_series"), cold.table("rating_series"))


def test_emergency_ratings_follow_the_flows_of_the_first_policy(issued, small_case, tmp_path):
    table = issued.table("emergency_ratings")
    mva = table.pivot(index=["time", "line"], columns="minutes", values="mva")
    mva[np.inf] = issued.table("ratings").set_index(["time", "line"]).next_mva
    assert list(mva.columns) == [15, 30, 240, np.inf]
    assert (np.diff(mva) <= 1e-6).all()
    assert (mva[15] > 1.01 * mva[np.inf]).mean() > 0.5

    def conductors(*policies):
        run = replay(small_case, tmp_path, "--issue-ratings", *(f"--policy={p}" for p in policies))
        return run.table("emergency_ratings").conductor_c

    assert conductors("oracle", "ambient").equals(table.conductor_c)
    assert not conductors("q05", "ambient").equals(table.conductor_c)


def test_live_issues_every_hour_what_a_replay_does(small_case, start, broker, service, tmp_path):
    middle, end = ((start + hours * HOUR).isoformat() for hours in (75, 80))
    broker.publish(small_case, f"--to={end}")
    for until in (middle, end):
        service.run(small_case, *ISSUING[1:], "--hourly-forecasts", f"--until={until}")
    replayed = replay(
        small_case, tmp_path / "replay", *ISSUING, "--hourly-forecasts", f"--to={end}"
    )
    for name in TABLES:
        assert_same_rows(service.table(name), replayed.table(name))

    sent = {}
    for name in ("rating-series", "emergency-ratings"):
        sent[name] = broker.values(f"out.{name}")
        schema = json.loads((ROOT / "schemas" / f"out.{name}.json").read_text())
        jsonschema.validate(sent[name][-1], schema)
    series, messages = service.table("rating_series"), sent["rating-series"]
    assert series.issued.nunique() == len(sent["emergency-ratings"]) == 80
    assert (np.float32([message["mva"] for message in messages]).ravel() == series.mva).all()
    sources = [stretch for message in messages for stretch in message["sources"]]
    assert [s["source"] for s in sources for _ in range(s["hours"])] == series.source.tolist()

    assert export(service, tmp_path / "a") == export(replayed, tmp_path / "b")


def test_live_computes_nothing_that_nobody_reads(small_case, start, broker, service):
    end = (start + 2 * HOUR).isoformat()
    broker.publish(small_case, f"--to={end}")
    service.run(small_case, "--outputs=ratings", f"--until={end}")
    assert not service.tables() & {"rating_series", "emergency_ratings"}


def export(run, out, *args):
    ampstream("export", "trolie", run.folder, "--provider=UTILITY-A", "--out", out, *args)
    return [json.loads((out / f"{name}.json").read_text()) for name in ("forecast", "realtime")]


@pytest.fixture
def trolie(data):
    """Validators of the forecast and the real-time proposal."""
    folder = data / "trolie/docs/_data/components/schemas"

    def anchors_may_repeat(loader, *args):
        if anchor := not loader.check_event(yaml.AliasEvent) and loader.peek_event().anchor:
            loader.anchors.pop(anchor, None)
        return yaml.SafeLoader.compose_node(loader, *args)

    loader = type("Loader", (yaml.SafeLoader,), {"compose_node": anchors_may_repeat})
    registry = Registry().with_resources(
        (path.as_uri(), DRAFT4.create_resource(yaml.load(path.read_text(), loader)))
        for path in folder.rglob("*.yaml")
    )
    root = (folder / "array-max-monitored-elements.yaml").as_uri()
    return [
        jsonschema.Draft4Validator({"$ref": f"{root}#/{name}-proposal"}, registry=registry)
        for name in ("forecast", "realtime")
    ]


def test_proposals_follow_trolie_even_at_zero(case, start, trolie, tmp_path):
    down = lines_of(case).index[0]
    measure(case, pd.date_range(start, periods=120, freq="h"), **{down: 0.0})
    at = (start + 96 * HOUR).isoformat()
    run = replay(case, tmp_path / "out", *ISSUING)
    forecast, realtime = export(run, tmp_path, f"--at={at}")
    del forecast["ratings"][2:]
    for validator, proposal in zip(trolie, (forecast, realtime), strict=True):
        validator.validate(proposal)

    limits = realtime["ratings"][0]["continuous-operating-limit"]
    assert limits == {"mva": 1}
    limits["mva"] = 0
    assert not trolie[1].is_valid(realtime)
    forecast["ratings"][0]["periods"][0]["emergency-operating-limits"] = []
    assert not trolie[0].is_valid(forecast)
    done = ampstream(
        "export", "trolie", run.folder, "--provider=ABC", "--out", tmp_path, "--at", at
    )
    assert f"rated below it: `{down}`" in done.stderr


def test_proposals_hold_what_was_known_at_the_time(issued, start, tmp_path):
    gate, closed = start + 120 * HOUR, start + 125 * HOUR
    at = (closed + HOUR / 2).isoformat()
    forecast, realtime = export(issued, tmp_path, f"--at={at}", "--duration=15=Load-dump")

    series = issued.table("rating_series").query("issued == @gate")
    periods = [period for line in forecast["ratings"] for period in line["periods"]]
    assert pd.Timestamp(forecast["proposal-header"]["begins"]) == gate
    assert pd.to_datetime([p["period-start"] for p in periods]).tolist() == series.time.tolist()
    for period, mva in zip(periods, series.mva, strict=True):
        limit = period["continuous-operating-limit"]
        assert limit["mva"] == pytest.approx(mva)
        assert [each["limit"] for each in period["emergency-operating-limits"]] == [limit] * 3

    assert pd.Timestamp(realtime["proposal-header"]["source"]["last-updated"]) == closed
    last = [issued.table(name).loc[lambda rows: rows.time == closed - HOUR] for name in TABLES[::2]]
    limits = [each for line in realtime["ratings"] for each in line["emergency-operating-limits"]]
    assert [each["duration-name"] for each in limits[:3]] == ["Load-dump", "ste", "lte"]
    continuous = [line["continuous-operating-limit"]["mva"] for line in realtime["ratings"]]
    assert (last[0].next_mva - continuous).between(0, 0.101).all()
    assert (last[1].mva - [each["limit"]["mva"] for each in limits]).between(0, 0.101).all()


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        ("--at=1999-01-01", "nothing that early"),
        ("--duration=15=ste", "--duration 30=NAME"),
        ("--duration=15=e15", "3 to 10 letters"),
    ],
)
def test_the_export_names_what_is_wrong(issued, tmp_path, option, cause):
    done = ampstream(
        "export", "trolie", issued.folder, "--provider=ABC", "--out", tmp_path, option, status=2
    )
    assert cause in done.stderr
