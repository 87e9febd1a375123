//! Gathers the outputs on the first worker, event by event.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use ampstream_grid::Event;
use ampstream_scores::Scores;
use differential_dataflow::consolidation::consolidate;
use timely::container::CapacityContainerBuilder;
use timely::dataflow::ProbeHandle;
use timely::dataflow::channels::pact::Exchange;
use timely::dataflow::operators::{Operator, Probe};

use crate::plumbing::{Message, Parcel, Stream, Timed};
use crate::results::{EventResults, Outputs};
use crate::score::Scored;

/// An event in flight, with the changes to the scores that it has caused so far.
struct Pending {
    results: EventResults,
    changes: Vec<(Scored, i64)>,
}

type Filer<D> = dyn Fn(&mut Pending, D);

/// Collects the outputs, and releases each event's once nothing more can follow from it.
pub(crate) struct Collector {
    pending: Rc<RefCell<VecDeque<Pending>>>,
    probe: ProbeHandle<i64>,
    scores: Scores,
}

impl Collector {
    pub(crate) fn new(outputs: Outputs<'_>) -> Self {
        let collector =
            Self { pending: Rc::default(), probe: ProbeHandle::new(), scores: Scores::default() };
        let scores = outputs.file_into(&collector);
        // A differential message holds updates of several times, each of which carries its own.
        collector.file(
            scores.inner,
            |update| Some(update.1),
            Box::new(|to, (score, _, diff)| to.changes.push((score, diff))),
        );
        collector
    }

    /// Makes room for the results of an event that is about to enter the dataflow.
    pub(crate) fn expect(&self, event: Event) {
        self.pending
            .borrow_mut()
            .push_back(Pending { results: EventResults::of(event), changes: Vec::new() });
    }

    /// The number of events whose results have not been taken.
    pub(crate) fn pending(&self) -> usize {
        self.pending.borrow().len()
    }

    /// The results of the oldest event, if they are complete.
    pub(crate) fn take(&mut self) -> Option<EventResults> {
        let complete =
            |oldest: &mut Pending| !self.probe.less_equal(&oldest.results.event.time().unix_s());
        let Pending { mut results, mut changes } =
            self.pending.borrow_mut().pop_front_if(complete)?;

        consolidate(&mut changes);
        changes.sort_by_key(|&(_, diff)| diff);
        for (score, diff) in changes {
            match (score, diff > 0) {
                (Scored::Interval(time, subject, tally), true) => {
                    _ = results.tallies.insert((time, subject), tally)
                }
                (Scored::Interval(..), false) => {}
                (Scored::Risk(subject, tally), true) => _ = self.scores.risk.insert(subject, tally),
                (Scored::Risk(subject, _), false) => _ = self.scores.risk.remove(&subject),
                (Scored::Cost(policy, cost), true) => _ = self.scores.cost.insert(policy, cost),
                (Scored::Cost(policy, _), false) => _ = self.scores.cost.remove(&policy),
            }
        }
        results.scores = self.scores.clone();
        Some(results)
    }

    /// Files each message of a stream in the results of its event.
    pub(crate) fn collect<D: Message>(&self, stream: Timed<'_, D>, file: fn(&mut EventResults, D)) {
        self.file(
            stream.parcels,
            |_| None,
            Box::new(move |to, parcel: Parcel| file(&mut to.results, parcel.open())),
        );
    }

    /// Sends a stream to the first worker, and files each message under its event.
    fn file<D: Message>(
        &self,
        stream: Stream<'_, D>,
        own_time: fn(&D) -> Option<i64>,
        file: Box<Filer<D>>,
    ) {
        let pending = self.pending.clone();
        let drained = stream.unary::<CapacityContainerBuilder<Vec<()>>, _, _, _>(
            Exchange::new(|_| 0),
            "collect",
            move |_, _| {
                move |input, _| {
                    let mut pending = pending.borrow_mut();
                    input.for_each(|capability, messages| {
                        for message in messages.drain(..) {
                            let time = own_time(&message).or(capability.least().copied());
                            let event = pending.binary_search_by_key(&time, |p| {
                                Some(p.results.event.time().unix_s())
                            });
                            file(
                                &mut pending
                                    [event.expect("every output has the time of a pending event")],
                                message,
                            );
                        }
                    });
                }
            },
        );
        drained.probe_with(&self.probe);
    }
}
