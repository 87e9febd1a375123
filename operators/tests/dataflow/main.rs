//! The dataflow against a sequential loop, on synthetic cases.
//!
//! Every scenario runs on one, two and three workers, and once more with snapshots and restarts
//! on changing numbers of workers.

mod edits;
mod sequential;

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::sync::Arc;

use ampstream_case::Case;
use ampstream_conditional::{ConditionalForecaster, Training, WeatherRatings};
use ampstream_dispatch::Policy;
use ampstream_forecast::{Device, Forecaster, Model};
use ampstream_grid::{AnySeries, Calendar, Event, Quantile, Record, Tick, Time, ticks_of};
use ampstream_operators::{Dataflow, Engine, EventResults, Method, Options, Snapshot, Workers};
use ampstream_synthetic::{Spec, write_case};
use ampstream_wind::WindModel;

struct Scenario {
    engine: Arc<Engine>,
    ticks: Vec<Tick<AnySeries>>,
}

impl Scenario {
    /// A case without its cable, whose outlooks take more time than all the rest.
    fn new(buses: usize, days: u32, adjust: impl FnOnce(&mut Case)) -> Self {
        Self::with_cable(buses, days, |case| {
            (case.grid.cables, case.grid.farms) = Default::default();
            adjust(case);
        })
    }

    fn with_cable(buses: usize, days: u32, adjust: impl FnOnce(&mut Case)) -> Self {
        let folder = tempfile::tempdir().unwrap();
        write_case(&Spec { buses, days, seed: 7 }, folder.path()).unwrap();
        let mut case = Case::open(folder.path()).unwrap();
        let survey = case.survey_all(NonZeroUsize::MIN).unwrap();
        let records = case.records(&survey).unwrap().peekable();
        case.settings.score_window_h = 48;
        adjust(&mut case);

        let policies = ["ambient", "q05", "cost-optimal", "true-rating", "oracle"]
            .map(|name| name.parse().unwrap())
            .into();
        let options = Options {
            policies,
            series: Quantile::named("q05"),
            emergency: true,
            operated: Some(Policy::Ambient),
            revision_window_h: 6,
            ..Options::default()
        };
        let model = Arc::new(Model::shipped(Device::Cpu).unwrap());
        let forecaster = Forecaster::new(&case.grid, &case.calendar, model).unwrap();
        let method = Method::Neural(Arc::new(forecaster));
        let wind = Arc::new(WindModel::shipped(Device::Cpu).unwrap());
        let ticks = ticks_of(Event::within(survey.time_range().unwrap(), &case.calendar), records);
        Self {
            ticks: ticks.map(Result::unwrap).collect(),
            engine: Arc::new(Engine::new(&case, method, Some(&wind), options).unwrap()),
        }
    }

    /// Runs the ticks in legs, each on its number of workers and from the snapshot of the last.
    fn run(&self, legs: &[usize]) -> Vec<EventResults> {
        let mut results = Vec::new();
        let mut saved = postcard::to_stdvec(&Snapshot::default()).unwrap();
        for (ticks, &workers) in self.ticks.chunks(self.ticks.len().div_ceil(legs.len())).zip(legs)
        {
            let (workers, snapshot) =
                (NonZeroUsize::new(workers).unwrap(), postcard::from_bytes(&saved).unwrap());
            let mut flow =
                Dataflow::start(self.engine.clone(), Workers::threads(workers), snapshot).unwrap();
            for tick in ticks {
                results.extend(flow.send(tick.clone()).unwrap());
            }
            let (rest, snapshot) = flow.snapshot().unwrap();
            results.extend(rest);
            saved = postcard::to_stdvec(&snapshot).unwrap();
            flow.finish().unwrap();
        }
        let mut known = BTreeMap::new();
        for results in &mut results {
            results.tallies.retain(|&key, &mut tally| known.insert(key, tally) != Some(tally));
        }
        results
    }

    /// Checks every way of running the scenario against the loop, and returns the results.
    fn agreed_results(&self) -> Vec<EventResults> {
        let expected = sequential::run(&self.engine, self.ticks.clone());
        for legs in [&[1][..], &[2], &[3], &[2, 1, 3, 2, 3, 1, 2]] {
            let results = self.run(legs);
            assert_eq!(results.len(), expected.len());
            for (got, expected) in results.iter().zip(&expected) {
                let at = format!("at {:?} on {legs:?} workers", expected.event);
                assert!(got.rated == expected.rated, "the ratings differ {at}");
                assert!(got.issue == expected.issue, "the forecasts differ {at}");
                assert!(got.series == expected.series, "the series differ {at}");
                assert!(got.exports == expected.exports, "the cables differ {at}");
                assert!(got.emergencies == expected.emergencies, "emergencies differ {at}");
                assert!(got.schedules == expected.schedules, "the schedules differ {at}");
                assert!(got.margins == expected.margins, "the margins differ {at}");
                assert!(got.dispatches == expected.dispatches, "the dispatches differ {at}");
                assert_eq!(got.tallies, expected.tallies, "{at}");
                assert_eq!(got.scores, expected.scores, "{at}");
            }
        }
        expected
    }

    fn start(&self) -> Time {
        self.ticks[0].event.time()
    }
}

fn intervals_dispatched(results: &[EventResults]) -> usize {
    results
        .iter()
        .flat_map(|results| results.dispatches.values())
        .map(|intervals| intervals.len())
        .sum()
}

#[test]
fn a_panic_on_another_worker_ends_the_run() {
    let scenario = Scenario::new(12, 2, |_| {});
    let mut workers = Workers::threads(NonZeroUsize::new(2).unwrap());
    workers.stopwatch = Arc::new(|stage, _| assert_ne!(stage, "rate"));
    let mut flow = Dataflow::start(scenario.engine.clone(), workers, Snapshot::default()).unwrap();
    for tick in &scenario.ticks[..2] {
        flow.send(tick.clone()).unwrap();
    }
    assert_eq!(flow.flush().unwrap_err().to_string(), "a worker failed");
}

