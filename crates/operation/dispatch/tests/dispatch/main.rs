//! The two stages through their public interface.

mod look_ahead;
mod network;
mod outages;
mod prices;
mod ramps;
mod random;
mod reference;
mod security;
mod stages;

use ampstream_dispatch::{
    Actual, DayAheadState, Dispatch, Dispatcher, Outcome, Outlook, Policy, RealTimeState, Schedule,
    Settings,
};
use ampstream_grid::{
    Basis, Bus, Calendar, Generator, GeneratorKind, Grid, Injections, Line, Rating, RatingForecast,
    Ratings, Source, Time,
};

const MIDNIGHT: Time = Time::from_unix_s(0);
const NO_FORECAST: RatingForecast = RatingForecast { issued: MIDNIGHT, hours: 0, mva: Vec::new() };

fn line(from_bus: usize, to_bus: usize, x_pu: f64, static_mva: f64) -> Line {
    Line {
        id: format!("{from_bus}-{to_bus}"),
        from_bus,
        to_bus,
        x_pu,
        static_mva,
        ..Line::default()
    }
}

fn unit(bus: usize, pmax_mw: f64, cost_per_mwh: f64) -> Generator {
    Generator { bus, pmax_mw, cost_per_mwh, ..Generator::default() }
}

fn plant(bus: usize, pmax_mw: f64, cost_per_mwh: f64) -> Generator {
    Generator { kind: GeneratorKind::Renewable, ..unit(bus, pmax_mw, cost_per_mwh) }
}

fn grid(buses: usize, lines: &[Line], generators: &[Generator]) -> Grid {
    let buses = vec![Bus::default(); buses];
    Grid {
        buses,
        lines: lines.into(),
        generators: generators.into(),
        stations: Vec::new(),
        ..Grid::default()
    }
}

/// A grid in UTC, with the state of one policy.
struct Run {
    grid: Grid,
    step_s: i64,
    dispatcher: Dispatcher,
    ahead: DayAheadState,
    live: RealTimeState,
}

impl Run {
    fn new(grid: Grid, step_minutes: u32) -> Self {
        Self::with(grid, step_minutes, &Settings::default())
    }

    fn with(grid: Grid, step_minutes: u32, settings: &Settings) -> Self {
        let calendar = Calendar::new("UTC", step_minutes).unwrap();
        let dispatcher = Dispatcher::new(&grid, &calendar, settings).unwrap();
        let (ahead, live) = Default::default();
        Self { grid, step_s: calendar.step_s(), dispatcher, ahead, live }
    }

    /// An hour in which every plant offers its greatest output.
    fn hour(&self, hour: usize, load_mw: &[f64]) -> Injections {
        let available = |unit: &Generator| match unit.kind {
            GeneratorKind::Renewable => unit.pmax_mw,
            GeneratorKind::Controllable => 0.0,
        };
        Injections {
            time: MIDNIGHT.plus_hours(hour as i64),
            load_mw: load_mw.into(),
            available_mw: self.grid.generators.iter().map(available).collect(),
            load_basis: Basis::Forecast,
            renewables_basis: Basis::Persistence,
            outages: Default::default(),
        }
    }

    /// An interval with the same offers, and with static ratings.
    fn actual(&self, interval: usize, load_mw: &[f64]) -> Actual {
        let time = MIDNIGHT.plus_s(interval as i64 * self.step_s);
        let rating = |line: &Line| Rating { mva: line.static_mva, source: Source::Measured };
        let (load_basis, renewables_basis) = (Basis::Observed, Basis::Observed);
        Actual::new(
            Injections { time, load_basis, renewables_basis, ..self.hour(0, load_mw) },
            Ratings { time, lines: self.grid.lines.iter().map(rating).collect() },
        )
    }

    /// The same interval, while it is still to come.
    fn outlook(&self, interval: usize, load_mw: &[f64]) -> Outlook {
        let limit_mva = self.grid.lines.iter().map(|line| line.static_mva).collect();
        Outlook { injections: self.actual(interval, load_mw).injections, limit_mva }
    }

    /// Plans `hours`, and hands any schedule to real time.
    fn plan(&mut self, policy: Policy, hours: &[Injections]) -> Option<Schedule> {
        let schedule =
            self.dispatcher.plan(policy, &mut self.ahead, hours, &NO_FORECAST, |_, _| 55.0);
        self.dispatcher.redispatch(&mut self.live, schedule.as_ref(), None);
        schedule
    }

    /// Plans the hours from midnight with static ratings.
    fn plan_static(&mut self, loads_mw: &[&[f64]]) -> Schedule {
        let hours: Vec<_> = loads_mw.iter().enumerate().map(|(h, mw)| self.hour(h, mw)).collect();
        self.plan(Policy::Static, &hours).unwrap()
    }

    /// Passes a closed interval through both stages.
    fn close(&mut self, policy: Policy, actual: &Actual, last: bool) -> Vec<Dispatch> {
        let schedule = self.dispatcher.review(policy, &mut self.ahead, actual, last);
        self.dispatcher.redispatch(&mut self.live, schedule.as_ref(), Some(actual))
    }

    fn live(&mut self, interval: usize, load_mw: &[f64]) -> Dispatch {
        self.meet(&self.actual(interval, load_mw))
    }

    fn meet(&mut self, actual: &Actual) -> Dispatch {
        self.close(Policy::Static, actual, false).remove(0)
    }
}

/// One hour that goes as planned.
fn as_planned(grid: Grid, load_mw: &[f64]) -> Dispatch {
    let mut run = Run::new(grid, 60);
    run.plan_static(&[load_mw]);
    run.live(0, load_mw)
}

/// Powers agree to 0.0001 MW, and an expected zero is exact.
#[track_caller]
fn assert_mw(found: &[f64], expected: &[f64]) {
    let agree = |(a, &b): (&f64, &f64)| (a - b).abs() <= if b == 0.0 { 0.0 } else { 1e-4 };
    let all_agree = found.len() == expected.len() && found.iter().zip(expected).all(agree);
    assert!(all_agree, "found {found:?}, expected {expected:?}");
}

/// The day-ahead, redispatch and shedding costs agree to a cent.
#[track_caller]
fn assert_costs(dispatch: &Dispatch, expected: [f64; 3]) {
    let found = [dispatch.costs.day_ahead, dispatch.costs.redispatch, dispatch.costs.shed];
    let all_agree = found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 0.01);
    assert!(all_agree, "found {found:?}, expected {expected:?}");
}
