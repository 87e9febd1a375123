"""The Texas cases, against figures from an independent solver."""

import numpy as np
import pandas as pd
import pytest
from harness import QUANTILES, ampstream, replay
from power_flow import assert_feasible
from report_harness import opened
from test_score import assert_agrees_with_summary

TEST_START = pd.Timestamp("2019-10-01T00:00-06:00")

# Mean hourly day-ahead and total cost of 2019, from HiGHS on the angle formulation.
REFERENCE_COSTS = {
    "static": (587_648, 594_941),
    "true-rating": (558_786, 585_820),
    "oracle": (552_009, 558_231),
}
WORST_QUANTILE_SCORE = 2.90
EXCEEDANCE_BANDS = {"q01": (0.006, 0.014), "q05": (0.04, 0.06), "q10": (0.085, 0.115)}


def day_ahead_forecasts(case, run, start):
    """Leads of 1 to 24 hours from `start` on, beside the actual and the static rating."""
    forecasts = run.table("forecasts", filters=[("issued", ">=", start)])
    forecasts = forecasts[forecasts.time - forecasts.issued < pd.Timedelta(hours=24)]
    static = pd.read_csv(case / "lines.csv")[["line", "static_mva"]]
    return forecasts.merge(run.table("ratings"), on=["time", "line"]).merge(static, on="line")


def quantile_score(rows):
    def loss(name):
        error = (rows.mva - rows[name]) / rows.static_mva
        return np.maximum(QUANTILES[name] * error, (QUANTILES[name] - 1) * error).mean()

    return 100 * np.mean([loss(name) for name in ("q01", "q05", "q10", "q50", "q90", "q95", "q99")])


def assert_stated_risk_is_true(rows):
    for name, (least, most) in EXCEEDANCE_BANDS.items():
        assert least <= (rows[name] > rows.mva).mean() <= most, name


@pytest.fixture(scope="module")
def weather_years(data, tmp_path_factory):
    return replay(data / "tx123-weather", tmp_path_factory.mktemp("weather"))


@pytest.mark.parametrize("policy", REFERENCE_COSTS)
def test_the_year_costs_what_an_independent_solver_finds(texas_year, policy):
    costs = texas_year.table("costs").query("policy == @policy")
    day_ahead, total = REFERENCE_COSTS[policy]
    assert len(costs) == 8760
    assert costs.day_ahead_cost.mean() == pytest.approx(day_ahead, rel=0.0005)
    assert costs.total_cost.mean() == pytest.approx(total, rel=0.003)
    assert set(costs.outcome) == {"optimal"}


@pytest.mark.parametrize("policy", ["static", "q05", "true-rating", "oracle"])
def test_flows_respect_every_actual_rating(data, texas_year, policy):
    loading = assert_feasible(data / "tx123-2019", texas_year, policy)
    assert (loading > 0.9999).sum() > 1000, "the ratings never bind, so this shows nothing"


def test_measured_ratings_take_precedence(data, texas_year):
    ratings = texas_year.table("ratings")
    measured = pd.read_parquet(data / "tx123-2019" / "ratings.parquet").set_index("time")
    assert set(ratings.source) == {"measured"}
    assert (
        ratings.pivot(index="time", columns="line", values="mva")[measured.columns] == measured
    ).all(axis=None)


def test_forecasts_are_sharp_and_true_on_the_test_period(data, texas_year):
    rows = day_ahead_forecasts(data / "tx123-2019", texas_year, TEST_START)
    assert len(rows) == 92 * 24 * 255
    assert pd.Timestamp(texas_year.summary["model"]["training_period"]["to"]) <= TEST_START
    assert quantile_score(rows) <= WORST_QUANTILE_SCORE
    assert_stated_risk_is_true(rows)


def test_planning_with_q05_is_cheaper_than_static_on_the_test_period(texas_year):
    costs = texas_year.table("costs", filters=[("time", ">=", TEST_START)])
    mean = costs.groupby("policy").total_cost.mean()
    assert mean["q05"] < mean["static"]


def test_the_score_command_agrees_with_the_summary(data, texas_year):
    assert_agrees_with_summary(data / "tx123-2019", texas_year)


@pytest.mark.browser
def test_the_report_of_the_year_is_small_and_whole(texas_year):
    ampstream("report", texas_year.folder)
    assert (texas_year.folder / "report.html").stat().st_size < 5_000_000
    with opened(texas_year.folder) as report:
        assert len(report.by_line()) == report.page.locator("#line option").count() == 255
        assert len(report.traces("#fan")["Actual rating"]["y"]) == 8760
        assert report.traces("#costs")["q05"]["x"] == [f"2019-{m:02}" for m in range(1, 13)]
        assert "in-sample" in report.text("#caveats")


def test_the_year_is_backfilled_on_its_own_dates(texas_year, prometheus, tmp_path):
    file = tmp_path / "year.om"
    ampstream("export", "openmetrics", texas_year.folder, "--out", file, "--metrics-lines=2")
    prometheus.backfill(file)
    prometheus.start()
    end_s = int(pd.Timestamp(texas_year.summary["to"]).timestamp()) - 1
    empty = prometheus.empty_panels("risk", end_s - 364 * 86400, end_s)
    assert empty == ["Conductor temperature", "Overload probability"], "Texas has no cable"
    spent = 'sum(sum_over_time(ampstream_cost_per_hour{policy="q05"}[365d]))'
    total = 8760 * texas_year.policy("q05")["total_cost_per_h"]
    assert prometheus.query(spent, time=end_s) == [pytest.approx(total)]


def test_a_replay_of_the_training_period_is_in_sample(texas_year):
    assert texas_year.summary["model"]["in_sample"]
    assert "in-sample" in texas_year.stdout


def test_three_years_of_airport_weather_replay_without_generators(weather_years):
    run = weather_years
    ratings = run.table("ratings")
    assert len(ratings) == 3 * 8760 * 255
    assert ratings.mva.between(0, 20_000).all()
    share = ratings.source.value_counts(normalize=True)
    assert 0.95 < share["weather"] < 1, "the real gaps must show as fallbacks"
    assert run.summary["policies"] == []
    assert not (run.folder / "dispatch.parquet").exists()


def test_forecasts_of_noisy_weather_ratings_are_true_and_beat_climatology(data, weather_years):
    start = pd.Timestamp("2019-01-01T00:00-06:00")
    rows = day_ahead_forecasts(data / "tx123-weather", weather_years, start).query(
        "source == 'weather'"
    )
    assert_stated_risk_is_true(rows)

    past = weather_years.table(
        "ratings", filters=[("time", "<", start), ("source", "==", "weather")]
    )
    by_line_and_hour = past.groupby([past.line, past.time.dt.hour.rename("hour")]).mva
    climatology = (
        by_line_and_hour.quantile(list(QUANTILES.values()))
        .unstack()
        .set_axis(list(QUANTILES), axis=1)
    )
    usual = (
        rows.drop(columns=list(QUANTILES))
        .assign(hour=rows.time.dt.hour)
        .join(climatology, on=["line", "hour"])
    )
    print(f"quantile score {quantile_score(rows):.2f}, climatology {quantile_score(usual):.2f}")
    assert quantile_score(rows) < quantile_score(usual)
