//! What the model remembers of the lines, from one hour to the next.

use std::ops::Range;

use ampstream_grid::{ByAsset, Time};
use serde::{Deserialize, Serialize};

use crate::ModelError;

/// What the model remembers of consecutive lines.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ShardState {
    pub(crate) lines: Range<usize>,
    /// The end of the last hour advanced.
    pub(crate) reached: Option<Time>,
    /// A row of all lines for each number that the model keeps. What they mean is its own business.
    pub(crate) values: Vec<f32>,
    /// By line, the factor on its forecasts. It is 1 once the model has seen a rating of the line.
    pub(crate) deratings: Vec<f32>,
    /// By line, the neighbours that it has kept from an earlier grid, or none if they are the graph's.
    pub(crate) neighbours: Vec<Vec<i32>>,
}

/// What the model remembers of one line.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LineMemory {
    reached: Option<Time>,
    values: Vec<f32>,
    derating: f32,
    neighbours: Vec<i32>,
}

impl LineMemory {
    /// Forgets the line. Until it has been rated again, the model can only guess from its static
    /// rating, and that guess is multiplied by `derating`.
    pub fn restart(&mut self, derating: f64) {
        self.values.fill(0.0);
        self.derating = derating as f32;
    }
}

impl ShardState {
    pub(crate) fn check_reached(&self, asked: Time) -> Result<(), ModelError> {
        match self.reached {
            Some(reached) if reached != asked => Err(ModelError::OutOfOrder { reached, asked }),
            _ => Ok(()),
        }
    }
}

impl ByAsset for ShardState {
    type Entry = LineMemory;

    fn entry(&self, index: usize) -> LineMemory {
        let values = self.values.iter().skip(index).step_by(self.lines.len()).copied().collect();
        let (derating, neighbours) = (self.deratings[index], self.neighbours[index].clone());
        LineMemory { reached: self.reached, values, derating, neighbours }
    }

    fn set_entries(&mut self, lines: Vec<LineMemory>) {
        self.reached = lines.iter().find_map(|line| line.reached);
        self.deratings = lines.iter().map(|line| line.derating).collect();
        self.neighbours = lines.iter().map(|line| line.neighbours.clone()).collect();
        let rows = lines.iter().map(|line| line.values.len()).max().unwrap_or_default();
        let row = |row| lines.iter().filter_map(move |line| line.values.get(row));
        self.values = (0..rows).flat_map(row).copied().collect();
    }
}
