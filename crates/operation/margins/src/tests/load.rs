use std::collections::BTreeMap;

use ampstream_grid::Observed;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::*;

/// Days with forecasts of 1000 MW at bus 1, 100 MW at bus 2 and 300 MW of wind.
#[derive(Clone)]
struct Run {
    days: i64,
    step_minutes: u32,
    gate_closure_h: i64,
    settings: Settings,
    restarts: bool,
}

/// The load at buses 1 and 2, and the wind.
type Readings = [Option<f64>; 3];

impl Run {
    fn of(days: i64) -> Self {
        Self {
            days,
            step_minutes: 60,
            gate_closure_h: 0,
            settings: Settings::default(),
            restarts: false,
        }
    }

    /// The hedged hours from the second day on, by their number, given each interval's readings.
    fn hedge(&self, mut read: impl FnMut(i64) -> Readings) -> BTreeMap<i64, HedgedHour> {
        let (hedger, _) = stages(&grid(20.0), self.step_minutes, &self.settings);
        let (mut state, mut hedged) = (HedgerState::default(), BTreeMap::new());
        for hour in 1..24 * self.days {
            let start = hour + self.gate_closure_h;
            if start % 24 == 0 && start < 24 * self.days {
                if self.restarts {
                    state = postcard::from_bytes(&postcard::to_stdvec(&state).unwrap()).unwrap();
                }
                let day: Vec<_> =
                    (start..start + 24).map(|h| expected(h, [0.0, 1000.0, 100.0], 300.0)).collect();
                hedged.extend((start..).zip(hedger.expect(&mut state, &day)));
            }
            for minute in (0..60).step_by(self.step_minutes as usize) {
                let [main, island, wind] = read(hour);
                let observed = Observed {
                    time: Time::default().plus_hours(hour).plus_s(60 * minute),
                    load_mw: vec![None, main, island],
                    renewables_mw: vec![None, None, wind, None],
                    ..Observed::default()
                };
                hedger.observe(&mut state, &observed);
            }
        }
        hedged
    }
}

/// Readings with independent normal errors of these sizes.
fn noisy(deviation_mw: [f64; 3]) -> impl FnMut(i64) -> Readings {
    let mut rng = ChaCha8Rng::seed_from_u64(4);
    move |_| {
        [(1000.0, 0), (100.0, 1), (300.0, 2)]
            .map(|(mw, k)| Some(mw + deviation_mw[k] * rng.sample::<f64, _>(StandardNormal)))
    }
}

/// The mean of what was added to an island from day 30 on.
fn settled_mw(hedged: &BTreeMap<i64, HedgedHour>, island: usize) -> f64 {
    let added = hedged.range(30 * 24..).map(|(_, hour)| hour.load[island].added_mw);
    added.clone().sum::<f64>() / added.count() as f64
}

#[test]
fn each_island_plans_for_the_80_percent_quantile_of_its_own_net_load() {
    for (step_minutes, gate_closure_h) in [(60, 0), (15, 12)] {
        let hedged =
            Run { step_minutes, gate_closure_h, ..Run::of(150) }.hedge(noisy([30.0, 5.0, 40.0]));
        // That of a normal distribution lies 0.8416 deviations up, and 30 and 40 MW add up to 50.
        for (island, deviation_mw) in [(0, 50.0), (1, 5.0)] {
            let deviations = settled_mw(&hedged, island) / deviation_mw;
            assert!((deviations - 0.8416).abs() < 0.08, "{deviations}");
        }
        let margins = hedged[&1000].load.iter().map(|margin| (margin.bus, margin.quantile));
        assert!(margins.eq([(0, Some(0.8)), (2, Some(0.8))]));
    }
}

#[test]
fn an_error_that_lasts_is_corrected_where_it_arises() {
    let swing_mw = |hour: i64| 50.0 * (hour as f64 / 200.0).sin();
    let hedged = Run::of(120)
        .hedge(|h| [Some(1000.0 + swing_mw(h)), Some(100.0), Some(300.0 - swing_mw(h))]);
    for (&hour, HedgedHour { injections, .. }) in hedged.range(60 * 24..) {
        assert!((injections.load_mw[1] - 1000.0 - swing_mw(hour)).abs() < 20.0);
        assert!((injections.available_mw[2] - 300.0 + swing_mw(hour)).abs() < 10.0);
        assert_eq!(injections.load_mw[2], 100.0);
    }
}

#[test]
fn a_plan_depends_on_the_last_hour_before_its_gate_and_on_none_after() {
    let run = Run { gate_closure_h: 12, ..Run::of(22) };
    let (day, gate) = (20 * 24, 20 * 24 - 12);
    let plan_if_load_jumps_at = |jump: i64| {
        let mut read = noisy([30.0, 5.0, 40.0]);
        let hedged =
            run.hedge(|h| read(h).map(|mw| mw.map(|mw| if h < jump { mw } else { 1.1 * mw })));
        hedged.range(day..day + 24).map(|(_, hour)| hour.clone()).collect::<Vec<_>>()
    };
    assert_eq!(plan_if_load_jumps_at(gate), plan_if_load_jumps_at(i64::MAX));
    assert_ne!(plan_if_load_jumps_at(gate - 1), plan_if_load_jumps_at(i64::MAX));
}

#[test]
fn a_margin_needs_three_days_of_errors_and_gaps_are_none() {
    let mut read = noisy([30.0, 5.0, 40.0]);
    let hedged = Run::of(12).hedge(|h| {
        let [main, island, wind] = read(h);
        [main.filter(|_| h >= 7 * 24), island, wind]
    });
    let first =
        |island: usize| hedged.iter().find(|(_, hour)| hour.load[island].quantile.is_some());
    assert_eq!([0, 1].map(|island| *first(island).unwrap().0), [10 * 24, 4 * 24]);
    assert_eq!(hedged[&(7 * 24)].injections.load_mw[1], 1000.0);
}

#[test]
fn a_wild_reading_at_the_gate_moves_the_plan_only_so_far() {
    let swing_mw = |hour: i64| 50.0 * (hour as f64 / 200.0).sin();
    let load_mw = |hour| if hour == 40 * 24 - 1 { 1e9 } else { 1000.0 + swing_mw(hour) };
    let hedged = Run::of(50).hedge(|hour| [Some(load_mw(hour)), Some(100.0), Some(300.0)]);
    assert!(hedged.values().all(|hour| hour.load[0].added_mw.abs() < 300.0));
}

#[test]
fn a_restart_changes_nothing_and_the_hedge_can_be_switched_off() {
    let hedge = |run: Run| run.hedge(noisy([30.0, 5.0, 40.0]));
    assert_eq!(hedge(Run { restarts: true, ..Run::of(8) }), hedge(Run::of(8)));
    let settings = Settings { hedge_load: false, ..Settings::default() };
    for (hour, hedged) in hedge(Run { settings, ..Run::of(8) }) {
        assert_eq!(hedged.injections, expected(hour, [0.0, 1000.0, 100.0], 300.0));
        assert!(hedged.load.iter().all(|margin| margin.quantile.is_none()));
    }
}
