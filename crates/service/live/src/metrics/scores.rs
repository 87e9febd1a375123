//! Risk and cost.

use ampstream_dispatch::{Costs, Policy};
use ampstream_grid::Quantile;
use ampstream_operators::Results;
use ampstream_results::gauges;
use ampstream_scores::Subject;

use super::Gauges;

pub(super) fn observe(to: &Gauges, step_h: f64, Results { dispatches, scores, .. }: &Results) {
    let policies = scores.cost.keys().copied().map(Subject::Policy);
    for subject in Quantile::all().map(Subject::Forecast).chain(policies) {
        let labels = &[subject.kind(), &subject.to_string()];
        let tally = scores.risk.get(&subject);
        to.set(gauges::EXCEEDANCE, labels, tally.and_then(|tally| tally.exceedance()));
        to.set(gauges::NOMINAL_EXCEEDANCE, labels, subject.nominal_exceedance());
    }
    // A hindsight policy's window matches the others' only at the moment that it is dispatched.
    for (policy, intervals) in dispatches {
        let (Some(last), Some(score)) = (intervals.last(), scores.cost.get(policy)) else {
            continue;
        };
        let name = &*policy.to_string();
        let Costs { day_ahead, redispatch, shed } = last.costs;
        for (part, cost) in gauges::COST_PARTS.into_iter().zip([day_ahead, redispatch, shed]) {
            to.set(gauges::COST, &[name, part], cost / step_h);
        }
        let baseline = scores.cost.get(&Policy::Static);
        to.set(gauges::SAVINGS, &[name], baseline.map(|it| it.mean.per_h() - score.mean.per_h()));
        to.set(gauges::MEAN_COST, &[name], score.mean.per_h());
        to.set(gauges::CVAR, &[name], score.cvar.per_h());
        to.set(gauges::CURTAILED, &[name], last.curtailed_mw);
        to.set(gauges::SHED, &[name], last.shed_mw.iter().sum::<f64>());
    }
}
