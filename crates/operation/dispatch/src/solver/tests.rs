//! The simplex method against Clarabel, on seeded random programs with many ties.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

const PROGRAMS: u64 = 600;

/// A balance with rows that a random point meets, many of them exactly or twice over.
fn random_solver(seed: u64) -> Solver {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let curved_share = *[0.0, 0.3, 1.0].choose(rng).unwrap();
    let round_share = *[0.0, 0.5, 1.0].choose(rng).unwrap();
    let up_to = |rng: &mut ChaCha8Rng, most: f64| match rng.random_bool(round_share) {
        true => most * f64::from(rng.random_range(0..=4)) / 4.0,
        false => rng.random_range(0.0..most),
    };
    let columns: Vec<_> = (0..rng.random_range(1..60))
        .map(|_| Column {
            width_mw: 1.0 + up_to(rng, 200.0),
            price: if rng.random_bool(0.2) { 9000.0 } else { up_to(rng, 60.0) },
            slope: if rng.random_bool(curved_share) { up_to(rng, 0.2) } else { 0.0 },
        })
        .collect();
    let point: Vec<_> = columns.iter().map(|column| up_to(rng, column.width_mw)).collect();
    let mut balance = Row::equal_to(point.iter().sum());
    balance.extend(0, point.iter().map(|_| 1.0));
    let mut solver = Solver::new(columns, vec![balance]);
    for _ in 0..rng.random_range(1..25) {
        let weights: Vec<_> = point.iter().map(|_| up_to(rng, 2.0) - 1.0).collect();
        let mut row = Row::at_most(dot(&weights, &point) + up_to(rng, 20.0));
        row.extend(0, weights);
        if rng.random_bool(0.2) {
            solver.add_row(row.clone());
        }
        solver.add_row(row);
    }
    solver
}

fn cost(program: &Program) -> f64 {
    let levels = program.columns.iter().zip(&program.level_mw);
    levels.map(|(column, mw)| (column.price + column.slope * mw / 2.0) * mw).sum()
}

#[test]
fn the_simplex_method_finds_what_clarabel_does() {
    let mut fallbacks = Vec::new();
    for seed in 0..PROGRAMS {
        let mut solver = random_solver(seed);
        let mut reference = solver.program.clone();
        reference.solve_by_interior_point().unwrap();
        solver.solve().unwrap();
        let (found, least) = (cost(&solver.program), cost(&reference));
        assert!((found - least).abs() < 0.1 + 1e-7 * least, "seed {seed}: {found}, not {least}");
        fallbacks.extend(solver.basis.is_none().then_some(seed));
    }
    assert!(fallbacks.is_empty(), "Clarabel was compared with itself on {fallbacks:?}");
}

#[test]
fn an_answer_that_is_feasible_but_too_dear_is_caught_and_left_to_clarabel() {
    let columns = [10.0, 30.0].map(|price| Column { width_mw: 100.0, price, slope: 0.0 });
    let mut balance = Row::equal_to(100.0);
    balance.extend(0, [1.0, 1.0]);
    let mut solver = Solver::new(columns.into(), vec![balance]);
    solver.program.level_mw = vec![0.0, 100.0];
    solver.solve().unwrap();
    assert!(solver.basis.is_none());
    assert_eq!([solver.level_mw(0), solver.level_mw(1)], [100.0, 0.0]);
}

#[test]
fn a_program_without_a_solution_is_a_failure() {
    let mut solver = random_solver(0);
    let mut negative = Row::at_most(-1.0);
    negative.extend(0, [1.0]);
    solver.add_row(negative);
    assert!(solver.solve().is_err());
}
