"""The risk of the issued rating at real stations: hidden, faulty, and in lulls.

usage: python benches/thermal_risk.py DATA [--year YEAR] [TRIAL ...]
"""

import argparse
import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from measure import ROOT, release_binary

sys.path.append(str(ROOT / "tests"))
import station_trials as trials

HIDDEN: dict[str, dict[str, Any]] = {
    "best estimate": {"rating": 'risk = "none"'},
    "default": {},
    "risk = 0.05": {"rating": "risk = 0.05"},
    "three spans": {"spans": 3},
    "three spans, risk = 0.05": {"spans": 3, "rating": "risk = 0.05"},
    "prior, from 5 stations": {"shown": lambda stations: stations[::4].head(5)},
    "sensor at 100 A": {"sensor_amps": 100},
    "sensor at 400 A": {"sensor_amps": 400},
    "sensor at 800 A": {"sensor_amps": 800},
    "sensor at 800 A, cloud": {"sensor_amps": 800, "is_cloudy": True},
}


def hidden(folder: Path, year: int, out: Path) -> Iterator[str]:
    network = trials.Network(folder, year)
    yield "too high, share of the true rating; the same for next_mva; too high on the worst line"
    for number, (name, options) in enumerate(HIDDEN.items()):
        rows = trials.at_hidden_stations(network, out / str(number), **options)
        figures = [trials.risk_and_share(rows, column) for column in ("mva", "next_mva")]
        worst = (rows.mva > rows.true_mva).groupby(rows.line).mean().max()
        text = "; ".join(f"{risk:6.2%}, {share:.3f}" for risk, share in figures)
        yield f"{name:26}{text}; {worst:5.1%}"


def faults(folder: Path, year: int, out: Path) -> Iterator[str]:
    network = trials.Network(folder, year)
    for days in (1, 3, 14):
        rows = trials.with_faults(network, out / str(days), days)
        shares = (rows.mva > 1.2 * rows.true_mva).groupby(rows.fault).mean()
        yield f"over 20 % too high in faults of {days} days, {shares.mean():.1%} on average:"
        yield from (f"  {name:24}{share:5.1%}" for name, share in shares.items())
    for quantity, share in trials.left_out_of_clean(network, out).items():
        yield f"left out of {quantity} as published: {share:.2%}"


def lulls(folder: Path, _: int, out: Path) -> Iterator[str]:
    hours = trials.through_lulls(folder, out)
    yield f"over 110 °C in {(hours.peak_c > 110).mean():.2%} of hours"
    yield f"{hours.mva.mean() / hours.least_steady_mva.mean():.3f} of the least steady rating"


TRIALS = {
    "netherlands": (hidden, "netherlands"),
    "rio": (hidden, "rio"),
    "faults": (faults, "netherlands"),
    "lulls": (lulls, "hebei"),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("trials", nargs="*", metavar="TRIAL", help=", ".join(TRIALS))
    parser.add_argument("--year", type=int, default=2023)
    args = parser.parse_intermixed_args()
    os.environ["AMPSTREAM_BIN"] = release_binary()
    for name in args.trials or TRIALS:
        trial, folder = TRIALS[name]
        print(f"\n{name}")
        with tempfile.TemporaryDirectory() as out:
            for line in trial(args.data / folder, args.year, Path(out)):
                print(line, flush=True)


if __name__ == "__main__":
    main()
