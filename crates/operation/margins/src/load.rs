//! The planned load: the forecast, corrected, and raised to a quantile of the errors that remain.

use std::collections::{BTreeMap, VecDeque};

use ampstream_dispatch::Dispatcher;
use ampstream_grid::{Basis, CarryOver, Grid, GridChange, Injections, Observed, Time};
use serde::{Deserialize, Serialize};

use crate::correction::{Corrector, Expected};
use crate::{HedgedHour, Hedger, LoadMargin, critical_quantile};

/// For how long an error counts towards the margin.
const WINDOW_H: i64 = 42 * 24;
/// The hours of the day on either side whose errors count as an hour's own.
const NEIGHBOURS_H: usize = 2;
/// The fewest hours of errors that give a margin: those of three days.
const FEWEST_H: f64 = 15.0;
/// The window holds too few errors to tell a quantile further out than this.
const THINNEST_TAIL: f64 = 0.02;
/// The share of an island's load that must be metered for the error of an interval to count.
const LEAST_METERED: f64 = 0.9;
/// The share of a bus's peak by which its load may be corrected.
const LOAD_REACH: f64 = 0.25;

/// What a [`Hedger`] remembers of past errors.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct HedgerState {
    load: Corrector,
    renewables: Corrector,
    /// The corrected forecasts of the hours that are not over yet.
    corrected: BTreeMap<Time, Injections>,
    /// Oldest first.
    misses: VecDeque<Miss>,
}

/// How far net load lay above its corrected forecast in one interval.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Miss {
    time: Time,
    of_day: usize,
    bases: (Basis, Basis),
    /// By island, as a share of its load.
    shares: Vec<Option<f64>>,
}

/// An island, whose errors its own units must make up for.
#[derive(Debug, Default)]
pub(crate) struct Balance {
    buses: Vec<usize>,
    generators: Vec<usize>,
    /// The quantile of net load to plan for, unless leaving the schedule is free.
    quantile: Option<f64>,
}

impl Hedger {
    /// Hedges the consecutive `hours` that a gate closure plans.
    pub fn expect(&self, state: &mut HedgerState, hours: &[Injections]) -> Vec<HedgedHour> {
        let mut planned = hours.to_vec();
        if self.settings.hedge_load {
            self.correct(state, &mut planned);
            state.corrected.extend(planned.iter().map(|hour| (hour.time, hour.clone())));
        }
        let hedge = |(expected, mut injections): (&Injections, Injections)| {
            let mut load = Vec::new();
            for (island, balance) in self.balances.iter().enumerate() {
                if balance.demand_mw(expected) > 0.0 {
                    let margin = balance.quantile.filter(|_| self.settings.hedge_load);
                    let margin = margin.and_then(|quantile| {
                        Some((quantile, self.missed_share(state, expected, island, quantile)?))
                    });
                    balance.raise(&mut injections, margin.map_or(0.0, |(_, share)| share));
                    load.push(LoadMargin {
                        bus: balance.buses[0],
                        quantile: margin.map(|(quantile, _)| quantile),
                        added_mw: balance.net_mw(&injections) - balance.net_mw(expected),
                    });
                }
            }
            HedgedHour { injections, load }
        };
        hours.iter().zip(planned).map(hedge).collect()
    }

    /// Updates the state from the next closed interval. Only measurements count, and gaps do not.
    pub fn observe(&self, state: &mut HedgerState, observed: &Observed) {
        if !self.settings.hedge_load {
            return;
        }
        let time = observed.time;
        let (hour, of_day) = (self.calendar.hour(time), self.calendar.hour_of_day(time));
        let mut offered_mw: Vec<_> = (observed.renewables_mw.iter().zip(&self.renewable_mw))
            .map(|(mw, &most_mw)| mw.map(|mw| mw.min(most_mw).max(0.0)))
            .collect();
        self.cabled.iter().for_each(|&unit| offered_mw[unit] = None);
        state.corrected.retain(|&start, _| start >= hour.start);
        if let Some(corrected) = state.corrected.get(&hour.start) {
            let shares = self
                .balances
                .iter()
                .map(|island| island.missed(corrected, &observed.load_mw, &offered_mw));
            let (bases, shares) = (bases(corrected), shares.collect());
            state.misses.push_back(Miss { time, of_day, bases, shares });
        }
        let oldest = time.plus_hours(-WINDOW_H);
        while state.misses.pop_front_if(|miss| miss.time <= oldest).is_some() {}

        state.load.read(&observed.load_mw);
        state.renewables.read(&offered_mw);
        if self.calendar.interval(time).end == hour.end {
            state.load.end_hour(hour.start, of_day);
            state.renewables.end_hour(hour.start, of_day);
        }
    }

    /// Brings a state from an earlier grid to this one. `islands_before` gives the island of each
    /// of its buses, and an island takes over the errors of the one that had most of its buses.
    pub fn carry_over(
        &self,
        state: &mut HedgerState,
        change: &GridChange,
        islands_before: &[usize],
    ) {
        state.load.carry_over(&change.buses);
        state.renewables.carry_over(&change.generators);
        state.corrected.values_mut().for_each(|hour| hour.carry_over(change));

        let forerunner = |island: &Balance| {
            let mut counts = BTreeMap::<usize, usize>::new();
            for bus in island.buses.iter().filter_map(|&bus| change.buses.before(bus)) {
                *counts.entry(islands_before[bus]).or_default() += 1;
            }
            counts.into_iter().max_by_key(|&(_, count)| count).map(|(island, _)| island)
        };
        let forerunners: Vec<_> = self.balances.iter().map(forerunner).collect();
        for Miss { shares, .. } in &mut state.misses {
            *shares = forerunners.iter().map(|&island| shares[island?]).collect();
        }
    }

