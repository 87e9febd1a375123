//! `ampstream conditional`: fits conditional quantiles to a case's past, and forecasts the rest.

use std::path::PathBuf;

use ampstream_case::{Case, Problems};
use ampstream_conditional::{
    ConditionalForecaster, ConditionalModel, RecentRatings, Training, WeatherForecasts,
    WeatherRatings, WeatherState,
};
use ampstream_grid::{
    Event, Intervals, IntervalsState, Opening, Quantile, Ratings, Tick, Time, TimeRange, ticks,
};
use ampstream_results::ForecastFile;
use ampstream_results::bad_input;
use ampstream_results::disk;
use ampstream_results::text::table;
use ampstream_thermal::Rater;

use super::engine::quantile;
use super::period::boundary;
use crate::terminal;

const MODEL: &str = "conditional.json";
const FORECASTS: &str = "conditional.parquet";

#[derive(clap::Args)]
pub struct Args {
    /// The case folder
    case: PathBuf,
    /// Fit to the time before this, and forecast from it on; a bare date means local midnight
    #[arg(long, value_name = "T")]
    before: String,
    /// The folder for the model and its forecasts
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The quantile at which to print each line's probabilistic static rating
    #[arg(long, value_name = "Q", default_value = "q01", value_parser = quantile)]
    risk: Quantile,
    /// Write the forecast of every hour, not only that of each gate closure
    #[arg(long)]
    hourly_forecasts: bool,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let case = Case::open(&args.case).map_err(bad_input)?;
    let Case { grid, calendar, .. } = &case;
    let survey = case.survey().map_err(bad_input)?;
    let observed = survey.time_range().ok_or_else(|| bad_input("the case has no observations"))?;
    let before = boundary("--before", Some(&args.before), calendar)?.unwrap_or(observed.end);
    if args.out.join("case.toml").exists() {
        return Err(bad_input(format!("{} is a case: choose another --out", args.out.display())));
    }
    let mut stages = Stages::new(&case)?;
    for warning in case.warnings.iter().chain(&survey.warnings).chain(&stages.rater.warnings()) {
        tracing::warn!("{warning}");
    }
    let span = TimeRange { start: calendar.hour(observed.start).start, ..observed };
    let records = || case.records(&survey).map(Iterator::peekable).map_err(bad_input);

    let mut training = Training::new(grid, calendar);
    let past = TimeRange { end: before.min(span.end), ..span };
    for tick in ticks(Event::within(past, calendar), records()?) {
        match stages.step(tick)? {
            Step::Opened(opening) => training.open(stages.rate_weather(opening.time)),
            Step::Rated(ratings) => training.observe(&ratings),
        }
    }
    let model =
        training.fit(&case.name).map_err(|error| bad_input(format!("before {before}, {error}")))?;
    let _lock = disk::lock(&args.out)?;
    disk::replace(&args.out.join(MODEL), &model.to_json(), &args.out)?;

    let ticks = ticks(Event::within(span, calendar), records()?);
    write_forecasts(args, &case, &model, ticks)?;
    terminal::print(static_ratings(&case, &model, args.risk))?;
    let (parameters, out) = (model.parameters(), args.out.display());
    tracing::info!("the model, of {parameters} parameters, and its forecasts are in {out}");
    Ok(())
}

/// Runs through the whole case, and writes what is issued after the training period.
fn write_forecasts(
    args: &Args,
    case: &Case,
    model: &ConditionalModel,
    ticks: impl Iterator<Item = Result<Tick, Problems>>,
) -> anyhow::Result<()> {
    let forecaster = ConditionalForecaster::new(&case.grid, &case.calendar, model)?;
    let (mut stages, mut recent) = (Stages::new(case)?, RecentRatings::default());
    let mut table = ForecastFile::create(&args.out.join(FORECASTS), &case.grid)?;

    let due = |opening: &Opening| {
        opening.time >= model.training_period.end
            && (args.hourly_forecasts || opening.plan.is_some())
    };
    let write = || -> anyhow::Result<()> {
        for tick in ticks {
            match stages.step(tick)? {
                Step::Rated(ratings) => forecaster.observe(&mut recent, &ratings),
                Step::Opened(opening) if due(&opening) => {
                    let weather = stages.rate_weather(opening.time);
                    let hourly = forecaster.issue(&recent, &weather, opening.time);
                    let half_hour = forecaster.issue_half_hour(&recent, &weather, opening.time);
                    let mut times: Vec<_> =
                        hourly.time_range().hours().map(|t| (t, &hourly)).collect();
                    times.extend(half_hour.iter().map(|(time, forecast)| (*time, forecast)));
                    times.sort_by_key(|&(time, _)| time);
                    for (time, forecast) in times {
                        table.write(forecast, time)?;
                    }
                }
                Step::Opened(_) => {}
            }
        }
        table.close()
    };
    write()
}

fn static_ratings(case: &Case, model: &ConditionalModel, risk: Quantile) -> comfy_table::Table {
    let lines = case.grid.lines.iter().zip(model.probabilistic_static_mva(risk));
    let rows = lines.map(|(line, mva)| {
        let mva = mva.map_or("-".into(), |mva| format!("{mva:.1}"));
        [line.id.clone(), format!("{:.1}", line.static_mva), mva]
    });
    table(["line", "static MVA", &format!("probabilistic static MVA, {risk}")], rows)
}

/// The stages that come before a forecast, with their states.
struct Stages {
    intervals: Intervals,
    readings: IntervalsState,
    rater: Rater,
    lines: usize,
    weather: WeatherForecasts,
    known_weather: WeatherState,
}

enum Step {
    Opened(Opening),
    Rated(Ratings),
}

impl Stages {
    fn new(Case { grid, calendar, settings, .. }: &Case) -> anyhow::Result<Self> {
        Ok(Self {
            intervals: Intervals::new(grid, calendar, settings.gate_closure_h, 0),
            readings: IntervalsState::default(),
            rater: Rater::new(grid, calendar, &settings.rating).map_err(bad_input)?,
            lines: grid.lines.len(),
            weather: WeatherForecasts::new(grid),
            known_weather: WeatherState::default(),
        })
    }

    fn step(&mut self, tick: Result<Tick, Problems>) -> anyhow::Result<Step> {
        let Tick { records, event } = tick.map_err(bad_input)?;
        records.into_iter().for_each(|record| self.intervals.insert(&mut self.readings, record));
        Ok(match event {
            Event::Open(time) => {
                let opening = self.intervals.open(&mut self.readings, time);
                self.weather.receive(&mut self.known_weather, &opening);
                Step::Opened(opening)
            }
            Event::Close { interval: TimeRange { start: time, .. }, last } => {
                let observed = self.intervals.close(&mut self.readings, time, last).observed;
                Step::Rated(Ratings { time, lines: self.rater.rate(0..self.lines, &observed) })
            }
        })
    }

    fn rate_weather(&mut self, now: Time) -> WeatherRatings {
        self.weather.rate(&mut self.known_weather, &self.rater, now)
    }
}
