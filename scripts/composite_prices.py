"""Builds a composite `prices` table on the Texas case's calendar. See docs/accuracy.md.

No market ever had these prices together. The day-ahead prices and their forecasts are French and
Belgian, of 2016, from epftoolbox by Lago and others. The balancing costs of both zones are Dutch,
of 2024, from ENTSO-E.
"""

import argparse
from pathlib import Path

import pandas as pd

YEAR = 2019
CLOCK = "-06:00"
HOURS = pd.date_range(f"{YEAR}-01-01", f"{YEAR}-12-31T23:00", freq="h")
# One country is seldom short and long at once, so the second zone gets the costs of another week.
DELAYS = {"FR": pd.Timedelta(0), "BE": pd.Timedelta(weeks=1)}


def on_calendar(table: pd.DataFrame, year: int) -> pd.DataFrame:
    """The row of the same date and hour of the clock in that year, for each hour of ours."""
    return table.reindex(HOURS + pd.DateOffset(years=year - YEAR)).set_axis(HOURS)


def dutch(path: Path) -> pd.DataFrame:
    table = pd.read_csv(path, index_col=0)
    table.index = pd.to_datetime(table.index, utc=True)
    return table[~table.index.duplicated()]


def balancing_costs(folder: Path) -> pd.DataFrame:
    """How far imbalance prices lay on the costly side of the day-ahead price, by Dutch hour."""
    imbalance = dutch(folder / "imb_15min_NL_20240101_to_20250101.csv")
    day_ahead = dutch(folder / "DA_prices_2024.csv").DA_price
    price = day_ahead.reindex(imbalance.index.floor("h")).to_numpy()
    costs = {
        "up_cost_per_mwh": imbalance.Short - price,
        "down_cost_per_mwh": price - imbalance.Long,
    }
    hours = imbalance.index.floor("h").tz_convert("Europe/Amsterdam").tz_localize(None)
    return pd.DataFrame(costs).clip(lower=0).groupby(hours).mean().round(2)


def composite(folder: Path) -> pd.DataFrame:
    spot = pd.read_csv(folder / "fr_be_day_ahead_2015_2016.csv", index_col=0, parse_dates=True)
    spot, costs = on_calendar(spot, 2016), on_calendar(balancing_costs(folder), 2024)
    zones = []
    for zone, delay in DELAYS.items():
        prices = {
            "time": HOURS.strftime(f"%Y-%m-%dT%H:%M{CLOCK}"),
            "zone": zone,
            "price_per_mwh": spot[f"{zone}_price"],
            "price_forecast_per_mwh": spot[f"{zone}_forecast_dnn_ensemble"],
        }
        zones.append(pd.DataFrame(prices).join(costs.shift(freq=delay)))
    return pd.concat(zones).sort_values(["time", "zone"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds the three source files")
    parser.add_argument("--out", type=Path, required=True, help="the CSV file to write")
    args = parser.parse_args()
    try:
        composite(args.folder).to_csv(args.out, index=False)
    except OSError as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
