"""Trials of the issued rating against the weather of real stations."""

import numpy as np
import pandas as pd
from harness import replay
from true_conductor import LIMIT_C, MVA_PER_AMP, TrueConductor, write_case

HOUR = pd.Timedelta(hours=1)
RUN_IN = pd.Timedelta(days=60)
AZIMUTHS_DEG = (35, 125)


class Network:
    """A year of a folder's stations, with two spans at each. The run-in is not scored."""

    def __init__(self, folder, year):
        self.stations = pd.read_csv(folder / "stations.csv")
        weather = pd.read_parquet(folder / "weather.parquet")
        self.weather = weather[weather.time.dt.year == year].reset_index(drop=True)
        self.scored_from = self.weather.time.min() + RUN_IN
        spans = self.stations.merge(pd.Series(AZIMUTHS_DEG, name="azimuth_deg"), how="cross")
        names = spans.station + "/" + spans.azimuth_deg.astype(str)
        self.spans = spans.assign(span=names, line=names)

    def truth(self, spans, is_cloudy=False, sensor_amps=None):
        """Each span's true rating by the hour, and what a sensor with 0.5 K of noise would read."""
        rng = np.random.default_rng(738)
        rows = self.weather.dropna(subset=["air_temp_c", "wind_speed_ms"]).merge(spans)
        sunshine = rng.choice([0.15, 0.5, 1.0], len(rows)) if is_cloudy else 1.0
        conductor = TrueConductor(rows.assign(time=rows.time + HOUR / 2), sunshine)
        truth = rows[["time", "station", "line", "span"]].assign(true_mva=conductor.rating_mva())
        if sensor_amps:
            read_c = conductor.steady_c(sensor_amps) + rng.normal(0, 0.5, len(rows))
            truth = truth.assign(amps=sensor_amps, conductor_c=read_c.round(1))
        return truth

    def scored(self, run, truth):
        """Each line's ratings beside the lowest true one, in the hours that all its spans have."""
        lines = truth.groupby(["time", "line"], as_index=False).true_mva.agg(["min", "size"])
        lines = lines[lines["size"] == lines.groupby("line")["size"].transform("max")]
        lines = lines[lines.time >= self.scored_from].rename(columns={"min": "true_mva"})
        ratings = run.table("ratings").astype({"line": str})
        announced = ratings[["line", "next_mva"]].assign(time=ratings.time + HOUR)
        return lines.merge(ratings.drop(columns="next_mva")).merge(announced)


