//! How far to overplant: one cable's history, run again with more or fewer turbines.

use ampstream_grid::{CableSensors, Observed};
use serde::Serialize;

use crate::{Lifetime, Link, LinkState, Strategy, Totals};

/// A link at each overplanting from 1.0 to 2.0, in steps of 0.1.
#[derive(Clone, Debug)]
pub struct Sweep {
    as_built: Link,
    variants: Vec<Variant>,
    step_h: f64,
}

#[derive(Clone, Debug)]
struct Variant {
    overplanting: f64,
    link: Link,
    state: LinkState,
    totals: [Totals; 4],
}

/// One overplanting under one strategy.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Candidate {
    /// How the farms are curtailed.
    pub strategy: Strategy,
    /// What is installed, as a multiple of the farms' capacity.
    pub overplanting: f64,
    /// Over the intervals in which every farm's power was known.
    #[serde(flatten)]
    pub totals: Totals,
    /// If all years are like those intervals.
    #[serde(flatten)]
    pub lifetime: Lifetime,
}

impl Sweep {
    /// A sweep that has seen no interval yet.
    pub fn new(as_built: Link) -> Self {
        let variant = |tenths: u32| {
            let (overplanting, mut link) = (f64::from(tenths) / 10.0, as_built.clone());
            link.farms.iter_mut().for_each(|farm| farm.overplanting = overplanting);
            Variant { overplanting, link, state: LinkState::default(), totals: Default::default() }
        };
        Self { variants: (10..=20).map(variant).collect(), step_h: as_built.step_h(), as_built }
    }

    /// Runs the next interval. Of the sensors only ambient counts, as the rest show the farms as built.
    pub fn step(&mut self, observed: &Observed) {
        let offers = self.as_built.offers(observed);
        let ambient_c = self.as_built.sensors(observed).ambient_c;
        let sensors = CableSensors { ambient_c, ..CableSensors::default() };
        let is_known = offers.iter().all(|offer| offer.is_known());
        for Variant { link, state, totals, .. } in &mut self.variants {
            let (operation, _) = link.run(state, observed.time, &offers, &sensors);
            if is_known {
                for (totals, outcome) in totals.iter_mut().zip(&operation.outcomes) {
                    totals.add(outcome, self.step_h);
                }
            }
        }
    }

    /// Every strategy at every overplanting, or nothing if the farms' power was never known.
    pub fn candidates(&self) -> Vec<Candidate> {
        let candidate =
            |strategy: Strategy, Variant { overplanting, link, totals, .. }: &Variant| {
                let (totals, length_km) =
                    (totals[strategy as usize], link.by_hour.cable().length_km);
                (totals.hours > 0.0).then(|| Candidate {
                    strategy,
                    overplanting: *overplanting,
                    totals,
                    lifetime: link.settings.economics.lifetime(
                        &totals,
                        link.installed_mw(),
                        length_km,
                    ),
                })
            };
        let of =
            |strategy| self.variants.iter().filter_map(move |variant| candidate(strategy, variant));
        Strategy::ALL.into_iter().flat_map(of).collect()
    }
}

impl Candidate {
    /// The one with the highest net value, and the first of equals.
    pub fn best<'a>(candidates: impl IntoIterator<Item = &'a Self>) -> Option<&'a Self> {
        candidates.into_iter().min_by(|a, b| b.lifetime.net_value.total_cmp(&a.lifetime.net_value))
    }
}
