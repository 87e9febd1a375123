"""The skill and the CPU of learning from real weather forecasts, beside LightGBM.

usage: PYTHONPATH=tests python benches/weather_learner.py HEBEI
"""

import argparse
import tempfile
from pathlib import Path

from measure import measure, release_binary
from weather_peer import FITS, compare, hours, score, with_best_estimates


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", type=Path)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        case, plain = (with_best_estimates(args.case, Path(folder) / name) for name in "ab")
        (plain / "weather_forecast.parquet").unlink()
        whole_s, plain_s = (
            measure([release_binary(), "replay", str(it), f"--out={it}-out", "--workers=1"]).cpu_s
            for it in (case, plain)
        )
        compared = compare(case, Path(f"{case}-out"))
        unaided = hours(case, Path(f"{plain}-out"))

    for name, scored in {
        "ampstream": compared.ours,
        "LightGBM": compared.lightgbm,
        "no weather forecast": score(unaided[unaided.time >= FITS[0]]),
    }.items():
        too_high = ", ".join(f"{scored.too_high_percent[it]:.2f}" for it in ("q01", "q05", "q10"))
        print(f"{name}: quantile score {scored.loss_percent:.3f}, exceedance {too_high} %")
    learning_s = whole_s - plain_s
    print(f"replay: {whole_s:.1f} s, of which the weather forecast takes {learning_s:.1f} s")
    print(f"LightGBM's fits: {compared.fit_cpu_s:.1f} s")
    print(f"ratio: {learning_s / compared.fit_cpu_s:.2f}")


if __name__ == "__main__":
    main()
