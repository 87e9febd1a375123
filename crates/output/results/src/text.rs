//! Figures as people read them.

use comfy_table::{CellAlignment, Row, Table, presets};

/// A table with names in its first column and figures in the others.
pub fn table(header: impl Into<Row>, rows: impl IntoIterator<Item: Into<Row>>) -> Table {
    let mut table = Table::new();
    table.load_preset(presets::NOTHING).set_header(header).add_rows(rows);
    for column in table.column_iter_mut().skip(1) {
        column.set_cell_alignment(CellAlignment::Right);
    }
    table
}

/// A share in percent, or a dash if there is none.
pub fn percent(share: Option<f64>) -> String {
    share.map_or("-".into(), |share| format!("{:.2} %", 100.0 * share))
}

/// A number without decimals, in groups of three digits.
pub fn grouped(number: f64) -> String {
    let sign = if number <= -0.5 { "-" } else { "" };
    format!("{sign}{}", indicatif::HumanCount(number.abs().round() as u64))
}
