//! Load and renewable output for the hours to be planned, and for the gaps in what was observed.

use std::collections::BTreeMap;

use ampstream_grid::{
    Basis, Calendar, CarryOver, Generator, Grid, GridChange, HOUR_S, Injections, Observed, Opening,
    OutagePlan, Outages, Record, Series, Time, TimeRange,
};
use serde::{Deserialize, Serialize};

/// Estimates load and renewable output from the case's forecasts, or else from their past.
#[derive(Clone, Debug)]
pub struct Estimator {
    calendar: Calendar,
    buses: usize,
    /// By generator: what it can offer at most, which is nothing for a controllable one.
    capacity_mw: Vec<f64>,
}

/// What [`Estimator`] remembers.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct EstimatorState {
    load: Vec<Channel>,
    renewables: Vec<Channel>,
    /// As of the last opening.
    outages: OutagePlan,
}

/// What is known of one bus's load or one plant's output.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Channel {
    /// By the instant that is forecast: the latest issue, and its value.
    forecasts: BTreeMap<Time, (Time, f64)>,
    /// The last value seen in each hour of the local day.
    by_hour: [Option<f64>; 24],
    latest: Option<(Time, f64)>,
}

type Estimate = Option<(f64, Basis)>;

impl Estimator {
    /// An estimator for this grid.
    pub fn new(grid: &Grid, calendar: &Calendar) -> Self {
        Self {
            calendar: calendar.clone(),
            buses: grid.buses.len(),
            capacity_mw: grid.generators.iter().map(Generator::renewable_mw).collect(),
        }
    }

    /// The state before anything is known.
    pub fn state(&self) -> EstimatorState {
        let unknown = |count| vec![Channel::default(); count];
        EstimatorState {
            load: unknown(self.buses),
            renewables: unknown(self.capacity_mw.len()),
            outages: OutagePlan::default(),
        }
    }

    /// Takes in the forecasts issued by now, and gives the injections of each hour to be planned.
    pub fn expect(&self, state: &mut EstimatorState, opening: &Opening) -> Vec<Injections> {
        for record in &opening.forecasts {
            state.file(record);
        }
        for channel in state.load.iter_mut().chain(&mut state.renewables) {
            channel.forget_before(opening.time);
        }
        state.outages = opening.outages.clone();
        let hours = opening.plan.into_iter().flat_map(TimeRange::hours);
        hours.map(|time| self.ahead(state, self.calendar.hour(time))).collect()
    }

    /// What is expected of so many intervals after the `present` one. Whatever has gone out of
    /// service since the last opening is taken to stay out.
    pub fn coming(
        &self,
        state: &EstimatorState,
        present: &Injections,
        count: usize,
    ) -> Vec<Injections> {
        let mut interval = self.calendar.interval(present.time);
        let tripped = present.outages.without(&state.outages.during(interval));
        let next = |_| {
            interval = self.calendar.interval(interval.end);
            let expected = self.ahead(state, interval);
            Injections { outages: expected.outages.with(&tripped), ..expected }
        };
        (0..count).map(next).collect()
    }

    fn ahead(&self, state: &EstimatorState, range: TimeRange) -> Injections {
        let (hour, of_day) = self.hour(range.start);
        let expect = |channel: &Channel| {
            let own = channel.forecast(range).map(|value| (value, Basis::Forecast));
            own.or_else(|| channel.expect(hour, of_day))
        };
        self.injections(
            range.start,
            state.outages.during(range),
            state.load.iter().map(expect),
            state.renewables.iter().map(expect),
        )
    }

    /// The injections of a closed interval, with its gaps filled.
    pub fn observe(&self, state: &mut EstimatorState, observed: &Observed) -> Injections {
        let (hour, of_day) = self.hour(observed.time);
        let observe = |(channel, &value): (&mut Channel, &Option<f64>)| {
            channel.observe(observed.time, of_day, value).or_else(|| channel.expect(hour, of_day))
        };
        self.injections(
            observed.time,
            observed.outages.clone(),
            state.load.iter_mut().zip(&observed.load_mw).map(observe),
            state.renewables.iter_mut().zip(&observed.renewables_mw).map(observe),
        )
    }

