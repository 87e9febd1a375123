//! The summary as it is printed at the end of a run.

use std::fmt;

use ampstream_grid::Source;

use super::summary::{CableSummary, ModelSummary, Period, PolicySummary, Summary};
use crate::text::{grouped, percent, table};

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}, {} to {}", self.case, self.period.from, self.period.to)?;
        if self.synthetic {
            writeln!(
                f,
                "This case is synthetic: its figures show how the engine works, not what a real grid gains."
            )?;
        }
        self.fmt_ratings(f)?;
        self.fmt_thermal_risk(f)?;
        self.sensor_flags().try_for_each(|flag| writeln!(f, "{flag}"))?;
        self.fmt_forecasts(f)?;
        if !self.policies.is_empty() {
            self.fmt_policies(f)?;
        }
        self.cables.iter().try_for_each(|cable| fmt_cable(cable, f))?;
        match self.wind_model.as_ref().filter(|model| model.in_sample) {
            Some(ModelSummary { training_period: Period { from, to }, .. }) => {
                write!(
                    f,
                    "\nThe wind forecasts are in-sample: their model was trained on {from} to {to}."
                )
            }
            None => Ok(()),
        }
    }
}

impl Summary {
    fn fmt_policies(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let header = [
            "policy",
            "day-ahead",
            "redispatch",
            "shedding",
            "total",
            "CVaR 10 %",
            "planned\ncurtailment",
            "actual\ncurtailment",
            "exceedance",
        ];
        writeln!(f, "\n{}\n", table(header, self.policies.iter().map(row)))?;
        writeln!(
            f,
            "Costs are means per hour; CVaR is the mean total of the costliest 10 % of hours."
        )?;
        write!(
            f,
            "Curtailment is in MWh. Exceedance is how often a planned limit lay above the actual rating."
        )?;
        self.flags().try_for_each(|flag| write!(f, "\n{flag} See costs.parquet."))
    }

    fn fmt_ratings(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(ratio) = self.ratings.mean_ratio_to_static else { return Ok(()) };
        let share = |source: &Source| {
            let count = *self.ratings.by_source.get(source.name()).filter(|&&count| count > 0)?;
            Some(format!(
                "{} {}",
                percent(Some(count as f64 / self.ratings.line_intervals as f64)),
                source.name()
            ))
        };
        let sources: Vec<_> = Source::ALL.iter().filter_map(share).collect();
        writeln!(f, "\nRatings average {ratio:.2} times the static ones: {}.", sources.join(", "))
    }

    fn fmt_thermal_risk(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_used = self.ratings.by_source.get(Source::Weather.name()).is_some_and(|&it| it > 0);
        let Some(risk) = self.thermal_risk.as_ref().filter(|_| is_used) else { return Ok(()) };
        let of = |kind: &str| Some(percent(Some(risk.at_left_out_stations.get(kind)?.exceedance)));
        let [Some(issued), Some(fixed), Some(ambient)] = ["issued", "static", "ambient"].map(of)
        else {
            return Ok(());
        };
        writeln!(
            f,
            "At left-out stations they were too high {issued} of the time; static ones {fixed}, \
             and ambient-adjusted ones {ambient}."
        )
    }

    fn fmt_forecasts(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(score) = self.forecasts.quantile_score_percent else { return Ok(()) };
        let exceedance = |name| {
            format!("{} at {name}", percent(self.forecasts.exceedance.get(name).copied().flatten()))
        };
        let exceedances = ["q01", "q05", "q10"].map(exceedance).join(", ");
        writeln!(
            f,
            "Day-ahead forecasts have a quantile score of {score:.2}, and exceed the rating {exceedances}."
        )?;
        if self.model.in_sample {
            let trained = &self.model.training_period;
            writeln!(
                f,
                "These figures are in-sample: the model was trained on {} to {}.",
                trained.from, trained.to
            )?;
        }
        Ok(())
    }
}

fn row(policy: &PolicySummary) -> [String; 9] {
    [
        policy.policy.clone(),
        grouped(policy.day_ahead_cost_per_h),
        grouped(policy.redispatch_cost_per_h),
        grouped(policy.shed_cost_per_h),
        grouped(policy.total_cost_per_h),
        grouped(policy.cvar_cost_per_h),
        grouped(policy.planned_curtailed_mwh),
        grouped(policy.curtailed_mwh),
        percent(policy.exceedance),
    ]
}

fn fmt_cable(summary: &CableSummary, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let CableSummary { cable, static_mw, follows, .. } = summary;
    let (static_mw, follows) = (grouped(*static_mw), follows.name());
    writeln!(
        f,
        "\n\nCable {cable} has a static rating of {static_mw} MW, and follows `{follows}`."
    )?;
    let header =
        ["strategy", "exported", "curtailed", "hours over\na limit", "hottest, °C", "ageing"];
    let rows = summary.strategies.iter().map(|(strategy, totals)| {
        [
            strategy.name().to_owned(),
            grouped(totals.export_mwh),
            grouped(totals.curtailed_mwh),
            format!("{:.1}", totals.over_h),
            format!("{:.1}", totals.peak_conductor_c),
            grouped(totals.ageing_h),
        ]
    });
    writeln!(f, "\n{}\n", table(header, rows))?;
    write!(f, "Energy is in MWh. Ageing is the life used up, in hours at the conductor's limit.")?;
    match summary.intervals_with_unknown_power {
        0 => Ok(()),
        gaps => write!(f, "\nIntervals of unknown power, which heat as if it were full: {gaps}."),
    }
}
