//! The reference: the same stages in a plain loop, with no shards, and with every score
//! computed afresh from all that has happened.

use std::collections::BTreeMap;
use std::sync::Arc;

use ampstream_cable::LinkState;
use ampstream_conditional::{
    ConditionalForecaster, LongRange, LongRangeState, RecentRatings, WeatherLearnerState,
    WeatherState,
};
use ampstream_dispatch::{DayAheadState, Policy, RealTimeState};
use ampstream_forecast::{Forecaster, ScalerState, ShardState};
use ampstream_grid::{AnySeries, Event, IntervalsState, Tick, Time};
use ampstream_issuing::{Issuer, IssuerState, PastAir, RatingSeries};
use ampstream_margins::HedgerState;
use ampstream_operators::{Emergencies, Engine, EventResults, Issue, Issued, Method};
use ampstream_scores::{CostRate, CostScore, Fact, Limits, Outcomes, Scores, Subject, Tally};
use ampstream_thermal::{LastKnown, Temperatures};

/// A model with its state.
enum Memory<'a> {
    Neural(&'a Forecaster, ScalerState, ShardState),
    Conditional(&'a ConditionalForecaster, RecentRatings),
}

pub fn run(engine: &Engine, ticks: Vec<Tick<AnySeries>>) -> Vec<EventResults> {
    let Engine {
        intervals,
        rater,
        weather,
        method,
        learner,
        calibrator,
        estimator,
        dispatcher,
        hedger,
        ..
    } = engine;
    let lines = 0..engine.grid.lines.len();

    let mut readings = IntervalsState::default();
    let (mut known_weather, mut trust) = (WeatherState::default(), WeatherLearnerState::default());
    known_weather.set_margins(&engine.assessor.first_margins(rater));
    let mut memory = match method {
        Method::Neural(model) => {
            Memory::Neural(model, model.scaler_state(), model.shard_state(lines.clone()))
        }
        Method::Conditional(model) => Memory::Conditional(model, RecentRatings::default()),
    };
    let (mut known, mut offsets) = (LastKnown::default(), calibrator.state());
    let quantile = engine.options.series.unwrap();
    let issuer = Issuer::new(&engine.grid, quantile);
    let long_range = LongRange::new(&engine.grid, &engine.calendar, RatingSeries::HOURS, true);
    let mut far = LongRangeState::default();
    let (mut past_air, mut last_real) = (PastAir::default(), IssuerState::default());
    let (mut assessed, mut temperatures) = (Default::default(), Temperatures::default());
    // A synthetic case has at most one.
    let mut cable =
        engine.connections.first().map(|each| (each, each.wind_state(), LinkState::default()));
    let mut fleet = Default::default();
    let (mut injections, mut latest) = (estimator.state(), None);
    let mut load_errors = HedgerState::default();
    let policies = engine.options.policies.iter();
    let mut policies: Vec<_> =
        policies.map(|&p| (p, DayAheadState::default(), RealTimeState::default())).collect();
    let mut history = History::default();

    let step = |Tick { records, event }| {
        let mut results = EventResults::of(event);
        for record in records {
            intervals.insert(&mut readings, record);
        }
        match event {
            Event::Open(time) => {
                let opening = intervals.open(&mut readings, time);
                results.exports = cable.as_mut().map(|(connection, wind, heat)| {
                    let drafts = vec![connection.draft(wind, &opening, true).unwrap()];
                    let sampled =
                        engine.fleet.refine(&mut fleet, &opening, drafts).remove(0).unwrap();
                    connection.forecast(heat, &sampled, engine.options.hourly_forecasts).into()
                });
                let hours = engine.expect(&mut injections, &opening, results.exports.as_deref());
                weather.receive(&mut known_weather, &opening);
                let plan = opening.plan;
                if plan.is_some() || engine.options.hourly_forecasts {
                    let coming = weather.rate(&mut known_weather, rater, time);
                    let outlook =
                        weather.outlook(&mut known_weather, rater, time, RatingSeries::HOURS);
                    let mut forecast = match &memory {
                        Memory::Neural(model, _, shard) => {
                            let mut forecast = model.issue(shard, time).unwrap();
                            if plan.is_some() {
                                learner.remember(&mut trust, &forecast, &outlook);
                            }
                            learner.blend(&trust, &mut forecast, &outlook);
                            forecast
                        }
                        Memory::Conditional(model, recent) => model.issue(recent, &coming, time),
                    };
                    calibrator.calibrate(&mut offsets, &mut forecast, plan.is_some());
                    let forecast_c = |station, time| known_weather.air_temp_c(station, time);
                    let air = past_air.expect(engine.grid.stations.len(), time, forecast_c);
                    let ambient_mva = |line, hour| air.rating(rater, line, hour).mva;
                    if plan.is_some() {
                        long_range.remember(&mut far, &forecast, &outlook);
                    }
                    let further = long_range.issue(&far, &forecast, &outlook, quantile);
                    let series = issuer.issue_further(&last_real, rater, &forecast, &air, &further);
                    results.series = Some(series.into());
                    let hedged = plan.map(|_| hedger.expect(&mut load_errors, &hours));
                    for (policy, day_ahead, real_time) in &mut policies {
                        let Some(hedged) = &hedged else { break };
                        let schedule = if *policy == Policy::CostOptimal {
                            let (schedule, margins) =
                                hedger.plan(dispatcher, day_ahead, hedged, &forecast);
                            results.margins = Some(Arc::new(margins));
                            Some(schedule)
                        } else {
                            dispatcher.plan(*policy, day_ahead, &hours, &forecast, ambient_mva)
                        };
                        assert_eq!(dispatcher.redispatch(real_time, schedule.as_ref(), None), []);
                        results
                            .schedules
                            .extend(schedule.map(|schedule| (*policy, Arc::new(schedule))));
                    }
                    results.issue = Some(Arc::new(Issue { forecast, plan }));
                    latest = results.issue.clone();
                }
            }
            Event::Close { interval, last } => {
                let closing = intervals.close_in_full(&mut readings, interval.start, last);
                let assessment = engine.assessor.assess(&mut assessed, rater, &closing);
                known_weather.set_margins(&assessment.margins);
                let rated =
                    Issued::new(engine, lines.clone(), &mut known, &closing, assessment.into());
                let ratings = rated.ratings.clone();
                calibrator.observe(&mut offsets, &ratings);
                past_air.observe(&engine.calendar, &rated.assessment.screened(&closing.observed));
                issuer.observe(&mut last_real, &ratings);
                learner.observe(&mut trust, &ratings);
                long_range.observe(&mut far, &ratings);
                match &mut memory {
                    Memory::Neural(model, scaler, shard) => {
                        if let Some(signal) =
                            model.scale_with_weather(scaler, &ratings, &rated.weather)
                        {
                            model.advance(shard, &signal).unwrap();
                        }
                    }
                    Memory::Conditional(model, recent) => model.observe(recent, &ratings),
                }
                hedger.observe(&mut load_errors, &closing.observed);
                results.exports = cable.as_mut().map(|(connection, wind, heat)| {
                    connection.observe(wind, &closing.observed);
                    engine.fleet.observe(&mut fleet, &closing.observed);
                    connection.operate(heat, &closing.observed).into()
                });
                let estimated =
                    engine.estimate(&mut injections, &closing, results.exports.as_deref());
                let actual = engine.actual(estimated.unwrap(), &rated, latest.as_deref());
                for (policy, day_ahead, real_time) in &mut policies {
                    let schedule = dispatcher.review(*policy, day_ahead, &actual, last);
                    let dispatched =
                        dispatcher.redispatch(real_time, schedule.as_ref(), Some(&actual));
                    results
                        .schedules
                        .extend(schedule.map(|schedule| (*policy, Arc::new(schedule))));
                    results
                        .dispatches
                        .extend((!dispatched.is_empty()).then(|| (*policy, Arc::new(dispatched))));
                }
                let flow_mw = &results.dispatches[&engine.options.operated.unwrap()][0].flow_mw;
                let flow_mva: Vec<_> = flow_mw.iter().map(|mw| mw.abs()).collect();
                let lines = rater.issue_emergency(
                    &mut temperatures,
                    lines.clone(),
                    &closing.observed,
                    &rated.assessment,
                    &rated.issued,
                    Some(&flow_mva),
                );
                results.emergencies = Some(Arc::new(Emergencies { time: interval.start, lines }));
                results.rated = Some(Arc::new(rated));
            }
        }
        history.score(engine, &mut results);
        results
    };
    ticks.into_iter().map(step).collect()
}

#[derive(Default)]
struct History {
    promises: BTreeMap<Time, BTreeMap<Subject, Limits>>,
    outcomes: BTreeMap<Time, Outcomes>,
    costs: BTreeMap<Policy, BTreeMap<Time, CostRate>>,
    tallies: BTreeMap<(Time, Subject), Tally>,
    scores: Scores,
}

impl History {
    fn score(&mut self, engine: &Engine, results: &mut EventResults) {
        let facts = facts(engine, results);
        if !facts.is_empty() {
            for (time, fact) in facts {
                match fact {
                    Fact::Promise(subject, limits) => {
                        _ = self.promises.entry(time).or_default().insert(subject, limits)
                    }
                    Fact::Outcome(outcomes) => _ = self.outcomes.insert(time, outcomes),
                    Fact::Cost(policy, rate) => {
                        _ = self.costs.entry(policy).or_default().insert(time, rate)
                    }
                }
            }
            results.tallies =
                self.rescore(engine, engine.ledger.window_start(results.event.time()));
        }
        results.scores = self.scores.clone();
    }

    /// Scores the window from `start`, and returns the tallies that have changed.
    fn rescore(&mut self, engine: &Engine, start: Time) -> BTreeMap<(Time, Subject), Tally> {
        let mut changed = BTreeMap::new();
        self.scores = Scores::default();
        for (&time, outcomes) in self.outcomes.range(start..) {
            for (&subject, limits) in &self.promises[&engine.calendar.hour(time).start] {
                let tally = Tally::of(&engine.grid, limits, outcomes);
                *self.scores.risk.entry(subject).or_default() += tally;
                if self.tallies.insert((time, subject), tally) != Some(tally) {
                    changed.insert((time, subject), tally);
                }
            }
        }
        self.scores.risk.retain(|_, tally| tally.count > 0);
        for (&policy, costs) in &self.costs {
            self.scores
                .cost
                .insert(policy, CostScore::of(costs.range(start..).map(|(_, &rate)| rate)));
        }
        changed
    }
}

fn facts(engine: &Engine, results: &EventResults) -> Vec<(Time, Fact)> {
    let mut facts = Vec::new();
    if let Some(rated) = &results.rated {
        facts.extend(rated.outcomes().map(Fact::ratings));
    }
    if let Some(Issue { forecast, plan: Some(plan) }) = results.issue.as_deref() {
        facts.extend(Fact::forecast(forecast, *plan));
    }
    for (&policy, schedule) in &results.schedules {
        facts.extend(Fact::schedule(policy, schedule));
    }
    for (&policy, intervals) in &results.dispatches {
        facts.extend(
            intervals.iter().map(|dispatch| Fact::dispatch(policy, dispatch, &engine.calendar)),
        );
    }
    facts
}
