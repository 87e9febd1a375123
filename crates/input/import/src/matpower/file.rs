//! The fields of a MATPOWER case file, with every column kept.

use std::collections::BTreeMap;
use std::str::FromStr;

use super::script::{Matrix, Script};

/// The fields that a case file assigns, by their names after `mpc.`.
#[derive(Debug)]
pub(super) struct CaseFile {
    matrices: BTreeMap<String, Matrix>,
    texts: BTreeMap<String, Vec<Vec<String>>>,
    /// Format 1 has results where format 2 has angle limits and ramps.
    pub is_format_1: bool,
}

impl CaseFile {
    /// The rows of a matrix such as `branch`, which are all of one length.
    pub fn matrix(&self, field: &str) -> Option<Vec<&[f64]>> {
        Some(self.matrices.get(field)?.rows().collect())
    }

    /// One row of a matrix, counted from 1.
    pub fn row(&self, field: &str, row: usize) -> Option<&[f64]> {
        self.matrices.get(field)?.rows().nth(row.checked_sub(1)?)
    }

    /// The rows of a matrix that must be there, and have numbers up to its column `last`.
    pub fn table(&self, field: &str, last: usize) -> Result<Vec<&[f64]>, String> {
        let rows = self.matrix(field).ok_or_else(|| format!("has no matrix `mpc.{field}`"))?;
        match rows.iter().position(|row| row.len() <= last) {
            Some(at) => Err(format!("row {} of `mpc.{field}` needs {} numbers", at + 1, last + 1)),
            None => Ok(rows),
        }
    }

    /// A single number such as `baseMVA`.
    pub fn number(&self, field: &str) -> Option<f64> {
        self.matrices.get(field)?.scalar()
    }

    /// What a list of texts such as `bus_name` says of one row, counted from 0, or else nothing.
    pub fn label(&self, field: &str, row: usize) -> &str {
        let label = match self.texts.get(field).map_or(&[][..], Vec::as_slice) {
            [across] => across.get(row),
            down => down.get(row).and_then(|cells| cells.first()),
        };
        label.map_or("", |label| label.trim())
    }

    /// Whether it has numbers in this field, or in a field of that.
    pub fn has(&self, field: &str) -> bool {
        let mut filled = self.matrices.iter().filter(|(_, matrix)| !matrix.cells.is_empty());
        filled.any(|(name, _)| name.split('.').next() == Some(field))
    }
}

impl FromStr for CaseFile {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let Script { matrices, texts, result, .. } = Script::follow(text)?;
        // Format 1 has no structure, only variables.
        let prefix = match result {
            Some(result) => format!("{result}."),
            None if matrices.contains_key("bus") && !matrices.contains_key("mpc.bus") => {
                String::new()
            }
            None => "mpc.".to_owned(),
        };
        let (matrices, texts) = (fields(matrices, &prefix), fields(texts, &prefix));
        let mut file = Self { matrices, texts, is_format_1: prefix.is_empty() };
        file.is_format_1 |= file.label("version", 0) == "1";
        Ok(file)
    }
}

