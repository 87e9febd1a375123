"""The line graph in fixed-width form. The engine builds the same one in `graph.rs`."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import islice

import numpy as np

from .case import HOUR_S, Case, Floats, Indices

EARTH_RADIUS_KM = 6371.0
MOST_REACHED = 256
"""A search by hops stops at this many corridors."""
SITE_KM = 25.0
"""A search by distance sees one corridor in each cube of this size."""


@dataclass(frozen=True)
class Hops:
    """Corridors spread evenly over those within `hops` in the line graph."""

    hops: int


@dataclass(frozen=True)
class Toward:
    """The corridors nearest to a point `km` away. Bearing 0 is poleward, and 90 is east."""

    bearing_deg: float
    km: float
    within_km: float


Neighbourhood = Hops | Toward


@dataclass(frozen=True)
class Graph:
    """What the model knows of a grid."""

    corridor: Indices
    """The corridor of each line: parallel lines share one."""
    neighbours: Indices
    """Corridors by line, neighbourhood and slot. An empty slot holds the number of corridors."""
    sun_offset_h: Floats
    """How far each line's solar time runs ahead of UTC."""
    middles: Floats
    """The middle of each line as a direction from the Earth's centre, NaN where unknown."""

    def solar_hours(self, start_s: int, hours: int) -> Floats:
        """Solar time in the middle of each hour, by hour and line."""
        utc_h = start_s % (24 * HOUR_S) / HOUR_S + np.arange(hours) + 0.5
        return (utc_h[:, None] + self.sun_offset_h) % 24


def build_graph(case: Case, neighbourhoods: Sequence[Neighbourhood], width: int) -> Graph:
    """Finds `width` corridors for each line in each neighbourhood."""
    numbers: dict[tuple[int, int], int] = {}
    pairs = [(min(a, b), max(a, b)) for a, b in case.ends.tolist()]
    corridor = np.array([numbers.setdefault(pair, len(numbers)) for pair in pairs])
    ends = list(numbers)
    incident = defaultdict(list)
    for number, pair in enumerate(ends):
        for bus in pair:
            incident[bus].append(number)
    middles = _middles(case.positions_deg, np.array(ends))
    sites = _sites(middles)

    neighbours = np.full((len(ends), len(neighbourhoods), width), len(ends))
    for origin in range(len(ends)):
        for slots, neighbourhood in zip(neighbours[origin], neighbourhoods, strict=True):
            if isinstance(neighbourhood, Hops):
                search = _breadth_first(origin, neighbourhood.hops, ends, incident)
                reached = list(islice(search, MOST_REACHED))
                count = min(width, len(reached))
                found = [reached[slot * len(reached) // count] for slot in range(count)]
            else:
                found = _nearest(middles, sites, origin, neighbourhood)[:width]
            slots[: len(found)] = found

    longitude_h = np.degrees(np.arctan2(middles[:, 1], middles[:, 0])) / 15
    sun_offset_h = np.where(np.isnan(longitude_h), _standard_offset_h(case), longitude_h)
    return Graph(corridor, neighbours[corridor], sun_offset_h[corridor], middles[corridor])


def _breadth_first(
    origin: int, hops: int, ends: list[tuple[int, int]], incident: dict[int, list[int]]
) -> Iterator[int]:
    yield origin
    seen, ring = {origin}, [origin]
    for _ in range(hops):
        buses, ring = [bus for corridor in ring for bus in ends[corridor]], []
        for corridor in (corridor for bus in buses for corridor in incident[bus]):
            if corridor not in seen:
                seen.add(corridor)
                ring.append(corridor)
                yield corridor


def unit_vectors(positions_deg: Floats) -> Floats:
    """Each position as a direction from the Earth's centre."""
    lat, lon = np.radians(positions_deg).T
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], 1)


def _middles(positions_deg: Floats, ends: Indices) -> Floats:
    """The middle of each corridor as a unit vector from the Earth's centre."""
    sums = unit_vectors(positions_deg)[ends].sum(1)
    return np.asarray(sums / np.linalg.norm(sums, axis=1, keepdims=True))


def _sites(middles: Floats) -> Indices:
    placed = np.flatnonzero(~np.isnan(middles).any(1))
    cubes = np.floor(middles[placed] * EARTH_RADIUS_KM / SITE_KM).astype(np.int64)
    return placed[np.sort(np.unique(cubes, axis=0, return_index=True)[1])]


def moved(here: Floats, bearing_deg: float, km: float) -> Floats:
    """The direction of a point `km` from that of `here`. Bearing 0 is poleward, and 90 is east."""
    east = np.array([-here[1], here[0], 0.0]) / np.hypot(here[0], here[1])
    poleward = np.cross(here, east) * (-1 if here[2] < 0 else 1)
    bearing, arc = np.radians(bearing_deg), km / EARTH_RADIUS_KM
    heading = poleward * np.cos(bearing) + east * np.sin(bearing)
    return np.asarray(here * np.cos(arc) + heading * np.sin(arc))


def _nearest(middles: Floats, sites: Indices, origin: int, toward: Toward) -> list[int]:
    target = moved(middles[origin], toward.bearing_deg, toward.km)
    metres = np.round(np.linalg.norm(middles[sites] - target, axis=1) * EARTH_RADIUS_KM * 1000)
    order = np.argsort(metres, kind="stable")
    return [int(site) for site in sites[order[metres[order] <= toward.within_km * 1000]]]


def _standard_offset_h(case: Case) -> float:
    seasons = [datetime(2020, month, 1, tzinfo=UTC).astimezone(case.zone) for month in (1, 7)]
    offsets = [season.utcoffset() for season in seasons]
    return min(offset.total_seconds() for offset in offsets if offset is not None) / HOUR_S
