//! The variables that take up what the rows leave over, one for each row.

use super::inverse::Inverse;
use super::{Failure, Program};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Variable {
    Column(usize),
    /// What this row has to spare. Its reduced cost is the row's shadow price.
    Slack(usize),
}

#[derive(Default)]
pub(super) struct Basis {
    pub(super) variables: Vec<Variable>,
    /// Of the matrix of their weights. It has a row for each variable.
    pub(super) inverse: Inverse,
}

impl Basis {
    /// Takes in the slack of each row that is new to it.
    pub(super) fn cover(&mut self, program: &Program) {
        for r in self.variables.len()..program.rows.len() {
            self.inverse.grow(self.variables.iter().map(|variable| variable.weight(program, r)));
            self.variables.push(Variable::Slack(r));
        }
    }

    /// Takes in the basis of another program, whose indices now start at `columns` and `rows`.
    pub(super) fn append(&mut self, other: Self, columns: usize, rows: usize) {
        self.variables.extend(other.variables.into_iter().map(|variable| match variable {
            Variable::Column(j) => Variable::Column(j + columns),
            Variable::Slack(r) => Variable::Slack(r + rows),
        }));
        self.inverse.append(other.inverse);
    }

    /// Puts a variable into the one of these places that makes the steadiest pivot.
    pub(super) fn exchange(
        &mut self,
        program: &Program,
        places: impl Iterator<Item = usize>,
        entering: Variable,
    ) {
        let weights: Vec<_> =
            (0..program.rows.len()).map(|r| entering.weight(program, r)).collect();
        let image = self.inverse.times(&weights);
        if let Some(place) = places.max_by(|&a, &b| image[a].abs().total_cmp(&image[b].abs())) {
            self.inverse.replace(place, &image);
            self.variables[place] = entering;
            if let Variable::Slack(r) = entering {
                self.inverse.set_unit(r, place);
            }
        }
    }

    pub(super) fn invert_afresh(&mut self, program: &Program) -> Result<(), Failure> {
        let row = |r| self.variables.iter().map(|variable| variable.weight(program, r)).collect();
        self.inverse = Inverse::of((0..program.rows.len()).map(row).collect()).ok_or(Failure)?;
        for (place, &variable) in self.variables.iter().enumerate() {
            if let Variable::Slack(r) = variable {
                self.inverse.set_unit(r, place);
            }
        }
        Ok(())
    }

    /// Each with its place.
    pub(super) fn columns(&self) -> impl Iterator<Item = (usize, usize)> {
        self.variables.iter().enumerate().filter_map(|(place, variable)| match *variable {
            Variable::Column(j) => Some((place, j)),
            Variable::Slack(_) => None,
        })
    }
}

impl Variable {
    fn weight(self, program: &Program, row: usize) -> f64 {
        match self {
            Self::Column(j) => program.rows[row].weight(j),
            Self::Slack(r) => f64::from(r == row),
        }
    }
}
