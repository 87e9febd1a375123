"""Steady-state ratings a second on one core, beside thermohl and linerate: each the best of three.

usage: PYTHONPATH=tests python benches/rate.py
"""

import subprocess
import timeit
from collections.abc import Callable
from functools import partial

import pandas as pd
from measure import ROOT
from random_weather import conditions, linerate_amps
from thermohl import solver

ROWS = 100_000


def per_s(rate: Callable[[], object]) -> float:
    return ROWS / min(timeit.repeat(rate, number=1, repeat=3))


def thermohl_amps(rows: pd.DataFrame, standard: str) -> object:
    inputs = {
        "latitude": rows.lat.to_numpy(),
        "longitude": rows.lon.to_numpy(),
        "altitude": rows.elevation_m.to_numpy(),
        "cable_azimuth": rows.azimuth_deg.to_numpy(),
        "datetime_utc": rows.time.dt.tz_localize(None).to_numpy("datetime64[s]"),
        "ambient_temperature": rows.air_temp_c.to_numpy(),
        "wind_speed": rows.wind_speed_ms.to_numpy(),
        "wind_azimuth": rows.wind_from_deg.to_numpy(),
        "outer_diameter": 0.02814,
    }
    model = solver.ieee(inputs) if standard == "ieee738" else solver.cigre(inputs)
    return model.steady_intensity(rows.max_temp_c.to_numpy(), tol=0.1, return_power=False)


def main() -> None:
    rows = conditions(ROWS)
    numbers = rows.drop(columns="conductor").assign(time=rows.time.dt.as_unit("s").astype("int64"))
    command = ["cargo", "bench", "--quiet", "--package=ampstream-thermal", "--bench=rate"]
    text = numbers.to_csv(sep=" ", header=False, index=False)
    ours = subprocess.check_output(command, input=text, text=True, cwd=ROOT).split()
    for standard, our_rate in zip(("ieee738", "cigre601"), map(float, ours), strict=True):
        thermohl = per_s(partial(thermohl_amps, rows, standard))
        linerate = per_s(partial(linerate_amps, rows, standard))
        rates = f"ampstream {our_rate:,.0f}, thermohl {thermohl:,.0f}, linerate {linerate:,.0f}"
        print(f"{standard}: {rates}; ratio to the faster {our_rate / max(thermohl, linerate):.1f}")


if __name__ == "__main__":
    main()
