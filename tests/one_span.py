"""A synthetic case of one line, and the weather of a station near it or at it."""

import numpy as np
import pandas as pd
from true_conductor import write_case

START = pd.Timestamp("2024-07-10T00:00Z")
SPAN = {"line": "L", "span": "A", "lat": 52.0, "lon": 5.0, "azimuth_deg": 90.0}


def breeze(periods, freq="h", **fixed):
    """Weather that wanders about 20 °C and 5 m/s from the north, so that none of it is stuck."""
    rng = np.random.default_rng(1)
    weather = {
        "time": pd.date_range(START, periods=periods, freq=freq),
        "station": "S",
        "air_temp_c": rng.uniform(19.8, 20.2, periods),
        "wind_speed_ms": rng.uniform(4.8, 5.2, periods),
        "wind_from_deg": rng.uniform(0, 5, periods),
    }
    return pd.DataFrame(weather | fixed)


def one_span(folder, weather, km=20.0, spans=(SPAN,), **options):
    """The station stands so far north of the first span."""
    station = pd.DataFrame([{"station": "S", "lat": SPAN["lat"] + km / 111.2, "lon": SPAN["lon"]}])
    return write_case(folder, pd.DataFrame(spans), station, weather, **options)
