//! Synthetic cases: a seeded grid under moving weather fronts.
//!
//! Wind and solar farms stand in the empty west, and the cities with their power stations in the
//! east. At static ratings the corridors between the two carry only part of what the farms make,
//! so whatever more the weather allows them saves fuel. Off the east coast lies a wind farm that
//! is too big for its cable. None of it describes a real grid.

mod assets;
mod dc_flow;
mod demand;
mod fleet;
mod misjudgement;
mod network;
mod offshore;
mod parquet_table;
mod region;
mod series;
mod sizing;
mod waves;
mod weather;

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::{fs, io};

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::network::Network;

const BUSES: RangeInclusive<usize> = 2..=10_000;
const DAYS: RangeInclusive<u32> = 1..=3660;
/// The most buses × days, which keeps a case to about a gigabyte.
const MAX_BUS_DAYS: usize = 4_000_000;

/// The case to generate.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Spec {
    /// The size of the grid, from 2 to 10,000 buses. Default: 30.
    pub buses: usize,
    /// The length of the series, which start on 1 April 2024. Default: 28.
    pub days: u32,
    /// Chooses the grid and its weather. Default: 1.
    pub seed: u64,
}

impl Default for Spec {
    fn default() -> Self {
        Self { buses: 30, days: 28, seed: 1 }
    }
}

/// Why a case was not written.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// Too few buses or too many.
    #[error("a synthetic grid has from {min} to {max} buses, not {0}", min = BUSES.start(), max = BUSES.end())]
    Buses(usize),
    /// Too few days or too many.
    #[error("a synthetic case has from {min} to {max} days, not {0}", min = DAYS.start(), max = DAYS.end())]
    Days(u32),
    /// Too many of both together.
    #[error("a synthetic case has at most {MAX_BUS_DAYS} buses × days, not {0}")]
    BusDays(usize),
    /// The folder holds a case that was not generated.
    #[error("{} holds a case that is not synthetic: choose another folder", .0.display())]
    Occupied(PathBuf),
    /// A file could not be written.
    #[error("cannot write {}: {cause}", path.display())]
    Write {
        /// The file or folder.
        path: PathBuf,
        /// What went wrong.
        cause: io::Error,
    },
}

/// Writes a whole case into `folder`, replacing any synthetic one there.
///
/// The same spec gives the same bytes, and the grid does not depend on the number of days.
///
/// ```
/// use ampstream_synthetic::{Spec, write_case};
///
/// let folder = tempfile::tempdir()?;
/// write_case(&Spec { days: 2, ..Spec::default() }, folder.path())?;
/// assert!(folder.path().join("weather.parquet").exists());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn write_case(spec: &Spec, folder: &Path) -> Result<(), Error> {
    spec.validate()?;
    if assets::holds_real_case(folder) {
        return Err(Error::Occupied(folder.to_owned()));
    }
    fs::create_dir_all(folder).map_err(Error::writing(folder))?;

    let mut rng = ChaCha8Rng::seed_from_u64(spec.seed);
    let network = Network::generate(spec.buses, &mut rng);
    let mut fleet = fleet::generate(&network, &mut rng);
    let static_mva = sizing::static_mva(&network, &fleet);
    fleet.extend(offshore::unit(&network));
    assets::write(folder, spec, &network, &fleet, &static_mva)?;
    offshore::write(folder)?;
    series::write(folder, spec.days, &network, &fleet, &mut rng)
}

impl Spec {
    fn validate(&self) -> Result<(), Error> {
        if !BUSES.contains(&self.buses) {
            return Err(Error::Buses(self.buses));
        }
        if !DAYS.contains(&self.days) {
            return Err(Error::Days(self.days));
        }
        match self.buses * self.days as usize {
            ..=MAX_BUS_DAYS => Ok(()),
            bus_days => Err(Error::BusDays(bus_days)),
        }
    }
}

impl Error {
    /// Names the path in a failure to write it.
    fn writing<E: Into<io::Error>>(path: &Path) -> impl FnOnce(E) -> Self {
        |cause| Self::Write { path: path.to_owned(), cause: cause.into() }
    }
}
