"""Weather forecasts and conditional quantiles, on synthetic cases with generated forecasts."""

import shutil

import numpy as np
import pandas as pd
import pytest
from harness import (
    KEYS,
    QUANTILES,
    ampstream,
    assert_same_rows,
    edit_series,
    replay,
    synthetic_case,
)

HOUR = pd.Timedelta(hours=1)
SPLIT = pd.Timestamp("2024-04-11", tz="America/Chicago")
WEATHER = ["air_temp_c", "wind_speed_ms", "wind_from_deg", "solar_wm2"]


@pytest.fixture(scope="module")
def two_months(tmp_path_factory):
    return synthetic_case(tmp_path_factory.mktemp("two-months"), days=60)


def with_weather_forecasts(case, kind, folder):
    case = shutil.copytree(case, folder / kind)
    if kind == "none":
        (case / "weather_forecast.parquet").unlink()
    if kind == "noise":

        def shuffled(table):
            table[WEATHER] = table[WEATHER].sample(frac=1, random_state=1).to_numpy()
            return table

        edit_series(case, "weather_forecast", shuffled)
    return case


def fit(case, out, *args, before=SPLIT):
    done = ampstream("conditional", case, "--before", before.isoformat(), "--out", out, *args)
    table = pd.read_parquet(out / "conditional.parquet")
    return table.sort_values(KEYS["forecasts"], ignore_index=True), done.stdout


@pytest.mark.parametrize("model", ["built-in", "conditional"])
def test_good_weather_forecasts_help_and_noise_hardly_harms(two_months, tmp_path, model):
    score, split = {}, SPLIT + 30 * 24 * HOUR
    for kind in ("none", "good", "noise"):
        case, out, args = with_weather_forecasts(two_months, kind, tmp_path), tmp_path / "out", []
        if model == "conditional":
            fit(case, out, before=split)
            args = ["--model", out / "conditional.json", "--from", split.isoformat()]
        summary = replay(case, out, "--policy=static", *args).summary["forecasts"]
        score[kind] = summary["quantile_score_percent"]
        print(model, kind, summary)
    assert score["good"] < 0.9 * score["none"]
    assert score["noise"] < 1.03 * score["none"]


def test_the_first_forecast_puts_no_trust_in_the_weather(small_case, small_run, tmp_path):
    without = replay(with_weather_forecasts(small_case, "none", tmp_path), tmp_path / "out")
    plain, sharpened = without.sorted("forecasts"), small_run.sorted("forecasts")
    first = plain.issued == plain.issued.min()
    assert_same_rows(sharpened[first], plain[first])
    assert not sharpened.equals(plain)


def test_neither_the_fit_nor_a_forecast_sees_later_data(case, tmp_path):
    before, _ = fit(case, tmp_path / "before", "--hourly-forecasts")

    def calmer(table, rows):
        table.loc[rows, "wind_speed_ms"] *= 0.5
        return table

    edit_series(case, "weather", lambda table: calmer(table, table.time >= SPLIT))
    edit_series(case, "weather_forecast", lambda table: calmer(table, table.issued > SPLIT))
    after, _ = fit(case, tmp_path / "after", "--hourly-forecasts")

    models = [(tmp_path / run / "conditional.json").read_bytes() for run in ("before", "after")]
    assert models[0] == models[1]
    assert before.issued.min() == SPLIT
    first, second = before.issued == SPLIT, before.issued == SPLIT + HOUR
    assert_same_rows(after[first], before[first])
    assert not after[second].equals(before[second])


def test_the_dataflow_serves_what_the_command_wrote(small_case, tmp_path):
    written, _ = fit(small_case, tmp_path)
    model = ["--model", tmp_path / "conditional.json", "--no-calibration"]
    served = replay(small_case, tmp_path / "out", *model).sorted("forecasts")
    end = served.time.max()
    assert_same_rows(served[served.issued >= SPLIT], written[written.time <= end])


def test_the_static_ratings_are_the_quantiles_of_the_past(small_case, small_run, tmp_path):
    _, printed = fit(small_case, tmp_path, "--risk", "q05")
    printed = {row.split()[0]: float(row.split()[2]) for row in printed.splitlines()[1:]}
    past = small_run.table("ratings").query("source == 'weather' and time < @SPLIT")
    expected = {
        line: np.quantile(mva, QUANTILES["q05"], method="weibull")
        for line, mva in past.groupby("line").mva
    }
    assert printed == pytest.approx(expected, abs=0.051)


def test_short_steps_add_a_half_hour_and_need_a_model_of_their_own(case, small_case, tmp_path):
    settings = case / "case.toml"
    kept = [line for line in settings.read_text().splitlines() if "step_minutes" not in line]
    settings.write_text("\n".join(["step_minutes = 30", *kept]))
    edit_series(case, "weather", lambda t: pd.concat([t, t.assign(time=t.time + HOUR / 2)]))
    table, _ = fit(case, tmp_path)
    assert sorted(set((table.time - table.issued) / HOUR)) == [0, 0.5, *range(1, 48)]

    model = tmp_path / "conditional.json"
    refused = ampstream("replay", small_case, "--out", tmp_path / "out", "--model", model, status=2)
    assert "fitted to steps of 30 minutes, not 60" in refused.stderr


def test_too_short_a_past_is_refused(small_case, tmp_path):
    done = ampstream("conditional", small_case, "--before=2024-04-03", "--out", tmp_path, status=2)
    assert "no line has a week of ratings" in done.stderr
