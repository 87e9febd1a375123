"""The `ampstream-train` command."""

import logging
from argparse import ArgumentParser
from collections.abc import Callable, Sequence
from dataclasses import asdict
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import TypeVar

from . import training, window_training
from .card import Card, TrainingCase
from .case import Case, CaseError, read_case
from .fitting import Settings, parameters
from .network import Architecture, Lgclstm
from .onnx_file import write_model, write_window_model
from .options import DEFAULT, at_least, common_parser, start
from .window import HOPS, WindowLgclstm, double_hop_lgclstm, k_hop_lgclstm

Value = TypeVar("Value")

WINDOW_MODELS: dict[str, Callable[..., WindowLgclstm]] = {
    "k-hop": k_hop_lgclstm,
    "double-hop": double_hop_lgclstm,
}


def main(argv: Sequence[str] | None = None) -> None:
    """Trains on case folders, and writes the model file and its card."""
    parser = common_parser("ampstream-train", "Train a rating forecast on one case or several.")
    parser.epilog = "Give --until and --credit once for all cases, or once for each."
    option = parser.add_argument
    option("others", type=Path, nargs="*", metavar="case", help="further cases")
    option("--out", type=Path, required=True, help="the ONNX file; its card goes beside it")
    option(
        "--until",
        type=datetime.fromisoformat,
        action="append",
        help="use only ratings before this local time",
    )
    option("--model", choices=["incremental", *WINDOW_MODELS], default="incremental", help=DEFAULT)
    option("--hidden", type=at_least(1), help="LSTM units; default: 32 if incremental, else 16")
    option("--hops", type=at_least(1), help=f"the k of k-hop; default: {HOPS}")
    option(
        "--split",
        choices=["time", "weeks"],
        default=Settings.split,
        help="hold out the last quarter of the period (default), or every fourth week",
    )
    option("--no-early-stopping", action="store_true", help="take all the steps")
    option("--credit", action="append", help="the source of the data, for the model's card")
    args = start(parser, argv)
    if not args.out.parent.is_dir():
        parser.error(f"there is no folder {args.out.parent}")
    if args.out.is_dir():
        parser.error(f"--out must name a file, and {args.out} is a folder")
    folders = [args.case, *args.others]
    if args.others and (args.model != "incremental" or args.ratings):
        parser.error("only the incremental model takes several cases, and not with --ratings")
    untils = _for_each(parser, "--until", args.until, len(folders))
    credits = _for_each(parser, "--credit", args.credit, len(folders))

    patience = 0 if args.no_early_stopping else Settings.patience
    settings = Settings(args.seed, args.steps, args.split, patience)
    if args.hops and args.model != "k-hop":
        parser.error("--hops is a setting of --model k-hop")
    shape = {"hops": args.hops or HOPS} if args.model == "k-hop" else {}
    if args.model in WINDOW_MODELS:
        settings = window_training.adapted(settings)
    try:
        cases = [
            read_case(folder, until, args.ratings, screen=args.model == "incremental")
            for folder, until in zip(folders, untils, strict=True)
        ]
        network, validation = _train(cases, args.model, args.hidden, shape, settings)
    except CaseError as error:
        parser.exit(2, f"error: {error}\n")

    sources = ", ".join(
        f"{case.name} ({credit})" if credit else case.name
        for case, credit in zip(cases, credits, strict=True)
    )
    variations = ", and synthetic variations of them" if isinstance(network, Lgclstm) else ""
    card = Card(
        name=args.out.stem,
        trained_on=f"the ratings of {sources}{variations}",
        training_period={
            "start": min(case.start_s for case in cases),
            "end": max(case.end_s for case in cases),
        },
        training_data=tuple(map(TrainingCase.of, cases)),
        validation=validation,
        settings={
            "model": args.model,
            "hidden": network.lstm.hidden_size,
            **shape,
            **asdict(settings),
        },
    )
    if isinstance(network, Lgclstm):
        write_model(network, card, args.out)
    else:
        write_window_model(network, cases[0], card, args.out)
    card_path = args.out.with_suffix(".card.md")
    card_path.write_text(card.markdown(parameters(network)), encoding="utf-8")
    logging.info("wrote %s and %s", args.out, card_path)


def _for_each(
    parser: ArgumentParser, option: str, values: list[Value] | None, cases: int
) -> Sequence[Value | None]:
    """An option's value for each case."""
    if values is None:
        return [None] * cases
    if len(values) not in (1, cases):
        parser.error(f"give {option} once, or once for each case, and not {len(values)} times")
    return values * (cases // len(values))


def _train(
    cases: list[Case], model: str, hidden: int | None, shape: dict[str, int], settings: Settings
) -> tuple[Lgclstm | WindowLgclstm, str]:
    if model == "incremental":
        return training.train(cases, Architecture(hidden=hidden or Architecture.hidden), settings)
    [case] = cases
    units = hidden or window_training.HIDDEN
    build = partial(WINDOW_MODELS[model], case, units, **shape)
    network, effort = window_training.train(case, build, settings)
    return network, effort.validation
