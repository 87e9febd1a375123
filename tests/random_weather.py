"""Seeded random conditions for Drake, and what linerate makes of them."""

import linerate
import numpy as np
import pandas as pd


def conditions(count):
    """Both hemispheres, all hours of a year, and one calm in ten."""
    rng = np.random.default_rng(601)

    def uniform(low, high):
        return rng.uniform(low, high, count)

    return pd.DataFrame(
        {
            "time": pd.Timestamp("2019-01-01T00:00Z")
            + pd.to_timedelta(rng.integers(0, 525_600, count), unit="min"),
            "lat": uniform(-65, 65),
            "lon": uniform(-179, 179),
            "azimuth_deg": uniform(0, 360),
            "conductor": "drake",
            "max_temp_c": uniform(75, 150),
            "air_temp_c": uniform(-30, 45),
            "wind_speed_ms": uniform(0, 4.4) ** 2 * (uniform(0, 1) > 0.1),
            "wind_from_deg": uniform(0, 360),
            "elevation_m": uniform(0, 2500),
        }
    )


def linerate_model(rows, standard):
    drake = linerate.Conductor(
        10.4e-3, 28.14e-3, 4.4e-3, 0.8, 0.8, 25, 75, 7.283e-5, 8.688e-5, np.nan, 1, 0, 1
    )
    lat, lon, height = rows.lat.to_numpy(), rows.lon.to_numpy(), rows.elevation_m.to_numpy()
    span = linerate.Span(
        drake, linerate.Tower(lon, lat, height), linerate.Tower(lon, lat + 1e-6, height), 1
    )
    # A span works out its bearing from its towers, on an ellipsoid. Here the bearing is given.
    vars(span)["conductor_azimuth"] = np.radians(rows.azimuth_deg.to_numpy())
    weather = linerate.Weather(
        air_temperature=rows.air_temp_c.to_numpy(),
        wind_direction=np.radians(rows.wind_from_deg.to_numpy()),
        wind_speed=rows.wind_speed_ms.to_numpy(),
        ground_albedo=0.1,
    )
    time = rows.time.dt.tz_localize(None).to_numpy("datetime64[s]")
    if standard == "ieee738":
        return linerate.IEEE738(span, weather, time)
    return linerate.Cigre601(span, weather, time, max_reynolds_number=50_000)


def linerate_amps(rows, standard):
    model = linerate_model(rows, standard)
    return model.compute_steady_state_ampacity(
        rows.max_temp_c.to_numpy(), max_ampacity=20_000, tolerance=0.1
    )
