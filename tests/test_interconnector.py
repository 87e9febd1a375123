"""The cost-optimal quantile between two price zones, against a calculation in pandas."""

import json
import subprocess
import sys
import tomllib

import numpy as np
import pandas as pd
import pytest
from harness import QUANTILES, ROOT, add_settings, ampstream, replay

COSTS = ["up_cost_per_mwh", "down_cost_per_mwh"]
ZONES = ["north", "south"]
NO_HINDSIGHT = ["q01", "q50", "forecast-spread"]


def made_up_prices(start, days_before):
    """Random, with equal prices in a fifth of the hours and some negative balancing costs."""
    random = np.random.default_rng(4)
    first = start - pd.Timedelta(days=days_before)
    times = pd.date_range(first, start + pd.Timedelta(days=13), freq="h")
    shared, is_apart = random.normal(30, 20, len(times)), random.random(len(times)) > 0.2
    zones = []
    for zone, cost in zip(ZONES, [20, 50], strict=True):
        price = shared + is_apart * random.normal(0, 15, len(times))
        columns = {
            "time": times,
            "zone": zone,
            "price_per_mwh": price,
            "price_forecast_per_mwh": price + random.normal(0, 5, len(times)),
            "up_cost_per_mwh": random.normal(cost, 25, len(times)),
            "down_cost_per_mwh": random.normal(15, 10, len(times)),
        }
        zones.append(pd.DataFrame(columns))
    return pd.concat(zones, ignore_index=True)


@pytest.fixture(scope="module")
def line(small_run):
    return small_run.table("ratings").line.iloc[0]


def study(case, run, line, prices, *args, status=0):
    prices.to_parquet(case / "prices.parquet", index=False)
    command = ["interconnector", case, run.folder, "--line", line, "--zones", ",".join(ZONES)]
    done = ampstream(*command, "--json", *args, status=status)
    return done.stderr if status else json.loads(done.stdout)


def reference(run, line, prices, past):
    """The figures of each rule. `past` chooses the times whose balancing costs a forecast knows."""
    ratings = run.table("ratings").query("line == @line and source not in ['ambient', 'static']")
    hours = run.table("forecasts").merge(ratings, on=["time", "line"])
    hours = hours.sort_values(["time", "issued"]).drop_duplicates("time", keep="last")
    wide = prices.pivot(index="time", columns="zone")
    actual = wide.loc[hours.time]
    means = {issued: wide[past(wide.index, issued)].mean() for issued in set(hours.issued)}
    known = pd.DataFrame([means[issued] for issued in hours.issued])

    def stakes(column, costs):
        spread = (actual[column].north - actual[column].south).to_numpy()
        up, down = (costs[name] for name in COSTS)
        return abs(spread), np.where(spread > 0, up.north + down.south, up.south + down.north)

    def optimal(gain, loss):
        return np.where(gain == 0, 0, np.where(loss <= 0, 1, gain / (gain + loss)))

    gain, loss = stakes("price_per_mwh", actual)
    rating, quantiles = hours.mva.to_numpy(float), hours[list(QUANTILES)].to_numpy(float)

    def figures(level):
        levels = np.broadcast_to(level, len(hours)).clip(0.005, 0.99)
        pairs = zip(levels, quantiles, strict=True)
        offer = np.array([np.interp(at, list(QUANTILES.values()), row) for at, row in pairs])
        short = (offer - rating).clip(0)
        return {
            "benefit": ((offer - short) * gain - short * loss).sum(),
            "mean_level_percent": 100 * levels.mean(),
            "exceedance_percent": 100 * (short > 0).mean(),
            "shortfall_mwh": short.sum(),
        }

    return {
        "q01": figures(0.01),
        "q50": figures(0.5),
        "best-fixed": max((figures(k / 100) for k in range(1, 100)), key=lambda f: f["benefit"]),
        "spread": figures(optimal(*stakes("price_per_mwh", known))),
        "spread-and-balancing": figures(optimal(gain, loss)),
        "forecast-spread": figures(optimal(*stakes("price_forecast_per_mwh", known))),
    }


