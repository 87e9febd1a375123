//! N-1 security, on paper and against a full power flow for each lost line.

use ampstream_dispatch::Overload;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::random::amount;
use super::reference::{OVERLOAD_PRICE, Security, least_cost};
use super::*;

const LOAD_MW: [f64; 2] = [0.0, 150.0];

fn secure() -> Settings {
    Settings { n_minus_1: true, ..Settings::default() }
}

/// Two such lines bring cheap power to a load that has a dear unit of `local_mw`.
fn twins(line: Line, local_mw: f64, settings: &Settings) -> Run {
    let units = [unit(0, 300.0, 10.0), unit(1, local_mw, 30.0)];
    let mut run = Run::with(grid(2, &[line.clone(), line], &units), 60, settings);
    run.plan_static(&[&LOAD_MW]);
    run
}

#[test]
fn the_import_is_held_to_the_emergency_rating_of_one_line() {
    // The fixed rating and cap, the normal and dynamic emergency rating, and the import.
    for (emergency_mva, max_mva, normal_mva, dynamic_mva, import_mw) in [
        (None, None, 100.0, None, 100.0),
        (Some(120.0), None, 100.0, None, 120.0),
        (Some(120.0), None, 50.0, None, 60.0),
        (Some(120.0), None, 110.0, None, 120.0),
        (Some(120.0), None, 130.0, None, 130.0),
        (Some(120.0), None, 100.0, Some(140.0), 140.0),
        (Some(120.0), Some(115.0), 100.0, Some(140.0), 115.0),
    ] {
        let mut run =
            twins(Line { emergency_mva, max_mva, ..line(0, 1, 0.1, 100.0) }, 200.0, &secure());
        let mut hour = run.actual(0, &LOAD_MW);
        hour.ratings.lines.iter_mut().for_each(|rating| rating.mva = normal_mva);
        hour.emergency_mva = vec![dynamic_mva; 2];
        (run.ahead, run.live) = Default::default();
        let dispatch = run.close(Policy::Oracle, &hour, true).remove(0);
        assert_mw(&[dispatch.scheduled_mw[0], dispatch.output_mw[0]], &[import_mw; 2]);
    }
}

#[test]
fn a_schedule_takes_the_latest_ratio_of_emergency_to_normal_rating() {
    let mut run = twins(line(0, 1, 0.1, 100.0), 200.0, &secure());
    let mut hour = run.actual(0, &LOAD_MW);
    hour.ratings.lines.iter_mut().for_each(|rating| rating.mva = 50.0);
    hour.emergency_mva = vec![Some(65.0); 2];
    assert_mw(&run.meet(&hour).output_mw, &[65.0, 85.0]);
    let next = run.plan(Policy::Static, &[run.hour(1, &LOAD_MW)]).unwrap();
    assert_mw(&next.hours[0].output_mw, &[130.0, 20.0]);
}

#[test]
fn load_is_shed_before_the_fact_only_if_an_overload_is_priced_above_that() {
    let exposed = twins(line(0, 1, 0.1, 100.0), 20.0, &secure()).live(0, &LOAD_MW);
    assert_mw(&exposed.output_mw, &[130.0, 20.0]);
    let pairs: Vec<_> = exposed.overloads.iter().map(|risk| (risk.line, risk.outage)).collect();
    assert_eq!(pairs, [(0, 1), (1, 0)]);
    assert_mw(&[exposed.overloads[0].excess_mw], &[30.0]);
    assert_costs(&exposed, [1900.0, 0.0, 0.0]);

    let strict = Settings { overload_cost_per_mwh: 20_000.0, ..secure() };
    let shed = twins(line(0, 1, 0.1, 100.0), 20.0, &strict).live(0, &LOAD_MW);
    assert_mw(&shed.shed_mw, &[0.0, 30.0]);
    assert_eq!(shed.overloads, []);
}

#[test]
fn a_bridge_is_named_and_restricts_nothing() {
    let lines = [line(0, 1, 0.1, 200.0), line(1, 2, 0.1, 200.0), line(1, 2, 0.1, 200.0)];
    let mut run = Run::with(grid(3, &lines, &[unit(0, 300.0, 10.0)]), 60, &secure());
    assert_eq!(run.dispatcher.bridges(), [0]);
    let hour = run.plan_static(&[&[0.0, 0.0, 150.0]]).hours.remove(0);
    assert_mw(&hour.output_mw, &[150.0]);
    assert_eq!(hour.overloads, []);
}

