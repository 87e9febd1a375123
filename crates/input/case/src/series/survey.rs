//! The pass that checks every series table and says what it holds.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use ampstream_grid::{AnySeries, Calendar, Series, SeriesSet, Time, TimeRange};

use super::gaps::{self, Stretches};
use super::oddities::Oddities;
use super::order::Ordered;
use super::rows::Row;
use super::source::Source;
use crate::Case;
use crate::folder::Folder;
use crate::problems::Problems;
use crate::table::TableFile;

/// What the series tables of a case hold, all of which has been checked.
#[derive(Clone, Debug)]
pub struct Survey<S = Series> {
    /// The tables that are present: observations first, each kind in the order of [`AnySeries::ALL`].
    pub tables: Vec<TableSurvey<S>>,
    /// What is allowed in them, but is probably not meant or will weaken the results.
    pub warnings: Vec<String>,
}

/// What one series table holds.
#[derive(Clone, Debug)]
pub struct TableSurvey<S = Series> {
    /// The series that it belongs to.
    pub series: S,
    /// Whether it holds forecasts of the series, not observations.
    pub is_forecast: bool,
    /// The name of its file.
    pub file_name: String,
    /// How many rows of data it has.
    pub rows: u64,
    /// From the first interval that it has a reading for to the last.
    pub span: Option<TimeRange>,
    /// How many assets have any reading.
    pub assets: usize,
    /// The share of the intervals in `span` without a reading, over the channels that have any.
    /// For forecasts, the share of the times in each issue.
    pub missing_share: f64,
    /// Whether its rows are in time order, so that it is streamed and not sorted in memory.
    pub is_in_order: bool,
    /// By asset, whether it has any reading.
    pub(crate) has: Vec<bool>,
    pub(super) file: TableFile,
    pub(super) stretches: Stretches,
}

impl<S: SeriesSet> TableSurvey<S> {
    fn convert<T: SeriesSet>(self) -> Option<TableSurvey<T>> {
        let Self {
            series,
            is_forecast,
            file_name,
            rows,
            span,
            assets,
            missing_share,
            is_in_order,
            has,
            file,
            stretches,
        } = self;
        let series = T::of(series.into())?;
        Some(TableSurvey {
            series,
            is_forecast,
            file_name,
            rows,
            span,
            assets,
            missing_share,
            is_in_order,
            has,
            file,
            stretches,
        })
    }

    /// Whether it holds observations of interval after interval.
    pub(crate) fn is_measured(&self) -> bool {
        !self.is_forecast && self.series.into().is_periodic()
    }
}

impl<S: SeriesSet> Survey<S> {
    /// From the first interval that has an observation to the last. Outages do not stretch it.
    pub fn time_range(&self) -> Option<TimeRange> {
        self.tables
            .iter()
            .filter(|table| table.is_measured())
            .filter_map(|t| t.span)
            .reduce(TimeRange::hull)
    }

    /// The former name of [`Self::time_range`].
    #[deprecated(note = "use `time_range`")]
    pub fn span(&self) -> Option<TimeRange> {
        self.time_range()
    }

    /// Without the tables of the series that another set lacks.
    pub(crate) fn convert<T: SeriesSet>(self) -> Survey<T> {
        let tables = self.tables.into_iter().filter_map(TableSurvey::convert).collect();
        Survey { tables, warnings: self.warnings }
    }
}

