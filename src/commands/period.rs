//! `--from` and `--to`.

use ampstream_case::Survey;
use ampstream_grid::{Calendar, SeriesSet, Time, TimeRange};
use ampstream_results::bad_input;

#[derive(Default, clap::Args)]
pub struct PeriodArgs {
    /// Start at this time; a bare date means local midnight
    #[arg(long, value_name = "T")]
    from: Option<String>,
    /// End before this time
    #[arg(long, value_name = "T")]
    to: Option<String>,
}

impl PeriodArgs {
    /// The case's intervals that start in `[from, to)`.
    pub fn select(
        &self,
        calendar: &Calendar,
        survey: &Survey<impl SeriesSet>,
    ) -> anyhow::Result<TimeRange> {
        let observed =
            survey.time_range().ok_or_else(|| bad_input("the case has no observations"))?;
        self.between(calendar)?.overlap(observed).ok_or_else(|| none_selected(observed))
    }

    pub fn between(&self, calendar: &Calendar) -> anyhow::Result<TimeRange> {
        between(self.from.as_deref(), self.to.as_deref(), calendar)
    }

    pub fn end(&self, calendar: &Calendar) -> anyhow::Result<Option<Time>> {
        boundary("--to", self.to.as_deref(), calendar)
    }
}

pub fn none_selected(observed: TimeRange) -> anyhow::Error {
    bad_input(format!("--from and --to select none of the case's intervals, {observed}"))
}

/// The intervals from `--from` until `--to`, without bounds where they are not given.
pub fn between(
    from: Option<&str>,
    to: Option<&str>,
    calendar: &Calendar,
) -> anyhow::Result<TimeRange> {
    let start = boundary("--from", from, calendar)?.unwrap_or(Time::PLAUSIBLE.start);
    let end = boundary("--to", to, calendar)?.unwrap_or(Time::PLAUSIBLE.end);
    if end <= start {
        return Err(bad_input(format!("--from {start} is not before --to {end}")));
    }
    Ok(TimeRange { start, end })
}

/// The first start of an interval at or after the time that a flag gives, if it is given.
pub fn boundary(
    flag: &str,
    text: Option<&str>,
    calendar: &Calendar,
) -> anyhow::Result<Option<Time>> {
    let time = text
        .map(|text| calendar.parse(text))
        .transpose()
        .map_err(|error| bad_input(format!("{flag}: {error}")))?;
    Ok(time.map(|time| calendar.interval(time.plus_s(-1)).end))
}
