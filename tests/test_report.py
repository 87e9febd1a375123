"""The report as a browser shows it, against the tables that it is made from."""

import json
import shutil

import pandas as pd
import pytest
from harness import Run, add_settings, ampstream, edit_series, replay, synthetic_case
from report_harness import opened


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    ampstream("demo", "--out", folder, "--buses=12", "--days=6")
    return Run(folder)


@pytest.fixture
def copy(demo, tmp_path):
    return shutil.copytree(demo.folder, tmp_path / "copy")


def reported(case, out, *args):
    run = replay(case, out, *args)
    ampstream("report", out)
    return run


def rounded(values):
    """To a tenth, or to four digits."""
    return pytest.approx(list(values), abs=0.051, rel=5.1e-4)


def beside_forecasts(run, case, gate_closure_h=0):
    """Each actual rating, with its line's static one and the forecast behind its schedule."""
    rows = run.table("forecasts")
    midnight = rows.time.dt.tz_convert(run.summary["time_zone"]).dt.floor("D")
    gate = (midnight - pd.Timedelta(hours=gate_closure_h)).clip(lower=rows.issued.min())
    rows = rows[rows.issued == gate].merge(run.table("ratings").query("source == 'weather'"))
    return rows.merge(pd.read_csv(case / "lines.csv")[["line", "static_mva"]])


@pytest.mark.browser
def test_it_opens_with_the_answer_even_without_scripts(demo):
    static, chosen = demo.policy("static"), demo.policy("cost-optimal")
    costs = demo.table("costs").groupby("policy").total_cost.sum()
    rows = beside_forecasts(demo, demo.folder / "case")
    with opened(demo.folder, java_script_enabled=False) as report:
        gain = demo.summary["ratings"]["mean_ratio_to_static"] - 1
        for part, share in [("strong", gain), ("b", (rows.q05 / rows.static_mva - 1).mean())]:
            shown = report.text(f"#capacity {part}").replace("\N{MINUS SIGN}", "-")
            assert shown == f"{100 * share:+.1f} %"
        assert report.text("#money strong") == f"{costs['static'] - costs['cost-optimal']:,.0f}"
        assert report.text("#risk strong") == f"{100 * chosen['exceedance']:.2f} %"
        assert report.text("#risk b >> nth=0") == f"{100 * static['exceedance']:.2f} %"
        assert "synthetic" in report.text("#caveats")
        assert "need JavaScript" in report.text("body")


@pytest.mark.parametrize("policy", ["cost-optimal", "q25"])
def test_it_gives_the_risk_on_the_lines_that_bind(case, tmp_path, policy):
    def with_lulls(table):
        table.loc[table.time.dt.hour % 7 == 0, ["wind_speed_ms", "air_temp_c"]] = [0.0, 40.0]
        return table

    edit_series(case, "weather", with_lulls)
    run = reported(case, tmp_path / "out", f"--policy={policy}")
    rows = beside_forecasts(run, case).assign(limit_mva=lambda rows: rows.q25)
    if policy == "cost-optimal":
        rows = rows.drop(columns="limit_mva").merge(run.table("line_margins"))
    bound = run.table("flows").query("planned_congestion_price_per_mwh != 0")[["time", "line"]]
    exceeded = rows.merge(bound).eval("limit_mva > mva")
    assert 0 < exceeded.mean() < 1
    assert f'"binding">{100 * exceeded.mean():.2f} %' in (run.folder / "report.html").read_text()


@pytest.mark.browser
def test_short_steps_show_no_overload_that_did_not_happen(case, tmp_path):
    add_settings(case, "step_minutes = 30")

    def with_half_hours(table, **changes):
        return pd.concat(
            [table, table.assign(time=table.time + pd.Timedelta(minutes=30), **changes)]
        )

    edit_series(case, "weather", lambda table: with_half_hours(table, wind_speed_ms=0.6))
    for name in ("load", "renewables"):
        edit_series(case, name, with_half_hours)
    with opened(reported(case, tmp_path / "out", "--to=2024-04-05").folder) as report:
        fan = report.traces("#fan")
        headroom = pd.Series(fan["Actual rating"]["y"]) - pd.Series(fan["Flow under q05"]["y"])
        assert headroom.min() == pytest.approx(0, abs=0.11)
        assert "its interval with the lowest rating" in report.text("#one-line")


