//! Both stages against the reference, on seeded random grids with many ties and dead ends.

use ampstream_grid::Outages;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::reference::{SHED_PRICE, least_cost};
use super::*;

const GRIDS: u64 = 300;
const HOURS: usize = 4;

/// Mostly a value up to `most`, and otherwise a round one, which makes for degenerate problems.
pub fn amount(rng: &mut ChaCha8Rng, most: f64) -> f64 {
    let round = *[0.0, most / 4.0, most / 2.0].choose(rng).unwrap();
    if rng.random_bool(0.25) { round } else { rng.random_range(0.0..most) }
}

fn random_grid(rng: &mut ChaCha8Rng) -> Grid {
    let buses = rng.random_range(2..10);
    let lines: Vec<_> = (0..rng.random_range(0..2 * buses))
        .map(|_| {
            let from = rng.random_range(0..buses);
            let to = (from + rng.random_range(1..buses)) % buses;
            let x_pu = if rng.random_bool(0.05) { -0.01 } else { 0.2 } * rng.random_range(0.2..1.0);
            line(from, to, x_pu, amount(rng, 120.0))
        })
        .collect();
    let generators: Vec<_> = (0..rng.random_range(1..40))
        .map(|_| {
            let (bus, pmax_mw, cost) =
                (rng.random_range(0..buses), amount(rng, 80.0), amount(rng, 80.0) - 20.0);
            if rng.random_bool(0.25) {
                return plant(bus, pmax_mw, cost / 10.0);
            }
            Generator {
                pmin_mw: if rng.random_bool(0.2) { pmax_mw / 2.0 } else { 0.0 },
                ramp_mw_per_h: rng.random_bool(0.4).then(|| amount(rng, 40.0)),
                cost_per_mw2h: if rng.random_bool(0.3) { amount(rng, 0.4) } else { 0.0 },
                ..unit(bus, pmax_mw, cost)
            }
        })
        .collect();
    grid(buses, &lines, &generators)
}

fn random_hour(rng: &mut ChaCha8Rng, run: &Run, hour: usize) -> Actual {
    let load_mw: Vec<_> =
        run.grid.buses.iter().map(|_| amount(rng, 80.0) - amount(rng, 8.0)).collect();
    let mut actual = run.actual(hour, &load_mw);
    actual.injections.available_mw.iter_mut().for_each(|mw| *mw *= amount(rng, 1.0));
    actual.ratings.lines.iter_mut().for_each(|rating| rating.mva *= 0.5 + amount(rng, 1.0));
    if rng.random_bool(0.3) {
        let mut some = |count: usize| (0..count).filter(|_| rng.random_bool(0.2)).collect();
        let (lines, generators) = (some(run.grid.lines.len()), some(run.grid.generators.len()));
        actual.injections.outages = Outages { lines, generators };
    }
    actual
}

/// What a schedule costs, with its shedding, spills and trips.
fn planned_cost(grid: &Grid, hours: &[Injections], schedule: &Schedule) -> f64 {
    let mut cost = 0.0;
    for (h, (hour, planned)) in hours.iter().zip(&schedule.hours).enumerate() {
        let supply_mw = planned.output_mw.iter().sum::<f64>() + planned.shed_mw;
        let spilled_mw = supply_mw - hour.load_mw.iter().sum::<f64>();
        cost += SHED_PRICE * (planned.shed_mw + spilled_mw);
        for (g, (unit, &mw)) in grid.generators.iter().zip(&planned.output_mw).enumerate() {
            let runs = |&h: &usize| !hours[h].outages.generators.contains(&g);
            if !runs(&h) {
                assert_eq!(mw, 0.0);
                continue;
            }
            let mut floor_mw = unit.pmin_mw;
            if let Some((before, ramp_mw)) = h.checked_sub(1).filter(runs).zip(unit.ramp_mw_per_h) {
                let before_mw = schedule.hours[before].output_mw[g];
                assert!(mw <= before_mw + ramp_mw + 1e-4);
                floor_mw = floor_mw.max(before_mw - ramp_mw);
            }
            cost += (unit.cost_per_mwh + unit.cost_per_mw2h * mw) * mw;
            cost += SHED_PRICE * (floor_mw - mw).max(0.0);
        }
    }
    cost
}

fn assert_safe(grid: &Grid, actual: &Actual, dispatch: &Dispatch) {
    let mut surplus_mw: Vec<f64> = (0..grid.buses.len())
        .map(|bus| {
            dispatch.shed_mw[bus] - dispatch.spilled_mw[bus] - actual.injections.load_mw[bus]
        })
        .collect();
    for (unit, &mw) in grid.generators.iter().zip(&dispatch.output_mw) {
        assert!((0.0..=unit.pmax_mw).contains(&mw));
        surplus_mw[unit.bus] += mw;
    }
    for ((line, rating), mw) in grid.lines.iter().zip(&actual.ratings.lines).zip(&dispatch.flow_mw)
    {
        assert!(mw.abs() <= rating.mva + 1e-4);
        surplus_mw[line.from_bus] -= mw;
        surplus_mw[line.to_bus] += mw;
    }
    assert!(surplus_mw.iter().all(|mw| mw.abs() <= 1e-4));
}

#[test]
fn both_stages_cost_what_the_reference_does() {
    for seed in 0..GRIDS {
        // The slack is 0.0001 MW of shedding, and a millionth for the reference's own tolerance.
        let assert_same = |stage: &str, found: f64, least: f64| {
            let slack = 1e-4 * SHED_PRICE + 1e-6 * least.abs();
            assert!((found - least).abs() < slack, "seed {seed}, {stage}: {found}, not {least}");
        };
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let mut run = Run::new(random_grid(rng), 60);

        let hours: Vec<_> = (0..HOURS).map(|h| random_hour(rng, &run, h).injections).collect();
        let schedule = run.plan(Policy::Static, &hours).unwrap();
        assert!(schedule.hours.iter().all(|hour| hour.outcome != Outcome::Failed), "seed {seed}");
        let limits = schedule.hours.iter().map(|hour| hour.limit_mva.clone());
        let least =
            least_cost(&run.grid, &hours.iter().zip(limits).collect::<Vec<_>>(), None, None, None);
        assert_same("day ahead", planned_cost(&run.grid, &hours, &schedule), least);

        let mut previous_mw: Option<Vec<_>> = None;
        for h in 0..HOURS {
            let actual = random_hour(rng, &run, h);
            let dispatch = run.close(Policy::Static, &actual, false).remove(0);
            assert_ne!(dispatch.outcome, Outcome::Failed, "seed {seed}");
            assert_safe(&run.grid, &actual, &dispatch);
            let hour = (&actual.injections, actual.ratings.lines.iter().map(|r| r.mva).collect());
            let least = least_cost(
                &run.grid,
                &[hour],
                previous_mw.as_deref(),
                Some(&dispatch.scheduled_mw),
                None,
            );
            assert_same("real time", dispatch.costs.total(), least);
            let out = &actual.injections.outages.generators;
            let outputs = dispatch.output_mw.into_iter().enumerate();
            previous_mw = Some(outputs.map(|(g, mw)| (!out.contains(&g)).then_some(mw)).collect());
        }
    }
}
