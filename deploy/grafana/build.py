"""Writes the Grafana dashboards, as JSON, into `dashboards` or into a given folder."""

import argparse
from pathlib import Path

from grafana_foundation_sdk.builders.dashboard import Dashboard
from grafana_foundation_sdk.cog.encoder import JSONEncoder
from panels import Panel, banded, board, choice, dashed, figure, graph, ranking, stacked

SHARE, MONEY, SECONDS, CELSIUS = "percentunit", "short", "s", "celsius"
MVA, MW, COUNT = "suffix: MVA", "suffix: MW", "none"
ROLLING = "over the score window, which is a week by default"
LOADING = '@line_loading_ratio{policy="$policy"}'
HEADROOM = '@line_headroom_mva{policy="$policy"}'
POLICY = choice("policy", "@line_loading_ratio")


def risk_now() -> list[Panel]:
    fallback = 'sum(@lines{source=~"ambient|seasonal|static"})'
    return [
        figure(
            "Capacity above static",
            "The ratings of the lines that have metrics, against their static ratings.",
            SHARE,
            "avg(@line_rating_mva / @line_static_rating_mva) - 1",
        ),
        figure(
            "Planned limits exceeded, of all lines",
            f"How often the policy planned with a limit above the actual rating, {ROLLING}."
            " This is among all lines. cost-optimal takes its risk on the few that bind, where it"
            " can be as high as its risk cap.",
            SHARE,
            '@exceedance_ratio{kind="policy", name="$policy"}',
        ),
        figure(
            "Highest loading",
            "A congested line is dispatched to 100 % of its rating, and none should pass that.",
            SHARE,
            f"max({LOADING})",
            "green",
            orange=0.99,
            red=1.001,
        ),
        figure(
            "Lines on a fallback",
            "Lines with neither a measured rating nor their weather.",
            COUNT,
            fallback,
            "green",
            orange=1,
        ),
    ]


def thermal_risk() -> list[Panel]:
    about = (
        "How often a rating was too high at a station that was left out of it, over about the last"
        " month. It is empty unless stations that measure the weather have neighbours."
    )
    metrics = {"all stations": "@thermal_risk_ratio", "the worst": "@worst_thermal_risk_ratio"}
    return [
        graph(f"Too high for the conductor, at {where}", about, SHARE, {"{{rating}}": metric})
        for where, metric in metrics.items()
    ]


def lines() -> list[Panel]:
    forecast = {
        "q05": '@line_forecast_mva{line="$line", level="q05"}',
        "q95": '@line_forecast_mva{line="$line", level="q95"}',
        "median": '@line_forecast_mva{line="$line", level="q50"}',
        "actual": '@line_rating_mva{line="$line"}',
        "best estimate": '@line_estimate_mva{line="$line"}',
        "static": '@line_static_rating_mva{line="$line"}',
    }
    chosen = '{policy="$policy", line="$line"}'
    about_band = "The actual rating should lie below the band 5 % of the time."
    return [
        ranking(
            "Most loaded lines",
            "The dispatched flow as a share of the actual rating.",
            SHARE,
            f"sort_desc(topk(10, {LOADING}))",
            "{{line}}",
            "green",
            orange=0.99,
            red=1.001,
        ).max(1),
        ranking(
            "Least headroom",
            "The actual rating less the dispatched flow.",
            MVA,
            f"sort(bottomk(10, clamp_min({HEADROOM}, 0)))",
            "{{line}}",
            "blue",
        ).decimals(0),
        banded(
            dashed(graph("$line: forecast against actual", about_band, MVA, forecast), "static"),
            "q05",
            "q95",
        ),
        graph(
            "$line: headroom",
            "The actual rating less the dispatched flow.",
            MVA,
            {"headroom": f"@line_headroom_mva{chosen}"},
        ),
    ]


def exceedance() -> list[Panel]:
    low = '{kind="forecast", name=~"q01|q05|q10"}'
    against_nominal = {
        "{{name}}": f"@exceedance_ratio{low}",
        "{{name}}, stated": f"@nominal_exceedance_ratio{low}",
    }
    about = f"How often a limit lay above the actual rating, {ROLLING}."
    return [
        dashed(graph("Exceedance against nominal", about, SHARE, against_nominal), ".*stated"),
        graph(
            "Exceedance by policy", about, SHARE, {"{{name}}": '@exceedance_ratio{kind="policy"}'}
        ),
    ]


def cables() -> list[Panel]:
    heat = {
        "{{cable}}, {{strategy}}": "@cable_conductor_celsius",
        "{{cable}}, limit": "@cable_conductor_limit_celsius",
    }
    about_heat = "Each cable is simulated under every strategy."
    return [
        dashed(graph("Conductor temperature", about_heat, CELSIUS, heat), ".*limit"),
        graph(
            "Overload probability",
            "The chance of passing a limit within so many hours, if nothing is curtailed.",
            SHARE,
            {"{{cable}}, {{hours}} h": "@cable_overload_probability"},
        )
        .min(0)
        .max(1),
    ]


