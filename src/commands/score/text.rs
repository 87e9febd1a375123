//! The report as it is printed for a person.

use std::fmt;

use ampstream_case::listed;
use ampstream_results::text::{grouped, table};
use ampstream_verify::tables::Rows;
use ampstream_verify::{Excursions, IntervalScores, QuantileScores, Scores};

use super::report::{Report, Unpinned};

impl fmt::Display for Report<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let synthetic = if self.synthetic { " (synthetic)" } else { "" };
        writeln!(f, "{}{synthetic}, {} to {}", self.case, self.from, self.to)?;
        writeln!(f, "{} against {}", self.forecasts, self.ratings)?;
        writeln!(f, "{}", notes(self.rows).join("\n"))?;

        let over: Vec<_> = self.quantile_score_over.iter().map(ToString::to_string).collect();
        let score = self.overall.quantile_score_percent;
        writeln!(f, "\nThe quantile score (QS) is {score:.4}, over {}.", over.join(", "))?;
        let header = [
            "quantile",
            "exceed-\nance",
            "PIT",
            "pinball\nloss",
            "normalised\nwidth",
            "median\nratio",
            "excursions",
            "mean\nminutes",
            "9 in 10\nwithin",
            "longest",
        ];
        writeln!(f, "\n{}", table(header, self.overall.quantiles.iter().map(quantile_row)))?;
        if let Some(Unpinned { pinned_lines, exceedance_percent }) = &self.without_pinned_lines {
            let shares: Vec<_> = (self.overall.quantiles.iter().zip(exceedance_percent))
                .map(|(scores, percent)| format!("{percent:.2} at {}", scores.quantile))
                .collect();
            writeln!(f, "\nLines that often sit at max_mva or static_mva: {pinned_lines}.")?;
            writeln!(f, "The exceedance of the others is {}.", shares.join(", "))?;
        }
        if !self.overall.intervals.is_empty() {
            let header = ["interval", "coverage", "ACE", "PINAW", "interval score"];
            writeln!(f, "\n{}", table(header, self.overall.intervals.iter().map(interval_row)))?;
        }

        let leads = self.by_lead.iter().map(|of| (of.lead_h.to_string(), of.scores));
        self.fmt_groups(f, "lead (h)", leads)?;
        self.fmt_groups(f, "line", self.by_line.iter().map(|of| (of.line.to_owned(), of.scores)))?;
        writeln!(f, "\nScores are in percent; losses and PINAW are of each line's static rating.")
    }
}

impl Report<'_> {
    /// As much of each group as fits a line: its lowest scored quantiles and its widest interval.
    fn fmt_groups<'a>(
        &self,
        f: &mut fmt::Formatter<'_>,
        name: &str,
        groups: impl ExactSizeIterator<Item = (String, &'a Scores)>,
    ) -> fmt::Result {
        if groups.len() == 0 {
            return Ok(());
        }
        let lowest = &self.quantile_score_over[..self.quantile_score_over.len().min(3)];
        let mut header = vec![name.to_owned(), "pairs".to_owned(), "QS".to_owned()];
        header.extend(lowest.iter().map(|level| format!("exceedance\n{level}")));
        if let Some(widest) = self.overall.intervals.first() {
            let names = ["ACE", "PINAW", "interval score"];
            header.extend(names.map(|name| format!("{name}\n{} %", widest.nominal_percent)));
        }
        let rows = groups.map(|(name, scores)| {
            let quantiles = scores.quantiles.iter().filter(|of| lowest.contains(&of.quantile));
            let mut row = vec![name, grouped(scores.pairs as f64)];
            row.push(format!("{:.2}", scores.quantile_score_percent));
            row.extend(quantiles.map(|of| format!("{:.2}", of.exceedance_percent)));
            row.extend(scores.intervals.iter().take(1).flat_map(|of| {
                let [_, _, figures @ ..] = interval_row(of);
                figures
            }));
            row
        });
        writeln!(f, "\n{}", table(header, rows))
    }
}

/// A sentence for each count that is not zero.
pub fn notes(rows: &Rows) -> Vec<String> {
    let unknown = listed(&rows.unknown_lines).unwrap_or_default();
    let counts = [
        (rows.not_selected, "left out by the choice of period, leads or issue hour"),
        (rows.unknown_line, &format!("left out, of lines that the case lacks ({unknown})")),
        (rows.before_issue, "left out, whose time is before their issue"),
        (rows.incomplete, "left out, with an empty quantile"),
        (rows.no_outcome, "left out, with no actual rating"),
        (rows.crossing, "scored as they are, though their quantiles cross"),
    ];
    let raised = counts.into_iter().filter(|&(count, _)| count > 0);
    let notes = raised.map(|(count, what)| format!("Rows {what}: {}.", grouped(count as f64)));
    let total =
        format!("Rows scored: {} of {}.", grouped(rows.scored as f64), grouped(rows.read as f64));
    [total].into_iter().chain(notes).collect()
}

fn quantile_row(scores: &QuantileScores) -> [String; 10] {
    let tenths = |figure: Option<f64>| figure.map_or("-".into(), |figure| format!("{figure:.1}"));
    let excursions = |figure: fn(&Excursions) -> Option<f64>| {
        scores.excursions.as_ref().and_then(figure).map_or("-".into(), grouped)
    };
    [
        scores.quantile.to_string(),
        format!("{:.2}", scores.exceedance_percent),
        format!("{:.1}", scores.pit_percent),
        format!("{:.2}", scores.pinball_loss_percent),
        tenths(scores.normalised_width_percent),
        tenths(scores.median_forecast_ratio_percent),
        excursions(|all| Some(all.count as f64)),
        excursions(|all| all.mean_minutes),
        excursions(|all| all.p90_minutes),
        excursions(|all| all.longest_minutes),
    ]
}

fn interval_row(scores: &IntervalScores) -> [String; 5] {
    [
        format!("{} %", scores.nominal_percent),
        format!("{:.2}", scores.coverage_percent),
        format!("{:.2}", scores.ace_percent),
        format!("{:.2}", scores.pinaw_percent),
        format!("{:.2}", scores.interval_score_percent),
    ]
}
