//! Each cable's heat and export, under the strategy that it follows.

use ampstream_results::folder::Folder;
use ampstream_results::{CableLimits, Layout, Row, Table};
use serde::Serialize;

use super::hours::{Hours, Series};

/// Of all cables together. With more, each is drawn for less than the whole period.
const MOST_CABLE_HOURS: usize = 40_000;

/// An hour has the highest temperatures and the mean powers of its intervals.
#[derive(Serialize)]
pub struct CableSeries {
    limits: Option<CableLimits>,
    static_mw: f64,
    conductor_c: Series,
    drop_k: Series,
    export_mw: Series,
    curtailed_mw: Series,
}

/// In the order of the summary.
pub fn read(folder: &Folder, hours: &Hours, layout: &Layout) -> anyhow::Result<Vec<CableSeries>> {
    let summaries = &folder.summary.cables;
    if summaries.is_empty() {
        return Ok(Vec::new());
    }
    let empty = || hours.series(MOST_CABLE_HOURS / summaries.len());
    let cables = summaries.iter().map(|summary| CableSeries {
        limits: layout.cable(&summary.cable).cloned(),
        static_mw: summary.static_mw,
        conductor_c: empty(),
        drop_k: empty(),
        export_mw: empty(),
        curtailed_mw: empty(),
    });
    let mut cables: Vec<_> = cables.collect();

    let mean = |sum: f64, mw: f64| sum.max(0.0) + mw * folder.calendar.step_h();
    let columns = ["peak_conductor_c", "peak_drop_k", "export_mw", "curtailed_mw"];
    folder.read(Table::CableStates, ["cable", "strategy"], columns, |row| {
        let Row { time, texts: [id, strategy], numbers, .. } = row;
        let [conductor_c, drop_k, export_mw, curtailed_mw] = numbers;
        let followed =
            summaries.iter().position(|of| of.cable == id && of.follows.name() == strategy);
        let Some(cable) = followed.map(|number| &mut cables[number]) else { return };
        let hour = hours.number(time);
        cable.conductor_c.join(hour, conductor_c, f64::max);
        cable.drop_k.join(hour, drop_k, f64::max);
        cable.export_mw.join(hour, export_mw, mean);
        cable.curtailed_mw.join(hour, curtailed_mw, mean);
    })?;
    Ok(cables)
}