@pytest.mark.parametrize("has_year_before", [True, False])
def test_every_rule_agrees_with_pandas(case, small_run, start, line, has_year_before):
    zone = tomllib.loads((case / "case.toml").read_text())["time_zone"]

    def past(times, issued):
        if not has_year_before:
            return (times >= issued - pd.Timedelta(days=30)) & (times < issued)
        local, now = times.tz_convert(zone), issued.tz_convert(zone)
        return (local.year == now.year - 1) & (local.month == now.month)

    prices = made_up_prices(start, 400 if has_year_before else 40)
    result, expected = (
        study(case, small_run, line, prices),
        reference(small_run, line, prices, past),
    )
    counts = result["intervals"]
    assert counts["compared"] > 200
    assert counts["recent_history"] == (0 if has_year_before else counts["compared"])
    assert [rule["rule"] for rule in result["rules"]] == list(expected)
    for rule, figures in zip(result["rules"], expected.values(), strict=True):
        assert {name: rule[name] for name in figures} == pytest.approx(figures, rel=1e-6)
        share = figures["benefit"] / expected["q01"]["benefit"]
        assert rule["percent_of_q01"] == pytest.approx(100 * share)


def test_only_the_rules_marked_as_hindsight_see_the_day(case, small_run, start, line):
    day = start + pd.Timedelta(days=5)
    period = ["--from", day.isoformat(), "--to", (day + pd.Timedelta(days=1)).isoformat()]
    prices = made_up_prices(start, 40)
    before = study(case, small_run, line, prices, *period)["rules"]
    prices.loc[prices.time >= day, COSTS] *= 30
    prices.loc[prices.time >= day, "price_per_mwh"] *= 0.5
    after = study(case, small_run, line, prices, *period)["rules"]
    pairs = zip(before, after, strict=True)
    unmoved = [a["rule"] for a, b in pairs if a["mean_level_percent"] == b["mean_level_percent"]]
    assert unmoved == NO_HINDSIGHT
    assert [rule["rule"] for rule in after if not rule["hindsight"]] == NO_HINDSIGHT


def test_forecasts_from_after_gate_closure_are_not_used(case, start, line, tmp_path):
    add_settings(case, "gate_closure_h = 12")
    runs = [replay(case, tmp_path / "daily"), replay(case, tmp_path / "all", "--hourly-forecasts")]
    daily, hourly = (study(case, run, line, made_up_prices(start, 40)) for run in runs)
    assert daily == hourly


def test_gaps_are_counted_and_the_paper_needs_no_price_forecast(case, small_run, start, line):
    prices = made_up_prices(start, 0).drop(columns="price_forecast_per_mwh")
    prices.loc[prices.time == start + pd.Timedelta(days=10), COSTS[0]] = np.nan
    result = study(case, small_run, line, prices)
    assert len(result["rules"]) == 5
    assert (result["intervals"]["compared"], result["intervals"]["no_prices"]) == (5 * 24 - 1, 1)
    text = ampstream(
        "interconnector", case, small_run.folder, "--line", line, "--zones=North,South"
    )
    assert "under a week of balancing costs" in text.stdout


def test_bad_input_is_named(case, small_run, start, line):
    command = ["interconnector", case, small_run.folder, "--line", line]
    assert "no table `prices`" in ampstream(*command, "--zones=a,b", status=2).stderr
    assert "both ends" in ampstream(*command, "--zones=a,A", status=2).stderr
    prices = made_up_prices(start, 40)
    for table, args, cause in [
        (prices[prices.zone == "north"], [], "no price for the zone `south`"),
        (prices.drop(columns=COSTS[0]), [], COSTS[0]),
        (pd.concat([prices, prices[:1].assign(price_per_mwh=1)]), [], "is already"),
        (prices[prices.time < start], [], "a price or a balancing cost missing"),
        (prices, ["--to", "1990-01-01"], "no day-ahead forecast"),
    ]:
        assert cause in study(case, small_run, line, table, *args, status=2)
    assert "no line `nowhere`" in study(case, small_run, "nowhere", prices, status=2)


def test_the_composite_keeps_the_sources_figures(data, tmp_path):
    script, out = ROOT / "scripts" / "composite_prices.py", tmp_path / "prices.csv"
    subprocess.run([sys.executable, script, data / "prices", "--out", out], check=True)
    prices = pd.read_csv(out, index_col=["time", "zone"])
    spot = pd.read_csv(data / "prices" / "fr_be_day_ahead_2015_2016.csv", index_col=0)
    assert len(prices) == 2 * 8760
    ours = prices.price_per_mwh["2019-11-07T18:00-06:00"]
    assert list(ours) == list(spot.loc["2016-11-07 18:00:00", ["BE_price", "FR_price"]])
    french, belgian = (prices.xs(zone, level="zone")[COSTS] for zone in ("FR", "BE"))
    pd.testing.assert_frame_equal(french.shift(7 * 24), belgian)
