//! The DC power flow: islands, flows and shift factors from one sparse factorisation.

use ampstream_grid::{Grid, Line};
use clarabel::algebra::CscMatrix;
use clarabel::qdldl::{QDLDLFactorisation, QDLDLSettings};

/// A pivot this small beside the largest susceptance counts as zero.
const SINGULAR_PIVOT: f64 = 1e-12;

/// Why a grid has no DC power flow.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NetworkError {
    /// The line with this identifier has no reactance, so its flow is not defined.
    #[error("line `{0}` has no reactance: merge its buses, or give it a small `x_pu` such as 1e-5")]
    ZeroReactance(String),
    /// Reactances of opposite sign cancel.
    #[error("negative and positive reactances cancel, so flows are not defined: check `x_pu`")]
    Singular,
}

/// The lines of a grid. The first bus of each island is its reference, and takes up any imbalance.
#[derive(Debug)]
pub(crate) struct Network {
    pub(crate) lines: Vec<Line>,
    /// By bus, numbered from 0.
    pub(crate) island: Vec<usize>,
    /// By island.
    pub(crate) references: Vec<usize>,
    susceptance: Factors,
}

impl Network {
    pub(crate) fn new(grid: &Grid) -> Result<Self, NetworkError> {
        if let Some(line) = grid.lines.iter().find(|line| !line.x_pu.recip().is_finite()) {
            return Err(NetworkError::ZeroReactance(line.id.clone()));
        }
        let (island, references) = islands(grid);
        let is_reference = |bus: usize| references[island[bus]] == bus;

        // The upper triangle, in which a reference bus keeps only a diagonal entry.
        let largest = grid.lines.iter().map(|line| line.x_pu.recip().abs()).fold(1.0, f64::max);
        let mut entries: Vec<_> = references.iter().map(|&bus| (bus, bus, largest)).collect();
        for line in grid.lines.iter().filter(|line| line.from_bus != line.to_bus) {
            let (i, j) = (line.from_bus.min(line.to_bus), line.from_bus.max(line.to_bus));
            let b = line.x_pu.recip();
            let stamp = [(i, i, b), (j, j, b), (i, j, -b)].into_iter();
            entries.extend(stamp.filter(|&(i, j, _)| !is_reference(i) && !is_reference(j)));
        }
        let susceptance = Factors::new(island.len(), entries)
            .filter(|factors| factors.pivots.iter().all(|d| d.abs() > SINGULAR_PIVOT * largest))
            .ok_or(NetworkError::Singular)?;
        Ok(Self { lines: grid.lines.clone(), island, references, susceptance })
    }

    /// The flow on each line, for a net injection at each bus.
    pub(crate) fn flows_mw(&self, injection_mw: Vec<f64>) -> Vec<f64> {
        let angle = self.angles(injection_mw);
        let flow = |line: &Line| (angle[line.from_bus] - angle[line.to_bus]) / line.x_pu;
        self.lines.iter().map(flow).collect()
    }

    /// The share of an injection at each bus that crosses `line` on its way to the reference.
    pub(crate) fn shift_factors(&self, line: usize) -> Vec<f64> {
        let line = &self.lines[line];
        let mut ends = vec![0.0; self.island.len()];
        ends[line.from_bus] += line.x_pu.recip();
        ends[line.to_bus] -= line.x_pu.recip();
        self.angles(ends)
    }

    /// The two buses of a line, in an order that its parallel lines share.
    pub(crate) fn corridor(&self, line: usize) -> (usize, usize) {
        let Line { from_bus, to_bus, .. } = self.lines[line];
        (from_bus.min(to_bus), from_bus.max(to_bus))
    }

    fn angles(&self, mut injection: Vec<f64>) -> Vec<f64> {
        for &bus in &self.references {
            injection[bus] = 0.0;
        }
        self.susceptance.solve(injection)
    }
}

/// The island of each bus, and the first bus of each island.
fn islands(grid: &Grid) -> (Vec<usize>, Vec<usize>) {
    let mut neighbours = vec![Vec::new(); grid.buses.len()];
    for line in &grid.lines {
        neighbours[line.from_bus].push(line.to_bus);
        neighbours[line.to_bus].push(line.from_bus);
    }
    let mut island = vec![None; grid.buses.len()];
    let mut references = Vec::new();
    for first in 0..island.len() {
        if island[first].is_some() {
            continue;
        }
        let mut frontier = vec![first];
        while let Some(bus) = frontier.pop() {
            if island[bus].replace(references.len()).is_none() {
                frontier.extend(&neighbours[bus]);
            }
        }
        references.push(first);
    }
    (island.into_iter().flatten().collect(), references)
}

/// The `L·D·Lᵀ` factors of a symmetric matrix. QDLDL's own solve needs exclusive access, which
/// workers that share a network cannot give.
#[derive(Debug, Default)]
struct Factors {
    order: Vec<usize>,
    /// The entries of `L` below its diagonal as (row, column, value), column by column.
    lower: Vec<(usize, usize, f64)>,
    pivots: Vec<f64>,
}

impl Factors {
    fn new(size: usize, upper: Vec<(usize, usize, f64)>) -> Option<Self> {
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

    fn solve(&self, mut x: Vec<f64>) -> Vec<f64> {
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
