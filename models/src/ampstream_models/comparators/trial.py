"""The protocol: fit before a date, then forecast a day from each local midnight after it."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime

import numpy as np
import pandas as pd

from ..augment import WEEK
from ..case import HOUR_S, Case, CaseError, Floats, Indices
from ..features import DAY
from ..fitting import FEWEST_WEEKS, Settings
from ..window_training import Effort

LEADS = np.arange(1, DAY + 1)


@dataclass(frozen=True)
class Fitted:
    """A method that is ready to forecast."""

    forecast: Callable[[int], Floats]
    """Quantiles in static ratings by line, lead and level, issued at the end of an hour."""
    parameters: int
    effort: Effort | None = None
    """How far a network was trained."""


@dataclass(frozen=True)
class Trial:
    """A case, split in time. Methods fit on `past`, and read `case` up to each issue only."""

    case: Case
    split: int
    """The first hour of the test period."""
    settings: Settings
    surroundings: Floats
    """The season and the weather, by hour, bus and channel."""

    @classmethod
    def of(cls, case: Case, until: datetime, settings: Settings, surroundings: Floats) -> "Trial":
        """Splits the case at `until`, which is local if it has no offset."""
        until_s = until.replace(tzinfo=until.tzinfo or case.zone).timestamp()
        trial = cls(case, int(until_s - case.start_s) // HOUR_S, settings, surroundings)
        if trial.split < FEWEST_WEEKS * WEEK:
            raise CaseError(f"the case needs {FEWEST_WEEKS} weeks of ratings before {until}")
        if np.isnan(trial.outcomes(trial.issues)).all():
            raise CaseError(f"the case has no whole day of ratings to test on after {until}")
        return trial

    @property
    def past(self) -> Case:
        """The training period."""
        return self.case.before(self.split)

    @property
    def times(self) -> pd.DatetimeIndex:
        """The local start of each hour."""
        start = pd.Timestamp(self.case.start_s, unit="s", tz=self.case.zone)
        return pd.date_range(start, periods=len(self.case.ratios), freq="h")

    @property
    def issues(self) -> Indices:
        """The hours that end at a midnight of the test period."""
        midnights = np.flatnonzero(self.times.hour == 0)
        return midnights[(midnights >= self.split) & (midnights + DAY <= len(self.times))] - 1

    @property
    def past_issues(self) -> Indices:
        """The hours that end at a midnight of the training period, after its first week."""
        midnights = np.flatnonzero(self.times.hour == 0)
        return midnights[(midnights >= WEEK) & (midnights + DAY <= self.split)] - 1

    def outcomes(self, issues: Indices) -> Floats:
        """The ratings that followed, by issue, line and lead."""
        return np.asarray(self.case.ratios[issues[:, None] + LEADS]).transpose(0, 2, 1)

    def filled(self) -> Floats:
        """The ratings with each gap holding the last one, or else the static rating."""
        return np.asarray(pd.DataFrame(self.case.ratios).ffill().fillna(1.0))
