//! The columns of each result table.

pub mod cables;
mod columns;
mod dispatch;

use std::iter::repeat_n;
use std::sync::Arc;

use ampstream_grid::{Grid, Quantile, RatingForecast, Ratings, Revision, Time};
use ampstream_issuing::RatingSeries;
use ampstream_operators::Emergencies;
use ampstream_scores::{CostScore, Scores, Subject};
use arrow_array::{ArrayRef, StringArray};

use self::columns::{Batch, batch, gappy, instants, integers, numbers, singles, texts, times};

/// Lays results out as batches of rows.
pub struct Rows {
    lines: Arc<StringArray>,
    generators: ArrayRef,
    buses: Arc<StringArray>,
}

impl Rows {
    pub fn new(grid: &Grid) -> Self {
        Self {
            lines: Arc::new(StringArray::from_iter_values(grid.lines.iter().map(|line| &line.id))),
            generators: texts(grid.generators.iter().map(|unit| &unit.id)),
            buses: Arc::new(StringArray::from_iter_values(grid.buses.iter().map(|bus| &bus.id))),
        }
    }

    pub fn ratings<'a>(
        &self,
        Ratings { time, lines }: &Ratings,
        limited_by: impl Iterator<Item = &'a str>,
    ) -> Batch {
        batch([
            ("time", times(*time, lines.len())),
            ("line", self.lines.clone()),
            ("mva", numbers(lines.iter().map(|rating| rating.mva))),
            ("source", texts(lines.iter().map(|rating| rating.source.name()))),
            ("limited_by", texts(limited_by)),
        ])
    }

    pub fn emergencies(&self, Emergencies { time, lines }: &Emergencies, minutes: &[u32]) -> Batch {
        let durations = lines.iter().flat_map(|_| minutes).map(|&minutes| minutes.into());
        let conductor_c = lines.iter().flat_map(|line| repeat_n(line.conductor_c, minutes.len()));
        batch([
            ("time", times(*time, lines.len() * minutes.len())),
            ("line", self.each_line(minutes.len())),
            ("minutes", integers(durations)),
            ("mva", numbers(lines.iter().flat_map(|line| &line.mva).copied())),
            ("conductor_c", gappy(conductor_c)),
        ])
    }

    /// A whole series, so that no part of a live table ends in the middle of one.
    pub fn series(&self, RatingSeries { issued, hours }: &RatingSeries) -> Batch {
        let leads = (0..hours.len()).map(|row| (row % RatingSeries::HOURS) as i64);
        batch([
            ("issued", times(*issued, hours.len())),
            ("time", instants(leads.map(|lead| issued.plus_hours(lead)))),
            ("line", self.each_line(RatingSeries::HOURS)),
            ("mva", singles(hours.iter().map(|hour| hour.mva))),
            ("source", texts(hours.iter().map(|hour| hour.grounds.name()))),
        ])
    }

    /// One hour of a forecast.
    pub fn forecast(&self, forecast: &RatingForecast, hour: Time) -> Batch {
        let lines: Vec<_> = forecast.at(hour).into_iter().flatten().collect();
        let keys = [
            ("issued", times(forecast.issued, lines.len())),
            ("time", times(hour, lines.len())),
            ("line", self.lines.clone()),
        ];
        batch(keys.into_iter().chain(Quantile::all().map(|quantile| {
            (quantile.name(), singles(lines.iter().map(|mva| mva[quantile.index()])))
        })))
    }

    pub fn revision(&self, Revision { revised, time, changes }: &Revision<'_>) -> Batch {
        batch([
            ("revised", times(*revised, changes.len())),
            ("time", times(*time, changes.len())),
            ("asset", texts(changes.iter().map(|change| change.asset))),
            ("quantity", texts(changes.iter().map(|change| change.quantity))),
            ("was", gappy(changes.iter().map(|change| change.was))),
            ("now", gappy(changes.iter().map(|change| change.now))),
        ])
    }

    /// The rolling scores as they stood when the interval at `time` had closed.
    pub fn scores(&self, time: Time, scores: &Scores) -> Batch {
        let subjects = scores.subjects();
        let tallies =
            || subjects.iter().map(|subject| scores.risk.get(subject).copied().unwrap_or_default());
        let costs = |figure: fn(&CostScore) -> f64| {
            gappy(subjects.iter().map(|subject| match subject {
                Subject::Policy(policy) => scores.cost.get(policy).map(figure),
                Subject::Forecast(_) => None,
            }))
        };
        batch([
            ("time", times(time, subjects.len())),
            ("kind", texts(subjects.iter().map(|subject| subject.kind()))),
            ("name", texts(subjects.iter().map(Subject::to_string))),
            ("line_intervals", integers(tallies().map(|tally| tally.count))),
            ("exceedance", gappy(tallies().map(|tally| tally.exceedance()))),
            ("mean_cost_per_h", costs(|cost| cost.mean.per_h())),
            ("cvar_cost_per_h", costs(|cost| cost.cvar.per_h())),
        ])
    }

    /// Each line's identifier so many times.
    fn each_line(&self, rows: usize) -> ArrayRef {
        let ids: Vec<_> = self.lines.iter().flatten().flat_map(|id| repeat_n(id, rows)).collect();
        texts(ids)
    }
}
