//! The readings of one interval, and how several of them become one value.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::description::Aggregate;
use crate::{
    AnySeries, CarryOver, GridChange, LineSensor, Measurements, Observed, Record, Time, TimeRange,
    spells,
};

/// Wind whose directions average to a shorter unit vector than this counts as variable.
/// Two readings 60° apart, which is where aviation reports draw the line, give 0.866.
pub const STEADY_WIND: f64 = 0.866;

/// For each series and channel, its values by instant, in time order.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Readings(BTreeMap<AnySeries, Vec<Vec<(Time, f64)>>>);

impl Readings {
    /// Adds or replaces a record's readings.
    pub(crate) fn upsert(&mut self, record: &Record<AnySeries>) {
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

    /// One value a channel, as the description of its series says.
    pub(crate) fn observed(
        &self,
        interval: TimeRange,
        assets: [usize; AnySeries::ALL.len()],
    ) -> Measurements {
        let of = |series| self.0.get(&series).map_or(&[][..], Vec::as_slice);
        let spells =
            spells::of(of(AnySeries::Weather), assets[AnySeries::Weather as usize], interval);
        let observed = Observed::from_channels(interval.start, |series| {
            let series = AnySeries::from(series);
            let fields = series.description().fields;
            let mut values = vec![None; assets[series as usize] * fields.len()];
            let channels = of(series).iter().zip(fields.iter().cycle());
            for (value, (readings, field)) in values.iter_mut().zip(channels) {
                *value = aggregate(field.aggregate, readings);
            }
            values
        });
        Measurements {
            observed,
            spells,
            line_sensors: LineSensor::from_channels(of(AnySeries::LineSensors)),
        }
    }
}

impl CarryOver for Readings {
    fn carry_over(&mut self, change: &GridChange) {
        self.0.iter_mut().for_each(|(&series, channels)| change.channels(series).carry(channels));
    }
}

pub(crate) fn aggregate(how: Aggregate, readings: &[(Time, f64)]) -> Option<f64> {
    let mut values = readings.iter().map(|&(_, value)| value);
    match how {
        Aggregate::Mean => mean(values),
        Aggregate::Least => values.reduce(f64::min),
        Aggregate::Last => values.next_back(),
        Aggregate::RootMeanSquare => mean(values.map(|value| value * value)).map(f64::sqrt),
        Aggregate::MeanDirection => mean_direction_deg(values),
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
    use crate::Quantity;

    fn observe(series: AnySeries, channel: u32, by_minute: &[(i64, f64)]) -> Measurements {
        let mut readings = Readings::default();
        for &(minute, value) in by_minute {
            let time = Time::from_unix_s(60 * minute);
            readings.upsert(&Record { series, issued: None, time, values: vec![(channel, value)] });
        }
        let assets = AnySeries::ALL.map(|series| if series == AnySeries::Load { 2 } else { 1 });
        let start = Time::default();
        readings.observed(TimeRange { start, end: start.plus_hours(1) }, assets)
    }

    #[test]
    fn loads_average_and_a_repeat_replaces() {
        let observed = observe(AnySeries::Load, 1, &[(30, 99.0), (0, 10.0), (30, 20.0)]);
        assert_eq!(observed.load_mw, [None, Some(15.0)]);
    }

    #[test]
    fn the_lowest_rating_counts() {
        assert_eq!(
            observe(AnySeries::Ratings, 0, &[(0, 900.0), (1, 700.0), (2, 800.0)]).ratings_mva,
            [Some(700.0)]
        );
    }

    #[test]
    fn a_cable_has_its_last_temperature_and_the_current_that_heats_as_much() {
        let sensors = |channel| {
            observe(AnySeries::CableSensors, channel, &[(30, 1.0), (0, -7.0)]).cable_sensors[0]
        };
        assert_eq!((sensors(1).conductor_c, sensors(3).amps), (Some(1.0), Some(5.0)));
    }

    #[test]
    fn directions_average_around_north_unless_they_scatter() {
        let from = |a, b| {
            observe(AnySeries::Weather, Quantity::WindFromDeg.channel(0), &[(0, a), (1, b)]).weather
                [0]
            .wind_from_deg
        };
        assert!((from(350.0, 30.0).unwrap() - 10.0).abs() < 1e-9);
        assert_eq!(from(0.0, 90.0), None);
    }
}
