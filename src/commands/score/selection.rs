//! Which forecasts are scored.

use std::ops::RangeInclusive;

use ampstream_grid::Calendar;
use ampstream_verify::tables::Selection;

use crate::commands::period::between;

#[derive(clap::Args)]
pub struct SelectionArgs {
    /// Score the intervals from this time; a bare date means local midnight
    #[arg(long, value_name = "T")]
    from: Option<String>,
    /// Score the intervals before this time
    #[arg(long, value_name = "T")]
    to: Option<String>,
    /// Score these leads in hours, such as 6 or 1-24; lead 1 is the hour that starts at the issue
    #[arg(long, value_name = "N[-M]", value_parser = leads)]
    leads: Option<RangeInclusive<i64>>,
    /// Score the forecasts that were issued in this hour of the local day
    #[arg(long, value_name = "H", value_parser = clap::value_parser!(i8).range(0..24))]
    issue_hour: Option<i8>,
}

impl SelectionArgs {
    pub fn resolve(&self, calendar: &Calendar) -> anyhow::Result<Selection> {
        let mut selection =
            Selection::within(between(self.from.as_deref(), self.to.as_deref(), calendar)?);
        selection.leads = self.leads.clone();
        selection.issue_hour = self.issue_hour;
        Ok(selection)
    }
}

fn leads(text: &str) -> Result<RangeInclusive<i64>, &'static str> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    match (first.trim().parse(), last.trim().parse()) {
        (Ok(first @ 1..), Ok(last)) if first <= last => Ok(first..=last),
        _ => Err("give a lead of 1 or more, such as 6, or a rising range, such as 1-24"),
    }
}
