//! `ampstream cable sweep`: the economics of each overplanting under each strategy.

use std::path::PathBuf;

use ampstream_cable::{Candidate, Link, Strategy};
use ampstream_case::{Case, quoted};
use ampstream_grid::{HOUR_S, TimeRange};
use ampstream_offshore::studies::sweep;
use ampstream_results::bad_input;
use ampstream_results::text::{grouped, percent, table};
use serde::Serialize;

use crate::commands::period::PeriodArgs;
use crate::terminal;

const YEAR_H: f64 = 8760.0;

#[derive(clap::Args)]
pub struct Args {
    /// The case folder
    case: PathBuf,
    /// The cable, if the case has several
    #[arg(long, value_name = "NAME")]
    cable: Option<String>,
    #[command(flatten)]
    period: PeriodArgs,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Report<'a> {
    format: u32,
    cable: &'a str,
    synthetic: bool,
    from: String,
    to: String,
    static_mw: f64,
    best: &'a Candidate,
    best_within_limits: Option<&'a Candidate>,
    best_by_strategy: Vec<&'a Candidate>,
    candidates: &'a [Candidate],
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let (case, survey) = Case::check(&args.case).map_err(bad_input)?;
    let Case { grid, calendar, settings, .. } = &case;
    let index = super::choose(&case, args.cable.as_deref())?;
    let (cable, link) =
        (&grid.cables[index].id, Link::new(grid, index, calendar, &settings.cables));
    if link.farms().is_empty() {
        return Err(bad_input(format!("cable {} has no farm to overplant", quoted(cable))));
    }
    let period = args.period.select(calendar, &survey)?;
    case.warnings.iter().chain(&survey.warnings).for_each(|warning| tracing::warn!("{warning}"));

    let static_mw = link.static_mw();
    let candidates = sweep(&case, &survey, link, period).map_err(bad_input)?;
    let best = Candidate::best(&candidates).ok_or_else(|| {
        bad_input(format!("from {period}, the power of the cable's farms is never known"))
    })?;
    warn_of_thin_evidence(period, best.totals.hours);
    let best_under =
        |strategy| Candidate::best(candidates.iter().filter(|c| c.strategy == strategy));
    let report = Report {
        format: 1,
        cable,
        synthetic: settings.synthetic,
        from: period.start.to_string(),
        to: period.end.to_string(),
        static_mw,
        best,
        best_within_limits: Candidate::best(candidates.iter().filter(|c| c.totals.over_h == 0.0)),
        best_by_strategy: Strategy::ALL.into_iter().filter_map(best_under).collect(),
        candidates: &candidates,
    };
    Ok(terminal::print(if args.json {
        serde_json::to_string_pretty(&report)?
    } else {
        text(&report)
    })?)
}

fn warn_of_thin_evidence(period: TimeRange, known_h: f64) {
    let unknown_h =
        (period.end.seconds_since(period.start) as f64 / HOUR_S as f64 - known_h).round();
    if unknown_h > 0.0 {
        tracing::warn!("hours left out, as a farm's power is unknown in them: {unknown_h}");
    }
    if known_h.round() < YEAR_H {
        tracing::warn!("a whole life is judged from {known_h:.0} hours, which is less than a year");
    }
}

fn text(report: &Report) -> String {
    let Report { cable, from, to, static_mw, .. } = report;
    let header = [
        "strategy",
        "overplanting",
        "export GWh",
        "curtailed GWh",
        "hours over",
        "peak °C",
        "peak drop K",
        "ageing h",
        "failure",
        "net value, millions",
    ];
    let row = |candidate @ Candidate { strategy, overplanting, totals, lifetime }: &Candidate| {
        let mark = if report.best_by_strategy.contains(&candidate) { "* " } else { "" };
        [
            strategy.name().to_owned(),
            format!("{mark}{overplanting:.1}"),
            grouped(totals.export_mwh / 1000.0),
            grouped(totals.curtailed_mwh / 1000.0),
            grouped(totals.over_h.ceil()),
            format!("{:.1}", totals.peak_conductor_c),
            format!("{:.1}", totals.peak_drop_k),
            grouped(totals.ageing_h),
            percent(Some(lifetime.failure_probability)),
            grouped(lifetime.net_value / 1e6),
        ]
    };
    let named = |best: &Candidate| format!("{} at {:.1}", best.strategy.name(), best.overplanting);
    let synthetic = if report.synthetic { " The case is synthetic." } else { "" };
    format!(
        "Cable {cable}, static rating {static_mw:.0} MW, from {from} to {to}.{synthetic}\n\n{}\n\n\
         * marks each strategy's best.\nBest: {}.\nBest that never passes a limit: {}.",
        table(header, report.candidates.iter().map(row)),
        named(report.best),
        report.best_within_limits.map_or("none".to_owned(), named),
    )
}
