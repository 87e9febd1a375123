//! The report: one HTML file that needs no network.
//!
//! The answer and the tables are plain HTML. The charts are drawn by `page.js` with plotly.js, from
//! data that the page carries compressed, as it does the library.

mod cables;
mod costs;
mod fans;
mod hours;
mod planned;

use std::io::Write;

use ampstream_grid::Quantile;
use ampstream_results::folder::Folder;
use ampstream_results::lines::Lines;
use ampstream_results::text::{grouped, percent};
use ampstream_results::{Layout, Table};
use base64::prelude::{BASE64_STANDARD, Engine};
use flate2::Compression;
use flate2::write::GzEncoder;
use minijinja::value::Serde;
use minijinja::{Environment, UndefinedBehavior};
use serde_json::json;

use self::fans::Fans;
use self::hours::Hours;

const PLOTLY: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/plotly.js.gz"));

/// The page. It opens on the forecast of the first `chosen` line.
pub fn render(folder: &Folder, layout: &Layout, chosen: &[String]) -> anyhow::Result<String> {
    let Folder { summary, calendar, period, .. } = folder;
    let hours = Hours::of(folder);
    let lines = Lines::read(folder, layout)?;
    let fans = Fans::read(folder, &hours, &lines, chosen)?;
    let (costs, saving) = costs::read(folder)?;
    let levels = Quantile::all().map(|quantile| {
        json!({ "stated": quantile.level(), "actual": summary.forecasts.exceedance.get(quantile.name()) })
    });
    let data = json!({
        "hours": hours.labels(calendar),
        "lines": lines.records,
        "fans": fans,
        "levels": levels.collect::<Vec<_>>(),
        "costs": costs,
        "cables": cables::read(folder, &hours, layout)?,
        "featured": summary.featured().map(|featured| &featured.policy),
    });

    let day = |time| calendar.local(time).date().to_string();
    let facts = json!({
        "run": summary,
        "first_day": day(period.start),
        "last_day": day(period.end.plus_s(-1)),
        "featured": summary.featured(),
        "static": summary.policy("static"),
        "saving": saving,
        "forecast_gain": fans.gain,
        "binding_exceedance": planned::binding_exceedance(folder, &lines)?,
        "has_revisions": folder.has(Table::Revisions),
        "changes": summary.changes,
        "has_fans": !fans.shown.is_empty(),
        "has_lines": !lines.records.is_empty(),
        "flags": summary.flags().chain(summary.sensor_flags()).collect::<Vec<_>>(),
        "style": include_str!("page.css"),
        "script": include_str!("page.js"),
        "plotly": BASE64_STANDARD.encode(PLOTLY),
        "data": BASE64_STANDARD.encode(gzip(&serde_json::to_vec(&data)?)?),
    });
    let mut templates = Environment::new();
    templates.set_undefined_behavior(UndefinedBehavior::Strict);
    templates.add_filter("grouped", grouped);
    templates.add_filter("percent", percent);
    templates
        .add_filter("signed", |share: f64| format!("{:+.1} %", 100.0 * share).replace('-', "−"));
    templates.add_filter("tenths", |number: f64| format!("{number:.1}"));
    // The name's ending turns escaping on.
    Ok(templates.render_named_str("page.html", include_str!("page.html"), Serde(facts))?)
}

fn gzip(bytes: &[u8]) -> std::io::Result<Vec<u8>> {
    let mut packed = GzEncoder::new(Vec::new(), Compression::default());
    packed.write_all(bytes)?;
    packed.finish()
}
