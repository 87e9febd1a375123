//! A late reading must not rate a line for a time when it had another conductor, or was not there.

use std::collections::BTreeMap;

use ampstream_grid::{Rating, Revised, Source, Time};

use crate::plumbing::{Context, RouteParts, Timed, Whole};
use crate::state::{Edit, Stage};
use crate::{Engine, Issued};

/// Keeps, by identifier, the first interval of each line that an edit added or altered. It is
/// `None` until that interval closes.
pub(crate) struct Alterations;

impl Stage for Alterations {
    const NAME: &str = "alterations";
    type Part = Whole;
    type State = BTreeMap<String, Option<Time>>;

    fn start(_: &Engine, _: Whole) -> Self::State {
        BTreeMap::new()
    }

    fn carry_over(state: &mut Self::State, _: Whole, edit: &Edit) {
        let lines = edit.engine.grid.lines.iter().enumerate();
        let altered = lines.filter(|&(number, _)| edit.is_unfamiliar(number));
        state.extend(altered.map(|(_, line)| (line.id.clone(), None)));
    }
}

pub(crate) trait ConfineRevisions<'s> {
    fn confine_revisions(self, cx: &Context) -> Timed<'s, Issued>;
}

impl<'s> ConfineRevisions<'s> for Timed<'s, Issued> {
    fn confine_revisions(self, cx: &Context) -> Timed<'s, Issued> {
        let ratings = self.map(|rated| (Whole, rated));
        ratings.stage(Alterations, cx, |engine, _, first, _, mut rated: Issued| {
            first.values_mut().for_each(|first| *first = first.or(Some(rated.ratings.time)));
            for Revised { was, now } in &mut rated.rated.revised {
                for (number, line) in engine.grid.lines.iter().enumerate() {
                    if first.get(&line.id).is_some_and(|&first| Some(now.time) < first) {
                        // A fallback is not scored, and one that stays the same is no revision.
                        let unrated = Rating { mva: line.static_mva, source: Source::Static };
                        (was.lines[number], now.lines[number]) = (unrated, unrated);
                    }
                }
            }
            Ok(Some(rated))
        })
    }
}
