//! The inverse of a small square matrix that changes by a column at a time.

use super::{add_scaled, dot};

/// A new row has room to grow by so many entries.
const SPARE: usize = 16;

#[derive(Default)]
pub(super) struct Inverse {
    rows: Vec<Vec<f64>>,
}

impl Inverse {
    /// Inverts a matrix afresh, by Gauss-Jordan elimination. `None` if it is singular.
    pub(super) fn of(mut rows: Vec<Vec<f64>>) -> Option<Self> {
        let mut swaps = Vec::new();
        for k in 0..rows.len() {
            let largest =
                (k..rows.len()).max_by(|&a, &b| rows[a][k].abs().total_cmp(&rows[b][k].abs()))?;
            rows.swap(k, largest);
            swaps.push((k, largest));
            let mut pivot_row = std::mem::take(&mut rows[k]);
            let pivot =
                Some(std::mem::replace(&mut pivot_row[k], 1.0)).filter(|x| x.is_normal())?;
            pivot_row.iter_mut().for_each(|x| *x /= pivot);
            for row in rows.iter_mut().filter(|row| !row.is_empty()) {
                let factor = std::mem::take(&mut row[k]);
                add_scaled(row, -factor, &pivot_row);
            }
            rows[k] = pivot_row;
        }
        for row in &mut rows {
            swaps.iter().rev().for_each(|&(a, b)| row.swap(a, b));
        }
        Some(Self { rows })
    }

    pub(super) fn row(&self, index: usize) -> &[f64] {
        &self.rows[index]
    }

    pub(super) fn times(&self, vector: &[f64]) -> Vec<f64> {
        self.rows.iter().map(|row| dot(row, vector)).collect()
    }

    /// A weighted sum of its rows.
    pub(super) fn combination(&self, weights: impl IntoIterator<Item = (usize, f64)>) -> Vec<f64> {
        let mut sum = Vec::with_capacity(self.rows.len() + SPARE);
        sum.resize(self.rows.len(), 0.0);
        weights.into_iter().for_each(|(i, weight)| add_scaled(&mut sum, weight, &self.rows[i]));
        sum
    }

    /// Follows the matrix as it gains a last row with these entries, and a unit column to match.
    pub(super) fn grow(&mut self, entries: impl Iterator<Item = f64>) {
        let mut last = self.combination(entries.map(|entry| -entry).enumerate());
        last.push(1.0);
        self.rows.iter_mut().for_each(|row| row.push(0.0));
        self.rows.push(last);
    }

    /// Follows the matrix as its column at `place` becomes the one that has this `image` under
    /// the inverse.
    pub(super) fn replace(&mut self, place: usize, image: &[f64]) {
        let mut pivot_row = std::mem::take(&mut self.rows[place]);
        pivot_row.iter_mut().for_each(|x| *x /= image[place]);
        for (row, factor) in self.rows.iter_mut().zip(image) {
            add_scaled(row, -factor, &pivot_row);
        }
        self.rows[place] = pivot_row;
    }

    /// Clears the rounding error from a column that is known to be the unit vector of `place`.
    pub(super) fn set_unit(&mut self, column: usize, place: usize) {
        self.rows.iter_mut().enumerate().for_each(|(i, row)| row[column] = f64::from(i == place));
    }

    /// Becomes the inverse of the matrix with this one and `other` on its diagonal.
    pub(super) fn append(&mut self, other: Self) {
        let (ours, size) = (self.rows.len(), self.rows.len() + other.rows.len());
        self.rows.iter_mut().for_each(|row| row.resize(size, 0.0));
        self.rows.extend(other.rows.into_iter().map(|row| [vec![0.0; ours], row].concat()));
    }
}
