//! The sizes past which input is refused. `docs/cases.md` lists them.

/// Bytes in `case.toml`.
pub(crate) const MANIFEST_BYTES: u64 = 1 << 20;
/// Bytes in one line of a CSV file.
pub(crate) const LINE_BYTES: usize = 16 << 20;
/// Bytes in an Excel file, once unpacked.
pub(crate) const WORKBOOK_BYTES: u64 = 512 << 20;
/// Columns in a worksheet, which is Excel's own limit.
pub(crate) const SHEET_COLUMNS: u32 = 16_384;
/// Rows of a CSV file or a worksheet among which its header is looked for.
pub(crate) const HEADER_ROWS: usize = 50;
/// Columns in a table.
pub(crate) const COLUMNS: usize = 250_000;
/// Rows in an asset table.
pub(crate) const ASSETS: usize = 1_000_000;
/// Characters in an identifier.
pub(crate) const IDENTIFIER_CHARS: usize = 200;
/// Readings in a table that has to be sorted in memory.
pub(crate) const UNSORTED_READINGS: usize = 100_000_000;
/// Days without any row, and days between a forecast's issue and its time.
pub(crate) const GAP_DAYS: i64 = 366;
/// [`GAP_DAYS`] in seconds.
pub(crate) const GAP_S: i64 = GAP_DAYS * 24 * ampstream_grid::HOUR_S;
