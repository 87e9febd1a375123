"""What a model says about itself."""

from dataclasses import dataclass
from datetime import UTC, datetime


@dataclass(frozen=True)
class Card:
    """What a model is and what it was trained on."""

    name: str
    trained_on: str
    training_period: dict[str, int]
    """`start` and `end`, in Unix time."""
    validation: str
    settings: dict[str, float | str]

    def markdown(self, parameters: int) -> str:
        """The card as a page for people."""
        start, end = (
            f"{datetime.fromtimestamp(self.training_period[key], UTC):%Y-%m-%d %H:%M}"
            for key in ("start", "end")
        )
        rows = {
            "Size": f"{parameters:,} parameters",
            "Trained on": self.trained_on,
            "Training period": f"{start} up to {end} UTC. Forecasts of it are in-sample",
            "Held-out hours": f"{self.validation} (first fit, leads of 1 to 24 hours)",
            "Settings": ", ".join(f"{name} {value}" for name, value in self.settings.items()),
        }
        table = "".join(f"| {name} | {text} |\n" for name, text in rows.items())
        return f"# Model card: {self.name}\n\n| | |\n|---|---|\n{table}"
