"""The command line of `ampstream-wind`."""

import argparse
import math
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path

from ..options import DEFAULT, at_least
from .compare import BASELINES, networks
from .network import Architecture
from .search import POD
from .training import SETTINGS


def make_parser() -> argparse.ArgumentParser:
    """The parser of all three commands."""
    parser = argparse.ArgumentParser(
        prog="ampstream-wind", description="Train, compare and tune the wind forecast."
    )
    commands = parser.add_subparsers(dest="command", required=True)

    option = _command(commands.add_parser("train", help="write a model file and its card"))
    option("--out", type=Path, required=True, help="the ONNX file; its card goes beside it")
    option("--credit", help="the source of the data, for the model's card")

    option = _command(commands.add_parser("compare", help="score every method from --until on"))
    methods = [*BASELINES, *networks(Architecture())]
    option("--skip", action="append", default=[], choices=methods, help="leave a method out")
    option("--paths", type=Path, metavar="FOLDER", help="also write each method's paths there")

    option = _command(commands.add_parser("search", help="tune by IWOA and by random search"))
    option("--trials", type=at_least(POD), default=19, help=f"for each search; {DEFAULT}")
    return parser


def _command(parser: argparse.ArgumentParser) -> Callable[..., argparse.Action]:
    option = parser.add_argument_group("data").add_argument
    option("table", type=Path, help="CSV or Parquet: time, and wind at hub height or power")
    option("--station", help="whose wind to take, if the table has several")
    option("--curve", type=Path, help="a table of wind speed and power; default: a generic curve")
    option("--power", metavar="COLUMN", help="train on this column of megawatts, and not on wind")
    option("--capacity-mw", type=_between(1e-3, math.inf), help="full power, with --power")
    option("--latitude", type=_between(-90, 90), required=True, help="the farm's, for its seasons")
    option("--validate-from", type=_time, help="default: the last quarter before --until")
    option("--until", type=_time, help="keep the hours from this time on for testing")

    option = parser.add_argument_group("network").add_argument
    shape = Architecture()
    option("--hidden", type=at_least(1), default=shape.hidden, help=DEFAULT)
    option("--dropout", type=_between(0, 0.9), default=shape.dropout, help=DEFAULT)
    option("--lookback-hours", type=at_least(2), default=shape.lookback_hours, help=DEFAULT)
    option(
        "--block-hours", type=int, choices=[1, 2, 3, 4, 6], default=shape.block_hours, help=DEFAULT
    )
    option(
        "--learning-rate", type=_between(1e-6, 0.1), default=SETTINGS.learning_rate, help=DEFAULT
    )
    option("--steps", type=at_least(10), default=SETTINGS.steps, help=DEFAULT)
    option("--seed", type=at_least(0), default=SETTINGS.seed, help=DEFAULT)
    return parser.add_argument


def _between(least: float, most: float) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not least <= float(text) <= most:
            raise argparse.ArgumentTypeError(f"must be from {least:g} to {most:g}")
        return float(text)

    return number


def _time(text: str) -> datetime:
    try:
        time = datetime.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError("must be like 2019-10-01 or 2019-10-01T12:00Z") from None
    return time.replace(tzinfo=time.tzinfo or UTC)
