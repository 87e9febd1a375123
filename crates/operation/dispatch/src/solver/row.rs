//! A constraint, stored as runs of neighbouring columns: long ones for a line, short for a ramp.

use std::ops::Range;

use super::{add_scaled, dot};

/// A weighted sum of columns that must stay within, or equal, a bound.
#[derive(Clone)]
pub(crate) struct Row {
    /// The first column of each run, rising, and the weights from there on.
    runs: Vec<(usize, Vec<f64>)>,
    pub(crate) bound_mw: f64,
    pub(crate) is_equality: bool,
}

impl Row {
    pub(crate) fn at_most(bound_mw: f64) -> Self {
        Self { runs: Vec::new(), bound_mw, is_equality: false }
    }

    pub(crate) fn equal_to(bound_mw: f64) -> Self {
        Self { is_equality: true, ..Self::at_most(bound_mw) }
    }

    /// Gives weights to the columns from `first` on, which lie beyond all that have one.
    pub(crate) fn extend(&mut self, first: usize, weights: impl IntoIterator<Item = f64>) {
        match self.runs.last_mut() {
            Some((start, run)) if *start + run.len() == first => run.extend(weights),
            _ => self.runs.push((first, weights.into_iter().collect())),
        }
    }

    pub(super) fn shifted(mut self, columns: usize) -> Self {
        self.runs.iter_mut().for_each(|(first, _)| *first += columns);
        self
    }

    #[inline]
    pub(super) fn weight(&self, column: usize) -> f64 {
        let run = self.runs.iter().rfind(|(first, _)| *first <= column);
        run.and_then(|(first, run)| run.get(column - first)).copied().unwrap_or(0.0)
    }

    /// The columns that have a weight.
    pub(super) fn columns(&self) -> impl Iterator<Item = Range<usize>> + Clone {
        self.runs.iter().map(|(first, run)| *first..first + run.len())
    }

    pub(super) fn terms(&self) -> impl Iterator<Item = (usize, f64)> {
        self.runs.iter().flat_map(|(first, run)| (*first..).zip(run.iter().copied()))
    }

    /// How far the sum lies above the bound.
    pub(super) fn excess_mw(&self, level_mw: &[f64]) -> f64 {
        let sums = self.runs.iter().map(|(first, run)| dot(run, &level_mw[*first..][..run.len()]));
        sums.sum::<f64>() - self.bound_mw
    }

    pub(super) fn holds(&self, excess_mw: f64, tolerance_mw: f64) -> bool {
        excess_mw <= tolerance_mw && (excess_mw >= -tolerance_mw || !self.is_equality)
    }

    /// Adds `factor` times each weight to its column's entry.
    pub(super) fn add_to(&self, by_column: &mut [f64], factor: f64) {
        for (first, run) in &self.runs {
            add_scaled(&mut by_column[*first..], factor, run);
        }
    }
}
