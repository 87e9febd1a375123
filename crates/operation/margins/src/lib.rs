//! The `cost-optimal` policy: margins on ratings and on load, chosen from prices.
//!
//! If a MW more of some uncertain quantity gains `g` when it turns out to be there, and loses `l`
//! when it does not, the cheapest plan takes its quantile `g ÷ (g + l)`. Dupin, Michiorri and
//! Kariniotakis apply that to one line between two markets. A [`Hedger`] applies it to every line
//! of a network, and to the load.

mod correction;
mod lines;
mod load;
mod messages;
mod past;
mod ridge;
#[cfg(test)]
mod tests;

use ampstream_dispatch::{DayAheadState, Dispatcher, Outlook, Schedule};
#[doc(inline)]
pub use ampstream_grid::settings::margins::{Settings, SettingsError};
use ampstream_grid::{Calendar, Generator, Grid, Line, RatingForecast};

use load::Balance;
pub use load::HedgerState;
pub use messages::{HedgedHour, HourMargins, LineMargin, LoadMargin, Margins};

/// Chooses the margins for one grid.
///
/// At each gate closure, [`expect`](Self::expect) hedges the load and [`plan`](Self::plan)
/// schedules it. In between, [`observe`](Self::observe) learns how wrong the forecasts were. That
/// needs no dispatch, so it can warm up on days that are never scheduled.
#[derive(Debug)]
pub struct Hedger {
    calendar: Calendar,
    settings: Settings,
    lines: Vec<Line>,
    /// By generator: the most that it can offer from the weather.
    renewable_mw: Vec<f64>,
    /// The generators that are farms behind a cable. Their plans are limits, and stay as they are.
    cabled: Vec<usize>,
    balances: Vec<Balance>,
    /// The surcharge for moving up, as a share of a unit's cost.
    up_premium: f64,
}

impl Hedger {
    /// `settings` must have passed [`Settings::validate`].
    pub fn new(
        grid: &Grid,
        calendar: &Calendar,
        dispatcher: &Dispatcher,
        settings: &Settings,
    ) -> Self {
        let unit = Generator { cost_per_mwh: 1.0, ..Generator::default() };
        Self {
            calendar: calendar.clone(),
            settings: settings.clone(),
            lines: grid.lines.clone(),
            renewable_mw: grid.generators.iter().map(Generator::renewable_mw).collect(),
            cabled: grid.farms.iter().filter_map(|farm| farm.generator).collect(),
            balances: Balance::of_islands(grid, dispatcher),
            up_premium: dispatcher.surcharges_per_mwh(&unit).0,
        }
    }

    /// Chooses each line's limit for consecutive `hours`, and schedules them under those limits.
    pub fn plan(
        &self,
        dispatcher: &Dispatcher,
        state: &mut DayAheadState,
        hours: &[HedgedHour],
        forecast: &RatingForecast,
    ) -> (Schedule, Margins) {
        let choose = |HedgedHour { injections, load }: &HedgedHour| {
            let lines = self.line_margins(dispatcher, state, injections, forecast);
            let limit_mva = lines.iter().map(|line| line.limit_mva).collect();
            let margins = HourMargins { time: injections.time, lines, load: load.clone() };
            (Outlook { injections: injections.clone(), limit_mva }, margins)
        };
        let (outlooks, hours): (Vec<_>, _) = hours.iter().map(choose).unzip();
        (dispatcher.schedule(state, &outlooks), Margins { hours })
    }
}

/// The quantile at which a further MW is expected to gain as much as it loses.
fn critical_quantile(gain: f64, loss: f64) -> Option<f64> {
    (gain + loss > 0.0).then(|| gain / (gain + loss))
}
