//! The DC power flow: islands, flows and shift factors (PTDFs) from one sparse factorisation.

use ampstream_grid::Line;

use crate::factors::Factors;

/// A pivot this small beside the largest susceptance counts as zero.
const SINGULAR_PIVOT: f64 = 1e-12;

/// Why a grid has no DC power flow.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NetworkError {
    /// The line with this identifier has no reactance, so its flow is not defined.
    #[error("line `{0}` has no reactance: merge its buses, or give it a small `x_pu` such as 1e-5")]
    ZeroReactance(String),
    /// Reactances of opposite sign cancel.
    #[error("negative and positive reactances cancel, so flows are not defined: check `x_pu`")]
    Singular,
}

/// What the power flow needs of a line.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Branch {
    pub(crate) from_bus: usize,
    pub(crate) to_bus: usize,
    /// Zero while the line is out of service.
    pub(crate) susceptance: f64,
    pub(crate) static_mva: f64,
}

impl Branch {
    /// Its two buses, in an order that parallel lines share.
    pub(crate) fn corridor(&self) -> (usize, usize) {
        (self.from_bus.min(self.to_bus), self.from_bus.max(self.to_bus))
    }

    /// The difference between its ends of a quantity that is given by bus.
    pub(crate) fn across(&self, by_bus: &[f64]) -> f64 {
        by_bus[self.from_bus] - by_bus[self.to_bus]
    }

    pub(crate) fn is_in_service(&self) -> bool {
        self.susceptance != 0.0
    }
}

/// The lines of a grid. The first bus of each island is its reference, and takes up any imbalance.
#[derive(Debug)]
pub(crate) struct Network {
    /// By line.
    pub(crate) branches: Vec<Branch>,
    /// By bus, numbered from 0.
    pub(crate) island: Vec<usize>,
    /// By island.
    pub(crate) references: Vec<usize>,
    susceptance: Factors,
}

impl Network {
    pub(crate) fn new(buses: usize, lines: &[Line]) -> Result<Self, NetworkError> {
        if let Some(line) = lines.iter().find(|line| !line.x_pu.recip().is_finite()) {
            return Err(NetworkError::ZeroReactance(line.id.clone()));
        }
        let branch = |&Line { from_bus, to_bus, x_pu, static_mva, .. }: &Line| Branch {
            from_bus,
            to_bus,
            susceptance: x_pu.recip(),
            static_mva,
        };
        Self::factorised(buses, lines.iter().map(branch).collect())
    }

    /// The same network with these lines out of service.
    pub(crate) fn without(
        &self,
        lines: impl IntoIterator<Item = usize>,
    ) -> Result<Self, NetworkError> {
        let mut branches = self.branches.clone();
        lines.into_iter().for_each(|line| branches[line].susceptance = 0.0);
        Self::factorised(self.island.len(), branches)
    }

    fn factorised(buses: usize, branches: Vec<Branch>) -> Result<Self, NetworkError> {
        let links: Vec<&Branch> =
            branches.iter().filter(|b| b.is_in_service() && b.from_bus != b.to_bus).collect();
        let (island, references) = islands(buses, &links);
        let is_reference = |bus: usize| references[island[bus]] == bus;

        // The upper triangle, in which a reference bus keeps only a diagonal entry.
        let largest = links.iter().map(|link| link.susceptance.abs()).fold(1.0, f64::max);
        let mut entries: Vec<_> = references.iter().map(|&bus| (bus, bus, largest)).collect();
        for link in links {
            let ((i, j), b) = (link.corridor(), link.susceptance);
            let stamp = [(i, i, b), (j, j, b), (i, j, -b)].into_iter();
            entries.extend(stamp.filter(|&(i, j, _)| !is_reference(i) && !is_reference(j)));
        }
        let susceptance = Factors::new(buses, entries)
            .filter(|factors| factors.pivots.iter().all(|d| d.abs() > SINGULAR_PIVOT * largest))
            .ok_or(NetworkError::Singular)?;
        Ok(Self { branches, island, references, susceptance })
    }

    /// The flow on each line, for a net injection at each bus.
    pub(crate) fn flows_mw(&self, injection_mw: Vec<f64>) -> Vec<f64> {
        let angle = self.angles(injection_mw);
        // Adding zero keeps an idle line from showing a negative zero.
        self.branches.iter().map(|b| b.susceptance * b.across(&angle) + 0.0).collect()
    }

    /// What an injection at each bus, on its way to the reference, adds to a weighted sum of flows.
    pub(crate) fn shift_factors(&self, lines: impl IntoIterator<Item = (usize, f64)>) -> Vec<f64> {
        let mut ends = vec![0.0; self.island.len()];
        for (line, weight) in lines {
            let branch = &self.branches[line];
            ends[branch.from_bus] += weight * branch.susceptance;
            ends[branch.to_bus] -= weight * branch.susceptance;
        }
        self.angles(ends)
    }

    fn angles(&self, mut injection: Vec<f64>) -> Vec<f64> {
        for &bus in &self.references {
            injection[bus] = 0.0;
        }
        self.susceptance.solve(injection)
    }
}

/// The island of each bus, and the first bus of each island.
fn islands(buses: usize, links: &[&Branch]) -> (Vec<usize>, Vec<usize>) {
    let mut neighbours = vec![Vec::new(); buses];
    for link in links {
        neighbours[link.from_bus].push(link.to_bus);
        neighbours[link.to_bus].push(link.from_bus);
    }
    let mut island = vec![None; buses];
    let mut references = Vec::new();
    for first in 0..buses {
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
