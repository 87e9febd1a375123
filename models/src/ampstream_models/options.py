"""What the command lines have in common."""

import argparse
import logging
from collections.abc import Callable, Sequence
from pathlib import Path

import torch

from .fitting import Settings

DEFAULT = "default: %(default)s"


def at_least(least: int) -> Callable[[str], int]:
    """The type of an option that takes a whole number."""

    def number(text: str) -> int:
        if int(text) < least:
            raise argparse.ArgumentTypeError(f"must be at least {least}")
        return int(text)

    return number


def common_parser(prog: str, description: str) -> argparse.ArgumentParser:
    """A parser for a case and the effort to spend on it."""
    parser = argparse.ArgumentParser(prog=prog, description=description)
    option = parser.add_argument
    option("case", type=Path, help="a case folder, with ratings or weather")
    option("--ratings", type=Path, metavar="DIR", help="take the ratings from a replay's results")
    option("--seed", type=at_least(0), default=Settings.seed, help=DEFAULT)
    option("--steps", type=at_least(10), default=Settings.steps, help=DEFAULT)
    return parser


def start(parser: argparse.ArgumentParser, argv: Sequence[str] | None) -> argparse.Namespace:
    """Reads the command line, and sets up the progress log and the threads."""
    args = parser.parse_args(argv)
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    torch.set_num_threads(1)  # The networks are too small to gain from more.
    torch.set_flush_denormal(True)  # Gradients fade that far over a week, and are then slow.
    return args
