use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

const SIZE: Size = Size { trees: 16, rows: 8000, leaf_rows: 20 };

fn features(values: [f32; 3]) -> [Feature; 3] {
    values.map(|value| Feature::within(value, 0.0..1.0))
}

/// Teaches a forest so many outcomes, with a refit after every hundred.
fn teach(forest: &mut Forest<3>, rows: usize, outcome: impl Fn(&mut [f32; 3], f32) -> f32) {
    let mut rng = ChaCha8Rng::seed_from_u64(forest.seen);
    for row in 1..=rows {
        let mut values = rng.random();
        let target = outcome(&mut values, rng.random());
        forest.learn(&features(values), target);
        if row % 100 == 0 {
            forest.refit(2);
        }
    }
}

fn taught(seed: u64, outcome: impl Fn(&mut [f32; 3], f32) -> f32) -> Forest<3> {
    let mut forest = Forest::new(seed, SIZE);
    teach(&mut forest, SIZE.rows, outcome);
    forest
}

fn assert_quantiles(forest: &Forest<3>, values: [f32; 3], expected: [f32; 3]) {
    let got = forest.predict(&features(values)).unwrap().quantiles([0.1, 0.5, 0.9]);
    assert!(got.iter().zip(expected).all(|(a, b)| (a - b).abs() < 0.06), "{got:?} at {values:?}");
}

#[test]
fn one_feature_sets_the_level_and_another_the_spread() {
    let forest = taught(1, |[level, spread, _], noise| 0.5 * (*level + *spread * noise));
    assert_quantiles(&forest, [0.2, 0.8, 0.5], [0.14, 0.3, 0.46]);
    assert_quantiles(&forest, [0.8, 0.2, 0.5], [0.41, 0.45, 0.49]);
    let distribution = forest.predict(&features([0.2, 0.8, 0.5])).unwrap();
    assert!((distribution.rank(distribution.quantile(0.3)) - 0.3).abs() < 0.02);
}

#[test]
fn a_missing_feature_leaves_the_spread_that_it_would_have_explained() {
    let forest = taught(1, |[known, ..], noise| {
        let target = *known;
        *known = if noise < 0.3 { f32::NAN } else { target };
        target
    });
    assert_quantiles(&forest, [0.3, 0.5, 0.5], [0.3; 3]);
    let unknown = forest.predict(&features([f32::NAN, 0.5, 0.5])).unwrap();
    assert!(unknown.quantile(0.1) < 0.2 && unknown.quantile(0.9) > 0.8);
}

#[test]
fn the_ends_are_exact_even_in_a_leaf_that_cannot_be_split() {
    let forest = taught(1, |values, noise| {
        *values = [0.5; 3];
        2.0 * noise - 0.5
    });
    let distribution = forest.predict(&features([0.5; 3])).unwrap();
    assert_eq!(distribution.quantiles([0.0, 0.2, 0.8, 1.0]), [0.0, 0.0, 1.0, 1.0]);
}

#[test]
fn the_sample_is_bounded_and_follows_a_change() {
    let mut forest = taught(1, |_, _| 0.8);
    teach(&mut forest, 5 * SIZE.rows, |_, _| 0.2);
    assert_eq!((forest.rows(), forest.trees.len()), (SIZE.rows, SIZE.trees));
    assert_quantiles(&forest, [0.5; 3], [0.2; 3]);
}

#[test]
fn a_refit_keeps_to_its_budget_and_leaves_fresh_trees_alone() {
    let mut forest = Forest::new(1, SIZE);
    forest.refit(1);
    (0..SIZE.rows).for_each(|_| forest.learn(&features([0.5; 3]), 0.5));
    assert_eq!(forest.predict(&features([0.5; 3])), None);
    forest.refit(3);
    assert_eq!(forest.trees.len(), 3);
    forest.refit(100);
    let fitted = forest.clone();
    forest.refit(100);
    assert_eq!(forest, fitted);
}

#[test]
fn the_seed_decides_the_trees() {
    let [first, again, other] = [1, 1, 2].map(|seed| taught(seed, |[x, ..], noise| *x * noise));
    assert!(first == again && first.trees != other.trees);
}
