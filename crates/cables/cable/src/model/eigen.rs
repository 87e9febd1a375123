//! Eigenvalues of a small symmetric matrix, by Jacobi's rotations.
//!
//! A ladder's rates span twelve orders of magnitude. This method finds the smallest to full
//! relative accuracy, where QR is accurate only relative to the largest.

const MOST_SWEEPS: usize = 50;

/// Each eigenvalue of a positive definite matrix, with its unit eigenvector.
pub(super) fn pairs(mut a: Vec<Vec<f64>>) -> Vec<(f64, Vec<f64>)> {
    let n = a.len();
    let mut vectors: Vec<Vec<f64>> =
        (0..n).map(|i| (0..n).map(|j| f64::from(i == j)).collect()).collect();
    for _ in 0..MOST_SWEEPS {
        let mut is_diagonal = true;
        for (p, q) in (0..n).flat_map(|q| (0..q).map(move |p| (p, q))) {
            if a[p][q].abs() <= f64::EPSILON * (a[p][p] * a[q][q]).sqrt() {
                continue;
            }
            is_diagonal = false;
            let (sin, cos) = (0.5 * (2.0 * a[p][q] / (a[q][q] - a[p][p])).atan()).sin_cos();
            let turn = |x: f64, y: f64| (cos * x - sin * y, sin * x + cos * y);
            for row in &mut a {
                (row[p], row[q]) = turn(row[p], row[q]);
            }
            for matrix in [&mut a, &mut vectors] {
                let (before, from) = matrix.split_at_mut(q);
                for (x, y) in before[p].iter_mut().zip(&mut from[0]) {
                    (*x, *y) = turn(*x, *y);
                }
            }
            (a[p][q], a[q][p]) = (0.0, 0.0);
        }
        if is_diagonal {
            break;
        }
    }
    vectors.into_iter().enumerate().map(|(i, vector)| (a[i][i], vector)).collect()
}
