//! A snapshot that resumes on an edited case, against a run that was never stopped.

use std::collections::BTreeMap;
use std::fs;
use std::num::NonZeroUsize;
use std::path::Path;

use ampstream_case::Case;
use ampstream_dispatch::Policy;
use ampstream_grid::{AnySeries, Event, Quantile, Tick, ticks_of};
use ampstream_operators::setup::{Choices, Setup};
use ampstream_operators::state::{Configuration, Edit};
use ampstream_operators::{Dataflow, EventResults, Snapshot, Workers};
use ampstream_synthetic::{Spec, write_case};
use tempfile::TempDir;

const POLICIES: [Policy; 4] =
    [Policy::Ambient, Policy::Quantile(Quantile::Q05), Policy::CostOptimal, Policy::TrueRating];
/// In the middle of an hour on the second day, with half-hour steps.
const STOP_TICKS: usize = 3 * 38 + 2;

/// Three days with outages, some of which are in force at the stop and some only planned.
fn case(buses: usize, settings: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path();
    write_case(&Spec { buses, days: 3, seed: 7 }, path).unwrap();
    rewrite(path, "case.toml", |text| {
        format!("step_minutes = 30\ngate_closure_h = 12\n{text}\n{settings}")
    });
    let outages = "2024-04-02T09:00,L2,,0\n2024-04-02T10:00,,gas1,0\n2024-04-02T20:00,L2,,1";
    fs::write(path.join("outages.csv"), format!("time,line,generator,in_service\n{outages}"))
        .unwrap();
    let planned = "issued,time,line,in_service\n2024-04-01,2024-04-03T06:00,L4,0";
    fs::write(path.join("outages_forecast.csv"), planned).unwrap();
    folder
}

fn rewrite(case: &Path, file: &str, change: impl FnOnce(&str) -> String) {
    let path = case.join(file);
    fs::write(&path, change(&fs::read_to_string(&path).unwrap())).unwrap();
}

/// Changes the rows of a table below its header.
fn edit_rows(case: &Path, table: &str, change: impl FnOnce(&mut Vec<&str>)) {
    rewrite(case, &format!("{table}.csv"), |text| {
        let (header, rows) = text.split_once('\n').unwrap();
        let mut rows = rows.lines().collect();
        change(&mut rows);
        format!("{header}\n{}", rows.join("\n"))
    });
}

struct Run {
    setup: Setup,
    ticks: Vec<Tick<AnySeries>>,
}

impl Run {
    fn of(folder: &Path) -> Self {
        let case = Case::open(folder).unwrap();
        let survey = case.survey_all(NonZeroUsize::MIN).unwrap();
        let events = Event::within(survey.time_range().unwrap(), &case.calendar);
        let ticks = ticks_of(events, case.records(&survey).unwrap().peekable());
        let ticks = ticks.map(Result::unwrap).collect();
        let mut choices = Choices::default();
        (choices.policies, choices.issue_ratings) = (POLICIES.into(), true);
        let options = choices.options(&case, true);
        Self { setup: Setup::new(case, &choices, options).unwrap(), ticks }
    }

    fn run(&self, ticks: &[Tick<AnySeries>], from: Snapshot) -> (Vec<EventResults>, Snapshot) {
        let workers = Workers::threads(NonZeroUsize::new(2).unwrap());
        let mut flow = Dataflow::start(self.setup.engine.clone(), workers, from).unwrap();
        let mut results: Vec<_> =
            ticks.iter().flat_map(|tick| flow.send(tick.clone()).unwrap()).collect();
        let (rest, snapshot) = flow.snapshot().unwrap();
        results.extend(rest);
        flow.finish().unwrap();
        (results, snapshot)
    }

