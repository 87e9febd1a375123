"""The `ampstream-wind` command."""

import logging
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import asdict, replace
from datetime import UTC, datetime
from functools import cache

import torch

from ..card import Card
from ..case import HOUR_S, CaseError, Floats
from ..fitting import FOLDS, Settings, parameters
from ..markdown import markdown
from ..options import start
from .compare import compare
from .curve import GENERIC
from .network import Architecture
from .onnx_file import write_model
from .options import make_parser
from .record import Record
from .scores import AT_LEADS, calibration, point_scores
from .search import hyperparameters, random_search, whale_search
from .tables import read_curve, read_power, read_wind
from .training import SETTINGS, STRIDE, fit, quantiles, sample, train

log = logging.getLogger(__name__)

LONGEST_LOOKBACK_HOURS = 1000
"""The engine refuses a model that asks for more."""


def main(argv: Sequence[str] | None = None) -> None:
    """Runs one of the commands, and prints its table."""
    parser = make_parser()
    args = start(parser, argv)
    if (args.power is None) != (args.capacity_mw is None):
        parser.error("--power and --capacity-mw go together")
    if args.power and (args.curve or args.station):
        parser.error("--curve and --station are for wind, and do not go with --power")
    if args.lookback_hours % args.block_hours or args.lookback_hours > LONGEST_LOOKBACK_HOURS:
        parser.error(
            f"--lookback-hours must be a multiple of --block-hours, up to {LONGEST_LOOKBACK_HOURS}"
        )
    if args.command == "compare" and args.until is None:
        parser.error("compare needs --until, where the test period starts")
    if args.command == "train" and (args.out.is_dir() or not args.out.parent.is_dir()):
        parser.error(f"--out must name a file in a folder that exists, and {args.out} does not")
    try:
        print(_run(args))
    except ModuleNotFoundError as error:
        parser.exit(2, f"error: {error}; install ampstream-models[compare]\n")
    except (CaseError, OSError) as error:
        parser.exit(2, f"error: {error}\n")


def _run(args: Namespace) -> str:
    if args.power:
        record = read_power(args.table, args.power, args.capacity_mw, args.latitude)
    else:
        curve = read_curve(args.curve) if args.curve else GENERIC
        record = read_wind(args.table, args.station, curve, args.latitude)
    test = _hour(record, args.until, len(record.level))
    validation = _hour(record, args.validate_from, test - test // FOLDS)
    shape = Architecture(
        dropout=args.dropout,
        hidden=args.hidden,
        lookback_hours=args.lookback_hours,
        block_hours=args.block_hours,
    )
    settings = replace(SETTINGS, seed=args.seed, steps=args.steps, learning_rate=args.learning_rate)
    if args.command == "compare":
        return compare(record, validation, test, shape, settings, args.skip, args.paths)
    command = _train if args.command == "train" else _search
    return command(args, record.before(test), validation, shape, settings)


def _hour(record: Record, time: datetime | None, default: int) -> int:
    if time is None:
        return default
    return min(max(int(time.timestamp() - record.start_s) // HOUR_S, 0), len(record.level))


def _train(
    args: Namespace, record: Record, validation: int, shape: Architecture, settings: Settings
) -> str:
    network = train(record, validation, shape, settings)
    issues = record.issues(validation, STRIDE)
    table = calibration(sample(network, record, issues), record.outcomes(issues))
    start_s, split_s, end_s = (
        record.start_s + hour * HOUR_S for hour in (0, validation, len(record.level))
    )
    first, split, end = (
        f"{datetime.fromtimestamp(s, UTC):%Y-%m-%d %H:%M}" for s in (start_s, split_s, end_s)
    )
    credit = f" ({args.credit})" if args.credit else ""
    card = Card(
        name=args.out.stem,
        trained_on=f"the {'power' if args.power else 'wind'} in {args.table.name}{credit}",
        training_period={"start": start_s, "end": end_s},
        validation=f"fitted from {first}, and validated from {split} up to {end} UTC",
        settings={name: asdict(settings)[name] for name in ("seed", "steps", "learning_rate")},
    )
    write_model(network, card, args.out)
    card_path = args.out.with_suffix(".card.md")
    chosen = ", ".join(f"{name} {value}" for name, value in (asdict(shape) | card.settings).items())
    card_path.write_text(
        f"# Model card: {card.name}\n\n{parameters(network):,} parameters, trained on "
        f"{card.trained_on}: {card.validation}.\n\nSettings: {chosen}.\n\n"
        f"On the validation period:\n\n{table}\n",
        encoding="utf-8",
    )
    log.info("wrote %s and %s", args.out, card_path)
    return table


def _search(
    args: Namespace, record: Record, validation: int, shape: Architecture, settings: Settings
) -> str:
    issues = record.issues(validation, STRIDE)

    @cache
    def rmse(shape: Architecture, settings: Settings) -> float:
        network = fit(record, validation, shape, settings)
        expected = quantiles(network, record, issues, torch.linspace(0.025, 0.975, 20)).mean(-1)
        scores = point_scores(expected, record.outcomes(issues))
        return float(scores["RMSE"][AT_LEADS[1:]].mean())

    def cost(point: Floats) -> float:
        return rmse(*hyperparameters(point, shape, replace(settings, patience=0)))

    rows = []
    for name, search in (("IWOA", whale_search), ("random", random_search)):
        trials = sorted(search(cost, args.trials, args.seed), key=lambda trial: trial.cost)
        best, its = hyperparameters(trials[0].point, shape, settings)
        costs = (f"{trial.cost:.4f}" for trial in (trials[0], trials[len(trials) // 2]))
        chosen = its.learning_rate, best.hidden, best.dropout, best.lookback_hours
        rows.append([name, *costs, *map(str, chosen)])
    options = ["--learning-rate", "--hidden", "--dropout", "--lookback-hours"]
    return markdown(["Search", "Best RMSE", "Median RMSE", *(f"`{o}`" for o in options)], rows)
