//! Risk and cost.

use ampstream_dispatch::Policy;
use ampstream_grid::Quantile;
use ampstream_operators::Results;
use ampstream_scores::Subject;
use prometheus::{GaugeVec, Result};

use super::{Define, set};

pub(super) struct ScoreMetrics {
    exceedance: GaugeVec,
    nominal: GaugeVec,
    cost: GaugeVec,
    mean_cost: GaugeVec,
    cvar: GaugeVec,
    savings: GaugeVec,
    curtailed: GaugeVec,
    shed: GaugeVec,
}

impl ScoreMetrics {
    pub fn new(define: &Define<'_>) -> Result<Self> {
        let (subject, policy) = (&["kind", "name"], &["policy"]);
        Ok(Self {
            exceedance: define.gauge(
                "exceedance_ratio",
                subject,
                "How often a limit lay above the actual rating, over the score window.",
            )?,
            nominal: define.gauge(
                "nominal_exceedance_ratio",
                subject,
                "How often it is meant to.",
            )?,
            cost: define.gauge(
                "cost_per_hour",
                &["policy", "part"],
                "The cost of the last dispatched interval.",
            )?,
            mean_cost: define.gauge(
                "mean_cost_per_hour",
                policy,
                "The mean total cost over the score window.",
            )?,
            cvar: define.gauge(
                "cvar_cost_per_hour",
                policy,
                "The mean total cost of the costliest tenth of the score window.",
            )?,
            savings: define.gauge(
                "savings_per_hour",
                policy,
                "The static policy's mean cost less this one's.",
            )?,
            curtailed: define.gauge(
                "curtailed_mw",
                policy,
                "Renewable output not taken in the last dispatched interval.",
            )?,
            shed: define.gauge(
                "shed_mw",
                policy,
                "Load not served in the last dispatched interval.",
            )?,
        })
    }

    pub fn observe(&self, step_h: f64, Results { dispatches, scores, .. }: &Results) {
        let policies = scores.cost.keys().copied().map(Subject::Policy);
        for subject in Quantile::all().map(Subject::Forecast).chain(policies) {
            let labels = [subject.kind(), &subject.to_string()];
            set(
                &self.exceedance,
                &labels,
                scores.risk.get(&subject).and_then(|tally| tally.exceedance()),
            );
            set(&self.nominal, &labels, subject.nominal_exceedance());
        }
        // A hindsight policy's window matches the others' only at the moment that it is dispatched.
        for (policy, intervals) in dispatches {
            let (Some(last), Some(score)) = (intervals.last(), scores.cost.get(policy)) else {
                continue;
            };
            let name = policy.to_string();
            for (part, cost) in [
                ("day_ahead", last.costs.day_ahead),
                ("redispatch", last.costs.redispatch),
                ("shed", last.costs.shed),
            ] {
                set(&self.cost, &[&name, part], Some(cost / step_h));
            }
            let savings = scores
                .cost
                .get(&Policy::Static)
                .map(|baseline| baseline.mean.per_h() - score.mean.per_h());
            set(&self.savings, &[&name], savings);
            set(&self.mean_cost, &[&name], Some(score.mean.per_h()));
            set(&self.cvar, &[&name], Some(score.cvar.per_h()));
            set(&self.curtailed, &[&name], Some(last.curtailed_mw));
            set(&self.shed, &[&name], Some(last.shed_mw.iter().sum()));
        }
    }
}