    /// Every figure of some results, by its event and the identifier of its asset.
    fn figures(&self, results: &[EventResults]) -> BTreeMap<String, f64> {
        let grid = &self.setup.case.grid;
        let mut figures = BTreeMap::new();
        for results in results {
            let mut put = |what: String, value| {
                figures.insert(format!("{what} at {}", results.event.time()), value)
            };
            for (number, line) in grid.lines.iter().enumerate() {
                let rating = results.rated.as_ref().map(|rated| rated.ratings.lines[number].mva);
                let q05 = results.issue.as_ref().map(|issue| {
                    issue.forecast.mva[(number + 1) * issue.forecast.hours - 1]
                        [Quantile::Q05.index()]
                    .into()
                });
                let series =
                    results.series.as_ref().map(|series| series.hours[number * 240].mva.into());
                let emergency = results.emergencies.as_ref().map(|all| all.lines[number].mva[0]);
                for (what, value) in
                    [("rating", rating), ("q05", q05), ("series", series), ("emergency", emergency)]
                {
                    value.map(|value| put(format!("{what} of {}", line.id), value));
                }
            }
            for (policy, intervals) in &results.dispatches {
                put(
                    format!("cost of {policy}"),
                    intervals.iter().map(|each| each.costs.total()).sum(),
                );
            }
            for (subject, tally) in &results.scores.risk {
                put(format!("count of {} {subject}", subject.kind()), tally.count as f64);
            }
            for operation in results.exports.iter().flat_map(|exports| &exports.operations) {
                let id = &grid.cables[operation.cable].id;
                put(format!("heat of {id}"), operation.outcomes[3].conductor_c);
            }
        }
        figures
    }
}

/// The figures after the stop: of a run on the case as it was, and of one on the edited case.
fn both_ways(case: &Path, edit: impl FnOnce(&Path)) -> [BTreeMap<String, f64>; 2] {
    let before = Run::of(case);
    let (_, snapshot) = before.run(&before.ticks[..STOP_TICKS], Snapshot::default());
    let (unedited, _) = before.run(&before.ticks[STOP_TICKS..], snapshot.clone());

    edit(case);
    let now = Run::of(case);
    let edit = Edit::between(&Configuration::of(&before.setup), &now.setup).unwrap().unwrap();
    let mut notices = Vec::new();
    let snapshot = snapshot.restored(&now.setup.engine, Some(&edit), &mut notices).unwrap();
    assert_eq!(notices, []);
    let (edited, _) = now.run(&now.ticks[STOP_TICKS..], snapshot);
    [before.figures(&unedited), now.figures(&edited)]
}

/// Within a share of `tolerance`, for each figure that is `wanted`.
fn assert_alike(
    [unedited, edited]: &[BTreeMap<String, f64>; 2],
    tolerance: f64,
    wanted: impl Fn(&str) -> bool,
) {
    let mut compared = 0;
    for (name, was) in unedited.iter().filter(|(name, _)| wanted(name)) {
        let is = edited[name];
        assert!((is - was).abs() <= tolerance * was.abs(), "{name} is {is}, and not {was}");
        compared += 1;
    }
    assert!(compared > 30);
}

#[test]
fn the_order_of_the_rows_makes_no_difference() {
    let case = case(12, "[dispatch]\nn_minus_1 = true\nlook_ahead_intervals = 2");
    edit_rows(case.path(), "cables", |rows| rows.push("spare,dc320-al,2,0.8,15"));
    let figures = both_ways(case.path(), |case| {
        for table in ["buses", "lines", "generators", "stations", "cables"] {
            edit_rows(case, table, |rows| rows.reverse());
        }
    });
    assert!(figures[0].keys().eq(figures[1].keys()));
    assert_alike(&figures, 2e-3, |_| true);
}

#[test]
fn lines_keep_their_state_when_they_move_to_another_shard() {
    let case = case(180, "");
    for table in ["cables", "farms"] {
        fs::remove_file(case.path().join(table).with_extension("csv")).unwrap();
    }
    let figures = both_ways(case.path(), |case| {
        edit_rows(case, "lines", |rows| {
            assert!(rows.len() > 256);
            rows.rotate_left(100);
            rows.insert(0, "new,B1,B180,0.5,100");
        });
    });
    assert_alike(&figures, 0.0, |name| name.starts_with("rating"));
    assert_alike(&figures, 0.02, |name| name.starts_with("q05") || name.starts_with("series"));
}
