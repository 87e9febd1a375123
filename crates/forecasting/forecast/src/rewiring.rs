//! Lines keep their neighbours through an edit of the grid.
//!
//! A neighbourhood is a sample, and which corridors it takes depends on the order and number of all
//! lines. Drawn again after each edit, it would move the forecasts of lines far from that edit.

use ampstream_grid::{Grid, GridChange, Line};

use crate::graph::Graph;
use crate::{Forecaster, ShardState};

/// The line graph of an earlier grid, and what has become of its corridors.
#[non_exhaustive]
pub struct Rewiring {
    before: Graph,
    /// By a corridor's number then.
    corridors_now: Vec<Option<i32>>,
}

impl Forecaster {
    /// How this grid's line graph follows from that of the grid `before`.
    pub fn rewiring(&self, before: &Grid, change: &GridChange) -> Rewiring {
        let layout = self.model.layout();
        let graph = Graph::new(before, &self.calendar, &layout.neighbourhoods, layout.width);
        let mut corridors_now = vec![None; graph.corridors()];
        for (was, Line { from_bus, to_bus, .. }) in before.lines.iter().enumerate() {
            let Some(is) = change.lines.now(was) else { continue };
            let ends = [self.lines[is].from_bus, self.lines[is].to_bus];
            if [from_bus, to_bus]
                .iter()
                .all(|&&bus| change.buses.now(bus).is_some_and(|bus| ends.contains(&bus)))
            {
                corridors_now[graph.corridor[was]] = Some(self.graph.corridor[is] as i32);
            }
        }
        Rewiring { before: graph, corridors_now }
    }

    /// Gives each unaltered line of a shard the neighbours that it had, less those that are gone.
    /// A neighbourhood is drawn again only when it has under half of what a new one would have.
    pub fn rewire(&self, state: &mut ShardState, rewiring: &Rewiring, change: &GridChange) {
        let (width, empty) = (self.model.layout().width, self.graph.corridors() as i32);
        let now = |corridor: &i32| *rewiring.corridors_now.get(*corridor as usize)?;
        for (own, line) in state.neighbours.iter_mut().zip(state.lines.clone()) {
            let Some(was) = change.unaltered_lines.before(line) else {
                own.clear();
                continue;
            };
            let had =
                if own.is_empty() { rewiring.before.neighbours(was..was + 1) } else { &own[..] };
            let drawn = self.graph.neighbours(line..line + 1);
            let mut slots = Vec::with_capacity(drawn.len());
            for (had, drawn) in had.chunks(width).zip(drawn.chunks(width)) {
                let mut kept: Vec<_> = had.iter().filter_map(now).collect();
                let is_thin =
                    2 * kept.len() < drawn.iter().filter(|&&corridor| corridor != empty).count();
                kept.resize(width, empty);
                slots.extend_from_slice(if is_thin { drawn } else { &kept });
            }
            *own = if slots == drawn { Vec::new() } else { slots };
        }
    }
}
