//! The first stage: it gathers readings in any order, and closes intervals one by one.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::outages::Switchings;
use crate::readings::Readings;
use crate::{
    AnySeries, Calendar, CarryOver, Grid, GridChange, HOUR_S, Measurements, Observed, OutagePlan,
    Record, Revised, Series, SeriesSet, Time, TimeRange,
};

/// The start of an hour, when forecasts are issued and schedules made.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Opening {
    /// The hour's start.
    pub time: Time,
    /// The hours to schedule now, if this is a gate closure.
    pub plan: Option<TimeRange>,
    /// The case's own forecasts that have been issued since the last opening, oldest first.
    pub forecasts: Vec<Record>,
    /// What is out of service now, and how that is planned to change.
    pub outages: OutagePlan,
}

/// The end of an interval, when its observations are final enough to act on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Closing<O = Observed> {
    /// What was observed in it.
    pub observed: O,
    /// Earlier intervals, as late or corrected readings have changed them since the last closing.
    pub revised: Vec<Revised<O>>,
    /// Whether the run ends here, so that nothing may wait for the rest of the day.
    pub last: bool,
}

/// A closing with all that was measured.
pub type FullClosing = Closing<Measurements>;

impl From<&FullClosing> for Closing {
    fn from(Closing { observed, revised, last }: &FullClosing) -> Self {
        let narrow = |it: &Measurements| it.observed.clone();
        let revised =
            revised.iter().map(|it| Revised { was: narrow(&it.was), now: narrow(&it.now) });
        Self { observed: narrow(observed), revised: revised.collect(), last: *last }
    }
}

/// Gathers readings into intervals.
#[derive(Clone, Debug)]
pub struct Intervals {
    calendar: Calendar,
    assets: [usize; AnySeries::ALL.len()],
    gate_closure_s: i64,
    revision_window_h: u32,
}

/// What [`Intervals`] remembers.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct IntervalsState {
    /// By interval, for those that are still to close or can still be revised.
    readings: BTreeMap<Time, Readings>,
    /// Forecasts that wait for the time of their issue.
    embargoed: Vec<Record>,
    /// Closed intervals that have had readings since the last closing, as they were before.
    touched: BTreeMap<Time, Measurements>,
    switchings: Switchings,
    /// The intervals closed so far.
    closed: Option<TimeRange>,
    planned_until: Option<Time>,
}

impl Intervals {
    /// Days are scheduled `gate_closure_h` before they start, and a closed interval takes
    /// corrections for `revision_window_h`.
    pub fn new(
        grid: &Grid,
        calendar: &Calendar,
        gate_closure_h: u32,
        revision_window_h: u32,
    ) -> Self {
        Self {
            calendar: calendar.clone(),
            assets: AnySeries::ALL.map(|series| series.assets(grid)),
            gate_closure_s: i64::from(gate_closure_h) * HOUR_S,
            revision_window_h,
        }
    }

    /// Takes in a record. A reading replaces any earlier one of the same channel and instant.
    pub fn insert(&self, state: &mut IntervalsState, record: Record<impl SeriesSet>) {
        let record = record.widen();
        if record.issued.is_some() {
            return state.embargoed.extend(record.convert());
        }
        if record.series == AnySeries::Outages {
            return record.convert().iter().for_each(|record| state.switchings.report(record));
        }
        let interval = self.calendar.interval(record.time).start;
        let closed = state.closed.filter(|closed| interval < closed.end);
        if closed
            .is_some_and(|closed| !closed.last_hours(self.revision_window_h).contains(interval))
        {
            return;
        }
        let readings = state.readings.entry(interval).or_default();
        if closed.is_some() {
            state.touched.entry(interval).or_insert_with(|| {
                readings.observed(self.calendar.interval(interval), self.assets)
            });
        }
        readings.upsert(&record);
    }

    /// Starts the hour at `time`.
    pub fn open(&self, state: &mut IntervalsState, time: Time) -> Opening {
        let issued = |record: &mut Record| record.made() <= time;
        let mut forecasts: Vec<_> = state.embargoed.extract_if(.., issued).collect();
        forecasts.sort_by_key(|record| (record.issued, record.time));
        for planned in forecasts.extract_if(.., |record| record.series == Series::Outages) {
            state.switchings.plan(&planned);
        }
        let outages = state.switchings.expect(self.lines(), time);

        let start = state.planned_until.unwrap_or(time);
        let end = self.calendar.day(time.plus_s(self.gate_closure_s)).end;
        state.planned_until = Some(start.max(end));
        Opening {
            time,
            plan: (start < end).then_some(TimeRange { start, end }),
            forecasts,
            outages,
        }
    }

