"""Rebuilds the Texas case from the published TX-123BT files. See docs/accuracy.md.

TX-123BT is by Lu, Li and others (doi 10.6084/m9.figshare.22144616), under CC BY 4.0.
"""

import argparse
import pickle
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

DAYS = range(1, 366)
# The files have no times. Their load matches ERCOT's on this clock, without daylight saving.
ZONE = "-06:00"
TIMES = pd.date_range(f"2019-01-01T00:00{ZONE}", periods=24 * len(DAYS), freq="h", unit="us")
FORECAST_LEAD = pd.Timedelta(hours=12)
MANIFEST = f'format = 1\nname = "tx123-2019"\ntime_zone = "{ZONE}"\n'


def array(buffer: bytes, dtype: np.dtype[Any], shape: tuple[int, ...], order: Any) -> NDArray[Any]:
    return np.frombuffer(buffer, dtype).reshape(shape, order=order)


class NetworkUnpickler(pickle.Unpickler):
    """Builds plain records and arrays only: a pickle can otherwise run any code."""

    def find_class(self, module: str, name: str) -> Any:
        if module == "power_mod":
            return SimpleNamespace
        if (module, name) == ("numpy", "dtype"):
            return np.dtype
        if module in ("numpy.core.numeric", "numpy._core.numeric") and name == "_frombuffer":
            return array
        raise pickle.UnpicklingError(f"the network file asks for {module}.{name}, which is refused")


def ids(prefix: str, numbers: Any) -> list[str]:
    return [f"{prefix}{number}" for number in numbers]


def matrix(path: Path, rows: int, columns: int) -> NDArray[np.float64]:
    values = np.loadtxt(path, ndmin=2)
    if values.shape != (rows, columns):
        raise ValueError(f"{path} is not {rows} rows of {columns} numbers")
    return values


def buses(bus: Any) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "bus": ids("B", bus.num),
            "name": bus.name,
            "lat": bus.latitude,
            "lon": bus.longitude,
            "kv": bus.baseKV,
            "zone": bus.area_name,
        }
    )


def lines(branch: Any) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "line": ids("L", range(1, len(branch.x) + 1)),
            "from_bus": ids("B", branch.fbus),
            "to_bus": ids("B", branch.tbus),
            "r_pu": branch.r,
            "x_pu": branch.x,
            "static_mva": branch.rateA.round(2),
        }
    )


def generators(gen: Any) -> pd.DataFrame:
    fuel = np.char.lower(gen.fuel_type)
    is_renewable = np.isin(fuel, ["wind", "solar"])
    return pd.DataFrame(
        {
            "generator": ids("G", range(1, len(fuel) + 1)),
            "bus": ids("B", gen.bus),
            "kind": np.where(is_renewable, "renewable", "controllable"),
            "fuel": fuel,
            # Without unit commitment, a least output would keep every unit running all year.
            "pmin_mw": np.where(fuel == "nuclear", gen.Pmin, 0).round(2),
            "pmax_mw": gen.Pmax.round(2),
            "ramp_mw_per_h": np.where(is_renewable, np.nan, 60 * gen.ramp_agc).round(2),
            "cost_per_mwh": gen.c1.round(3),
        }
    )


def renewables(source: Path, units: pd.DataFrame) -> pd.DataFrame:
    """The rows of a day's file are the plants of its fuel, in the order of the generators."""
    output: dict[str, NDArray[np.float64]] = {}
    for fuel in ("wind", "solar"):
        plants = units.generator[units.fuel == fuel]
        files = (source / f"{fuel}_annual" / f"{fuel}_annual_D{day}.txt" for day in DAYS)
        year = np.hstack([matrix(file, len(plants), 24) for file in files])
        output.update(zip(plants, year, strict=True))
    return pd.DataFrame({unit: output[unit] for unit in units.generator if unit in output})


def load(source: Path, names: list[str]) -> pd.DataFrame:
    files = (source / "load_annual" / f"load_annual_D{day}.txt" for day in DAYS)
    return pd.DataFrame(np.vstack([matrix(file, 24, len(names)) for file in files]), columns=names)


def ratings(source: Path, names: list[str]) -> pd.DataFrame:
    files = {
        line: source / "dynamic_rating_result" / f"dynamic_rating_{line}.txt" for line in names
    }
    return pd.DataFrame({line: matrix(file, len(DAYS), 24).ravel() for line, file in files.items()})


def stamped(values: pd.DataFrame, **times: pd.DatetimeIndex) -> pd.DataFrame:
    in_utc = pd.DataFrame({name: time.tz_convert("UTC") for name, time in times.items()})
    return pd.concat([in_utc, values], axis="columns")


def convert(source: Path, out: Path) -> None:
    if out.exists() and any(out.iterdir()):
        raise ValueError(f"{out} is not empty")
    with (source / "123bus_case_final.pkl").open("rb") as file:
        network = NetworkUnpickler(file).load()
    units = generators(network.gen)
    assets = {"buses": buses(network.bus), "lines": lines(network.branch), "generators": units}
    output = renewables(source, units)
    # The published solar output exceeds its nameplate.
    units["pmax_mw"] = np.fmax(units.pmax_mw, units.generator.map(output.max()))
    series = {
        "load": stamped(load(source, list(assets["buses"].bus)), time=TIMES),
        "ratings": stamped(ratings(source, list(assets["lines"].line)), time=TIMES),
        "renewables": stamped(output, time=TIMES),
        "renewables_forecast": stamped(output, issued=TIMES.floor("D") - FORECAST_LEAD, time=TIMES),
    }

    out.mkdir(parents=True, exist_ok=True)
    (out / "case.toml").write_text(MANIFEST)
    for name, table in assets.items():
        # An apostrophe keeps a spreadsheet from running a name as a formula.
        inert = table.replace(r"^('*[=+\-@\t\r])", r"'\1", regex=True)
        inert.to_csv(out / f"{name}.csv", index=False)
    for name, table in series.items():
        table.to_parquet(out / f"{name}.parquet", index=False)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path, help="the folder that holds 123bus_case_final.pkl")
    parser.add_argument("--out", type=Path, required=True, help="the case folder to make")
    args = parser.parse_args()
    try:
        convert(args.source, args.out)
    except (OSError, EOFError, ValueError, pickle.UnpicklingError) as error:
        parser.exit(2, f"error: {error}\n")
    print(f"Made {args.out}. It has no load forecast and no weather, which the source lacks.")


if __name__ == "__main__":
    main()
