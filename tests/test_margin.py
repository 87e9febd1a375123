"""What is issued beside the best estimate, and what is said about it."""

import json

import numpy as np
import pandas as pd
import pytest
from harness import Run, ampstream, replay
from one_span import SPAN, breeze, one_span
from true_conductor import TrueConductor, write_case


def ratings(folder, weather, *args, **options):
    return replay(one_span(folder / "case", weather, **options), folder / "out", *args).table(
        "ratings"
    )


def test_the_margin_shrinks_to_instrument_error_at_a_station(tmp_path):
    weather = breeze(24)
    by_km = {km: ratings(tmp_path / str(km), weather, km=km) for km in (0, 10, 150)}
    true_mva = TrueConductor(weather.assign(**SPAN)).rating_mva()
    assert by_km[0].estimate_mva.to_numpy() == pytest.approx(true_mva, rel=0.02)
    assert (by_km[0].mva / by_km[0].estimate_mva).between(0.97, 0.99).all()
    assert (by_km[150].mva <= by_km[10].mva).all()
    assert (by_km[10].mva < 0.8 * by_km[0].mva).all()
    assert (by_km[0].next_mva < 0.95 * by_km[0].mva).all()


def test_no_risk_issues_the_best_estimate(tmp_path):
    none = ratings(tmp_path / "none", breeze(24), rating='risk = "none"')
    stated = ratings(tmp_path / "stated", breeze(24))
    assert none.mva.tolist() == none.next_mva.tolist() == stated.estimate_mva.tolist()
    assert Run(tmp_path / "none" / "out").summary["thermal_risk"]["margin"] == "none"


def test_the_prior_is_announced(tmp_path):
    case, out = one_span(tmp_path / "case", breeze(48)), tmp_path / "out"
    assert "shipped prior" in ampstream("replay", case, "--out", out).stderr
    ampstream("report", out)
    assert "shipped prior" in (out / "report.html").read_text()


def test_a_point_of_a_weather_model_is_no_station_of_a_span(tmp_path):
    case = one_span(tmp_path / "case", breeze(24), km=0)
    stations = pd.read_csv(case / "stations.csv")
    stations.assign(weather_model="yes").to_csv(case / "stations.csv", index=False)
    rows = replay(case, tmp_path / "out").table("ratings")
    assert (rows.mva < 0.7 * rows.estimate_mva).all()


def test_the_floor_raises_only_what_lies_below_the_static_rating(tmp_path):
    weather = breeze(24, air_temp_c=np.linspace(-20, 38, 24))
    free = ratings(tmp_path / "free", weather)
    floored = ratings(tmp_path / "floored", weather, rating="floor_at_static = true")
    assert 0 < (free.mva < 408).sum() < len(free)
    assert floored.mva.tolist() == free.mva.clip(lower=408).tolist()
    assert floored.next_mva.tolist() == free.next_mva.clip(lower=408).tolist()
    assert (floored.limited_by == "static floor").tolist() == (free.mva < 408).tolist()


@pytest.mark.parametrize("risk", ["0", "1", "5", "-0.01", "nan", '"1 %"', "true"])
def test_a_risk_that_is_no_small_share_is_refused(tmp_path, risk):
    case = one_span(tmp_path / "case", breeze(2), rating=f"risk = {risk}")
    assert "rating.risk" in ampstream("check", case, status=2).stderr


def test_the_real_time_proposal_is_for_the_coming_interval(tmp_path):
    last = ratings(tmp_path, breeze(30), "--issue-ratings", km=0).iloc[-1]
    ampstream("export", "trolie", tmp_path / "out", "--provider=OURS", "--out", tmp_path / "to")
    [line] = json.loads((tmp_path / "to" / "realtime.json").read_text())["ratings"]
    assert line["continuous-operating-limit"]["mva"] == pytest.approx(
        last.next_mva - 0.05, abs=0.06
    )
    emergency = Run(tmp_path / "out").table("emergency_ratings").query("time == @last.time")
    assert last.next_mva <= emergency.mva.min() < last.mva


@pytest.fixture
def changing_region(tmp_path):
    """Twelve synthetic stations that share a wind for 40 days. Then each has calms of its own."""
    rng = np.random.default_rng(12)
    stations = pd.DataFrame({"station": list("ABCDEFGHIJKL")})
    stations = stations.assign(lat=52 + stations.index // 4 / 5, lon=5 + stations.index % 4 / 3)
    shared = breeze(24 * 70).drop(columns="station")
    weather = shared.merge(stations[["station"]], how="cross")
    weather["wind_speed_ms"] *= rng.uniform(0.95, 1.05, len(weather))
    change = weather.time.min() + pd.Timedelta(days=40)
    is_calm = (weather.time >= change) & (rng.random(len(weather)) < 0.3)
    weather.loc[is_calm, "wind_speed_ms"] = 0.0
    spans = pd.DataFrame([SPAN | {"lat": 52.1, "lon": 5.5}])
    return write_case(tmp_path / "case", spans, stations, weather), change


def test_the_margin_starts_safe_and_follows_the_errors(changing_region, tmp_path):
    case, change = changing_region
    run = replay(case, tmp_path / "replay")
    rows = run.table("ratings")
    share = (rows.mva / rows.estimate_mva).groupby(rows.time.dt.floor("D")).mean()
    assert share.iloc[0] < 0.65
    assert share.iloc[35] > 1.2 * max(share.iloc[0], share.iloc[-1])
    assert "At left-out stations they were too high" in run.stdout
    ampstream("report", run.folder)
    assert "Risk at the conductor" in (run.folder / "report.html").read_text()
    measured = run.table("thermal_risk").query("rating == 'issued'").set_index("time").exceedance
    assert measured[:change].iloc[-2] < 0.01 < measured[change:].max()


def test_a_live_run_keeps_what_it_has_learnt_and_tells_of_a_high_risk(
    changing_region, broker, service, tmp_path
):
    case, change = changing_region
    (case / "case.toml").write_text(f"{(case / 'case.toml').read_text()}risk = 0.002\n")
    end = (change + pd.Timedelta(days=3)).isoformat()
    broker.publish(case, f"--to={end}")
    for until in [(change - pd.Timedelta(hours=100)).isoformat(), end]:
        service.run(case, "--outputs=alerts", f"--until={until}")
    whole = replay(case, tmp_path / "replay", f"--to={end}")
    for name in ("ratings", "thermal_risk"):
        assert service.sorted(name).equals(whole.sorted(name))
    raised = [alert for alert in broker.values("out.alerts") if alert["kind"] == "thermal-risk"]
    assert pd.Timestamp(raised[0]["time"]) > change
    assert "against a stated 0.2 %" in raised[0]["text"]
