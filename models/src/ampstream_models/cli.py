"""The `ampstream-train` command."""

import argparse
import logging
from collections.abc import Sequence
from dataclasses import asdict
from datetime import datetime
from pathlib import Path

import torch

from .case import CaseError, read_case
from .network import Architecture
from .onnx_file import Card, write_model
from .training import Settings, train


def main(argv: Sequence[str] | None = None) -> None:
    """Trains on a case folder and writes the model file."""
    parser = argparse.ArgumentParser(
        prog="ampstream-train", description="Train the rating forecast on a case's ratings."
    )
    parser.add_argument("case", type=Path, help="a case folder with a ratings table")
    parser.add_argument("--out", type=Path, required=True, help="the ONNX file to write")
    parser.add_argument(
        "--until", type=datetime.fromisoformat, help="use only ratings before this local time"
    )
    parser.add_argument("--credit", help="the source of the data, for the model's card")
    parser.add_argument("--seed", type=int, default=Settings.seed, help="default: %(default)s")
    parser.add_argument("--steps", type=int, default=Settings.steps, help="default: %(default)s")
    args = parser.parse_args(argv)
    if args.steps < 10 or args.seed < 0:
        parser.error("--steps must be at least 10, and --seed at least 0")
    if not args.out.parent.is_dir():
        parser.error(f"there is no folder {args.out.parent}")

    logging.basicConfig(level=logging.INFO, format="%(message)s")
    torch.set_num_threads(1)  # The network is too small to gain from more.
    settings = Settings(seed=args.seed, steps=args.steps)
    try:
        case = read_case(args.case, args.until)
        network, validation = train(case, Architecture(), settings)
    except CaseError as error:
        parser.exit(2, f"error: {error}\n")

    credit = f" ({args.credit})" if args.credit else ""
    card = Card(
        name=args.out.stem,
        trained_on=f"the ratings of {case.name}{credit}, and synthetic variations of them",
        training_period={"start": case.start_s, "end": case.end_s},
        validation=validation,
        settings=asdict(settings),
    )
    write_model(network, card, args.out)
