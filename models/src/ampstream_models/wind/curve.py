"""Power curves, and the scale on which the network sees the wind. `curve.rs` mirrors it."""

from dataclasses import dataclass

import numpy as np

from ..case import Floats

CALM, FULL = 0.002, 0.99
"""At or beyond these shares of a curve's peak, power no longer tells the wind speed."""


def to_level(speed_ms: Floats) -> Floats:
    """The level of a wind speed. Offshore, levels are close to a standard normal variable."""
    return np.asarray(((speed_ms / 10) ** (2 / 3) - 1) / 0.3)


def to_speed_ms(level: Floats) -> Floats:
    """The wind speed at a level."""
    base = np.maximum(1 + 0.3 * level, 0)
    return np.asarray(10 * base * np.sqrt(base))


@dataclass(frozen=True)
class Curve:
    """Shares of full power at rising wind speeds. Beyond them the turbines stand still."""

    speeds_ms: Floats
    shares: Floats

    def share(self, level: Floats) -> Floats:
        """The power at a level."""
        return np.asarray(np.interp(to_speed_ms(level), self.speeds_ms, self.shares, 0, 0))


_RISING_MS = np.linspace(3, 11.5, 18)
GENERIC = Curve(np.append(_RISING_MS, 200), np.append((_RISING_MS**3 - 27) / (11.5**3 - 27), 1))
"""For a farm without a curve: cubic from 3 to 11.5 m/s, and never cut out."""


def implied_level(share: Floats) -> tuple[Floats, Floats]:
    """The level that gives this power on the generic curve, and the side on which it is open.

    The side is 1 if the wind may have been any stronger, -1 if any weaker, and otherwise 0.
    """
    speed_ms = np.interp(share.clip(CALM, FULL), GENERIC.shares[:-1], _RISING_MS)
    return to_level(speed_ms), 1.0 * (share >= FULL) - (share <= CALM)
