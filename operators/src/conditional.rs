//! Fits conditional quantiles to a case's past, and forecasts with them outside a run.
//!
//! The ratings and the weather come from the first operators of the dataflow, so a model is fitted
//! to exactly what it will later be given.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use ampstream_case::{Case, Survey};
use ampstream_conditional::{ConditionalForecaster, ConditionalModel, RecentRatings, Training};
use ampstream_grid::{AnySeries, Event, RatingForecast, Time, TimeRange, ticks_of};
use timely::WorkerConfig;
use timely::communication::Allocator;
use timely::dataflow::operators::{Inspect, Probe};
use timely::dataflow::{InputHandleVec, ProbeHandle};
use timely::worker::Worker;

use crate::plumbing::{Context, Either, Route, Timed};
use crate::rate_weather::Request;
use crate::setup::{SetupError, bad_input, failed};
use crate::wiring::rate;
use crate::{Engine, Issued, Method, Options};

/// A case's observations, from the first to the last.
pub struct History<'a> {
    case: &'a Case,
    survey: &'a Survey<AnySeries>,
    observed: TimeRange,
    engine: Arc<Engine>,
}

/// The ratings of a closing, or the request of an opening.
type Step = Either<Arc<Issued>, Request>;

impl<'a> History<'a> {
    /// Prepares the stages, and logs the warnings about the case.
    pub fn new(case: &'a Case, survey: &'a Survey<AnySeries>) -> Result<Self, SetupError> {
        let calendar = &case.calendar;
        let observed =
            survey.time_range().ok_or_else(|| bad_input("the case has no observations"))?;
        let observed = TimeRange { start: calendar.hour(observed.start).start, ..observed };
        // An engine has a model and a network. Neither is run here, so neither may refuse the case.
        let unfitted = Method::Conditional(Arc::new(ConditionalForecaster::unfitted(calendar)));
        let mut any_network = case.clone();
        any_network.grid.lines.iter_mut().for_each(|line| line.x_pu = 1.0);
        let options = Options { hourly_forecasts: true, ..Options::default() };
        let engine = Engine::with_extras(
            &any_network,
            case.extras().map_err(bad_input)?,
            unfitted,
            None,
            options,
        )
        .map_err(bad_input)?;
        for warning in case.warnings.iter().chain(&survey.warnings).chain(&engine.rater.warnings())
        {
            tracing::warn!("{warning}");
        }
        Ok(Self { case, survey, observed, engine: Arc::new(engine) })
    }

    /// Fits a model to the time `before`.
    pub fn fit(&self, before: Time) -> Result<ConditionalModel, SetupError> {
        let mut training = Training::new(&self.case.grid, &self.case.calendar);
        let past = TimeRange { end: before.min(self.observed.end), ..self.observed };
        self.run(past, |_, step| {
            match step {
                Either::Left(rated) => training.observe(&rated.ratings),
                Either::Right(request) => training.open(request.weather),
            }
            Ok::<_, SetupError>(())
        })?;
        training
            .fit(&self.case.name)
            .map_err(|error| bad_input(format!("before {before}, {error}")))
    }

    /// Issues the model's forecasts after its training period: at each gate closure, or `hourly`.
    /// Gives `write` each of them once for each time that it covers, in order.
    pub fn forecast<E: From<SetupError>>(
        &self,
        model: &ConditionalModel,
        hourly: bool,
        mut write: impl FnMut(&RatingForecast, Time) -> Result<(), E>,
    ) -> Result<(), E> {
        let forecaster = ConditionalForecaster::new(&self.case.grid, &self.case.calendar, model)
            .map_err(bad_input)?;
        let mut recent = RecentRatings::default();
        self.run(self.observed, |now, step| match step {
            Either::Left(rated) => {
                forecaster.observe(&mut recent, &rated.ratings);
                Ok(())
            }
            Either::Right(Request { plan, weather, .. })
                if now >= model.training_period.end && (hourly || plan.is_some()) =>
            {
                let hours = forecaster.issue(&recent, &weather, now);
                let half_hour = forecaster.issue_half_hour(&recent, &weather, now);
                let mut times: Vec<_> =
                    hours.time_range().hours().map(|time| (time, &hours)).collect();
                times.extend(half_hour.iter().map(|(time, forecast)| (*time, forecast)));
                times.sort_by_key(|&(time, _)| time);
                times.into_iter().try_for_each(|(time, forecast)| write(forecast, time))
            }
            Either::Right(_) => Ok(()),
        })
    }

    /// Runs the first operators on this thread, and visits what follows from each event.
    fn run<E: From<SetupError>>(
        &self,
        period: TimeRange,
        mut visit: impl FnMut(Time, Step) -> Result<(), E>,
    ) -> Result<(), E> {
        let cx = Context {
            engine: self.engine.clone(),
            stopwatch: Arc::new(|_, _| ()),
            states: Rc::default(),
            failure: Arc::default(),
        };
        let mut worker =
            Worker::new(WorkerConfig::default(), Allocator::Thread(Default::default()), None);
        let (mut input, probe) = (InputHandleVec::new(), ProbeHandle::new());
        let steps = Rc::new(RefCell::new(Vec::new()));
        worker.dataflow(|scope| {
            let (_, _, ratings, requests) = rate(Timed::from_stream(input.to_stream(scope)), &cx);
            let steps = steps.clone();
            let keep = move |step: &Step| steps.borrow_mut().push(step.clone());
            ratings.or(&requests).into_stream().inspect(keep).probe_with(&probe);
        });

        let records = self.case.records(self.survey).map_err(bad_input)?.peekable();
        for tick in ticks_of(Event::within(period, &self.case.calendar), records) {
            let tick = tick.map_err(bad_input)?;
            let now = tick.event.time();
            input.advance_to(now.unix_s());
            input.send(tick);
            input.advance_to(now.unix_s() + 1);
            worker.step_while(|| probe.less_than(input.time()) && cx.failure.get().is_none());
            if let Some(failure) = cx.failure.get() {
                return Err(failed(failure).into());
            }
            steps.take().into_iter().try_for_each(|step| visit(now, step))?;
        }
        Ok(())
    }
}
