//! Turns results into messages, and sends them to the output topics that were asked for.

use ampstream_operators::{Engine, Results};
use ampstream_stream::{Message, Output, cables, dispatch, issued, margins, output};

use crate::kafka::Sender;

pub struct Outbox<'a> {
    pub sender: Sender<'a>,
    pub topics: Vec<Output>,
}

impl Outbox<'_> {
    /// The messages are not even made if nobody asked for their topic.
    pub fn send(
        &self,
        topic: Output,
        messages: impl IntoIterator<Item = Message>,
    ) -> anyhow::Result<()> {
        if !self.topics.contains(&topic) {
            return Ok(());
        }
        messages.into_iter().try_for_each(|message| self.sender.send(topic, None, &message))
    }

    /// Sends the most urgent first.
    pub fn send_results(&self, engine: &Engine, results: &Results) -> anyhow::Result<()> {
        let Engine { grid, rater, .. } = engine;
        for (&policy, intervals) in &results.dispatches {
            self.send(
                Output::Redispatch,
                intervals.iter().map(|interval| dispatch::redispatch(grid, policy, interval)),
            )?;
        }
        self.send(
            Output::Ratings,
            results
                .rated
                .iter()
                .map(|rated| output::ratings(grid, &rated.ratings, rated.limited_by(rater))),
        )?;
        self.send(
            Output::EmergencyRatings,
            (results.emergencies.iter()).map(|all| {
                issued::emergencies(grid, all.time, rater.emergency_minutes(), &all.lines)
            }),
        )?;
        if let Some(exports) = &results.exports {
            let states = exports.operations.iter().map(|each| cables::state(grid, each));
            self.send(Output::CableStates, states)?;
            let forecasts = exports.outlooks.iter().map(|each| cables::forecast(grid, each));
            self.send(Output::CableForecasts, forecasts)?;
        }
        for (&policy, schedule) in &results.schedules {
            self.send(Output::Schedules, dispatch::schedule(grid, policy, schedule))?;
        }
        let hedged = results.margins.iter().flat_map(|margins| &margins.hours);
        self.send(Output::Margins, hedged.map(|hour| margins::hour(grid, hour)))?;
        self.send(
            Output::Revisions,
            results.revisions(grid).map(|revision| output::revision(&revision)),
        )?;
        self.send(
            Output::RatingSeries,
            results.series.iter().flat_map(|series| issued::series(grid, series)),
        )?;
        self.send(
            Output::Forecasts,
            results.issue.iter().flat_map(|issue| output::forecast(grid, &issue.forecast)),
        )
    }
}
