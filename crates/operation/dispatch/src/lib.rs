//! Day-ahead dispatch and real-time redispatch on a DC network.
//!
//! A [`Dispatcher`] schedules each day under the line limits of a [`Policy`], and then moves away
//! from that schedule as cheaply as the actual ratings, load and renewables allow.

mod day_ahead;
mod factors;
mod horizon;
mod limits;
mod messages;
mod network;
mod operation;
mod part;
mod period;
mod policy;
mod real_time;
mod security;
mod solver;
mod topologies;
mod window;

use std::sync::Arc;

#[doc(inline)]
pub use ampstream_grid::settings::dispatch::{Settings, SettingsError};
use ampstream_grid::{Calendar, Generator, Grid, Line};

pub use day_ahead::DayAheadState;
pub use messages::{
    Actual, Costs, Dispatch, Outcome, Outlook, Overload, PlannedHour, Prices, Schedule, Trial,
};
use network::Network;
pub use network::NetworkError;
pub use policy::{Policy, UnknownPolicy};
pub use real_time::RealTimeState;
use security::Topology;
use topologies::Topologies;

/// Both stages of dispatch for one grid. No call affects another, so all policies and workers share it.
///
/// ```
/// use ampstream_dispatch::{Actual, DayAheadState, Dispatcher, Policy, RealTimeState, Settings};
/// use ampstream_grid::{Basis, Bus, Calendar, Generator, Grid, Injections, Ratings};
///
/// let grid = Grid {
///     buses: vec![Bus::default()],
///     generators: vec![Generator { pmax_mw: 100.0, cost_per_mwh: 20.0, ..Default::default() }],
///     ..Default::default()
/// };
/// let calendar = Calendar::new("UTC", 60)?;
/// let dispatcher = Dispatcher::new(&grid, &calendar, &Settings::default())?;
///
/// let time = calendar.parse("2019-10-01")?;
/// let injections = Injections {
///     time,
///     load_mw: vec![60.0],
///     available_mw: vec![0.0],
///     load_basis: Basis::Observed,
///     renewables_basis: Basis::Observed,
///     outages: Default::default(),
/// };
/// let actual = Actual::new(injections, Ratings { time, lines: vec![] });
/// let (mut ahead, mut live) = (DayAheadState::default(), RealTimeState::default());
/// let schedule = dispatcher.review(Policy::Oracle, &mut ahead, &actual, true);
/// let dispatches = dispatcher.redispatch(&mut live, schedule.as_ref(), Some(&actual));
/// assert_eq!(dispatches[0].costs.total(), 1200.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Dispatcher {
    topologies: Topologies,
    lines: Vec<Line>,
    generators: Vec<Generator>,
    calendar: Calendar,
    settings: Settings,
}

impl Dispatcher {
    /// Factorises the network. `settings` must have passed [`Settings::validate`].
    pub fn new(
        grid: &Grid,
        calendar: &Calendar,
        settings: &Settings,
    ) -> Result<Self, NetworkError> {
        Ok(Self {
            topologies: Topologies::new(Network::new(grid.buses.len(), &grid.lines)?),
            lines: grid.lines.clone(),
            generators: grid.generators.clone(),
            calendar: calendar.clone(),
            settings: settings.clone(),
        })
    }

    /// The island of each bus while these lines are out, numbered from 0 in the order of the buses.
    pub fn islands(&self, lines_out: &[usize]) -> Vec<usize> {
        self.topology(lines_out).network.island.clone()
    }

    /// The share of an injection at each bus that crosses `line` on its way to the first bus of
    /// the island, while these lines are out.
    pub fn shift_factors(&self, line: usize, lines_out: &[usize]) -> Vec<f64> {
        self.topology(lines_out).network.shift_factors([(line, 1.0)])
    }

    /// The lines whose loss would split an island. N-1 security leaves them out.
    pub fn bridges(&self) -> Vec<usize> {
        let intact = self.topology(&[]);
        (0..self.lines.len()).filter(|&line| intact.detour(line).is_none()).collect()
    }

    fn topology(&self, lines_out: &[usize]) -> Arc<Topology> {
        self.topologies.without(lines_out).unwrap_or_else(|| self.topologies.unconnected())
    }
}
