//! The ratings that a case's weather forecasts imply.

use std::collections::BTreeMap;
use std::sync::Arc;

use ampstream_grid::{
    CarryOver, Grid, GridChange, HOUR_S, Observed, Opening, Point, Quantity, Series, Time, Track,
    Weather,
};
use ampstream_thermal::{Assessment, Margins, Rater};
use serde::{Deserialize, Serialize};

use crate::HOURS;
use crate::outlook::{self, AROUND_H, Outlook, OutlookHour};

/// One hour's ratings in MVA, by line.
type RatedHour = Arc<[Option<f32>]>;

/// The ratings of the coming hours in the forecast weather. It is empty if there is none.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct WeatherRatings(pub(crate) Vec<RatedHour>);

impl WeatherRatings {
    /// A line's rating in the hour that starts `lead` hours from now, if the weather gives one.
    pub(crate) fn mva(&self, line: usize, lead: usize) -> Option<f32> {
        self.0.get(lead)?[line]
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

/// Keeps the latest weather forecast of every station, and rates the lines in it.
#[derive(Debug)]
pub struct WeatherForecasts {
    stations: usize,
    /// By line, within its cap.
    static_mva: Vec<f64>,
}

/// What [`WeatherForecasts`] remembers.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct WeatherState {
    /// By channel.
    tracks: BTreeMap<u32, Track>,
    /// Those of the latest ratings. Without any, the hours are rated at their best estimates.
    #[serde(default)]
    margins: Option<Arc<Margins>>,
    /// The hours rated since either last changed, which only saves rating them again.
    #[serde(skip)]
    rated: BTreeMap<Time, RatedHour>,
    /// The same for the hours of an outlook.
    #[serde(skip)]
    seen: BTreeMap<Time, OutlookHour>,
}

impl WeatherState {
    /// Rates the forecast weather with these margins from now on, as ratings are issued.
    pub fn set_margins(&mut self, margins: &Arc<Margins>) {
        if self.margins.as_ref() != Some(margins) {
            self.margins = Some(margins.clone());
            self.forget_ratings();
        }
    }

    /// Whether it has been given any margins.
    pub fn has_margins(&self) -> bool {
        self.margins.is_some()
    }

    /// The air temperature that is forecast for a station, if any.
    pub fn air_temp_c(&self, station: usize, time: Time) -> Option<f64> {
        self.tracks.get(&Quantity::AirTempC.channel(station))?.at(time, Quantity::AirTempC)
    }

    fn forget_ratings(&mut self) {
        self.rated.clear();
        self.seen.clear();
    }
}

impl CarryOver for WeatherState {
    fn carry_over(&mut self, change: &GridChange) {
        change.channels(Series::Weather).carry_keys(&mut self.tracks);
        self.forget_ratings();
    }
}

impl WeatherForecasts {
    /// The stage for a grid.
    pub fn new(grid: &Grid) -> Self {
        let static_mva = grid.lines.iter().map(|line| line.capped(line.static_mva)).collect();
        Self { stations: grid.stations.len(), static_mva }
    }

    /// Takes in the weather forecasts of an opening. It must be given every one, in order.
    pub fn receive(&self, state: &mut WeatherState, opening: &Opening) {
        let records = opening.forecasts.iter().filter(|record| record.series == Series::Weather);
        if records.clone().next().is_none() {
            return;
        }
        for record in records {
            for &(channel, value) in &record.values {
                let point = Point { time: record.time, issued: record.made(), value };
                state.tracks.entry(channel).or_default().insert(point);
            }
        }
        state.tracks.values_mut().for_each(|track| track.prune(opening.time));
        state.forget_ratings();
    }

    /// Rates the hours from `now` on. A rating that would be a fallback is a gap.
    pub fn rate(&self, state: &mut WeatherState, rater: &Rater, now: Time) -> WeatherRatings {
        let WeatherState { tracks, margins, rated, .. } = state;
        if tracks.is_empty() {
            return WeatherRatings::default();
        }
        *rated = rated.split_off(&now);
        let assessment = Assessment::with(margins.clone().unwrap_or_default());
        let hours = (0..HOURS as i64).map(|lead| now.plus_hours(lead)).map(|time| {
            rated
                .entry(time)
                .or_insert_with(|| self.rate_hour(tracks, rater, &assessment, time))
                .clone()
        });
        WeatherRatings(hours.collect())
    }

    /// The weather of each line in so many hours from `now`.
    #[doc(hidden)]
    pub fn outlook(
        &self,
        state: &mut WeatherState,
        rater: &Rater,
        now: Time,
        hours: usize,
    ) -> Outlook {
        let WeatherState { tracks, margins, seen, .. } = state;
        if tracks.is_empty() {
            return Outlook::default();
        }
        let first = now.plus_hours(-(AROUND_H as i64));
        *seen = seen.split_off(&first);
        let assessment = Assessment::with(margins.clone().unwrap_or_default());
        let see = |time: Time| {
            let horizon_h = |station| {
                let issued = tracks.get(&Quantity::WindSpeedMs.channel(station))?.issued(time)?;
                Some((time.seconds_since(issued) / HOUR_S) as f64)
            };
            let horizon_h: Vec<_> = (0..self.stations).map(horizon_h).collect();
            outlook::hour(
                &self.static_mva,
                rater,
                &assessment,
                self.expected(tracks, time),
                &horizon_h,
            )
        };
        let times = (0..hours + 2 * AROUND_H).map(|hour| first.plus_hours(hour as i64));
        Outlook(times.map(|time| seen.entry(time).or_insert_with(|| see(time)).clone()).collect())
    }

    fn rate_hour(
        &self,
        tracks: &BTreeMap<u32, Track>,
        rater: &Rater,
        assessment: &Assessment,
        time: Time,
    ) -> RatedHour {
        let expected = self.expected(tracks, time).into();
        let issued = rater.issue(0..self.static_mva.len(), &expected, assessment);
        issued.iter().map(|it| it.rating.outcome_mva().map(|mva| mva as f32)).collect()
    }

    /// What the stations are forecast to report.
    fn expected(&self, tracks: &BTreeMap<u32, Track>, time: Time) -> Observed {
        let weather = |station| {
            let [air_temp_c, wind_speed_ms, wind_from_deg, solar_wm2] = Quantity::ALL
                .map(|quantity| tracks.get(&quantity.channel(station))?.at(time, quantity));
            Weather { air_temp_c, wind_speed_ms, wind_from_deg, solar_wm2 }
        };
        Observed { time, weather: (0..self.stations).map(weather).collect(), ..Observed::default() }
    }
}
