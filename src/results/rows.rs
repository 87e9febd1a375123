//! The columns of each result table.

use std::iter::repeat_n;
use std::sync::Arc;

use ampstream_dispatch::{Dispatch, Policy};
use ampstream_grid::{Grid, Quantile, RatingForecast, Ratings, Revision, Time};
use ampstream_issuing::RatingSeries;
use ampstream_operators::Emergencies;
use ampstream_scores::{CostScore, Scores, Subject};
use arrow_array::{
    ArrayRef, Float32Array, Float64Array, Int64Array, RecordBatch, StringArray,
    TimestampMicrosecondArray,
};
use arrow_schema::ArrowError;

pub type Batch = Result<RecordBatch, ArrowError>;

/// Lays results out as batches of rows.
pub struct Rows {
    lines: Arc<StringArray>,
    generators: ArrayRef,
    buses: Vec<String>,
}

impl Rows {
    pub fn new(grid: &Grid) -> Self {
        Self {
            lines: Arc::new(StringArray::from_iter_values(grid.lines.iter().map(|line| &line.id))),
            generators: texts(grid.generators.iter().map(|unit| &unit.id)),
            buses: grid.buses.iter().map(|bus| bus.id.clone()).collect(),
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
            ("minutes", Arc::new(Int64Array::from_iter_values(durations))),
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
            ("mva", Arc::new(Float32Array::from_iter_values(hours.iter().map(|hour| hour.mva)))),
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
            let mva = Float32Array::from_iter_values(lines.iter().map(|mva| mva[quantile.index()]));
            (quantile.name(), Arc::new(mva) as ArrayRef)
        })))
    }

    pub fn dispatch(&self, policy: Policy, dispatch: &Dispatch) -> Batch {
        let rows = self.generators.len();
        batch([
            ("time", times(dispatch.time, rows)),
            ("policy", texts(repeat_n(&policy.to_string(), rows))),
            ("generator", self.generators.clone()),
            ("scheduled_mw", numbers(dispatch.scheduled_mw.iter().copied())),
            ("output_mw", numbers(dispatch.output_mw.iter().copied())),
        ])
    }

    pub fn costs(&self, policy: Policy, dispatch: &Dispatch) -> Batch {
        let Dispatch { costs, .. } = dispatch;
        batch([
            ("time", times(dispatch.time, 1)),
            ("policy", texts([policy.to_string()])),
            ("day_ahead_cost", numbers([costs.day_ahead])),
            ("redispatch_cost", numbers([costs.redispatch])),
            ("shed_cost", numbers([costs.shed])),
            ("total_cost", numbers([costs.total()])),
            ("curtailed_mw", numbers([dispatch.curtailed_mw])),
            ("shed_mw", numbers([dispatch.shed_mw.iter().sum()])),
            ("planned_curtailed_mw", numbers([dispatch.planned_curtailed_mw])),
            ("planned_outcome", texts([dispatch.planned_outcome.name()])),
            ("outcome", texts([dispatch.outcome.name()])),
            ("load_source", texts([dispatch.load_basis.name()])),
            ("renewables_source", texts([dispatch.renewables_basis.name()])),
            ("planned_load_source", texts([dispatch.planned_load_basis.name()])),
            ("planned_renewables_source", texts([dispatch.planned_renewables_basis.name()])),
        ])
    }

    /// A row for each bus whose load was not met as it came.
    pub fn shedding(
        &self,
        policy: Policy,
        Dispatch { time, shed_mw, spilled_mw, .. }: &Dispatch,
    ) -> Batch {
        let buses: Vec<_> = (0..self.buses.len())
            .filter(|&bus| shed_mw[bus] > 0.0 || spilled_mw[bus] > 0.0)
            .collect();
        batch([
            ("time", times(*time, buses.len())),
            ("policy", texts(repeat_n(&policy.to_string(), buses.len()))),
            ("bus", texts(buses.iter().map(|&bus| &self.buses[bus]))),
            ("shed_mw", numbers(buses.iter().map(|&bus| shed_mw[bus]))),
            ("spilled_mw", numbers(buses.iter().map(|&bus| spilled_mw[bus]))),
        ])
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
            (
                "line_intervals",
                Arc::new(Int64Array::from_iter_values(tallies().map(|tally| tally.count))),
            ),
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

fn batch<'a>(columns: impl IntoIterator<Item = (&'a str, ArrayRef)>) -> Batch {
    RecordBatch::try_from_iter_with_nullable(
        columns.into_iter().map(|(name, column)| (name, column, true)),
    )
}

fn times(time: Time, rows: usize) -> ArrayRef {
    instants(repeat_n(time, rows))
}

fn instants(times: impl Iterator<Item = Time>) -> ArrayRef {
    let micros = times.map(|time| time.unix_s() * 1_000_000);
    Arc::new(TimestampMicrosecondArray::from_iter_values(micros).with_timezone("UTC"))
}

fn texts(values: impl IntoIterator<Item: AsRef<str>>) -> ArrayRef {
    Arc::new(StringArray::from_iter_values(values))
}

fn numbers(values: impl IntoIterator<Item = f64>) -> ArrayRef {
    Arc::new(Float64Array::from_iter_values(values))
}

fn gappy(values: impl Iterator<Item = Option<f64>>) -> ArrayRef {
    Arc::new(values.collect::<Float64Array>())
}
