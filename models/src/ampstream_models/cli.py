"""The `ampstream-train` command."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import asdict
from datetime import datetime
from functools import partial
from pathlib import Path

from . import training, window_training
from .card import Card
from .case import Case, CaseError, read_case
from .fitting import Settings, parameters
from .network import Architecture, Lgclstm
from .onnx_file import write_model, write_window_model
from .options import DEFAULT, at_least, common_parser, start
from .window import HOPS, WindowLgclstm, double_hop_lgclstm, k_hop_lgclstm

WINDOW_MODELS: dict[str, Callable[..., WindowLgclstm]] = {
    "k-hop": k_hop_lgclstm,
    "double-hop": double_hop_lgclstm,
}


def main(argv: Sequence[str] | None = None) -> None:
    """Trains on a case folder, and writes the model file and its card."""
    parser = common_parser("ampstream-train", "Train a rating forecast on a case.")
    option = parser.add_argument
    option("--out", type=Path, required=True, help="the ONNX file; its card goes beside it")
    option("--until", type=datetime.fromisoformat, help="use only ratings before this local time")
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
    option("--credit", help="the source of the data, for the model's card")
    args = start(parser, argv)
    if not args.out.parent.is_dir():
        parser.error(f"there is no folder {args.out.parent}")
    if args.out.is_dir():
        parser.error(f"--out must name a file, and {args.out} is a folder")

    patience = 0 if args.no_early_stopping else Settings.patience
    settings = Settings(args.seed, args.steps, args.split, patience)
    if args.hops and args.model != "k-hop":
        parser.error("--hops is a setting of --model k-hop")
    shape = {"hops": args.hops or HOPS} if args.model == "k-hop" else {}
    if args.model in WINDOW_MODELS:
        settings = window_training.adapted(settings)
    try:
        case = read_case(args.case, args.until, args.ratings)
        network, validation = _train(case, args.model, args.hidden, shape, settings)
    except CaseError as error:
        parser.exit(2, f"error: {error}\n")

    credit = f" ({args.credit})" if args.credit else ""
    variations = ", and synthetic variations of them" if isinstance(network, Lgclstm) else ""
    card = Card(
        name=args.out.stem,
        trained_on=f"the ratings of {case.name}{credit}{variations}",
        training_period={"start": case.start_s, "end": case.end_s},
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
        write_window_model(network, case, card, args.out)
    card_path = args.out.with_suffix(".card.md")
    card_path.write_text(card.markdown(parameters(network)), encoding="utf-8")
    logging.info("wrote %s and %s", args.out, card_path)


def _train(
    case: Case, model: str, hidden: int | None, shape: dict[str, int], settings: Settings
) -> tuple[Lgclstm | WindowLgclstm, str]:
    if model == "incremental":
        return training.train(case, Architecture(hidden=hidden or Architecture.hidden), settings)
    units = hidden or window_training.HIDDEN
    build = partial(WINDOW_MODELS[model], case, units, **shape)
    network, effort = window_training.train(case, build, settings)
    return network, effort.validation