fn fields<T>(variables: BTreeMap<&str, T>, prefix: &str) -> BTreeMap<String, T> {
    let field = |(name, value): (&str, T)| Some((name.strip_prefix(prefix)?.to_owned(), value));
    variables.into_iter().filter_map(field).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bus(text: &str) -> Vec<Vec<f64>> {
        let file: CaseFile = text.parse().unwrap();
        file.matrix("bus").unwrap().into_iter().map(Vec::from).collect()
    }

    #[test]
    fn comments_continuations_and_names_are_read() {
        let text = "function mpc = odd\n%{\nmpc.gen = [9];\n%}\nmpc.version = '2';\n\
                    mpc.bus = [ % it's [1]\n 1, 2...\n -3e+1\n% 7 8 9;\n 4. .5 -Inf];\n\
                    mpc.bus_name = {\n'O''Hare; 5%';\n\"b\"\n};\nother.bus = 1\nend\n";
        assert_eq!(bus(text), [[1.0, 2.0, -30.0], [4.0, 0.5, -f64::INFINITY]]);
        let file: CaseFile = text.parse().unwrap();
        assert_eq!(file.matrix("gen"), None);
        assert_eq!([0, 1, 2].map(|row| file.label("bus_name", row)), ["O'Hare; 5%", "b", ""]);
    }

    #[test]
    fn blanks_and_precedence_are_matlabs() {
        assert_eq!(bus("mpc.bus = [1 -2, 1 - 2, 1-2, 1- 2 +3]"), [[1., -2., -1., -1., -1., 3.]]);
        assert_eq!(bus("mpc.bus = [-2^2 2^-1 2^3^2 8/2*2 1+2*3]"), [[-4., 0.5, 64., 8., 7.]]);
        assert_eq!(
            bus("a = 2; mpc.bus = [a (3) ( 4 ) 12/sqrt(9) 1:a]"),
            [[2., 3., 4., 4., 1., 2.]]
        );
        assert_eq!(bus("a = [1;2]; mpc.bus = [a.*a; 5] / 2"), [[0.5], [2.0], [2.5]]);
    }

    #[test]
    fn an_item_without_cells_takes_no_room() {
        let text = "a = [1 2]; mpc.bus = [a([], :) 1; 2];";
        assert_eq!(bus(text), [[1.0], [2.0]]);
        let text = "a = [1 2]; b = [a([], :) 1]; c = b(1, 3);";
        assert!(text.parse::<CaseFile>().unwrap_err().contains("subscript 3"));
    }

    #[test]
    fn tables_are_rescaled_as_the_file_says() {
        let table = "mpc.bus = [1 3 500 10; 2 1 1500 20];\n";
        for code in [
            "[~, ~, ~, ~, I, T, ...\n P, Q] = idx_bus;\nmpc.bus(:, [P Q]) = mpc.bus(:, [P, Q]) / 1e3;",
            "define_constants\nk = mpc.bus(1, PD) * 2;\nmpc.bus(:, PD:QD) = mpc.bus(:, 3:4) ./ k;",
            "on = 1;\nif on\n mpc.bus(1:2, 3:4) = [.5 .01; 1.5 .02];\nend",
        ] {
            let skipped = "\nif 0\n k = find(isinf(x));\n mpc.bus(:, 3) = 0;\nend\nreturn\nx(";
            let rows = bus(&format!("{table}{code}{skipped}"));
            assert_eq!(rows, [[1.0, 3.0, 0.5, 0.01], [2.0, 1.0, 1.5, 0.02]], "{code}");
        }
    }

    #[test]
    fn format_1_is_plain_variables() {
        let text = "function [baseMVA, bus] = old\nbaseMVA = 100;\nbus = [1 3];";
        assert_eq!(bus(text), [[1.0, 3.0]]);
        assert!(text.parse::<CaseFile>().unwrap().is_format_1);
    }

    #[test]
    fn other_code_and_damage_are_refused_by_line() {
        for (text, cause) in [
            ("mpc.bus = [1];\nmpc = scale_load(2, mpc);", "line 2 has `scale_load`"),
            ("for k = 1:2\nend", "line 1 has `for`"),
            ("if 0\nelse\nend", "line 2 has an `if`"),
            ("if 0, a = 1; end\na = 2;\nend", "line 1 has an `if`"),
            ("if 1\nelse\nend", "line 2 has `else`"),
            ("a = [1 2]';", "line 1 has `';`"),
            ("a = [1 2; 3 4]; a = a * a;", "on whole matrices"),
            ("a = [1 2; 3 4]; a(1, :) = [];", "different sizes"),
            ("a = [1 2; 3 4]; a(1, 1) = [5 6];", "one number"),
            ("a = [1 2; 3 4]; a(3, 1) = 0;", "subscript 3"),
            ("a = [1 2.5.3];", "`2.5.3];`"),
            ("a = [\n1 2\n3\n];", "line 3 has 1 columns, and not 2"),
            ("a = [\n1 2;", "before a closing `]`"),
            ("a = [\n1 2;\nb = [", "is a `]` missing?"),
            ("a = 'open", "quote"),
            ("a = 1:1e12;", "far more numbers"),
            (&format!("a = [1];{}", "a = [a a];".repeat(60)), "far more numbers"),
            (&format!("a = {}", "(".repeat(100_000)), "too deep"),
        ] {
            let error = text.parse::<CaseFile>().unwrap_err();
            assert!(error.contains(cause), "{error}");
        }
    }
}
