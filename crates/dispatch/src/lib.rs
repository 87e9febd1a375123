//! Day-ahead dispatch and real-time redispatch on a DC network.
//!
//! A [`Dispatcher`] schedules each day under the line limits of a [`Policy`], and then moves away
//! from that schedule as cheaply as the actual ratings, load and renewables allow.

mod day_ahead;
mod horizon;
mod messages;
mod network;
mod operation;
mod period;
mod policy;
mod real_time;
mod settings;
mod solver;
mod window;

use ampstream_grid::{Calendar, Generator, Grid};

pub use day_ahead::DayAheadState;
pub use messages::{Actual, Costs, Dispatch, Outcome, PlannedHour, Schedule};
use network::Network;
pub use network::NetworkError;
pub use policy::{Policy, UnknownPolicy};
pub use real_time::RealTimeState;
pub use settings::{Settings, SettingsError};

/// Both stages of dispatch for one grid. It never changes, so all policies and workers share it.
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
/// let actual = Actual { injections, ratings: Ratings { time, lines: vec![] } };
/// let (mut ahead, mut live) = (DayAheadState::default(), RealTimeState::default());
/// let schedule = dispatcher.review(Policy::Oracle, &mut ahead, &actual, true);
/// let dispatches = dispatcher.redispatch(&mut live, schedule.as_ref(), Some(&actual));
/// assert_eq!(dispatches[0].costs.total(), 1200.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Dispatcher {
    network: Network,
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
            network: Network::new(grid)?,
            generators: grid.generators.clone(),
            calendar: calendar.clone(),
            settings: settings.clone(),
        })
    }
}
