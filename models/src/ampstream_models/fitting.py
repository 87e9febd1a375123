"""The training loop of every network, with its held-out hours and early stopping."""

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import torch
from torch import Tensor, nn

from .augment import WEEK
from .case import Case, CaseError

log = logging.getLogger(__name__)

FOLDS = 4
"""One hour in this many is held out."""
FEWEST_WEEKS = 2 * FOLDS
CHECKS = 8
"""How often a whole fit reports its progress and scores the held-out hours."""


@dataclass(frozen=True)
class Settings:
    """How to train."""

    seed: int = 0
    steps: int = 800
    split: Literal["time", "weeks"] = "time"
    """What is held out: the last quarter of the period, or every fourth week."""
    patience: int = 3
    """Checks without a better held-out score before a fit stops. With 0 it never stops early."""
    learning_rate: float = 0.012
    weight_decay: float = 0.2
    lines: int = 128
    """Lines drawn at a time, which bounds memory on a large grid."""


def parameters(network: nn.Module) -> int:
    """How many numbers the network learns."""
    return sum(weights.numel() for weights in network.parameters())


def held_out_hours(case: Case, settings: Settings) -> Tensor:
    """Whether each hour of the case is kept for validation."""
    hours = torch.arange(len(case.ratios))
    if len(hours) < FEWEST_WEEKS * WEEK:
        raise CaseError(
            f"training needs {FEWEST_WEEKS} weeks of ratings, and {case.name} has fewer"
        )
    if settings.split == "weeks":
        held_out = hours // WEEK % FOLDS == FOLDS // 2
    else:
        held_out = hours >= len(hours) - len(hours) // FOLDS
    rated = ~torch.from_numpy(case.ratios).isnan().all(1)
    if not rated.any():
        raise CaseError("no column of the ratings table belongs to a line of the case")
    if not (rated[held_out].any() and rated[~held_out].any()):
        raise CaseError("training needs ratings both in the hours held out and in the others")
    return held_out


def minimise(
    network: nn.Module,
    batch_loss: Callable[[], Tensor],
    settings: Settings,
    steps: int,
    held_out_score: Callable[[], float] | None = None,
) -> int:
    """Takes up to `steps` steps of the schedule in `settings`, and returns how many it kept.

    Given a `held_out_score`, it keeps the weights that scored lowest.
    """
    optimiser = torch.optim.AdamW(
        network.parameters(), weight_decay=settings.weight_decay, fused=True
    )
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, settings.learning_rate, total_steps=settings.steps, pct_start=0.15
    )
    between_checks = math.ceil(settings.steps / CHECKS)
    best_score, best_step, best_weights = math.inf, steps, None
    for step in range(1, steps + 1):
        network.train()
        loss = batch_loss()
        optimiser.zero_grad()
        torch.autograd.backward(loss)
        nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        optimiser.step()
        schedule.step()
        if step % between_checks and step < steps:
            continue
        progress = f"step {step} of {steps}: loss {loss.item():.3f}"
        if held_out_score is None or not settings.patience:
            log.info(progress)
            continue
        network.eval()
        score = held_out_score()
        log.info("%s, held-out QS %.3f", progress, score)
        if score < best_score:
            best_score, best_step = score, step
            best_weights = {name: value.clone() for name, value in network.state_dict().items()}
        elif step - best_step >= settings.patience * between_checks:
            log.info("stopping early: step %d was the best", best_step)
            break
    if best_weights is not None:
        network.load_state_dict(best_weights)
    network.eval()
    return best_step
