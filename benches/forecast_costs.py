"""What dispatch costs when it is planned with other methods' rating forecasts.

The forecasts are tables from `ampstream-compare --out`. The dispatch is the HiGHS model of
`dispatch.py`, whose needs of the case apply. Its reference policies come first, to set beside the
engine's.

usage: python benches/forecast_costs.py CASE TABLE:QUANTILE[,QUANTILE...] ...
"""

import argparse
import math
from pathlib import Path

import pandas as pd
from dispatch import hourly_costs

REFERENCES = ("static", "true-rating", "oracle")
CVAR_SHARE = 0.1


def read_limits(argument: str) -> dict[str, pd.DataFrame]:
    """MVA by time and line, for each quantile that the argument names."""
    path, _, quantiles = argument.rpartition(":")
    try:
        table = pd.read_parquet(path)
        return {
            f"{Path(path).stem}, {name}": table.pivot(index="time", columns="line", values=name)
            for name in quantiles.split(",")
        }
    except (OSError, KeyError, ValueError) as error:
        raise argparse.ArgumentTypeError(f"cannot read {argument}: {error!r}") from error


def show(name: str, costs: pd.DataFrame) -> None:
    total = costs.sum(axis=1)
    cvar = total.nlargest(math.ceil(CVAR_SHARE * len(total))).mean()
    figures = " | ".join(f"{cost:,.0f}" for cost in (*costs.mean(), total.mean(), cvar))
    print(f"| {name} | {figures} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", type=Path)
    parser.add_argument("forecasts", type=read_limits, nargs="+", metavar="TABLE:QUANTILES")
    args = parser.parse_args()
    limits = {name: table for each in args.forecasts for name, table in each.items()}
    hours = next(iter(limits.values())).index
    if not all(table.index.equals(hours) for table in limits.values()):
        parser.error("the tables must be for the same hours")

    print("| Day-ahead limits | Day-ahead | Redispatch | Total | CVaR 10 % |")
    print("|---|--:|--:|--:|--:|")
    for policy in REFERENCES:
        show(policy, hourly_costs(args.case, policy, hours=hours)[1])
    for name, table in limits.items():
        show(name, hourly_costs(args.case, "true-rating", table, hours)[1])


if __name__ == "__main__":
    main()
