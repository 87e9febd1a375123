//! The inverse of a small symmetric matrix that changes by a row and a column at a time.

use super::add_scaled;

#[derive(Default)]
pub(super) struct Inverse {
    rows: Vec<Vec<f64>>,
}

impl Inverse {
    pub(super) fn times(&self, vector: &[f64]) -> Vec<f64> {
        let mut product = Vec::with_capacity(self.rows.len() + 2);
        product.resize(self.rows.len(), 0.0);
        for (row, &factor) in self.rows.iter().zip(vector) {
            add_scaled(&mut product, factor, row);
        }
        product
    }

    /// Adds a last row and column of zeros.
    pub(super) fn grow(&mut self) {
        self.rows.iter_mut().for_each(|row| row.push(0.0));
        self.rows.push(vec![0.0; self.rows.len() + 1]);
    }

    /// Removes a row and its column, and puts the last ones in their place.
    pub(super) fn swap_remove(&mut self, index: usize) {
        self.rows.swap_remove(index);
        for row in &mut self.rows {
            row.swap_remove(index);
        }
    }

    /// Adds `W·C·Wᵀ`, where `W` has the `vectors` as its columns.
    pub(super) fn add<const N: usize>(&mut self, vectors: [&[f64]; N], core: [[f64; N]; N]) {
        for (i, row) in self.rows.iter_mut().enumerate() {
            for (weights, vector) in core.iter().zip(vectors) {
                let factor = weights.iter().zip(vectors).map(|(weight, w)| weight * w[i]).sum();
                add_scaled(row, factor, vector);
            }
        }
    }

    /// Becomes the inverse of the matrix with this one and `other` on its diagonal.
    pub(super) fn append(&mut self, other: Self) {
        let (ours, size) = (self.rows.len(), self.rows.len() + other.rows.len());
        self.rows.iter_mut().for_each(|row| row.resize(size, 0.0));
        self.rows.extend(other.rows.into_iter().map(|row| [vec![0.0; ours], row].concat()));
    }
}