def at_hidden_stations(network, out, *, folds=(0, 1, 2), rating="", spans=1, shown=None, **truth):
    """Hides a third of the stations in each fold, and rates lines of so many `spans` where they
    stand. `shown` may change the table of the other stations."""
    scored = []
    for fold in folds:
        is_hidden = np.arange(len(network.stations)) % 3 == fold
        hidden = network.stations.station[is_hidden].tolist()
        places = network.spans[network.spans.station.isin(hidden)]
        if spans > 1:
            group = places.station.map(hidden.index) // spans
            places = places.assign(line=group.astype(str) + "/" + places.azimuth_deg.astype(str))
            places = places[group < len(hidden) // spans]
        true = network.truth(places, **truth)
        stations = network.stations[~is_hidden]
        stations = shown(stations) if shown else stations
        weather = network.weather[network.weather.station.isin(stations.station)]
        sensors = (
            {"line_sensors": true.drop(columns=["station", "true_mva"])} if "amps" in true else {}
        )
        case = write_case(out / f"case{fold}", places, stations, weather, rating, **sensors)
        scored.append(network.scored(replay(case, out / f"out{fold}"), true))
    return pd.concat(scored, ignore_index=True)


def risk_and_share(rows, column="mva"):
    """How often a rating was too high, and its mean as a share of the true one's."""
    return (rows[column] > rows.true_mva).mean(), rows[column].mean() / rows.true_mva.mean()


def sometimes(values, faulty):
    return values.mask(np.arange(len(values)) % 7 == 3, faulty)


# Each takes a sensor's true readings, and gives what it reports instead.
FAULTS = {
    "wind stuck": ("wind_speed_ms", lambda ms: ms * 0 + ms.iloc[0]),
    "wind stuck at 9 m/s": ("wind_speed_ms", lambda ms: ms * 0 + 9),
    "wind spikes of 15 m/s": ("wind_speed_ms", lambda ms: sometimes(ms, ms + 15)),
    "wind code 99": ("wind_speed_ms", lambda ms: ms * 0 + 99),
    "wind in km/h": ("wind_speed_ms", lambda ms: ms * 3.6),
    "wind in knots": ("wind_speed_ms", lambda ms: ms * 1.944),
    "vane stuck": ("wind_from_deg", lambda deg: deg * 0 + 120),
    "air stuck": ("air_temp_c", lambda c: c * 0 + c.iloc[0]),
    "air probe at -40 °C": ("air_temp_c", lambda c: c * 0 - 40),
    "air probe at 0 °C": ("air_temp_c", lambda c: c * 0),
}


def with_faults(network, out, days=3):
    """Rates a span at each station, while a few stations at a time have a fault for some days.
    Gives the scored hours with the name of their `fault`, if a reading was changed."""
    weather = network.weather.assign(fault=None)
    length, rng = pd.Timedelta(days=days), np.random.default_rng(99)
    starts = pd.date_range(network.scored_from, weather.time.max() - length, freq=2 * length)
    episodes = [
        (start + rng.integers(24) * HOUR, station)
        for start in starts
        for station in rng.choice(network.stations.station, 4, replace=False)
    ]
    for number, (start, station) in enumerate(episodes):
        name, (column, fault) = list(FAULTS.items())[number % len(FAULTS)]
        during = weather.time.between(start, start + length, inclusive="left")
        true = weather.loc[during & (weather.station == station), column].dropna()
        if len(true):
            read = fault(true).astype(true.dtype)
            weather.loc[read.index, column] = read
            weather.loc[read.index[read != true], "fault"] = name
    case = write_case(out / "case", network.spans, network.stations, weather.drop(columns="fault"))
    rows = network.scored(replay(case, out / "out"), network.truth(network.spans))
    faults = weather[["time", "station", "fault"]].merge(network.spans[["station", "line"]])
    return rows.merge(faults)


def left_out_of_clean(network, out):
    """The share of each quantity's readings that are left out, though no fault was put in."""
    run = replay(
        write_case(out / "case", network.spans, network.stations, network.weather), out / "out"
    )
    counts = run.table("suspect_readings").astype({"quantity": str}).quantity.value_counts()
    return (counts / network.weather.count()).dropna()


def through_lulls(case, out):
    """Loads each line of a case of quarter-hours to its hourly rating. Gives by the hour that
    rating, the least steady one of the quarters, and the hottest that the conductor gets from its
    limit. A line is named after its station and the way that it runs."""
    lines = pd.read_csv(case / "lines.csv")
    lines = lines.assign(
        station=lines.from_bus, azimuth_deg=np.where(lines.line.str.endswith("east"), 90.0, 0.0)
    )
    rows = pd.read_parquet(case / "weather.parquet").dropna()
    rows = rows.merge(pd.read_csv(case / "stations.csv")).merge(
        lines[["line", "station", "azimuth_deg"]]
    )
    rows = rows.assign(hour=rows.time.dt.floor("h")).sort_values(["line", "time"])
    rows = rows[rows.groupby(["line", "hour"]).time.transform("size") == 4]
    ratings = replay(case, out).table("ratings").astype({"line": str})
    hours = rows[::4][["line", "time"]].merge(ratings, how="left")

    conductor_c = peak_c = np.full(len(hours), LIMIT_C)
    least_mva = np.inf
    for quarter in (rows[start::4] for start in range(4)):
        conductor = TrueConductor(quarter.assign(time=quarter.time + HOUR / 8))
        conductor.sun_wm = 0.8 * 28.14e-3 * quarter.solar_wm2.to_numpy()
        conductor_c = conductor.after(conductor_c, hours.mva.to_numpy() / MVA_PER_AMP, HOUR / 4)
        peak_c, least_mva = (
            np.maximum(peak_c, conductor_c),
            np.minimum(least_mva, conductor.rating_mva()),
        )
    return hours.assign(least_steady_mva=least_mva, peak_c=peak_c)
