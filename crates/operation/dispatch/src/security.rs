//! The flows after the loss of one line, from line outage distribution factors (LODFs).
//!
//! The factors of all pairs of lines would not fit in memory. Each line keeps those of the few
//! outages that affect it most, and a bound on all the others. Only where that bound leaves room
//! for an overload are its other factors computed again, so no overload is missed.

use std::sync::OnceLock;

use crate::Overload;
use crate::network::Network;
use crate::solver::DUST_MW;

/// So many factors are kept for each line.
const KEPT: usize = 32;

/// If less than this share of a transfer between a line's ends avoids the line, it is a bridge.
const LEAST_DETOUR: f64 = 1e-8;

/// The network under one set of outages, with the LODFs of further ones once they are asked for.
#[derive(Debug)]
pub(crate) struct Topology {
    pub(crate) network: Network,
    contingencies: OnceLock<Contingencies>,
}

#[derive(Debug)]
struct Contingencies {
    /// By line, the inverse of its [`Topology::detour`]; zero if its loss is no contingency.
    gains: Vec<f64>,
    /// By line.
    exposures: Vec<Exposure>,
}

/// What the loss of other lines does to one line.
#[derive(Debug)]
struct Exposure {
    /// The outages that matter most, each with its factor.
    nearest: Vec<(usize, f64)>,
    /// The most that any other outage adds, if the lost line carried its nominal flow.
    rest_mw: f64,
}

impl Topology {
    pub(crate) fn new(network: Network) -> Self {
        Self { network, contingencies: OnceLock::new() }
    }

    /// The share of a transfer between a line's ends that takes other paths. `None` for a line
    /// that is out, or whose loss would split its island or leave the flows undefined.
    pub(crate) fn detour(&self, line: usize) -> Option<f64> {
        let branch = Some(&self.network.branches[line]).filter(|branch| branch.is_in_service())?;
        let share = 1.0 - branch.across(&self.network.shift_factors([(line, 1.0)]));
        (share.abs() > LEAST_DETOUR).then_some(share)
    }

    /// The share of the flow of `outage` that its loss moves onto `line`.
    pub(crate) fn outage_factor(&self, line: usize, outage: usize) -> f64 {
        let Contingencies { gains, exposures } = self.contingencies();
        let kept = exposures[line].nearest.iter().find(|&&(k, _)| k == outage);
        kept.map_or_else(|| self.outage_factors(line, gains)[outage], |&(_, factor)| factor)
    }

    /// Each line that the loss of another would overload, with the worst such loss.
    pub(crate) fn overloads(&self, flow_mw: &[f64], emergency_mva: &[f64]) -> Vec<Overload> {
        let Contingencies { gains, exposures } = self.contingencies();
        let loading = (0..flow_mw.len())
            .filter(|&k| gains[k] != 0.0)
            .map(|k| flow_mw[k].abs() / self.nominal_mw(k))
            .fold(0.0, f64::max);
        let overload = |(line, exposure): (usize, &Exposure)| {
            let worse = |worst: (usize, f64), (outage, factor): (usize, f64)| {
                let after_mw = (flow_mw[line] + factor * flow_mw[outage]).abs();
                if after_mw > worst.1 && factor != 0.0 { (outage, after_mw) } else { worst }
            };
            let safe = (line, emergency_mva[line] + DUST_MW);
            let mut worst = exposure.nearest.iter().copied().fold(safe, worse);
            if flow_mw[line].abs() + exposure.rest_mw * loading > worst.1 {
                worst = self.outage_factors(line, gains).into_iter().enumerate().fold(worst, worse);
            }
            let (outage, after_mw) = worst;
            (outage != line).then(|| Overload {
                line,
                outage,
                excess_mw: after_mw - emergency_mva[line],
            })
        };
        exposures.iter().enumerate().filter_map(overload).collect()
    }

    fn contingencies(&self) -> &Contingencies {
        self.contingencies.get_or_init(|| {
            let lines = 0..self.network.branches.len();
            let gains: Vec<f64> =
                lines.clone().map(|line| self.detour(line).map_or(0.0, f64::recip)).collect();
            Contingencies { exposures: lines.map(|l| self.exposure(l, &gains)).collect(), gains }
        })
    }

    fn exposure(&self, line: usize, gains: &[f64]) -> Exposure {
        let factors = self.outage_factors(line, gains);
        let mut effects: Vec<(f64, usize)> =
            factors.iter().enumerate().map(|(k, x)| (x.abs() * self.nominal_mw(k), k)).collect();
        let mut rest_mw = 0.0;
        if effects.len() > KEPT {
            rest_mw = effects.select_nth_unstable_by(KEPT, |a, b| b.0.total_cmp(&a.0)).1.0;
        }
        Exposure {
            nearest: effects.iter().take(KEPT).map(|&(_, k)| (k, factors[k])).collect(),
            rest_mw,
        }
    }

    /// The factor of each outage on one line.
    fn outage_factors(&self, line: usize, gains: &[f64]) -> Vec<f64> {
        let shift = self.network.shift_factors([(line, 1.0)]);
        let mut factors: Vec<f64> = self
            .network
            .branches
            .iter()
            .zip(gains)
            .map(|(lost, gain)| lost.across(&shift) * gain)
            .collect();
        factors[line] = 0.0;
        factors
    }

    /// A yardstick for a line's flow. Any would be right, and a typical flow screens best.
    fn nominal_mw(&self, line: usize) -> f64 {
        self.network.branches[line].static_mva.clamp(1.0, 1e4)
    }
}