#[test]
fn a_grid_of_several_shards() {
    let scenario = Scenario::new(180, 3, |_| {});
    assert!(scenario.engine.grid.lines.len() > 256);
    assert_eq!(intervals_dispatched(&scenario.agreed_results()), 5 * 72);
}

#[test]
fn short_intervals_and_an_early_gate() {
    let scenario = Scenario::new(12, 4, |case| {
        case.calendar = Calendar::new(&case.settings.time_zone, 20).unwrap();
        case.settings.gate_closure_h = 12;
    });
    let results = scenario.agreed_results();
    assert_eq!(intervals_dispatched(&results), 5 * 3 * 96);
    let issued = results
        .iter()
        .filter_map(|results| results.issue.as_ref())
        .map(|issue| issue.forecast.issued);
    assert!(issued.eq([0, 12, 36, 60, 84].map(|hours| scenario.start().plus_hours(hours))));
}

#[test]
fn the_weather_forest_has_weight_and_survives_restarts() {
    let scenario = Scenario::new(12, 8, |case| {
        case.calendar = Calendar::new(&case.settings.time_zone, 30).unwrap();
    });
    let mut unaided = scenario.ticks.clone();
    for tick in &mut unaided {
        tick.records.retain(|it| it.series != AnySeries::Weather || it.issued.is_none());
    }
    let last = |results: Vec<EventResults>| results.into_iter().rev().find_map(|it| it.issue);
    assert!(last(scenario.agreed_results()) != last(sequential::run(&scenario.engine, unaided)));
}

#[test]
fn a_farm_behind_a_cable() {
    let scenario = Scenario::with_cable(12, 2, |case| {
        case.calendar = Calendar::new(&case.settings.time_zone, 30).unwrap();
    });
    let results = scenario.agreed_results();
    let exports = || results.iter().filter_map(|results| results.exports.as_ref());
    assert_eq!(exports().flat_map(|exports| &exports.operations).count(), 96);
    assert_eq!(exports().flat_map(|exports| &exports.outlooks).count(), 48);
}

#[test]
fn outages_with_n_minus_1_and_a_look_ahead() {
    let mut scenario = Scenario::new(12, 2, |case| {
        case.settings.dispatch.n_minus_1 = true;
        case.settings.dispatch.look_ahead_intervals = 2;
    });
    let (start, first_unit) = (scenario.start(), scenario.engine.grid.lines.len() as u32);
    let switch = |issued, hours, in_service| Record {
        series: AnySeries::Outages,
        issued,
        time: start.plus_hours(hours),
        values: vec![(0, in_service), (first_unit, in_service)],
    };
    let changes = [switch(Some(start), 30, 0.0), switch(None, 30, 0.0), switch(None, 40, 1.0)];
    scenario.ticks[0].records.extend(changes);

    let results = scenario.agreed_results();
    let dispatches = results.iter().filter_map(|results| results.dispatches.get(&Policy::Ambient));
    for (hour, intervals) in dispatches.enumerate() {
        let dispatch = &intervals[0];
        assert_eq!(dispatch.flow_mw[0] == 0.0, (30..40).contains(&hour), "hour {hour}");
        assert!(dispatch.output_mw[0] == 0.0 || !(30..40).contains(&hour));
        assert!(dispatch.scheduled_mw[0] == 0.0 || hour < 30, "hour {hour}");
    }
}

#[test]
fn conditional_quantiles() {
    let mut scenario = Scenario::new(12, 10, |_| {});
    let Engine { grid, calendar, .. } = &*scenario.engine;
    let mut training = Training::new(grid, calendar);
    for results in sequential::run(&scenario.engine, scenario.ticks.clone()) {
        match results.rated {
            Some(rated) => training.observe(&rated.ratings),
            None => training.open(WeatherRatings::default()),
        }
    }
    let forecaster = ConditionalForecaster::new(grid, calendar, &training.fit("").unwrap());
    let method = Method::Conditional(Arc::new(forecaster.unwrap()));
    Arc::get_mut(&mut scenario.engine).unwrap().method = method;
    assert_eq!(intervals_dispatched(&scenario.agreed_results()), 5 * 240);
}

#[test]
fn a_correction_repairs_the_scores_and_changes_no_decision() {
    let mut scenario = Scenario::new(12, 5, |_| {});
    let before = scenario.agreed_results();

    let time = scenario.start().plus_hours(30);
    let all_lines_were_down =
        (0..scenario.engine.grid.lines.len() as u32).map(|line| (line, 0.0)).collect();
    let late =
        scenario.ticks.iter().position(|tick| tick.event.time() > time.plus_hours(3)).unwrap();
    scenario.ticks[late].records.push(Record {
        series: AnySeries::Ratings,
        issued: None,
        time,
        values: all_lines_were_down,
    });
    let after = scenario.agreed_results();

    for (before, after) in before.iter().zip(&after) {
        assert!(
            before.issue == after.issue
                && before.schedules == after.schedules
                && before.dispatches == after.dispatches
        );
    }
    assert_eq!(after[late].rated.as_ref().unwrap().revised[0].now.time, time);
    for (subject, tally) in &after[late].scores.risk {
        let was = before[late].scores.risk[subject];
        assert!(
            tally.excess_ppm > was.excess_ppm
                || !after[late].tallies.contains_key(&(time, *subject))
        );
    }
    assert_ne!(before[late].scores, after[late].scores);
    assert_eq!(
        before.last().unwrap().scores,
        after.last().unwrap().scores,
        "the hour has left the window"
    );
}