def risk() -> Dashboard:
    return board(
        "risk",
        [POLICY, choice("line", "@line_rating_mva")],
        {
            "Now": risk_now(),
            "Lines": lines(),
            "Risk at the conductor": thermal_risk(),
            "Risk of the plan": exceedance(),
            "Cables": cables(),
        },
    )


def cost() -> Dashboard:
    chosen = '{policy="$policy"}'
    mean = f"The mean of all costs, {ROLLING}."
    saved = f"The static policy's mean cost less this one's, {ROLLING}."
    tail = f"The mean cost of the costliest tenth of the intervals, {ROLLING}."
    shed = "Load that was not served."
    now: list[Panel] = [
        figure("Saved an hour", saved, MONEY, f"@savings_per_hour{chosen}", "red", green=0),
        figure("Cost an hour", mean, MONEY, f"@mean_cost_per_hour{chosen}"),
        figure("CVaR an hour", tail, MONEY, f"@cvar_cost_per_hour{chosen}"),
        figure("Load shed", shed, MW, f"@shed_mw{chosen}", "green", red=0.001),
    ]
    policies: list[Panel] = [
        graph("Cost an hour, by policy", mean, MONEY, {"{{policy}}": "@mean_cost_per_hour"}),
        graph(
            "Savings an hour, against static",
            saved,
            MONEY,
            {"{{policy}}": '@savings_per_hour{policy!="static"}'},
        ),
        graph(
            "Redispatch an hour",
            "What real time paid to correct the schedule.",
            MONEY,
            {"{{policy}}": '@cost_per_hour{part="redispatch"}'},
        ),
        graph("CVaR an hour", tail, MONEY, {"{{policy}}": "@cvar_cost_per_hour"}),
        graph(
            "$policy: cost an hour, by part",
            "Of each interval.",
            MONEY,
            {"{{part}}": f"@cost_per_hour{chosen}"},
        ),
        graph("Load shed", shed, MW, {"{{policy}}": "@shed_mw"}),
    ]
    curtailment: list[Panel] = [
        graph("By the grid", "Renewable output not taken.", MW, {"{{policy}}": "@curtailed_mw"}),
        graph(
            "By the cables",
            "Offshore power that was on offer and not exported.",
            MW,
            {"{{cable}}, {{strategy}}": "@cable_curtailed_mw"},
        ),
    ]
    return board("cost", [POLICY], {"Now": now, "Policies": policies, "Curtailment": curtailment})


def percentile_95(histogram: str, by: str) -> str:
    return f"histogram_quantile(0.95, sum by ({by}) (rate(@{histogram}_bucket[$__rate_interval])))"


def engine() -> Dashboard:
    now: list[Panel] = [
        figure("Kafka", "Whether it answers.", "bool_on_off", "@broker_up", "red", green=1),
        figure(
            "Closed until",
            "The end of the last closed interval.",
            "dateTimeAsIso",
            "1000 * @event_time_seconds",
        ),
        figure("Lag", "How far that lies behind the clock.", SECONDS, "@lag_seconds"),
        figure("Alerts", "Raised and not cleared.", COUNT, "sum(@alerts_active)", "green", red=1),
    ]
    taken = "sum by (topic) (rate(@readings_total[$__rate_interval]))"
    aside = "sum by (reason) (increase(@dead_letters_total[$__rate_interval]))"
    revised = "increase(@revisions_total[$__rate_interval])"
    stream: list[Panel] = [
        graph("Readings a second", "Those that passed the checks.", COUNT, {"{{topic}}": taken}),
        graph("Unread messages", "In the broker.", COUNT, {"{{topic}}": "@unread_messages"}),
        graph(
            "Bad and late input",
            "Messages set aside, and closed intervals that late readings changed.",
            COUNT,
            {"{{reason}}": aside, "revisions": revised},
        ),
        stacked(graph("Lines", "By what their rating rests on.", COUNT, {"{{source}}": "@lines"})),
    ]
    slowest = "The 95th percentile."
    stages = {"{{stage}}": percentile_95("stage_duration_seconds", "le, stage")}
    waits = {
        "closing until {{until}}": percentile_95("close_to_send_seconds", "le, until"),
        "checkpoint": percentile_95("checkpoint_duration_seconds", "le"),
    }
    solves = "sum by (stage, outcome) (increase(@solves_total[$__rate_interval]))"
    work: list[Panel] = [
        graph("One step of each stage", slowest, SECONDS, stages),
        graph("Latency", slowest, SECONDS, waits),
        graph("Solves", "By how they ended.", COUNT, {"{{stage}}, {{outcome}}": solves}),
        stacked(graph("Alerts", "Raised and not cleared.", COUNT, {"{{kind}}": "@alerts_active"})),
    ]
    return board("engine", [], {"Now": now, "Input": stream, "Work": work})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", nargs="?", type=Path, default=Path(__file__).parent / "dashboards")
    out = parser.parse_args().out
    for make in (risk, cost, engine):
        text = JSONEncoder(sort_keys=True, indent=2).encode(make().build())
        (out / f"{make.__name__}.json").write_text(f"{text}\n")


if __name__ == "__main__":
    main()