@pytest.mark.browser
def test_the_map_is_coloured_by_gain_or_by_risk(demo):
    rows = beside_forecasts(demo, demo.folder / "case")
    flows = demo.table("flows").query("policy == 'cost-optimal'")
    expected = {
        "Gain": (rows.mva / rows.static_mva - 1).groupby(rows.line),
        "Risk of the forecast": (rows.q05 > rows.mva).groupby(rows.line),
        "Risk of static ratings": (rows.static_mva > rows.mva).groupby(rows.line),
        "Congestion": (flows.loading >= 0.9999).groupby(flows.line),
    }
    with opened(demo.folder) as report:
        for name, shares in expected.items():
            report.press(name)
            assert report.by_line() == pytest.approx((100 * shares.mean()).to_dict()), name
            assert f"{100 * shares.mean().max():.1f} %" in report.text("#ranking tbody tr")


@pytest.mark.browser
@pytest.mark.parametrize("gate_closure_h", [0, 12])
def test_the_fan_is_the_forecast_behind_the_schedule(case, tmp_path, gate_closure_h):
    add_settings(case, f"gate_closure_h = {gate_closure_h}")
    run = reported(case, tmp_path / "out", "--to=2024-04-06", "--hourly-forecasts")
    rows = beside_forecasts(run, case, gate_closure_h)
    with opened(run.folder) as report:
        report.press("L7")
        assert report.text("#line option:checked").startswith("L7,")
        fan, own = report.traces("#fan"), rows.query("line == 'L7'").sort_values("time")
        for name, column in {"5 %": "q05", "Median": "q50", "Actual rating": "mva"}.items():
            assert fan[name]["y"] == rounded(own[column]), name
        assert fan["Median"]["x"][0] == "2024-04-01 00:00"
        report.press("Risk of the forecast")
        mean_percent = pd.Series(report.by_line()).mean()
        assert mean_percent == pytest.approx(100 * run.summary["forecasts"]["exceedance"]["q05"])


@pytest.mark.browser
def test_reliability_costs_and_the_cable_are_those_of_the_tables(demo):
    costs = demo.table("costs").groupby("policy").total_cost.mean()
    cable = demo.table("cable_states").query("strategy == 'predictive'")
    with opened(demo.folder) as report:
        actual = 100 * demo.summary["forecasts"]["exceedance"]["q10"]
        assert (
            f"10.0 % stated, {actual:.2f} % actual" in report.traces("#reliability")[1]["hovertext"]
        )
        report.press("By month")
        month, saved = report.traces("#costs")["q05"], report.traces("#savings")["q05"]
        assert (month["x"], month["y"]) == (["2024-04"], [pytest.approx(costs["q05"])])
        assert saved["y"] == [pytest.approx(costs["static"] - costs["q05"])]
        drawn = report.traces(".cable")
        assert drawn["Conductor"]["y"] == rounded(cable.peak_conductor_c)
        assert drawn["Curtailed"]["y"] == rounded(cable.curtailed_mw)


@pytest.mark.browser
def test_it_fits_a_phone(demo):
    with opened(demo.folder, viewport={"width": 390, "height": 800}) as report:
        assert report.page.evaluate("document.documentElement.scrollWidth") <= 390


