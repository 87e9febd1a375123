"""Makes the cases of station weather that the shipped rating model is trained and tested on.

The weather is real. The lines of `netherlands` and `rio` are made up: one from each station to each
of its two nearest, and a short one beside it, which is rated in that station's own weather.
`netherlands-2024` and `rio-2023` hold only their last year, which is kept for testing.
`texas-airports` is `tx123-weather` with no margin, so that its ratings vary as measured ones do.
"""

import argparse
import shutil
from pathlib import Path

import numpy as np
import pandas as pd

NETWORKS = {"netherlands": ("+01:00", 2024), "rio": ("-03:00", 2023)}
"""The time zone and the last year of each."""
SPUR_DEG = 0.003
GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


def among_stations(source: Path, out: Path, zone: str) -> None:
    stations = pd.read_csv(source / "stations.csv")
    names, lat, lon = stations.station, stations.lat.to_numpy(), stations.lon.to_numpy()
    flat = lon * np.cos(np.radians(lat.mean())) + 1j * lat
    nearest = np.abs(flat[:, None] - flat).argsort(1)[:, 1:3]
    pairs = sorted({(min(a, b), max(a, b)) for a, row in enumerate(nearest) for b in row})
    ends = [(names[a], names[b]) for a, b in pairs] + [(name, f"{name}x") for name in names]

    bearing = GOLDEN_ANGLE * np.arange(len(names))
    buses = {
        "bus": [*names, *names + "x"],
        "lat": [*lat, *lat + SPUR_DEG * np.cos(bearing)],
        "lon": [*lon, *lon + SPUR_DEG * np.sin(bearing)],
    }
    lines = pd.DataFrame(ends, columns=["from_bus", "to_bus"]).assign(x_pu=0.01, static_mva=400)
    lines.insert(0, "line", lines.from_bus + "-" + lines.to_bus)

    start(out, zone, source, ["stations.csv", "weather.parquet"])
    pd.DataFrame(buses).to_csv(out / "buses.csv", index=False)
    lines.to_csv(out / "lines.csv", index=False)


def start(out: Path, zone: str, source: Path, tables: list[str], settings: str = "") -> None:
    out.mkdir(parents=True, exist_ok=True)
    head = f'format = 1\nname = "{out.name}"\ntime_zone = "{zone}"\n'
    (out / "case.toml").write_text(head + settings)
    for table in tables:
        shutil.copyfile(source / table, out / table)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of the public data")
    parser.add_argument("--out", type=Path, required=True, help="the folder for the cases")
    args = parser.parse_args()
    for name, (zone, year) in NETWORKS.items():
        source, test = args.data / name, args.out / f"{name}-{year}"
        among_stations(source, args.out / name, zone)
        among_stations(source, test, zone)
        weather = pd.read_parquet(source / "weather.parquet")
        weather[weather.time >= f"{year}-01-01T00:00{zone}"].to_parquet(
            test / "weather.parquet", index=False
        )
    tables = ["buses.csv", "lines.csv", "stations.csv", "weather.parquet"]
    no_margin = '[rating]\nrisk = "none"\n'
    start(args.out / "texas-airports", "-06:00", args.data / "tx123-weather", tables, no_margin)


if __name__ == "__main__":
    main()
