//! Readings that are in range and yet wrong.
//!
//! A station is held against its own past and against the median of its neighbours. Wind is only
//! doubted for being too strong: a calm lowers a rating, and is believed for as long as it lasts.

mod sensor;
mod watch;

use ampstream_grid::{AnySeries, Grid, Measurements, Quantity, SensorFault, Suspect, Weather};

use self::watch::Context;
pub(crate) use self::watch::Watch;
use crate::Rater;
use crate::vector::Vector;

/// A station is compared with so many others, if they are this near.
const NEIGHBOURS: usize = 5;
const NEIGHBOUR_KM: f64 = 150.0;
/// With fewer of them reporting, there is no telling which is wrong.
const FEWEST_NEIGHBOURS: usize = 3;
/// The sine of the altitude above which the sun cannot leave a pyranometer at rest.
const HIGH_SUN: f64 = 0.3;
/// After an impossible rating, a line's are believed again from this share of its greatest down.
const BELIEVED_AGAIN: f64 = 0.6;

/// Takes a suspect reading out of an interval, unless it has since been corrected.
pub(crate) fn leave_out(suspect: &Suspect, observed: &mut Measurements) {
    let Suspect { series, channel, value, .. } = *suspect;
    if series == AnySeries::Ratings {
        observed.ratings_mva[channel as usize].take_if(|mva| *mva == value);
    } else if series == AnySeries::Weather {
        let (station, quantity) = Quantity::of_channel(channel);
        if *reading(&mut observed.weather[station], quantity) == Some(value) {
            for stations in observed.spells.iter_mut().chain([&mut observed.observed.weather]) {
                *reading(&mut stations[station], quantity) = None;
            }
        }
    }
}

fn reading(weather: &mut Weather, quantity: Quantity) -> &mut Option<f64> {
    match quantity {
        Quantity::AirTempC => &mut weather.air_temp_c,
        Quantity::WindSpeedMs => &mut weather.wind_speed_ms,
        Quantity::WindFromDeg => &mut weather.wind_from_deg,
        Quantity::SolarWm2 => &mut weather.solar_wm2,
    }
}

#[derive(Debug)]
pub(crate) struct Screen {
    /// Each station that measures, with straight up there, and its neighbours.
    stations: Vec<(usize, Vector, Vec<usize>)>,
    /// By line.
    greatest_mva: Vec<Option<f64>>,
}

impl Screen {
    pub fn new(grid: &Grid, rater: &Rater) -> Self {
        let measuring = || (0..grid.stations.len()).filter(|it| !rater.modelled.contains(it));
        let neighbours = |station: usize| {
            let km = |other: usize| {
                grid.stations[other].position.distance_km(grid.stations[station].position)
            };
            let mut near: Vec<_> = measuring()
                .filter(|&other| other != station && km(other) <= NEIGHBOUR_KM)
                .collect();
            near.sort_by(|&a, &b| km(a).total_cmp(&km(b)));
            near.truncate(NEIGHBOURS);
            (station, Vector::up(grid.stations[station].position), near)
        };
        Self {
            stations: measuring().map(neighbours).collect(),
            greatest_mva: rater.lines.iter().map(|model| model.greatest_mva()).collect(),
        }
    }

    pub fn suspects(
        &self,
        watches: &mut Vec<Watch>,
        rater: &Rater,
        observed: &Measurements,
    ) -> Vec<Suspect> {
        watches.resize(observed.weather.len(), Watch::default());
        let mut suspects = Vec::new();
        let sun = rater.sun(rater.calendar.interval(observed.time));
        for (station, up, neighbours) in &self.stations {
            let Some(weather) = observed.weather.get(*station) else { continue };
            let around = |read: fn(&Weather) -> Option<f64>| {
                median(
                    neighbours.iter().filter_map(|&other| read(&observed.weather[other])).collect(),
                )
            };
            let sunlight = sun.on(*up, Vector::ZERO);
            let context = Context {
                time: observed.time,
                step_h: rater.calendar.step_h(),
                air_c: around(|weather| weather.air_temp_c),
                wind_ms: around(|weather| weather.wind_speed_ms),
                is_sun_high: sunlight.is_some_and(|it| it.sin_altitude > HIGH_SUN),
            };
            let faults = watches[*station].check(weather, &context);
            suspects.extend(faults.map(|(quantity, value, fault)| {
                Suspect::new(AnySeries::Weather, *station, quantity.name(), value, fault)
            }));
        }
        suspects
    }

    /// The measured ratings that their conductors cannot have. The lines of the last are `doubted`.
    pub fn impossible_ratings(
        &self,
        doubted: &mut Vec<bool>,
        observed: &Measurements,
    ) -> Vec<Suspect> {
        doubted.resize(self.greatest_mva.len(), false);
        let measured = observed.ratings_mva.iter().zip(&self.greatest_mva).zip(doubted).enumerate();
        let suspects = measured.filter_map(|(line, ((&mva, &greatest_mva), is_doubted))| {
            let (mva, share) = (mva?, if *is_doubted { BELIEVED_AGAIN } else { 1.0 });
            *is_doubted = mva > share * greatest_mva?;
            let fault = SensorFault::Impossible;
            is_doubted.then(|| Suspect::new(AnySeries::Ratings, line, "measured_mva", mva, fault))
        });
        suspects.collect()
    }
}

fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    let count = values.len();
    (count >= FEWEST_NEIGHBOURS).then(|| (values[(count - 1) / 2] + values[count / 2]) / 2.0)
}