impl Survey<AnySeries> {
    pub(crate) fn of(case: &Case, threads: NonZeroUsize) -> Result<Self, Problems> {
        let folder = Folder::list(&case.folder)?;
        let grid = Arc::new(case.grid.clone());
        let observed = AnySeries::ALL.map(|series| (series, false));
        let forecast = AnySeries::ALL.into_iter().filter(|s| s.has_forecast()).map(|s| (s, true));
        let mut problems = Problems::default();
        let sources = observed.into_iter().chain(forecast).filter_map(|(series, is_forecast)| {
            let file = problems.absorb(folder.table(&series.table(is_forecast)))??;
            let zone = case.calendar.zone().clone();
            Some(Source { file, series, is_forecast, grid: Arc::clone(&grid), zone })
        });
        let sources: Vec<_> = sources.collect();

        let (mut tables, mut warnings) = (Vec::new(), Vec::new());
        for surveyed in map_on(threads, &sources, |source| survey(source, &case.calendar, true)) {
            if let Some((table, verdict)) = problems.absorb(surveyed) {
                tables.push(table);
                warnings.extend(problems.absorb(verdict).unwrap_or_default());
            }
        }
        let periodic = tables.iter().filter(|table| table.series.is_periodic());
        let observations = periodic.clone().filter(|table| !table.is_forecast);
        let observations = gaps::check(observations.map(|table| &table.stretches));
        problems.absorb(observations.and_then(|()| gaps::check(periodic.map(|t| &t.stretches))));
        problems.or(Self { tables, warnings })
    }
}

/// Maps items on so many threads, the calling one among them, and keeps their order.
fn map_on<T: Sync, R: Send + Sync>(
    threads: NonZeroUsize,
    items: &[T],
    map: impl Fn(&T) -> R + Sync,
) -> Vec<R> {
    let results: Vec<_> = items.iter().map(|_| OnceLock::new()).collect();
    let next = AtomicUsize::new(0);
    let work = || {
        while let index = next.fetch_add(1, Relaxed)
            && let Some(item) = items.get(index)
        {
            results[index].get_or_init(|| map(item));
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..threads.get().min(items.len()) {
            scope.spawn(work);
        }
        work();
    });
    results.into_iter().filter_map(OnceLock::into_inner).collect()
}

/// A table's warnings, or the problems in its rows.
type Verdict = Result<Vec<String>, Problems>;

fn survey(
    source: &Source,
    calendar: &Calendar,
    is_in_order: bool,
) -> Result<(TableSurvey<AnySeries>, Verdict), Problems> {
    let mut ordered = Ordered::open(source, is_in_order)?;
    let mut range = None;
    let mut stretches = Stretches::new(source);
    // A slot is an interval of an observed series, or a time in an issue of a forecast.
    let mut last_slot: Vec<Option<Time>> = vec![None; source.series.channels(&source.grid)];
    let (mut records, mut filled) = (0u64, 0u64);
    let is_weather = source.series == AnySeries::Weather && !source.is_forecast;
    let mut oddities = Oddities::new(&source.grid);
    for Row { number, record } in ordered.by_ref() {
        if is_weather {
            oddities.observe(&record);
        }
        let interval = calendar.interval(record.time);
        range = Some(range.map_or(interval, |range| interval.hull(range)));
        stretches.push(record.made(), number);
        records += 1;
        for (channel, _) in record.values {
            let last = last_slot[channel as usize].replace(interval.start);
            filled += u64::from(source.is_forecast || last != Some(interval.start));
        }
    }
    if ordered.disorder.is_some() {
        return survey(source, calendar, false);
    }

    let slots = match range {
        Some(range) if !source.is_forecast => {
            range.end.seconds_since(range.start) / calendar.step_s()
        }
        _ => records as i64,
    };
    let expected = slots as f64 * last_slot.iter().flatten().count() as f64;
    let missing_share = 1.0 - filled as f64 / expected.max(1.0);
    let per_asset = source.series.quantities().len();
    let has: Vec<_> = last_slot.chunks(per_asset).map(|c| c.iter().any(Option::is_some)).collect();
    let table = TableSurvey {
        series: source.series,
        is_forecast: source.is_forecast,
        file_name: source.file.name.clone(),
        rows: ordered.rows.count,
        span: range,
        assets: has.iter().filter(|&&has| has).count(),
        missing_share: if source.series.is_periodic() { missing_share } else { 0.0 },
        is_in_order,
        has,
        file: source.file.clone(),
        stretches,
    };
    oddities.warnings(&source.grid).for_each(|warning| ordered.rows.table.warn(warning));
    Ok((table, ordered.rows.table.finish()))
}