@pytest.mark.browser
def test_names_from_the_case_stay_text(tmp_path):
    name = "</script><img src=x onerror=alert(1)><b>&amp; {{ 7 }}"
    case = synthetic_case(tmp_path, days=2, with_cable=True)
    settings = (case / "case.toml").read_text()
    (case / "case.toml").write_text(settings.replace("synthetic-12-buses-seed-1", name))
    for table, column in [("lines", "line"), ("cables", "cable"), ("farms", "cable")]:
        rows = pd.read_csv(case / f"{table}.csv")
        rows.loc[0, column] = name
        rows.to_csv(case / f"{table}.csv", index=False)
    run = replay(case, tmp_path / "out")
    ampstream("report", run.folder, "--line", name)

    with opened(run.folder) as report:
        assert report.text("h1") == name
        assert report.text("#line option:checked").startswith(name)
        assert report.text("section:has(.cable) h2") == f"Cable {name}"
        hover = """chart => Plotly.Fx.hover(chart, [{
            curveNumber: chart.data.length - 1, pointNumber: chart.data.at(-1).customdata.indexOf(0)
        }])"""
        report.page.eval_on_selector("#map", hover)
        assert report.page.text_content("#map .hovertext").startswith(name)
        assert report.page.locator("img").count() == 0


@pytest.mark.browser
def test_without_positions_dispatch_or_actual_ratings_it_says_what_it_lacks(case, tmp_path):
    pd.read_csv(case / "buses.csv").drop(columns=["lat", "lon"]).to_csv(
        case / "buses.csv", index=False
    )
    for name in ("generators.csv", "renewables.parquet", "renewables_forecast.parquet"):
        (case / name).unlink()
    edit_series(case, "weather", lambda table: table.assign(wind_speed_ms=float("nan")))
    with opened(reported(case, tmp_path / "out", "--to=2024-04-03").folder) as report:
        assert "Nothing was dispatched" in report.text("#money")
        assert "nothing to hold a limit against" in report.text("#risk")
        assert "100.00 % of the ratings are fallbacks" in report.text("#caveats")
        assert "A map takes the buses' positions" in report.text("#map-caption")
        assert "Actual rating" not in report.traces("#fan")


@pytest.mark.browser
def test_a_live_folder_is_reported_while_the_engine_runs(small_case, start, broker, service):
    end = start + pd.Timedelta(hours=60)
    broker.publish(small_case, f"--to={end.isoformat()}")
    service.start(small_case, "--outputs=alerts")
    service.wait_until_saved(end)
    ampstream("report", service.folder)
    with opened(service.folder) as report:
        assert len(report.traces("#fan")["Actual rating"]["y"]) == 60
        assert len(report.by_line()) == service.table("ratings").line.nunique()


def test_bad_input_is_named_and_the_last_report_is_kept(copy, small_case, tmp_path):
    def refusal(*args):
        return ampstream("report", *args, status=2).stderr

    before = (copy / "report.html").read_bytes()
    assert "no result folder" in refusal(tmp_path)
    assert "no `L999`" in refusal(copy, "--line=L999")
    grid = (copy / "grid.json").read_text()
    for name in ("export", "L1"):
        (copy / "grid.json").write_text(grid.replace(f'"{name}"', '"another"'))
        assert f"`{name}`, which their grid lacks" in refusal(copy)
    (copy / "grid.json").write_text(grid)
    (copy / "costs.parquet").write_text("damaged")
    assert "costs.parquet" in refusal(copy)
    (copy / "ratings.parquet").unlink()
    assert "ratings.parquet" in refusal(copy)
    (copy / "grid.json").unlink()
    (copy / "summary.json").write_text(json.dumps(Run(copy).summary | {"case": "other"}))
    assert "the case `other`" in refusal(copy, "--case", small_case)
    (copy / "summary.json").write_text('{"format": 2}')
    assert "has format 2" in refusal(copy)
    assert (copy / "report.html").read_bytes() == before


def test_a_replay_says_that_it_has_outdated_the_report(copy):
    done = ampstream("replay", copy / "case", "--out", copy, "--to=2024-04-02")
    assert "report.html is of earlier results" in done.stderr
