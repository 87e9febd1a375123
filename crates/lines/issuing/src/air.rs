//! The air temperature to rate the coming hours with.

use std::collections::BTreeMap;

use ampstream_grid::{Calendar, CarryOver, GridChange, HOUR_S, Observed, Rating, Source, Time};
use ampstream_thermal::Rater;
use serde::{Deserialize, Serialize};

use crate::RatingSeries;

/// The days of a station's past that stand in for a weather forecast.
const PAST_DAYS: i64 = 7;
/// The fewest of them that must have a reading in the hour of the day in question.
const FEWEST_DAYS: usize = 3;
/// What is added to their warmest reading.
const MARGIN_K: f64 = 2.0;
/// How far ahead the past speaks.
const PAST_REACH_H: usize = 72;

/// Air temperatures in °C, by station.
type ByStation = Vec<Option<f64>>;

/// The warmest air of each hour of the last week.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct PastAir(BTreeMap<Time, ByStation>);

/// The air temperatures expected of consecutive hours. The default expects nothing.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ExpectedAir {
    start: Time,
    hours: Vec<ByStation>,
}

impl PastAir {
    /// Takes every interval's observations in order.
    pub fn observe(&mut self, calendar: &Calendar, observed: &Observed) {
        let hour = calendar.hour(observed.time).start;
        let warmest = self.0.entry(hour).or_insert_with(|| vec![None; observed.weather.len()]);
        for (warmest, weather) in warmest.iter_mut().zip(&observed.weather) {
            *warmest = warmer(*warmest, weather.air_temp_c);
        }
        self.0 = self.0.split_off(&hour.plus_hours(-24 * PAST_DAYS));
    }

    /// The air of the hours from `now` on. `forecast_c` gives a station's forecast for an instant,
    /// and an hour takes the warmer of its two ends. Where there is none, the past stands in.
    pub fn expect(
        &self,
        stations: usize,
        now: Time,
        forecast_c: impl Fn(usize, Time) -> Option<f64>,
    ) -> ExpectedAir {
        let from_the_past: Vec<_> =
            (0..24).map(|lead| self.cautious(stations, now.plus_hours(lead))).collect();
        let hour = |lead: usize| {
            let start = now.plus_hours(lead as i64);
            let station = |station| match forecast_c(station, start) {
                None if lead < PAST_REACH_H => from_the_past[lead % 24][station],
                None => None,
                at_start => warmer(at_start, forecast_c(station, start.plus_hours(1))),
            };
            (0..stations).map(station).collect::<ByStation>()
        };
        let mut hours: Vec<_> = (0..RatingSeries::HOURS).map(hour).collect();
        while hours.pop_if(|hour| hour.iter().all(Option::is_none)).is_some() {}
        ExpectedAir { start: now, hours }
    }

    /// The warmest reading within an hour of this time of day in the days before, with the margin.
    fn cautious(&self, stations: usize, hour: Time) -> ByStation {
        let shifted = |shift_h: i64| -> Vec<&ByStation> {
            let days = (1..=PAST_DAYS).map(|day| hour.plus_hours(shift_h - 24 * day));
            days.filter_map(|hour| self.0.get(&hour)).collect()
        };
        let around @ [_, same_hour, _] = &[-1, 0, 1].map(shifted);
        let station = |station: usize| {
            let days = same_hour.iter().filter(|hour| hour[station].is_some()).count();
            let warmest = around.iter().flatten().filter_map(|hour| hour[station]).reduce(f64::max);
            warmest.filter(|_| days >= FEWEST_DAYS).map(|warmest| warmest + MARGIN_K)
        };
        (0..stations).map(station).collect()
    }
}

impl CarryOver for PastAir {
    fn carry_over(&mut self, change: &GridChange) {
        self.0.values_mut().for_each(|hour| change.stations.carry(hour));
    }
}

impl ExpectedAir {
    /// A line's ambient-adjusted rating in an hour, or its seasonal one if the air is unknown.
    pub fn rating(&self, rater: &Rater, line: usize, hour: Time) -> Rating {
        match self.at(hour).and_then(|air| rater.ambient_mva(line, hour, air)) {
            Some(mva) => Rating { mva, source: Source::Ambient },
            None => rater.seasonal(line, hour),
        }
    }

    fn at(&self, hour: Time) -> Option<&ByStation> {
        self.hours.get(usize::try_from(hour.seconds_since(self.start).div_euclid(HOUR_S)).ok()?)
    }
}

fn warmer(a: Option<f64>, b: Option<f64>) -> Option<f64> {
    a.into_iter().chain(b).reduce(f64::max)
}

#[cfg(test)]
mod tests {
    use ampstream_grid::Weather;

    use super::*;

    fn hour(hour: i64) -> Time {
        Time::default().plus_hours(hour)
    }

    /// What one station expects at `now`, by lead, after a reading in every hour before.
    fn expected(
        now: i64,
        reading: impl Fn(i64) -> Option<f64>,
        forecast: impl Fn(i64) -> Option<f64>,
    ) -> Vec<Option<f64>> {
        let (mut past, calendar) = (PastAir::default(), Calendar::new("UTC", 60).unwrap());
        for h in 0..now {
            let observed = Observed {
                time: hour(h),
                weather: vec![Weather { air_temp_c: reading(h), ..Weather::default() }],
                ..Observed::default()
            };
            past.observe(&calendar, &observed);
        }
        let air = past.expect(1, hour(now), |_, time| forecast(time.unix_s() / HOUR_S));
        air.hours.iter().map(|stations| stations[0]).collect()
    }

    #[test]
    fn a_warm_hour_counts_for_its_neighbours_and_for_a_week() {
        let reading = |h| Some(if h == 12 { 30.0 } else { 10.0 });
        let air = expected(7 * 24, reading, |_| None);
        assert_eq!(air.len(), 72);
        assert_eq!(air[10..15], [12.0, 32.0, 32.0, 32.0, 12.0].map(Some));
        assert_eq!(air[..24], air[48..]);
        assert_eq!(expected(8 * 24, reading, |_| None), [Some(12.0); 72]);
    }

    #[test]
    fn a_short_past_says_nothing() {
        assert_eq!(expected(48, |_| Some(10.0), |_| None), []);
        assert_eq!(expected(8 * 24, |h| (h < 72).then_some(10.0), |_| None), []);
    }

    #[test]
    fn a_forecast_comes_first_and_an_hour_takes_its_warmer_end() {
        let air = expected(72, |_| Some(10.0), |h| [5.0, 7.0, 6.0].get(h as usize - 72).copied());
        assert_eq!(air[..4], [7.0, 7.0, 6.0, 12.0].map(Some));
        assert_eq!(expected(0, |_| None, |_| Some(5.0)), [Some(5.0); 240]);
    }
}
