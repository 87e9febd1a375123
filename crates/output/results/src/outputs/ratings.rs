//! The rating of each line in each interval.

use std::collections::BTreeMap;

use ampstream_grid::{Ratings, Source, Time};
use ampstream_operators::Issued;

use super::Due;
use super::columns::{Batches, batch, numbers, texts, times};
use crate::gauges::{Board, Gauge, Gauges, Rows};
use crate::{Row, Table};

pub fn rows(due: &Due<'_>, rated: Option<&Issued>) -> Batches {
    let rows = |rated: &Issued| {
        let Ratings { time, lines } = &rated.ratings;
        batch([
            ("time", times(*time, lines.len())),
            ("line", due.ids.lines.clone()),
            ("mva", numbers(lines.iter().map(|rating| rating.mva))),
            ("source", texts(lines.iter().map(|rating| rating.source.name()))),
            ("limited_by", texts(rated.limited_by(&due.engine.rater))),
            ("estimate_mva", numbers(rated.issued.iter().map(|issued| issued.estimate_mva))),
            ("next_mva", numbers(rated.issued.iter().map(|issued| issued.next_mva))),
        ])
    };
    rated.into_iter().filter(|rated| due.period.contains(rated.ratings.time)).map(rows).collect()
}

pub const GAUGES: Gauges = Gauges {
    all: &[LINES, LINE_RATING, LINE_ESTIMATE, LINE_NEXT_RATING, LINE_STATIC_RATING],
    show,
};

const LINES: &Gauge =
    &Gauge { name: "lines", labels: &["source"], help: "Lines, by what their rating rests on." };
const LINE_RATING: &Gauge = &Gauge {
    name: "line_rating_mva",
    labels: &["line"],
    help: "The rating in the last closed interval.",
};
const LINE_ESTIMATE: &Gauge = &Gauge {
    name: "line_estimate_mva",
    labels: &["line"],
    help: "Its best estimate, with no margin.",
};
const LINE_NEXT_RATING: &Gauge = &Gauge {
    name: "line_next_rating_mva",
    labels: &["line"],
    help: "The rating for the interval that follows it.",
};
const LINE_STATIC_RATING: &Gauge =
    &Gauge { name: "line_static_rating_mva", labels: &["line"], help: "The static rating." };

fn show(rows: &Rows<'_>, board: &mut dyn Board) -> anyhow::Result<()> {
    // The dashboards find a run by these counts, so a case of cables alone has them too.
    let mut counts: BTreeMap<Time, [f64; Source::ALL.len()]> =
        rows.closed.hours().map(|hour| (hour, Default::default())).collect();
    rows.read(Table::Ratings, ["line", "source"], ["mva"], |row| {
        let Row { time, texts: [line, source], numbers: [mva], .. } = row;
        if let Some(source) = Source::ALL.iter().position(|known| known.name() == source) {
            counts.entry(time).or_default()[source] += 1.0;
        }
        if let Some(static_rating) = rows.lines.get(line) {
            board.set(LINE_RATING, &[line], time, mva);
            board.set(LINE_STATIC_RATING, &[line], time, static_rating.mva_at(time));
        }
    })?;
    if rows.has_column(Table::Ratings, "next_mva")? {
        rows.read(Table::Ratings, ["line"], ["estimate_mva", "next_mva"], |row| {
            let Row { time, texts: [line], numbers: [estimate_mva, next_mva], .. } = row;
            if rows.lines.contains_key(line) {
                board.set(LINE_ESTIMATE, &[line], time, estimate_mva);
                board.set(LINE_NEXT_RATING, &[line], time, next_mva);
            }
        })?;
    }
    for (time, counts) in counts {
        for (source, count) in Source::ALL.into_iter().zip(counts) {
            board.set(LINES, &[source.name()], time, count);
        }
    }
    Ok(())
}
