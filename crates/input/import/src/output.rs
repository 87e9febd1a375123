//! Tables as the importers write them.

use ampstream_case::inert;

/// A cell that holds text, which no spreadsheet will take for a formula.
pub(crate) fn text(text: &str) -> String {
    inert(text).into_owned()
}

/// A cell that holds a number, or nothing.
pub(crate) fn number(value: impl Into<Option<f64>>) -> String {
    // Adding 0 turns -0 into 0.
    value.into().map_or_else(String::new, |value| (value + 0.0).to_string())
}

/// A result of arithmetic, without the digits that only its rounding errors fill.
pub(crate) fn rounded(value: f64, decimals: i32) -> f64 {
    (value * 10f64.powi(decimals)).round() / 10f64.powi(decimals)
}

/// A CSV file in memory.
pub(crate) struct Csv(csv::Writer<Vec<u8>>);

impl Csv {
    pub fn new(header: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let mut csv = Self(csv::Writer::from_writer(Vec::new()));
        csv.row(header.into_iter().map(|heading| text(heading.as_ref())));
        csv
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = String>) {
        self.0.write_record(cells).expect("rows are as wide as the header");
    }

    pub fn into_bytes(self) -> Vec<u8> {
        self.0.into_inner().expect("memory takes any write")
    }
}