    /// Ends the interval that starts at `time`.
    pub fn close(&self, state: &mut IntervalsState, time: Time, last: bool) -> Closing {
        Closing::from(&self.close_in_full(state, time, last))
    }

    /// The same, with all that was measured.
    pub fn close_in_full(&self, state: &mut IntervalsState, time: Time, last: bool) -> FullClosing {
        let touched = std::mem::take(&mut state.touched);
        let nothing = Readings::default();
        let observe = |time| {
            state
                .readings
                .get(&time)
                .unwrap_or(&nothing)
                .observed(self.calendar.interval(time), self.assets)
        };
        let revised = touched.into_iter().map(|(time, was)| Revised { was, now: observe(time) });
        let revised = revised.filter(|revised| revised.was != revised.now).collect();
        let mut closing = Closing { observed: observe(time), revised, last };
        closing.observed.outages =
            state.switchings.close(self.lines(), self.calendar.interval(time));

        let start = state.closed.map_or(time, |closed| closed.start);
        let closed =
            *state.closed.insert(TimeRange { start, end: self.calendar.interval(time).end });
        state.readings = state.readings.split_off(&closed.last_hours(self.revision_window_h).start);
        closing
    }

    fn lines(&self) -> usize {
        self.assets[Series::Ratings as usize]
    }
}

impl CarryOver for IntervalsState {
    fn carry_over(&mut self, change: &GridChange) {
        self.readings.values_mut().for_each(|readings| readings.carry_over(change));
        self.embargoed.iter_mut().for_each(|record| record.carry_over(change));
        self.touched.values_mut().for_each(|observed| observed.carry_over(change));
        self.switchings.carry_over(change);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Bus;

    fn hour(h: i64) -> Time {
        Time::default().plus_hours(h)
    }

    fn stage(gate_closure_h: u32) -> (Intervals, IntervalsState) {
        let grid = Grid { buses: vec![Bus::default()], ..Grid::default() };
        let calendar = Calendar::new("UTC", 60).unwrap();
        (Intervals::new(&grid, &calendar, gate_closure_h, 2), IntervalsState::default())
    }

    fn load(h: i64, mw: f64) -> Record {
        Record { series: Series::Load, issued: None, time: hour(h), values: vec![(0, mw)] }
    }

    #[test]
    fn each_day_is_planned_once_at_its_gate() {
        let (stage, mut state) = stage(12);
        let plans: Vec<_> = (14..70)
            .filter_map(|h| {
                stage.open(&mut state, hour(h)).plan.map(|plan| (h, plan.start, plan.end))
            })
            .collect();
        let expected =
            [(14, hour(14), hour(48)), (36, hour(48), hour(72)), (60, hour(72), hour(96))];
        assert_eq!(plans, expected);
    }

    #[test]
    fn a_forecast_is_withheld_until_it_is_issued() {
        let (stage, mut state) = stage(0);
        let forecast = Record { issued: Some(hour(1).plus_s(1)), ..load(5, 10.0) };
        stage.insert(&mut state, forecast.clone());
        assert_eq!(stage.open(&mut state, hour(1)).forecasts, []);
        assert_eq!(stage.open(&mut state, hour(2)).forecasts, [forecast]);
    }

    #[test]
    fn only_a_change_within_the_window_revises() {
        let (stage, mut state) = stage(0);
        for h in 0..3 {
            stage.insert(&mut state, load(h, 10.0));
            assert_eq!(stage.close(&mut state, hour(h), false).observed.load_mw, [Some(10.0)]);
        }
        for too_old_repeated_and_corrected in [load(0, 11.0), load(1, 10.0), load(2, 12.0)] {
            stage.insert(&mut state, too_old_repeated_and_corrected);
        }
        let Closing { observed, revised, .. } = stage.close(&mut state, hour(3), false);
        assert_eq!(observed.load_mw, [None]);
        let revised: Vec<_> =
            revised.iter().map(|r| (r.now.time, r.was.load_mw[0], r.now.load_mw[0])).collect();
        assert_eq!(revised, [(hour(2), Some(10.0), Some(12.0))]);
        assert_eq!(state.readings.len(), 1);
    }
}
