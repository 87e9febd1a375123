//! The comparison, as JSON and as text.

use std::collections::BTreeMap;
use std::fmt;

use ampstream_interconnector::{Comparison, Counts, Outcome};
use ampstream_results::text::{grouped, table};
use serde::Serialize;

const FORMAT: u32 = 1;

#[derive(Serialize)]
pub struct Report<'a> {
    format: u32,
    line: &'a str,
    zones: [String; 2],
    intervals: Counts,
    rules: Vec<Row>,
}

#[derive(Serialize)]
struct Row {
    rule: String,
    hindsight: Option<&'static str>,
    benefit: f64,
    /// `None` unless the baseline is above 0.
    percent_of_q01: Option<f64>,
    mean_level_percent: f64,
    exceedance_percent: f64,
    shortfall_mwh: f64,
    monthly_level_percent: BTreeMap<String, f64>,
}

impl<'a> Report<'a> {
    pub fn new(
        line: &'a str,
        zones: [String; 2],
        Comparison { counts, outcomes }: Comparison,
    ) -> Self {
        let baseline = outcomes.first().map(|first| first.benefit).filter(|&benefit| benefit > 0.0);
        let row = |outcome: Outcome| Row {
            rule: outcome.rule.name(),
            hindsight: outcome.rule.hindsight(),
            benefit: outcome.benefit,
            percent_of_q01: baseline.map(|baseline| 100.0 * outcome.benefit / baseline),
            mean_level_percent: 100.0 * outcome.mean_level,
            exceedance_percent: 100.0 * outcome.exceedance,
            shortfall_mwh: outcome.shortfall_mwh,
            monthly_level_percent: (outcome.monthly_levels.iter())
                .map(|(month, level)| (month.strftime("%Y-%m").to_string(), 100.0 * level))
                .collect(),
        };
        Self {
            format: FORMAT,
            line,
            zones,
            intervals: counts,
            rules: outcomes.into_iter().map(row).collect(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.rules.is_empty()
    }

    /// A sentence for each count that calls for one.
    pub fn notes(&self) -> Vec<String> {
        let Counts { no_rating, no_prices, no_history, recent_history, .. } = self.intervals;
        let counts = [
            (no_rating, "left out, with no actual rating"),
            (no_prices, "left out, with a price or a balancing cost missing"),
            (no_history, "left out, with under a week of balancing costs before them"),
            (
                recent_history,
                "whose past balancing costs are of the last 30 days, not of the year before",
            ),
        ];
        let note = |(count, what)| {
            (count > 0).then(|| format!("Intervals {what}: {}.", grouped(count as f64)))
        };
        counts.into_iter().filter_map(note).collect()
    }
}

impl fmt::Display for Report<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { line, zones: [from, to], intervals, rules, .. } = self;
        let compared = grouped(intervals.compared as f64);
        writeln!(f, "Line {line}, between {from} and {to}. Intervals compared: {compared}.\n")?;
        let header =
            ["rule", "benefit", "of q01", "mean level", "exceedance", "shortfall MWh", "hindsight"];
        let percent = |percent: f64| format!("{percent:.1} %");
        let rows = rules.iter().map(|row| {
            [
                row.rule.clone(),
                grouped(row.benefit),
                row.percent_of_q01.map_or("-".into(), percent),
                percent(row.mean_level_percent),
                percent(row.exceedance_percent),
                grouped(row.shortfall_mwh),
                row.hindsight.unwrap_or("none").into(),
            ]
        });
        writeln!(f, "{}\n", table(header, rows))?;
        self.notes().iter().try_for_each(|note| writeln!(f, "{note}"))
    }
}