    /// The hour that holds `time`, and its number in the local day.
    fn hour(&self, time: Time) -> (TimeRange, usize) {
        (self.calendar.hour(time), self.calendar.hour_of_day(time))
    }

    fn injections(
        &self,
        time: Time,
        outages: Outages,
        load: impl Iterator<Item = Estimate>,
        renewables: impl Iterator<Item = Estimate>,
    ) -> Injections {
        let (load_mw, load_basis) = values_and_weakest_basis(load);
        let (mut available_mw, renewables_basis) = values_and_weakest_basis(renewables);
        for (mw, &capacity_mw) in available_mw.iter_mut().zip(&self.capacity_mw) {
            *mw = mw.min(capacity_mw).max(0.0);
        }
        let has_renewables = self.capacity_mw.iter().any(|&mw| mw > 0.0);
        let renewables_basis = if has_renewables { renewables_basis } else { Basis::Observed };
        Injections { time, load_mw, available_mw, load_basis, renewables_basis, outages }
    }
}

/// A channel of which nothing was ever heard, such as a bus without load, is zero and flags nothing.
fn values_and_weakest_basis(estimates: impl Iterator<Item = Estimate>) -> (Vec<f64>, Basis) {
    let mut weakest = None;
    let values = estimates.map(|estimate| {
        weakest = weakest.max(estimate.map(|(_, basis)| basis));
        estimate.map_or(0.0, |(value, _)| value)
    });
    (values.collect(), weakest.unwrap_or(Basis::Unknown))
}

impl EstimatorState {
    fn file(&mut self, record: &Record) {
        let channels = match record.series {
            Series::Load => &mut self.load,
            Series::Renewables => &mut self.renewables,
            _ => return,
        };
        for &(channel, value) in &record.values {
            let new = (record.made(), value);
            let held = channels[channel as usize].forecasts.entry(record.time).or_insert(new);
            if held.0 <= new.0 {
                *held = new;
            }
        }
    }
}

impl CarryOver for EstimatorState {
    fn carry_over(&mut self, change: &GridChange) {
        change.buses.carry(&mut self.load);
        change.generators.carry(&mut self.renewables);
        self.outages.carry_over(change);
    }
}

impl Channel {
    fn forget_before(&mut self, time: Time) {
        while let Some(past) = self.forecasts.first_entry().filter(|entry| *entry.key() < time) {
            past.remove();
        }
    }

    /// The reading, or in a gap the one before it, for up to an hour.
    fn observe(&mut self, time: Time, hour_of_day: usize, reading: Option<f64>) -> Estimate {
        if let Some(value) = reading {
            self.latest = Some((time, value));
            self.by_hour[hour_of_day] = Some(value);
            return Some((value, Basis::Observed));
        }
        let (seen, value) = self.latest?;
        (time.seconds_since(seen) <= HOUR_S).then_some((value, Basis::Persistence))
    }

    /// The latest forecast, or the same hour of the last day that has it, or the last reading.
    fn expect(&self, hour: TimeRange, hour_of_day: usize) -> Estimate {
        let past = self.by_hour[hour_of_day].or(self.latest.map(|(_, value)| value));
        let forecast = self.forecast(hour).map(|value| (value, Basis::Forecast));
        forecast.or(past.map(|value| (value, Basis::Persistence)))
    }

    /// The mean over a time range of the latest issue that has a value in it.
    fn forecast(&self, range: TimeRange) -> Option<f64> {
        let within = self.forecasts.range(range.start..range.end).map(|(_, &forecast)| forecast);
        let latest = within.clone().map(|(issued, _)| issued).max()?;
        let values = within.filter(|&(issued, _)| issued == latest).map(|(_, value)| value);
        Some(values.clone().sum::<f64>() / values.count() as f64)
    }
}

#[cfg(test)]
mod tests {
    use ampstream_grid::{Bus, GeneratorKind};

    use super::*;

