//! The one kind of value that a case file computes with.

/// Numbers in rows of one length.
#[derive(Clone, Debug, Default, PartialEq)]
pub(in crate::matpower) struct Matrix {
    pub width: usize,
    /// Row after row.
    pub cells: Vec<f64>,
}

/// Places along one side of a matrix, counted from 1, or `None` for all of them.
pub(super) type Subscript = Option<Matrix>;

impl Matrix {
    pub fn row(cells: Vec<f64>) -> Self {
        Self { width: cells.len(), cells }
    }

    pub fn rows(&self) -> std::slice::Chunks<'_, f64> {
        self.cells.chunks(self.width.max(1))
    }

    pub fn scalar(&self) -> Option<f64> {
        (self.cells.len() == 1).then(|| self.cells[0])
    }

    pub(super) fn map(mut self, function: impl Fn(f64) -> f64) -> Self {
        self.cells.iter_mut().for_each(|cell| *cell = function(*cell));
        self
    }

    /// Cell by cell, where a single number pairs with every cell.
    pub(super) fn zip(
        mut self,
        other: Self,
        function: fn(f64, f64) -> f64,
    ) -> Result<Self, String> {
        match (self.scalar(), other.scalar()) {
            (_, Some(right)) => Ok(self.map(|left| function(left, right))),
            (Some(left), _) => Ok(other.map(|right| function(left, right))),
            _ if (self.width, self.cells.len()) == (other.width, other.cells.len()) => {
                self.cells.iter_mut().zip(other.cells).for_each(|(a, b)| *a = function(*a, b));
                Ok(self)
            }
            _ => Err("pairs matrices of different sizes".to_owned()),
        }
    }

    /// Puts the rows of another below its own.
    pub(super) fn stack(&mut self, below: Self) -> Result<(), String> {
        if self.cells.is_empty() {
            self.width = below.width;
        } else if !below.cells.is_empty() && below.width != self.width {
            return Err(format!("has {} columns, and not {}", below.width, self.width));
        }
        self.cells.extend(below.cells);
        Ok(())
    }

    /// The rows and the columns that two subscripts choose.
    pub(super) fn part(&self, [rows, columns]: [Subscript; 2]) -> Result<Part, String> {
        let places = |subscript: Subscript, count: usize| match subscript {
            None => Ok((0..count).collect()),
            Some(Self { cells, .. }) => (cells.into_iter())
                .map(|at| match at.fract() == 0.0 && (1.0..=count as f64).contains(&at) {
                    true => Ok(at as usize - 1),
                    false => {
                        Err(format!("has the subscript {at}, which is not one of 1 to {count}"))
                    }
                })
                .collect(),
        };
        Ok(Part { rows: places(rows, self.rows().len())?, columns: places(columns, self.width)? })
    }

    pub(super) fn get(&self, part: &Part) -> Self {
        let cells = part.cells(self.width).map(|at| self.cells[at]).collect();
        Self { width: part.columns.len(), cells }
    }

    pub(super) fn set(&mut self, part: &Part, value: Self) -> Result<(), String> {
        if part.len() == 1 && value.scalar().is_none() {
            return Err("gives one cell something other than one number".to_owned());
        }
        let value = self.get(part).zip(value, |_, new| new)?;
        part.cells(self.width).zip(value.cells).for_each(|(at, cell)| self.cells[at] = cell);
        Ok(())
    }
}

/// Some rows and columns of a matrix, counted from 0.
pub(super) struct Part {
    rows: Vec<usize>,
    columns: Vec<usize>,
}

impl Part {
    pub fn len(&self) -> usize {
        self.rows.len().saturating_mul(self.columns.len())
    }

    fn cells(&self, width: usize) -> impl Iterator<Item = usize> {
        self.rows.iter().flat_map(move |row| self.columns.iter().map(move |c| row * width + c))
    }
}
