//! How each line fared over the whole period of a result folder.

use std::collections::HashMap;

use ampstream_grid::Source;
use serde::Serialize;

use super::Row;
use super::folder::Folder;
use super::{Layout, LineLayout, Table};
use crate::bad_input;

/// From this loading on, a line is at its rating. The table holds seven digits.
const CONGESTED: f64 = 0.9999;

/// A mean that is being taken. It is written as its value.
#[derive(Clone, Copy, Default, Serialize)]
#[serde(into = "Option<f64>")]
pub struct Mean {
    sum: f64,
    count: u64,
}

impl Mean {
    /// Takes one more value into it.
    pub fn add(&mut self, value: impl Into<f64>) {
        self.sum += value.into();
        self.count += 1;
    }

    /// There is none of no values.
    pub fn get(self) -> Option<f64> {
        (self.count > 0).then(|| self.sum / self.count as f64)
    }
}

impl From<Mean> for Option<f64> {
    fn from(mean: Mean) -> Self {
        mean.get()
    }
}

/// How one line fared.
#[derive(Default, Serialize)]
pub struct LineRecord {
    /// What is known of it.
    #[serde(flatten)]
    pub layout: LineLayout,
    /// Its rating over its static rating, less one.
    pub gain: Mean,
    /// How often its static rating lay above its actual rating.
    pub static_exceedance: Mean,
    /// How often it was at its rating, under the policy that the summary features.
    pub congested: Mean,
    loading: Mean,
}

/// The lines of a result folder, in the case's order.
pub struct Lines {
    /// By the line's number.
    pub records: Vec<LineRecord>,
    numbers: HashMap<String, usize>,
}

impl Lines {
    /// Reads the ratings and the flows.
    pub fn read(folder: &Folder, layout: &Layout) -> anyhow::Result<Self> {
        let mut lines = Self { records: Vec::new(), numbers: HashMap::new() };
        if folder.summary.ratings.line_intervals == 0 {
            return Ok(lines);
        }
        layout.lines.iter().for_each(|line| _ = lines.push(line.clone()));
        folder.read(Table::Ratings, ["line", "source"], ["mva"], |row| {
            let Row { time, texts: [id, source], numbers: [mva], .. } = row;
            let named = || LineLayout::named(id);
            let number = lines.number(id).unwrap_or_else(|| lines.push(named()));
            let line = &mut lines.records[number];
            let Some(static_mva) = line.layout.static_mva_at(time) else { return };
            line.gain.add(mva / static_mva - 1.0);
            if is_actual(source) {
                line.static_exceedance.add(static_mva > mva);
            }
        })?;
        if let Some(stray) =
            lines.records.get(layout.lines.len()).filter(|_| !layout.lines.is_empty())
        {
            let id = &stray.layout.line;
            return Err(bad_input(format!(
                "the results have a line `{id}`, which their grid lacks"
            )));
        }

        if let Some(featured) = folder.summary.featured()
            && folder.has(Table::Flows)
        {
            folder.read(Table::Flows, ["policy", "line"], ["loading"], |row| {
                let Row { texts: [policy, id], numbers: [loading], .. } = row;
                if policy == featured.policy
                    && !loading.is_nan()
                    && let Some(number) = lines.number(id)
                {
                    lines.records[number].congested.add(loading >= CONGESTED);
                    lines.records[number].loading.add(loading);
                }
            })?;
        }
        Ok(lines)
    }

    /// The number of a line, if the folder has it.
    pub fn number(&self, id: &str) -> Option<usize> {
        self.numbers.get(id).copied()
    }

    /// Their numbers: the most often congested first, then the most loaded, then those that gain least.
    pub fn by_concern(&self) -> Vec<usize> {
        let concern = |&number: &usize| {
            let LineRecord { congested, loading, gain, .. } = &self.records[number];
            [congested.get(), loading.get(), gain.get().map(|gain| -gain)]
                .map(|figure| figure.filter(|figure| figure.is_finite()))
        };
        let mut numbers: Vec<_> = (0..self.records.len()).collect();
        numbers.sort_by(|a, b| concern(b).partial_cmp(&concern(a)).unwrap_or(a.cmp(b)));
        numbers
    }

    fn push(&mut self, layout: LineLayout) -> usize {
        self.numbers.insert(layout.line.clone(), self.records.len());
        self.records.push(LineRecord { layout, ..LineRecord::default() });
        self.records.len() - 1
    }
}

/// Whether a rating of this source is no fallback.
pub fn is_actual(source: &str) -> bool {
    Source::ALL.iter().any(|known| known.name() == source && !known.is_fallback())
}
