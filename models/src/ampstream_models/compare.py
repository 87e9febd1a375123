"""The `ampstream-compare` command."""

import argparse
import hashlib
import json
import logging
import re
import shutil
from collections.abc import Callable, Sequence
from dataclasses import asdict
from datetime import datetime
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from .case import CaseError, read_case
from .comparators import recurrent, statistical
from .comparators.surroundings import read_surroundings
from .comparators.table import Row, efforts, ranked, score_method, score_results
from .comparators.trial import Fitted, Trial
from .fitting import Settings
from .options import at_least, common_parser, start
from .window import HOPS, double_hop_lgclstm, k_hop_lgclstm
from .window_training import Effort

log = logging.getLogger(__name__)

CACHE_FORMAT = 2
"""Raise it when a method or a score changes."""

BOTH_PAPERS_HOPS = (1, HOPS)

Method = Callable[[Trial], Fitted]


def main(argv: Sequence[str] | None = None) -> None:
    """Fits every method on a case, and prints their scores as a Markdown table."""
    parser = common_parser("ampstream-compare", "Compare rating forecasts on a case.")
    option = parser.add_argument
    option("--until", type=datetime.fromisoformat, required=True, help="the test period's start")
    option("--cache", type=Path, metavar="DIR", help="keep each fitted row here, and reuse it")
    option("--out", type=Path, metavar="DIR", help="write each method's forecasts here")
    option(
        "--hops",
        type=at_least(1),
        action="append",
        metavar="K",
        help=f"fit the LGCLSTM over this many hops; repeat for more; default: 1 and {HOPS}",
    )
    option(
        "--also",
        type=_named_folder,
        action="append",
        default=[],
        metavar="NAME=DIR",
        help="add a row for the forecasts in a result folder; repeat for more",
    )
    option("--skip", action="append", default=[], metavar="METHOD", help="leave a method out")
    args = start(parser, argv)
    try:
        methods = all_methods(args.hops or BOTH_PAPERS_HOPS)
    except ModuleNotFoundError as error:
        parser.exit(2, f"error: {error}; install ampstream-models[compare]\n")
    if unknown := sorted(set(args.skip) - set(methods)):
        parser.error(f"there is no method {unknown[0]!r}; choose from {list(methods)}")
    methods = {name: method for name, method in methods.items() if name not in args.skip}
    try:
        case = read_case(args.case, results=args.ratings)
        settings = Settings(seed=args.seed, steps=args.steps)
        trial = Trial.of(case, args.until, settings, read_surroundings(args.case, case))
        rows = {name: score_results(trial, folder) for name, folder in args.also}
        with TemporaryDirectory() as scratch:
            for name, method in methods.items():
                rows[name], forecasts = _row(trial, name, method, args.cache or Path(scratch))
                if args.out is not None:
                    args.out.mkdir(parents=True, exist_ok=True)
                    stem = re.sub(r"\W+", "-", name.lower())
                    shutil.copyfile(forecasts, args.out / f"{stem}.parquet")
    except (CaseError, OSError) as error:
        parser.exit(2, f"error: {error}\n")
    print(ranked(rows))
    if any(row.effort for row in rows.values()):
        print(f"\n{efforts(rows)}")


def all_methods(hops: Sequence[int] = BOTH_PAPERS_HOPS) -> dict[str, Method]:
    """Every method that is fitted here, by its name in the table."""
    from .comparators import trees  # Its libraries are optional.

    networks: dict[str, recurrent.Build] = {
        **{f"LGCLSTM, k = {k}": partial(k_hop_lgclstm, hops=k) for k in hops},
        "D-LGCLSTM": double_hop_lgclstm,
        "QLSTM": recurrent.qlstm,
        "LSTM, point forecast": recurrent.lstm,
        "T-GCN": recurrent.Tgcn,
        "GCLSTM": recurrent.Gclstm,
    }
    return {
        "climatology": statistical.climatology,
        "persistence": statistical.persistence,
        "linear, unconditional": statistical.unconditional,
        "linear, Gaussian": statistical.gaussian,
        "LightGBM": trees.boosted_trees,
        "quantile regression forest": trees.quantile_forest,
        **{name: partial(recurrent.fit_network, build) for name, build in networks.items()},
        f"LGCLSTM, k = {hops[-1]}, no weather": partial(
            recurrent.fit_on_ratings, partial(k_hop_lgclstm, hops=hops[-1])
        ),
    }


def _row(trial: Trial, name: str, method: Method, cache: Path) -> tuple[Row, Path]:
    """The method's row, and the file in `cache` that has its forecasts."""
    path = cache / f"{_fingerprint(trial, name)}.json"
    forecasts_path = path.with_suffix(".parquet")
    if path.exists() and forecasts_path.exists():
        kept = json.loads(path.read_text())[name]
        return Row(**kept | {"effort": kept["effort"] and Effort(**kept["effort"])}), forecasts_path
    log.info("fitting %s", name)
    cache.mkdir(parents=True, exist_ok=True)
    row, forecasts = score_method(trial, method(trial))
    forecasts.reset_index().to_parquet(forecasts_path)
    path.write_text(json.dumps({name: asdict(row)}))
    return row, forecasts_path


def _fingerprint(trial: Trial, name: str) -> str:
    """Differs whenever the method, the data, the split or a setting does."""
    case = trial.case
    described = (CACHE_FORMAT, name, case.start_s, str(case.zone), trial.split, trial.settings)
    tables = (case.ratios, case.ends, case.positions_deg, trial.surroundings)
    content = (repr(described) + case.lines.to_csv()).encode()
    content += b"".join(table.tobytes() for table in tables)
    return hashlib.sha256(content).hexdigest()[:16]


def _named_folder(text: str) -> tuple[str, Path]:
    name, _, folder = text.partition("=")
    if not (name and folder):
        raise argparse.ArgumentTypeError("must be NAME=DIR")
    return name, Path(folder)
