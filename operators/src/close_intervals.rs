//! Ticks become the openings of hours and the closings of intervals.

use std::sync::Arc;

use ampstream_grid::{Closing, Event, IntervalsState, Opening, Tick};

use crate::plumbing::{Context, Either, RouteParts, Timed, Whole};

pub(crate) trait CloseIntervals<'s> {
    fn close_intervals(self, cx: &Context) -> (Timed<'s, Arc<Opening>>, Timed<'s, Arc<Closing>>);
}

impl<'s> CloseIntervals<'s> for Timed<'s, Tick> {
    fn close_intervals(self, cx: &Context) -> (Timed<'s, Arc<Opening>>, Timed<'s, Arc<Closing>>) {
        let events = self.map(|tick| (Whole, tick)).stage(
            "intervals",
            cx,
            |_, _| IntervalsState::default(),
            |engine, _, state, _, Tick { records, event }| {
                let intervals = &engine.intervals;
                for record in records {
                    intervals.insert(state, record);
                }
                Ok(Some(match event {
                    Event::Open(time) => Either::Left(Arc::new(intervals.open(state, time))),
                    Event::Close { interval, last } => {
                        Either::Right(Arc::new(intervals.close(state, interval.start, last)))
                    }
                }))
            },
        );
        (events.clone().flat_map(Either::left), events.flat_map(Either::right))
    }
}