    fn hour(h: i64) -> Time {
        Time::default().plus_hours(h)
    }

    /// Two buses, of which only the first has load, and one 50 MW wind farm.
    fn estimator() -> (Estimator, EstimatorState) {
        let farm =
            Generator { kind: GeneratorKind::Renewable, pmax_mw: 50.0, ..Generator::default() };
        let grid =
            Grid { buses: vec![Bus::default(); 2], generators: vec![farm], ..Grid::default() };
        let estimator = Estimator::new(&grid, &Calendar::new("UTC", 60).unwrap());
        let state = estimator.state();
        (estimator, state)
    }

    fn observed(h: i64, mw: Option<f64>) -> Observed {
        Observed {
            time: hour(h),
            load_mw: vec![mw, None],
            renewables_mw: vec![mw],
            ..Observed::default()
        }
    }

    fn opening(h: i64, forecasts: Vec<Record>) -> Opening {
        Opening {
            time: hour(h),
            plan: Some(TimeRange { start: hour(h), end: hour(h + 2) }),
            forecasts,
            ..Opening::default()
        }
    }

    fn forecast(issued: i64, time: Time, mw: f64) -> Record {
        Record { series: Series::Load, issued: Some(hour(issued)), time, values: vec![(0, mw)] }
    }

    #[test]
    fn with_no_past_the_plan_says_that_it_knows_nothing() {
        let (estimator, mut state) = estimator();
        let plan = estimator.expect(&mut state, &opening(0, vec![]));
        assert_eq!(
            (plan[0].load_mw.as_slice(), plan[0].load_basis),
            (&[0.0, 0.0][..], Basis::Unknown)
        );
    }

    #[test]
    fn the_latest_issue_counts_and_yesterday_stands_in_where_there_is_none() {
        let (estimator, mut state) = estimator();
        for h in 0..24 {
            estimator.observe(&mut state, &observed(h, Some(100.0 + h as f64)));
        }
        let forecasts = vec![
            forecast(20, hour(24), 10.0),
            forecast(20, hour(24).plus_s(1800), 20.0),
            forecast(12, hour(24), 500.0),
            forecast(12, hour(24).plus_s(900), 500.0),
        ];
        let plan = estimator.expect(&mut state, &opening(24, forecasts));
        assert_eq!((plan[0].load_mw[0], plan[0].load_basis), (15.0, Basis::Forecast));
        assert_eq!((plan[1].load_mw[0], plan[1].load_basis), (101.0, Basis::Persistence));
        assert_eq!((plan[1].available_mw[0], plan[1].renewables_basis), (50.0, Basis::Persistence));
    }

    #[test]
    fn coming_intervals_follow_the_forecast_and_a_tripped_unit_stays_out() {
        let (estimator, mut state) = estimator();
        estimator.expect(&mut state, &opening(0, vec![forecast(0, hour(1), 70.0)]));
        let outages = Outages { lines: vec![], generators: vec![0] };
        let now = Observed { outages: outages.clone(), ..observed(0, Some(10.0)) };
        let present = estimator.observe(&mut state, &now);
        let coming = estimator.coming(&state, &present, 2);
        let coming: Vec<_> = coming.iter().map(|c| (c.time, c.load_mw[0], &c.outages)).collect();
        assert_eq!(coming, [(hour(1), 70.0, &outages), (hour(2), 10.0, &outages)]);
    }

    #[test]
    fn a_gap_holds_the_last_reading_for_an_hour_and_then_follows_the_forecast() {
        let (estimator, mut state) = estimator();
        estimator
            .expect(&mut state, &opening(0, (0..3).map(|h| forecast(0, hour(h), 70.0)).collect()));
        let filled = [(0, Some(40.0)), (1, None), (2, None)].map(|(h, mw)| {
            let injections = estimator.observe(&mut state, &observed(h, mw));
            (injections.load_mw[0], injections.load_basis)
        });
        assert_eq!(
            filled,
            [(40.0, Basis::Observed), (40.0, Basis::Persistence), (70.0, Basis::Forecast)]
        );
    }
}
