//! The readings of one interval, and how several of them become one value.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{
    CableSensors, CarryOver, GridChange, Observed, Outages, Quantity, Record, Series, Time, Weather,
};

/// Wind whose directions average to a shorter unit vector than this counts as variable.
/// Two readings 60° apart, which is where aviation reports draw the line, give 0.866.
pub const STEADY_WIND: f64 = 0.866;

/// For each series and channel, its values by instant, in time order.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Readings(BTreeMap<Series, Vec<Vec<(Time, f64)>>>);

impl Readings {
    /// Adds or replaces a record's readings.
    pub(crate) fn upsert(&mut self, record: &Record) {
        let channels = self.0.entry(record.series).or_default();
        for &(channel, value) in &record.values {
            let channel = channel as usize;
            if channels.len() <= channel {
                channels.resize_with(channel + 1, Vec::new);
            }
            let readings = &mut channels[channel];
            match readings.binary_search_by_key(&record.time, |&(time, _)| time) {
                Ok(at) => readings[at].1 = value,
                Err(at) => readings.insert(at, (record.time, value)),
            }
        }
    }

    /// One value a channel: the lowest rating, since a line must be safe throughout the
    /// interval, and otherwise the mean, but for what [`CableSensors`] says.
    pub(crate) fn observed(&self, time: Time, assets: [usize; Series::ALL.len()]) -> Observed {
        let by_series =
            Series::ALL.map(|series| self.0.get(&series).map_or(&[][..], Vec::as_slice));
        let values = |series: Series, channel: usize| {
            let readings = by_series[series as usize].get(channel).map_or(&[][..], Vec::as_slice);
            readings.iter().map(|&(_, value)| value)
        };
        let each = |series: Series| {
            (0..assets[series as usize]).map(move |channel| values(series, channel))
        };
        let weather = |station| {
            let of =
                |quantity: Quantity| values(Series::Weather, quantity.channel(station) as usize);
            Weather {
                air_temp_c: mean(of(Quantity::AirTempC)),
                wind_speed_ms: mean(of(Quantity::WindSpeedMs)),
                wind_from_deg: mean_direction_deg(of(Quantity::WindFromDeg)),
                solar_wm2: mean(of(Quantity::SolarWm2)),
            }
        };
        let sensors = |cable| {
            let series = Series::CableSensors;
            let [ambient_c, mut conductor_c, mut sheath_c, amps] = std::array::from_fn(|sensor| {
                values(series, series.channel(cable, sensor) as usize)
            });
            CableSensors {
                ambient_c: mean(ambient_c),
                conductor_c: conductor_c.next_back(),
                sheath_c: sheath_c.next_back(),
                amps: mean(amps.map(|amps| amps * amps)).map(f64::sqrt),
            }
        };
        Observed {
            time,
            weather: (0..assets[Series::Weather as usize]).map(weather).collect(),
            ratings_mva: each(Series::Ratings).map(|mva| mva.reduce(f64::min)).collect(),
            load_mw: each(Series::Load).map(mean).collect(),
            renewables_mw: each(Series::Renewables).map(mean).collect(),
            farm_power_mw: each(Series::FarmPower).map(mean).collect(),
            cable_sensors: (0..assets[Series::CableSensors as usize]).map(sensors).collect(),
            outages: Outages::default(),
        }
    }
}

impl CarryOver for Readings {
    fn carry_over(&mut self, change: &GridChange) {
        self.0.iter_mut().for_each(|(&series, channels)| change.channels(series).carry(channels));
    }
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> Option<f64> {
    let count = values.len();
    (count > 0).then(|| values.sum::<f64>() / count as f64)
}

fn mean_direction_deg(degrees: impl ExactSizeIterator<Item = f64> + Clone) -> Option<f64> {
    let east = mean(degrees.clone().map(|deg| deg.to_radians().sin()))?;
    let north = mean(degrees.map(|deg| deg.to_radians().cos()))?;
    (east.hypot(north) >= STEADY_WIND).then(|| east.atan2(north).to_degrees().rem_euclid(360.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn observe(series: Series, channel: u32, by_minute: &[(i64, f64)]) -> Observed {
        let mut readings = Readings::default();
        for &(minute, value) in by_minute {
            let time = Time::from_unix_s(60 * minute);
            readings.upsert(&Record { series, issued: None, time, values: vec![(channel, value)] });
        }
        readings.observed(Time::default(), [1, 1, 2, 0, 0, 1, 0])
    }

    #[test]
    fn loads_average_and_a_repeat_replaces() {
        let observed = observe(Series::Load, 1, &[(30, 99.0), (0, 10.0), (30, 20.0)]);
        assert_eq!(observed.load_mw, [None, Some(15.0)]);
    }

    #[test]
    fn the_lowest_rating_counts() {
        assert_eq!(
            observe(Series::Ratings, 0, &[(0, 900.0), (1, 700.0), (2, 800.0)]).ratings_mva,
            [Some(700.0)]
        );
    }

    #[test]
    fn a_cable_has_its_last_temperature_and_the_current_that_heats_as_much() {
        let sensors = |channel| {
            observe(Series::CableSensors, channel, &[(30, 1.0), (0, -7.0)]).cable_sensors[0]
        };
        assert_eq!((sensors(1).conductor_c, sensors(3).amps), (Some(1.0), Some(5.0)));
    }

    #[test]
    fn directions_average_around_north_unless_they_scatter() {
        let from = |a, b| {
            observe(Series::Weather, Quantity::WindFromDeg.channel(0), &[(0, a), (1, b)]).weather[0]
                .wind_from_deg
        };
        assert!((from(350.0, 30.0).unwrap() - 10.0).abs() < 1e-9);
        assert_eq!(from(0.0, 90.0), None);
    }
}
