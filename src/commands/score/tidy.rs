//! The report as CSV, with a row for each figure.

use ampstream_case::inert;
use ampstream_verify::Scores;

use super::report::Report;

pub fn csv(report: &Report) -> anyhow::Result<String> {
    let overall = (String::new(), String::new(), report.overall);
    let leads = report.by_lead.iter().map(|of| (of.lead_h.to_string(), String::new(), of.scores));
    let lines =
        report.by_line.iter().map(|of| (String::new(), inert(of.line).into_owned(), of.scores));
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(["lead_h", "line", "metric", "of", "value"])?;
    for (lead_h, line, scores) in [overall].into_iter().chain(leads).chain(lines) {
        for (metric, of, value) in figures(scores) {
            writer.write_record([&lead_h, &line, metric, &of, &value.to_string()])?;
        }
    }
    Ok(String::from_utf8(writer.into_inner()?)?)
}

/// Each metric that has a value, with the quantile or interval that it is of.
fn figures(scores: &Scores) -> Vec<(&'static str, String, f64)> {
    let mut figures = vec![
        ("pairs", String::new(), scores.pairs as f64),
        ("quantile_score_percent", String::new(), scores.quantile_score_percent),
    ];
    for of in &scores.quantiles {
        let excursions = of.excursions.as_ref();
        let values = [
            ("exceedance_percent", Some(of.exceedance_percent)),
            ("pit_percent", Some(of.pit_percent)),
            ("pinball_loss_percent", Some(of.pinball_loss_percent)),
            ("normalised_width_percent", of.normalised_width_percent),
            ("median_forecast_ratio_percent", of.median_forecast_ratio_percent),
            ("excursions_count", excursions.map(|all| all.count as f64)),
            ("excursions_mean_minutes", excursions.and_then(|all| all.mean_minutes)),
            ("excursions_p90_minutes", excursions.and_then(|all| all.p90_minutes)),
            ("excursions_longest_minutes", excursions.and_then(|all| all.longest_minutes)),
        ];
        let figure =
            |(metric, value): (_, Option<_>)| Some((metric, of.quantile.to_string(), value?));
        figures.extend(values.into_iter().filter_map(figure));
    }
    for of in &scores.intervals {
        let values = [
            ("coverage_percent", of.coverage_percent),
            ("ace_percent", of.ace_percent),
            ("pinaw_percent", of.pinaw_percent),
            ("interval_score_percent", of.interval_score_percent),
        ];
        figures
            .extend(values.map(|(metric, value)| (metric, of.nominal_percent.to_string(), value)));
    }
    figures
}
