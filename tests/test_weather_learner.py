"""Learning from weather forecasts: on real ones, and at long leads on generated ones."""

import shutil

import numpy as np
import pandas as pd
import pytest
from harness import assert_same_rows, edit_series, issue_best_estimates, replay, synthetic_case
from weather_peer import compare, with_best_estimates

HOUR = pd.Timedelta(hours=1)
DAY = 24 * HOUR
REACH_H = 168


def test_real_weather_forecasts_beat_lightgbm(data, tmp_path):
    pytest.importorskip("lightgbm", reason="needs LightGBM")
    case = with_best_estimates(data / "hebei", tmp_path / "case")
    compared = compare(case, replay(case, tmp_path / "out").folder)
    assert compared.ours.loss_percent <= 0.98 * compared.lightgbm.loss_percent
    assert 4 <= compared.ours.too_high_percent["q05"] <= 6


def forecast_a_week(case):
    """Each day's issue is the true weather, with errors that persist and grow with the lead."""
    weather, rng = pd.read_parquet(case / "weather.parquet").dropna(), np.random.default_rng(1)
    issues = []
    for issued in pd.date_range(weather.time.min(), weather.time.max(), freq=DAY):
        rows = weather[weather.time.between(issued, issued + (REACH_H - 1) * HOUR)]
        lead_h = ((rows.time - issued) / HOUR).to_numpy()
        knots = np.arange(0, REACH_H + 12, 12)
        air, speed, veer = (
            np.interp(lead_h, knots, rng.normal(size=len(knots))) * (1 + lead_h / 40)
            for _ in range(3)
        )
        issues.append(
            rows.assign(
                issued=issued - HOUR,
                air_temp_c=rows.air_temp_c + 0.8 * air,
                wind_speed_ms=(rows.wind_speed_ms * np.exp(0.1 * speed)).clip(upper=40),
                wind_from_deg=(rows.wind_from_deg + 10 * veer) % 360,
            )
        )
    pd.concat(issues).to_parquet(case / "weather_forecast.parquet", index=False)
    return case


def test_the_series_keeps_its_risk_as_far_as_the_weather_forecast_reaches(tmp_path):
    case = forecast_a_week(issue_best_estimates(synthetic_case(tmp_path, days=120)))
    run = replay(case, tmp_path / "out", "--issue-ratings")
    actual = run.table("ratings").query("source == 'weather'")[["time", "line", "mva"]]
    series = run.table("rating_series").merge(actual, on=["time", "line"], suffixes=("", "_actual"))
    lead_h, age = (series.time - series.issued) / HOUR, series.issued - series.issued.min()
    is_quantile, is_far = series.source == "q05", lead_h.between(48, REACH_H - 1)

    assert not is_quantile[is_far & (age < 7 * DAY)].any()
    assert not is_quantile[lead_h >= REACH_H].any()
    assert is_quantile[is_far & (age > 21 * DAY)].mean() > 0.99
    far = series[is_far & is_quantile]
    exceedance = (far.mva > far.mva_actual).groupby(lead_h // 24).mean()
    ambient_mva = series.mva[series.source != "q05"].mean()
    print(exceedance, far.mva.mean() / ambient_mva)
    assert exceedance.between(0.025, 0.07).all()
    assert far.mva.mean() > ambient_mva


@pytest.fixture(scope="module")
def month(tmp_path_factory):
    folder = tmp_path_factory.mktemp("month")
    case = forecast_a_week(synthetic_case(folder, days=24))
    return case, replay(case, folder / "out", "--issue-ratings", "--workers=1")


def test_no_forecast_sees_later_weather_or_later_issues(month, tmp_path):
    case, before = shutil.copytree(month[0], tmp_path / "case"), month[1]
    split = pd.Timestamp(before.summary["from"]) + 18 * DAY

    def calmer(table, rows):
        table.loc[rows, "wind_speed_ms"] *= 0.5
        return table

    edit_series(case, "weather", lambda table: calmer(table, table.time >= split))
    edit_series(case, "weather_forecast", lambda table: calmer(table, table.issued > split))
    after = replay(case, tmp_path / "out", "--issue-ratings", "--workers=2")
    for name in ("forecasts", "rating_series"):
        was, now = before.sorted(name), after.sorted(name)
        assert_same_rows(now[now.issued <= split], was[was.issued <= split])
        assert not now.equals(was)
    last = now[now.issued == split]
    assert (last.source[last.time == split + 3 * DAY] == "q05").all()


def test_neither_the_series_nor_hourly_issues_change_the_forecast_at_the_gate(month, tmp_path):
    case, with_series = month
    daily = with_series.sorted("forecasts")
    hourly = replay(case, tmp_path, "--hourly-forecasts").sorted("forecasts")
    assert_same_rows(hourly[hourly.issued.isin(daily.issued)], daily)


def test_a_weather_forecast_that_stops_leaves_the_model_alone(case, start, tmp_path):
    edit_series(case, "weather_forecast", lambda table: table[table.issued < start + 6 * DAY])
    stopped = replay(case, tmp_path / "stopped", "--no-calibration").sorted("forecasts")
    (case / "weather_forecast.parquet").unlink()
    plain = replay(case, tmp_path / "plain", "--no-calibration").sorted("forecasts")
    is_late = plain.time >= start + 9 * DAY
    assert_same_rows(stopped[is_late], plain[is_late])
    assert not stopped.equals(plain)
