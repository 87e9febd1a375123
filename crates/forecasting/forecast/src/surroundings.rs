//! The weather and the season at each line. The trainer finds the same in `surroundings.py`.
//!
//! How stations are blended here is part of the model file's format, so no setting changes it.

use std::f64::consts::TAU;
use std::ops::Range;

use ampstream_grid::{Grid, HOUR_S, Position, Time, Weather};
use serde::{Deserialize, Serialize};

use crate::graph::moved;
use crate::nearby::{Point, chord_m, point};

/// How many stations are blended at a place.
const STATIONS: usize = 4;
const REACH_KM: f64 = 400.0;
/// Closer stations count as this close, which keeps their weight finite.
const CLOSEST_KM: f64 = 1.0;
const YEAR_S: f64 = 365.2425 * 24.0 * HOUR_S as f64;
/// That of December 1969, in Unix time.
const SOLSTICE_S: i64 = -10 * 24 * HOUR_S;

/// Air temperature, wind speed, whether each is known, and the wind from the east and the pole.
pub(crate) type PlaceWeather = [f32; 6];

/// A point `km` from the middle of a line. Bearing 0 is poleward, and 90 is east.
#[derive(Clone, Copy, Debug, Deserialize)]
pub(crate) struct Place {
    bearing_deg: f64,
    km: f64,
}

/// What a station reported, as a [`PlaceWeather`] whose wind is from the east and the north.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Report(PlaceWeather);

impl From<&Weather> for Report {
    fn from(weather: &Weather) -> Self {
        let air_c = weather.air_temp_c.filter(|it| it.is_finite());
        let speed_ms = weather.wind_speed_ms.filter(|it| it.is_finite() && *it >= 0.0);
        // Airports report a calm as coming from 0°.
        let blows = speed_ms.is_some_and(|speed| speed > 0.0);
        let from_deg = weather.wind_from_deg.filter(|it| blows && it.is_finite());
        let (east, north) = from_deg.map_or((0.0, 0.0), |deg| deg.to_radians().sin_cos());
        let [has_air, has_wind] = [air_c, speed_ms].map(|it| f64::from(it.is_some()));
        let values =
            [air_c.unwrap_or(0.0), speed_ms.unwrap_or(0.0), has_air, has_wind, east, north];
        Self(values.map(|value| value as f32))
    }
}

/// Where each line of a grid lies, and which stations speak for it.
#[derive(Debug)]
pub(crate) struct Surroundings {
    /// By line. It is 0 for one without a position, which thus has no season.
    sin_latitude: Vec<f64>,
    places: usize,
    /// By line and place, stations and their weights.
    stations: Vec<Vec<(usize, f32)>>,
}

impl Surroundings {
    pub fn new(grid: &Grid, places: &[Place]) -> Self {
        let middle = |line| grid.ends(line).map(|(from, to)| from.towards(to, 0.5));
        let middles: Vec<Option<Position>> = grid.lines.iter().map(middle).collect();
        let stations: Vec<_> = grid.stations.iter().map(|it| point(it.position)).collect();
        let around = |middle: Option<Position>, &Place { bearing_deg, km }| {
            let target = middle.map(|middle| point(moved(middle, bearing_deg, km)));
            target.map(|target| nearest(&stations, target)).unwrap_or_default()
        };
        let by_place = |&middle| places.iter().map(move |place| around(middle, place));
        let sin_latitude =
            |at: &Option<Position>| at.map_or(0.0, |it| it.lat_deg.to_radians().sin());
        Self {
            sin_latitude: middles.iter().map(sin_latitude).collect(),
            places: places.len(),
            stations: middles.iter().flat_map(by_place).collect(),
        }
    }

    /// The weather by line and place. What no station within reach has reported is zero.
    pub fn weather(&self, lines: Range<usize>, reports: &[Report]) -> Vec<PlaceWeather> {
        let blend = |index: usize| {
            let mut sums = PlaceWeather::default();
            for &(station, weight) in &self.stations[index] {
                let Some(Report(values)) = reports.get(station) else { continue };
                sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
            }
            let [.., of_air, of_wind, _, _] = sums.map(|weight| weight.max(f32::MIN_POSITIVE));
            let poleward = if self.sin_latitude[index / self.places] < 0.0 { -1.0 } else { 1.0 };
            let weights = [of_air, of_wind, of_air, of_wind, of_wind, poleward * of_wind];
            std::array::from_fn(|row| sums[row] / weights[row])
        };
        (lines.start * self.places..lines.end * self.places).map(blend).collect()
    }

    /// By line, the cosine and sine of the year's angle from the December solstice, in the middle
    /// of the hour that starts at `time`. Both are times the sine of the latitude.
    pub fn season(&self, lines: Range<usize>, time: Time) -> Vec<[f32; 2]> {
        let (sin, cos) =
            (TAU * (time.unix_s() + HOUR_S / 2 - SOLSTICE_S) as f64 / YEAR_S).sin_cos();
        self.sin_latitude[lines]
            .iter()
            .map(|it| [cos, sin].map(|year| (it * year) as f32))
            .collect()
    }
}

/// The nearest stations within reach, each with the inverse square of its distance.
fn nearest(stations: &[Point], target: Point) -> Vec<(usize, f32)> {
    let mut found: Vec<_> = (stations.iter().map(|&at| chord_m(at, target)).zip(0..))
        .filter(|&(metres, _)| metres as f64 <= REACH_KM * 1000.0)
        .collect();
    found.sort_unstable();
    let weight = |metres: u64| (metres as f64 / 1000.0).max(CLOSEST_KM).powi(-2) as f32;
    found.iter().take(STATIONS).map(|&(metres, station)| (station, weight(metres))).collect()
}
