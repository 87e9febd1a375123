"""Makes a case of a 914 MW link from ten years of wind at Horns Rev. See docs/cables.md.

The wind is ERA5 at 100 m (Copernicus Climate Change Service), and the turbine is NREL's 5 MW.
"""

import argparse
from pathlib import Path

import pandas as pd

MANIFEST = 'format = 1\nname = "north-sea"\ntime_zone = "UTC"\n'
HORNS_REV = {"lat": 55.5, "lon": 7.8}
CABLE = {
    "cable": "export",
    "design": "dc320-al",
    "depth_m": 1,
    "soil_w_per_m_k": 1,
    "ambient_c": 20,
}
FARM = {"farm": "horns-rev", "cable": "export", "capacity_mw": 914, "curve": "nrel-5mw"}
HEIGHTS = {"measured_height_m": 100, "hub_height_m": 100}
WEATHER = ["time", "station", "wind_speed_ms", "wind_from_deg"]
CURVE = {"Wind Speed [m/s]": "wind_speed_ms", "Power [kW]": "power_kw"}


def convert(source: Path, out: Path, overplanting: float) -> None:
    if not 1 <= overplanting <= 3:
        raise ValueError(f"--overplanting is {overplanting}, and must be from 1 to 3")
    if out.exists() and any(out.iterdir()):
        raise ValueError(f"{out} is not empty")
    weather = pd.read_parquet(source / "weather.parquet", columns=WEATHER)
    if weather.station.nunique() != 1:
        raise ValueError("weather.parquet is not that of one station")
    station = {"station": weather.station.iloc[0]}
    curve = pd.read_csv(source / "power_curve_nrel_5mw.csv", usecols=list(CURVE))
    tables = {
        "stations": pd.DataFrame([station | HORNS_REV]),
        "cables": pd.DataFrame([CABLE]),
        "farms": pd.DataFrame([{**FARM, **station, **HEIGHTS, "overplanting": overplanting}]),
        "power_curves": curve.rename(columns=CURVE).assign(curve=FARM["curve"]),
    }

    out.mkdir(parents=True, exist_ok=True)
    (out / "case.toml").write_text(MANIFEST)
    for name, table in tables.items():
        table.to_csv(out / f"{name}.csv", index=False)
    weather.to_parquet(out / "weather.parquet", index=False)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path, help="the folder with the weather and the power curve")
    parser.add_argument("--out", type=Path, required=True, help="the case folder to make")
    parser.add_argument("--overplanting", type=float, default=1.5, help="1.5 by default")
    args = parser.parse_args()
    try:
        convert(args.source, args.out, args.overplanting)
    except (OSError, ValueError) as error:
        parser.exit(2, f"error: {error}\n")
    print(f"Made {args.out}.")


if __name__ == "__main__":
    main()
