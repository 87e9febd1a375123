//! What the command found, in the shape of its JSON.

use std::path::Path;

use ampstream_case::Case;
use ampstream_verify::tables::{Rows, Scored};
use ampstream_verify::{Level, Scores, Verification};
use serde::Serialize;

const FORMAT: u32 = 1;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Grouping {
    Lead,
    Line,
}

#[derive(Serialize)]
pub struct Report<'a> {
    format: u32,
    pub case: &'a str,
    pub synthetic: bool,
    pub forecasts: String,
    pub ratings: String,
    pub from: String,
    pub to: String,
    pub rows: &'a Rows,
    pub quantile_score_over: Vec<Level>,
    pub overall: &'a Scores,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub without_pinned_lines: Option<Unpinned>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub by_lead: Vec<OfLead<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub by_line: Vec<OfLine<'a>>,
}

/// The lines whose ratings follow the weather, where others often sit at a cap or a floor.
#[derive(Serialize)]
pub struct Unpinned {
    pub pinned_lines: usize,
    /// In the order of the quantiles.
    pub exceedance_percent: Vec<f64>,
}

impl Unpinned {
    fn new(pinned: &[usize], verification: &Verification) -> Option<Self> {
        let (pinned, free): (Vec<_>, Vec<_>) =
            verification.by_line.iter().partition(|(line, _)| pinned.binary_search(line).is_ok());
        let pairs: f64 = free.iter().map(|(_, scores)| scores.pairs as f64).sum();
        let mean = |quantile: usize| {
            let share =
                |it: &Scores| it.quantiles[quantile].exceedance_percent * it.pairs as f64 / pairs;
            free.iter().map(|(_, scores)| share(scores)).sum()
        };
        (!pinned.is_empty() && !free.is_empty()).then(|| Self {
            pinned_lines: pinned.len(),
            exceedance_percent: (0..verification.overall.quantiles.len()).map(mean).collect(),
        })
    }
}

#[derive(Serialize)]
pub struct OfLead<'a> {
    pub lead_h: i64,
    #[serde(flatten)]
    pub scores: &'a Scores,
}

#[derive(Serialize)]
pub struct OfLine<'a> {
    pub line: &'a str,
    #[serde(flatten)]
    pub scores: &'a Scores,
}

impl<'a> Report<'a> {
    pub fn new(
        case: &'a Case,
        [forecasts, ratings]: [&Path; 2],
        scored: &'a Scored,
        verification: &'a Verification,
        by: &[Grouping],
    ) -> Self {
        let leads = verification.by_lead.iter().filter(|_| by.contains(&Grouping::Lead));
        let lines = verification.by_line.iter().filter(|_| by.contains(&Grouping::Line));
        Self {
            format: FORMAT,
            case: &case.name,
            synthetic: case.settings.synthetic,
            forecasts: forecasts.display().to_string(),
            ratings: ratings.display().to_string(),
            from: verification.span.start.to_string(),
            to: verification.span.end.to_string(),
            rows: &scored.rows,
            quantile_score_over: scored.levels.scored(),
            overall: &verification.overall,
            without_pinned_lines: Unpinned::new(&scored.pinned, verification),
            by_lead: leads.map(|(&lead_h, scores)| OfLead { lead_h, scores }).collect(),
            by_line: lines
                .map(|(&line, scores)| OfLine { line: &case.grid.lines[line].id, scores })
                .collect(),
        }
    }
}
