//! The prices of a zone, interval by interval.

use std::collections::BTreeMap;

use ampstream_grid::{Calendar, HOUR_S, Time, TimeRange};

/// A mean over less time than this would say too little.
const LEAST_S: i64 = 7 * 24 * HOUR_S;

/// What a MWh costs in one zone.
#[derive(Clone, Debug)]
pub struct Zone {
    /// The day-ahead price.
    pub price: PriceSeries,
    /// What that price was expected to be, before its auction. It may be empty.
    pub price_forecast: PriceSeries,
    /// What making up a shortfall costs, beyond the day-ahead price.
    pub up_cost: PriceSeries,
    /// What a surplus fetches, short of the day-ahead price.
    pub down_cost: PriceSeries,
}

/// One price, by the start of each interval that has it.
#[derive(Clone, Debug)]
pub struct PriceSeries {
    per_mwh: BTreeMap<Time, f64>,
    step_s: i64,
}

impl PriceSeries {
    /// Readings within an interval are averaged. If all are on the hour, each holds for its hour.
    pub fn new(readings: &BTreeMap<Time, f64>, calendar: &Calendar) -> Self {
        let is_hourly = readings.keys().all(|&time| calendar.hour(time).start == time);
        let mut sums = BTreeMap::<Time, (f64, f64)>::new();
        for (&time, per_mwh) in readings {
            let range = if is_hourly { calendar.hour(time) } else { calendar.interval(time) };
            for start in range.steps(calendar.step_s()) {
                let (sum, count) = sums.entry(start).or_default();
                (*sum, *count) = (*sum + per_mwh, *count + 1.0);
            }
        }
        let per_mwh = sums.into_iter().map(|(time, (sum, count))| (time, sum / count)).collect();
        Self { per_mwh, step_s: calendar.step_s() }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.per_mwh.is_empty()
    }

    pub(crate) fn at(&self, time: Time) -> Option<f64> {
        self.per_mwh.get(&time).copied()
    }

    /// The mean over the intervals that start in the range, if a week's worth have a price.
    pub(crate) fn mean(&self, range: TimeRange) -> Option<f64> {
        let prices = self.per_mwh.range(range.start..range.end).map(|(_, price)| price);
        let count = prices.clone().count();
        (count as i64 * self.step_s >= LEAST_S).then(|| prices.sum::<f64>() / count as f64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at_half_past(step_minutes: u32, readings: [(i64, f64); 2]) -> Option<f64> {
        let calendar = Calendar::new("UTC", step_minutes).unwrap();
        let readings = readings.map(|(minute, price)| (Time::from_unix_s(60 * minute), price));
        let start = calendar.interval(Time::from_unix_s(1800)).start;
        PriceSeries::new(&readings.into(), &calendar).at(start)
    }

    #[test]
    fn finer_prices_are_averaged_and_hourly_ones_hold() {
        assert_eq!(at_half_past(60, [(0, 10.0), (15, 30.0)]), Some(20.0));
        assert_eq!(at_half_past(15, [(0, 10.0), (60, 30.0)]), Some(10.0));
        assert_eq!(at_half_past(15, [(0, 10.0), (15, 30.0)]), None);
    }
}