/// A connected grid, with an hour in which one of its lines may be out.
fn random_case(seed: u64, buses: usize) -> (Run, Actual, Vec<f64>) {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let lines: Vec<_> = (1..buses + buses / 2)
        .map(|l| {
            let to = if l < buses { l } else { rng.random_range(1..buses) };
            let from = rng.random_range(to.saturating_sub(6)..to);
            line(from, to, rng.random_range(0.05..0.3), 20.0 + amount(rng, 100.0))
        })
        .collect();
    let units: Vec<_> = (0..buses)
        .map(|_| Generator {
            cost_per_mw2h: if rng.random_bool(0.3) { amount(rng, 0.2) } else { 0.0 },
            ..unit(rng.random_range(0..buses), amount(rng, 150.0), amount(rng, 60.0))
        })
        .collect();
    let run = Run::with(grid(buses, &lines, &units), 60, &secure());
    let mut hour = run.actual(0, &(0..buses).map(|_| amount(rng, 60.0)).collect::<Vec<_>>());
    hour.injections
        .outages
        .lines
        .extend(rng.random_bool(0.5).then(|| rng.random_range(0..lines.len())));
    let emergency_mva: Vec<_> =
        lines.iter().map(|l| l.static_mva * (1.0 + amount(rng, 0.4))).collect();
    hour.emergency_mva = emergency_mva.iter().copied().map(Some).collect();
    (run, hour, emergency_mva)
}

/// The lines in service whose loss leaves every island whole.
fn contingencies(run: &Run, out: &[usize]) -> Vec<usize> {
    let islands = |lost: &[usize]| run.dispatcher.islands(&[out, lost].concat());
    (0..run.grid.lines.len())
        .filter(|&l| !out.contains(&l) && islands(&[l]) == islands(&[]))
        .collect()
}

#[test]
fn the_cost_is_that_of_one_problem_with_a_power_flow_for_each_lost_line() {
    let (mut secured, mut exposed) = (0, 0);
    for seed in 0..60 {
        let (mut run, hour, emergency_mva) = random_case(seed, 4 + seed as usize % 7);
        let dispatch = run.close(Policy::Oracle, &hour, true).remove(0);
        let excess_mw: f64 = dispatch.overloads.iter().map(|risk| risk.excess_mw).sum();
        let found = dispatch.costs.total() + OVERLOAD_PRICE * excess_mw;

        let contingencies = contingencies(&run, &hour.injections.outages.lines);
        let security = Security { contingencies, emergency_mva };
        let hours = [(&hour.injections, run.outlook(0, &[]).limit_mva)];
        let least = |security| least_cost(&run.grid, &hours, None, None, security);
        let least_secure = least(Some(&security));
        assert!(
            (found - least_secure).abs() < 1.0 + 1e-6 * found,
            "seed {seed}: {found}, not {least_secure}"
        );
        secured += usize::from(excess_mw == 0.0 && found > least(None) + 1.0);
        exposed += usize::from(excess_mw > 0.0);
    }
    assert!(
        secured >= 5 && exposed >= 5,
        "{secured} secured and {exposed} exposed show too little"
    );
}

#[test]
fn no_overload_is_missed_on_a_grid_too_large_to_keep_every_factor() {
    for seed in 0..4 {
        let (mut run, hour, emergency_mva) = random_case(seed, 70);
        let dispatch = run.close(Policy::Oracle, &hour, true).remove(0);
        let mut injection_mw: Vec<_> = dispatch
            .shed_mw
            .iter()
            .zip(&hour.injections.load_mw)
            .map(|(shed, mw)| shed - mw)
            .collect();
        for (unit, mw) in run.grid.generators.iter().zip(&dispatch.output_mw) {
            injection_mw[unit.bus] += mw;
        }
        let out = &hour.injections.outages.lines;
        let mut worst_mw = vec![0.0_f64; emergency_mva.len()];
        for lost in contingencies(&run, out) {
            for (line, worst_mw) in worst_mw.iter_mut().enumerate() {
                let shift = run.dispatcher.shift_factors(line, &[out, &[lost][..]].concat());
                let flow_mw: f64 = shift.iter().zip(&injection_mw).map(|(x, mw)| x * mw).sum();
                *worst_mw = worst_mw.max(flow_mw.abs() - emergency_mva[line]);
            }
        }
        assert!(!dispatch.overloads.is_empty());
        for Overload { line, excess_mw, .. } in dispatch.overloads {
            worst_mw[line] -= excess_mw;
        }
        assert!(worst_mw.iter().all(|mw| mw.abs() < 2e-4), "seed {seed}: {worst_mw:?}");
    }
}
