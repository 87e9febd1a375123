//! From the weather at the stations to the weather at a point.

use std::cell::OnceCell;

use ampstream_grid::{Grid, Position, Weather};

use crate::balance::Wind;
use crate::vector::{Heading, Vector};

/// How many stations are blended at a point.
const NEIGHBOURS: usize = 4;
/// A station may stand in for the nearest one if it is at most this many times as far away …
const STAND_IN_RATIO: f64 = 1.5;
/// … plus this distance.
const STAND_IN_KM: f64 = 20.0;
/// Closer stations count as this close, which keeps their weight finite.
const CLOSEST_KM: f64 = 0.01;

/// A point of a weather model is taken to know no more of a place than a station this far away.
const MODEL_KM: f64 = 60.0;

/// The stations of a grid, ready to be searched.
pub(crate) struct Stations {
    places: Vec<(Position, Vector)>,
    modelled: Vec<usize>,
    reach_km: f64,
}

impl Stations {
    pub fn new(grid: &Grid, modelled: &[usize], reach_km: f64) -> Self {
        let places = grid.stations.iter().map(|s| (s.position, Vector::up(s.position))).collect();
        Self { places, modelled: modelled.to_vec(), reach_km }
    }

    /// Straight up at a station.
    pub fn up(&self, station: usize) -> Vector {
        self.places[station].1
    }

    /// The stations that speak for a place.
    pub fn around(&self, place: Position) -> Neighbourhood {
        self.among(place, |_| true)
    }

    /// Those that would, if there were no others than the `chosen`.
    pub fn among(&self, place: Position, chosen: impl Fn(usize) -> bool) -> Neighbourhood {
        let distance_km = |station: usize| self.places[station].0.distance_km(place);
        let nearest = self.nearest(place, chosen);
        let nearest_km = nearest.first().map_or(f64::INFINITY, |&station| distance_km(station));
        let neighbours = nearest
            .into_iter()
            .map(|station| (station, distance_km(station)))
            .filter(|&(_, km)| km <= self.reach_km)
            .map(|(station, km)| Neighbour {
                station,
                km: if self.modelled.contains(&station) { km.max(MODEL_KM) } else { km },
                weight: km.max(CLOSEST_KM).powi(-2),
                trusted: km <= STAND_IN_RATIO * nearest_km + STAND_IN_KM,
            })
            .collect();
        Neighbourhood { neighbours, nearest_km }
    }

    /// The nearest stations, in order.
    fn nearest(&self, place: Position, chosen: impl Fn(usize) -> bool) -> Vec<usize> {
        let up = Vector::up(place);
        let mut nearest: Vec<(usize, f64)> = Vec::with_capacity(NEIGHBOURS + 1);
        for (station, (_, station_up)) in self.places.iter().enumerate() {
            let closeness = station_up.dot(up);
            if nearest.get(NEIGHBOURS - 1).is_none_or(|&(_, last)| closeness > last)
                && chosen(station)
            {
                let rank = nearest.partition_point(|&(_, other)| other >= closeness);
                nearest.insert(rank, (station, closeness));
                nearest.truncate(NEIGHBOURS);
            }
        }
        nearest.into_iter().map(|(station, _)| station).collect()
    }
}

/// What the stations reported in one interval.
pub(crate) struct Reports<'a> {
    weather: &'a [Weather],
    /// Worked out on first use, since a range of lines needs few of them.
    wind_from: Vec<OnceCell<Heading>>,
}

impl<'a> Reports<'a> {
    pub fn new(weather: &'a [Weather]) -> Self {
        Self { weather, wind_from: vec![OnceCell::new(); weather.len()] }
    }

    /// Where a station's wind comes from. A variable wind has no heading, and nor has a calm,
    /// which airports report as coming from 0°.
    fn wind_from(&self, station: usize) -> Heading {
        *self.wind_from[station].get_or_init(|| {
            let Weather { wind_speed_ms, wind_from_deg, .. } = self.weather[station];
            let blows = wind_speed_ms.is_some_and(|speed| speed > 0.0);
            wind_from_deg.filter(|_| blows).map(Heading::from_deg).unwrap_or_default()
        })
    }
}

#[derive(Clone, Debug)]
struct Neighbour {
    station: usize,
    km: f64,
    /// The inverse square of its distance.
    weight: f64,
    /// Whether it is close enough to speak for the point alone.
    trusted: bool,
}

/// The stations that speak for one point. A quantity is known there if a trusted one reports it,
/// and is then the weighted mean of all that do.
#[derive(Clone, Debug)]
pub(crate) struct Neighbourhood {
    neighbours: Box<[Neighbour]>,
    /// The distance to the nearest station, within reach or not.
    pub nearest_km: f64,
}

impl Neighbourhood {
    /// The nearest station, if any is within reach.
    pub fn nearest(&self) -> Option<usize> {
        self.neighbours.first().map(|neighbour| neighbour.station)
    }

    /// How far one must go to have had a report of both air and wind.
    pub fn reporting_km(&self, reports: &Reports) -> f64 {
        let (mut air_km, mut wind_km) = (f64::INFINITY, f64::INFINITY);
        for &Neighbour { station, km, .. } in &self.neighbours {
            let Some(weather) = reports.weather.get(station) else { continue };
            air_km = if weather.air_temp_c.is_some() && km < air_km { km } else { air_km };
            wind_km = if weather.wind_speed_ms.is_some() && km < wind_km { km } else { wind_km };
        }
        air_km.max(wind_km)
    }

    pub fn air_temp_c(&self, reports: &Reports) -> Option<f64> {
        self.mean(reports.weather, |weather, _| Some([weather.air_temp_c?])).map(|[mean]| mean)
    }

    /// Any quantity, from its value at each station.
    pub fn blend(&self, by_station: &[Option<f64>]) -> Option<f64> {
        self.mean(by_station, |&value, _| Some([value?])).map(|[mean]| mean)
    }

    pub fn solar_wm2(&self, reports: &Reports) -> Option<f64> {
        self.mean(reports.weather, |weather, _| Some([weather.solar_wm2?])).map(|[mean]| mean)
    }

    /// The wind on a wire along `axis`.
    ///
    /// Speed is averaged as a scalar. Only the crosswise part of the mean heading counts as an
    /// angle, so headings that are unknown or disagree turn the wind along the wire, where it
    /// cools least.
    pub fn wind(&self, reports: &Reports, axis: Heading) -> Option<Wind> {
        let [speed_ms, sin_attack] = self.mean(reports.weather, |weather, station| {
            Some([weather.wind_speed_ms?, reports.wind_from(station).across(axis)])
        })?;
        Some(Wind { speed_ms, sin_attack: sin_attack.abs() })
    }

    fn mean<T, const N: usize>(
        &self,
        by_station: &[T],
        read: impl Fn(&T, usize) -> Option<[f64; N]>,
    ) -> Option<[f64; N]> {
        let (mut sums, mut total_weight, mut known) = ([0.0; N], 0.0, false);
        for &Neighbour { station, weight, trusted, .. } in &self.neighbours {
            if let Some(values) = by_station.get(station).and_then(|w| read(w, station)) {
                sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
                total_weight += weight;
                known |= trusted;
            }
        }
        known.then(|| sums.map(|sum| sum / total_weight))
    }
}
