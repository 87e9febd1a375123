//! One sparse factorisation, for many solves.

use clarabel::algebra::CscMatrix;
use clarabel::qdldl::{QDLDLFactorisation, QDLDLSettings};

/// The `L·D·Lᵀ` factors of a symmetric matrix. QDLDL's own solve needs exclusive access, which
/// workers that share a network cannot give.
#[derive(Debug, Default)]
pub(crate) struct Factors {
    order: Vec<usize>,
    /// The entries of `L` below its diagonal as (row, column, value), column by column.
    lower: Vec<(usize, usize, f64)>,
    pub(crate) pivots: Vec<f64>,
}

impl Factors {
    pub(crate) fn new(size: usize, upper: Vec<(usize, usize, f64)>) -> Option<Self> {
        if size == 0 {
            return Some(Self::default());
        }
        let (rows, columns, values) = upper.into_iter().collect();
        let matrix = CscMatrix::new_from_triplets(size, size, rows, columns, values);
        // Regularisation would overwrite the negative pivots of negative reactances.
        let settings = QDLDLSettings { regularize_enable: false, ..Default::default() };
        let QDLDLFactorisation { perm: order, L: l, D: pivots, .. } =
            QDLDLFactorisation::new(&matrix, Some(settings)).ok()?;
        let lower = (0..size)
            .flat_map(|column| (l.colptr[column]..l.colptr[column + 1]).map(move |k| (column, k)))
            .map(|(column, k)| (order[l.rowval[k]], order[column], l.nzval[k]))
            .collect();
        Some(Self { order, lower, pivots })
    }

    pub(crate) fn solve(&self, mut x: Vec<f64>) -> Vec<f64> {
        for &(row, column, value) in &self.lower {
            x[row] -= value * x[column];
        }
        for (&i, pivot) in self.order.iter().zip(&self.pivots) {
            x[i] /= pivot;
        }
        for &(row, column, value) in self.lower.iter().rev() {
            x[column] -= value * x[row];
        }
        x
    }
}
