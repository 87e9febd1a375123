"""The CPU that the margin and the screening add to a replay, against a build that has neither.

usage: python benches/risk_cost.py CASE OTHER_BINARY [--rounds N]
"""

import argparse
import statistics
import tempfile
from pathlib import Path

from measure import measure, release_binary


def cpu_s(binary: str, case: Path) -> float:
    with tempfile.TemporaryDirectory() as out:
        return measure([binary, "replay", str(case), "--out", out]).cpu_s


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", type=Path)
    parser.add_argument("other", help="a release build of 0.2.0")
    parser.add_argument("--rounds", type=int, default=5)
    args = parser.parse_args()
    ratios = []
    for _ in range(args.rounds):
        ours_s, other_s = (cpu_s(binary, args.case) for binary in (release_binary(), args.other))
        ratios.append(ours_s / other_s)
        print(f"{ours_s:.1f} s against {other_s:.1f} s: {ratios[-1]:.2f}", flush=True)
    print(f"median: {statistics.median(ratios):.2f}")


if __name__ == "__main__":
    main()
