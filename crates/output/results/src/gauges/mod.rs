//! The gauges of risk and cost. Each is read from a table's rows by one function, whether those are
//! fresh from the live service's dataflow or stored in a result folder.

mod live;
mod rows;

use ampstream_grid::Time;

pub use self::live::LiveGauges;
pub(crate) use self::rows::Rows;
use crate::folder::Folder;
use crate::lines::Lines;
use crate::{Layout, Table};

/// What every metric's name starts with.
pub const PREFIX: &str = "ampstream";

/// A family of series.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Gauge {
    /// Its name after the [`PREFIX`].
    pub name: &'static str,
    /// The names of its labels.
    pub labels: &'static [&'static str],
    /// What it means.
    pub help: &'static str,
}

/// Where the values of the gauges go.
pub trait Board {
    /// Sets a series from the interval at `time` on. NaN stands for no value.
    fn set(&mut self, gauge: &'static Gauge, labels: &[&str], time: Time, value: f64);
}

/// The gauges of one table.
pub(crate) struct Gauges {
    pub all: &'static [&'static Gauge],
    /// Sets them from its rows.
    pub show: fn(&Rows<'_>, &mut dyn Board) -> anyhow::Result<()>,
}

/// Every gauge.
pub fn all() -> impl Iterator<Item = &'static Gauge> {
    Table::ALL.into_iter().filter_map(Table::gauges).flat_map(|gauges| gauges.all).copied()
}

/// Sets the gauges from a whole result folder. Of its lines, the `most_lines` most congested have
/// series of their own.
pub fn show_stored(
    folder: &Folder,
    layout: &Layout,
    most_lines: usize,
    board: &mut dyn Board,
) -> anyhow::Result<()> {
    let lines = Lines::read(folder, layout)?;
    let shown =
        lines.by_concern().into_iter().take(most_lines).map(|line| &lines.records[line].layout);
    show(&Rows::stored(folder, layout, shown), board)
}

fn show(rows: &Rows<'_>, board: &mut dyn Board) -> anyhow::Result<()> {
    let tables = Table::ALL.into_iter().filter(|&table| rows.may_have(table));
    tables.filter_map(Table::gauges).try_for_each(|gauges| (gauges.show)(rows, board))
}