    /// Takes the predictable part of their errors out of load and renewables.
    fn correct(&self, state: &mut HedgerState, hours: &mut [Injections]) {
        let Some(first) = hours.first() else { return };
        let series = |of: fn(&Injections) -> (Basis, &[f64])| {
            let expected = hours.iter().map(|hour| {
                let (basis, mw) = of(hour);
                Expected {
                    time: hour.time,
                    of_day: self.calendar.hour_of_day(hour.time),
                    basis,
                    mw,
                }
            });
            expected.collect::<Vec<_>>()
        };
        let peak_mw = |bus: usize| hours.iter().fold(0.0, |mw, h| h.load_mw[bus].abs().max(mw));
        let reach_mw: Vec<_> = (0..first.load_mw.len()).map(|b| LOAD_REACH * peak_mw(b)).collect();
        let load = state.load.predict(&series(|h| (h.load_basis, &h.load_mw)), &reach_mw);
        let offers = series(|h| (h.renewables_basis, &h.available_mw));
        let renewables = state.renewables.predict(&offers, &self.renewable_mw);

        for ((hour, load), renewables) in hours.iter_mut().zip(load).zip(renewables) {
            for (mw, error_mw) in hour.load_mw.iter_mut().zip(load) {
                *mw = if *mw < 0.0 { (*mw + error_mw).min(0.0) } else { (*mw + error_mw).max(0.0) };
            }
            let plants = hour.available_mw.iter_mut().zip(&self.renewable_mw);
            for ((mw, &most_mw), error_mw) in plants.zip(renewables) {
                *mw = (*mw + error_mw).min(most_mw).max(0.0);
            }
        }
    }

    /// A quantile of an island's errors in hours like this one, if enough of them are known.
    fn missed_share(
        &self,
        state: &HedgerState,
        hour: &Injections,
        island: usize,
        quantile: f64,
    ) -> Option<f64> {
        // Leads jump at midnight, so neighbours do not reach across it.
        let middle = self.calendar.hour_of_day(hour.time).clamp(NEIGHBOURS_H, 23 - NEIGHBOURS_H);
        let mut shares: Vec<f64> = (state.misses.iter())
            .filter(|miss| {
                miss.of_day.abs_diff(middle) <= NEIGHBOURS_H && miss.bases == bases(hour)
            })
            .filter_map(|miss| miss.shares[island])
            .collect();
        let count = shares.len() as f64;
        ((count * self.calendar.step_h()).round() >= FEWEST_H)
            .then(|| *shares.select_nth_unstable_by((quantile * count) as usize, f64::total_cmp).1)
    }
}

impl Balance {
    pub(crate) fn of_islands(grid: &Grid, dispatcher: &Dispatcher) -> Vec<Self> {
        let island = dispatcher.islands(&[]);
        let mut balances = Vec::new();
        balances.resize_with(island.iter().max().map_or(0, |last| last + 1), Self::default);
        for (bus, &island) in island.iter().enumerate() {
            balances[island].buses.push(bus);
        }
        for (g, unit) in grid.generators.iter().enumerate() {
            balances[island[unit.bus]].generators.push(g);
        }
        for balance in &mut balances {
            // A scheduled MW saves the surcharge for moving up, or costs that for moving down.
            let (up, down) = (balance.generators.iter())
                .map(|&g| dispatcher.surcharges_per_mwh(&grid.generators[g]))
                .fold((0.0, 0.0), |sum, (up, down)| (sum.0 + up, sum.1 + down));
            balance.quantile = critical_quantile(up, down)
                .map(|quantile| quantile.clamp(THINNEST_TAIL, 1.0 - THINNEST_TAIL));
        }
        balances
    }

    fn demand_mw(&self, hour: &Injections) -> f64 {
        self.buses.iter().map(|&bus| hour.load_mw[bus].max(0.0)).sum()
    }

    fn net_mw(&self, hour: &Injections) -> f64 {
        let load_mw: f64 = self.buses.iter().map(|&bus| hour.load_mw[bus]).sum();
        load_mw - self.generators.iter().map(|&g| hour.available_mw[g]).sum::<f64>()
    }

    /// Raises the demand at every bus by the same share.
    fn raise(&self, hour: &mut Injections, share: f64) {
        for &bus in &self.buses {
            hour.load_mw[bus] += share.max(-1.0) * hour.load_mw[bus].max(0.0);
        }
    }

    /// How far the net load that was read lay above the forecast, as a share of demand.
    fn missed(
        &self,
        forecast: &Injections,
        load_mw: &[Option<f64>],
        offered_mw: &[Option<f64>],
    ) -> Option<f64> {
        let (mut metered_mw, mut missed_mw) = (0.0, 0.0);
        for &bus in &self.buses {
            if let Some(&Some(mw)) = load_mw.get(bus) {
                metered_mw += forecast.load_mw[bus].max(0.0);
                missed_mw += mw - forecast.load_mw[bus];
            }
        }
        for &g in &self.generators {
            if let Some(&Some(mw)) = offered_mw.get(g) {
                missed_mw -= mw - forecast.available_mw[g];
            }
        }
        (metered_mw > LEAST_METERED * self.demand_mw(forecast)).then(|| missed_mw / metered_mw)
    }
}

/// A forecast errs otherwise than yesterday's values do, so their errors are kept apart.
fn bases(hour: &Injections) -> (Basis, Basis) {
    (hour.load_basis, hour.renewables_basis)
}
