//! Least squares.

/// The share by which each input's variance is raised, so that inputs which repeat each other
/// still have a solution.
const RIDGE: f64 = 1e-6;
/// The same in absolute terms, for an input that is constant.
const LEAST_VARIANCE: f64 = 1e-9;

/// The intercept and weights that best give `outcomes` from `columns`, which are as long.
pub(crate) fn least_squares(columns: &[Vec<f64>], outcomes: &[f64]) -> (f64, Vec<f64>) {
    let means: Vec<_> = columns.iter().map(|column| mean(column)).collect();
    let centred: Vec<Vec<_>> = (columns.iter().zip(&means))
        .map(|(column, mean)| column.iter().map(|x| x - mean).collect())
        .collect();

    // The normal equations, as their upper triangle with the right-hand side last.
    let n = columns.len();
    let mut rows = vec![vec![0.0; n + 1]; n];
    for (i, row) in rows.iter_mut().enumerate() {
        for j in i..n {
            row[j] = dot(&centred[i], &centred[j]);
        }
        row[i] += RIDGE * row[i] + LEAST_VARIANCE * outcomes.len() as f64;
        row[n] = dot(&centred[i], outcomes);
    }
    for i in 0..n {
        let pivot = rows[i].clone();
        for (j, row) in rows.iter_mut().enumerate().skip(i + 1) {
            (j..=n).for_each(|k| row[k] -= pivot[j] / pivot[i] * pivot[k]);
        }
    }
    let mut weights = vec![0.0; n];
    for (i, row) in rows.iter().enumerate().rev() {
        weights[i] = (row[n] - dot(&row[i + 1..n], &weights[i + 1..])) / row[i];
    }
    (mean(outcomes) - dot(&weights, &means), weights)
}

pub(crate) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_the_published_line_of_anscombes_first_set() {
        let x = vec![10.0, 8.0, 13.0, 9.0, 11.0, 14.0, 6.0, 4.0, 12.0, 7.0, 5.0];
        let y = [8.04, 6.95, 7.58, 8.81, 8.33, 9.96, 7.24, 4.26, 10.84, 4.82, 5.68];
        let (intercept, weights) = least_squares(&[x.clone(), x, vec![7.0; 11]], &y);
        assert!((intercept - 3.0).abs() < 1e-3 && (weights[0] + weights[1] - 0.5).abs() < 1e-3);
        assert_eq!(weights[2], 0.0);
    }
}
