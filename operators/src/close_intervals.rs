//! Ticks become the openings of hours and the closings of intervals.

use std::sync::Arc;

use ampstream_grid::{AnySeries, CarryOver, Event, FullClosing, IntervalsState, Opening, Tick};

use crate::Engine;
use crate::plumbing::{Context, Either, RouteParts, Timed, Whole};
use crate::state::{Edit, Stage};

/// Keeps the readings of the intervals that are open, or can still be revised.
pub(crate) struct Gathering;

impl Stage for Gathering {
    const NAME: &str = "intervals";
    type Part = Whole;
    type State = IntervalsState;

    fn start(_: &Engine, _: Whole) -> Self::State {
        IntervalsState::default()
    }

    fn carry_over(state: &mut Self::State, _: Whole, edit: &Edit) {
        state.carry_over(&edit.change);
    }
}

pub(crate) trait CloseIntervals<'s> {
    fn close_intervals(
        self,
        cx: &Context,
    ) -> (Timed<'s, Arc<Opening>>, Timed<'s, Arc<FullClosing>>);
}

impl<'s> CloseIntervals<'s> for Timed<'s, Tick<AnySeries>> {
    fn close_intervals(
        self,
        cx: &Context,
    ) -> (Timed<'s, Arc<Opening>>, Timed<'s, Arc<FullClosing>>) {
        let events = self.map(|tick| (Whole, tick)).stage(
            Gathering,
            cx,
            |engine, _, state, _, Tick { records, event }| {
                let intervals = &engine.intervals;
                for record in records {
                    intervals.insert(state, record);
                }
                Ok(Some(match event {
                    Event::Open(time) => Either::Left(Arc::new(intervals.open(state, time))),
                    Event::Close { interval, last } => Either::Right(Arc::new(
                        intervals.close_in_full(state, interval.start, last),
                    )),
                }))
            },
        );
        (events.clone().flat_map(Either::left), events.flat_map(Either::right))
    }
}
