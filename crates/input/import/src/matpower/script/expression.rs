//! Arithmetic on numbers, matrices and their parts, by MATLAB's rules of precedence.

use ampstream_case::quoted;

use super::matrix::{Matrix, Part, Subscript};
use super::{Script, beyond_reading};

/// Brackets within brackets.
const DEEPEST: usize = 32;

/// Whether a blank can end an expression, as it does between the cells of `[1 -2]`.
#[derive(Clone, Copy, PartialEq)]
enum Blanks {
    Ignored,
    Separate,
}

impl<'a> Script<'a> {
    pub(super) fn expression(&mut self) -> Result<Matrix, String> {
        self.range(Blanks::Ignored)
    }

    /// Reads `rows, columns)`, after a variable and its `(`.
    pub(super) fn part_of(&mut self, name: &str) -> Result<Part, String> {
        let subscripts = [self.subscript(",")?, self.subscript(")")?];
        let part = self.variable(name)?.part(subscripts)?;
        self.spend(part.len())?;
        Ok(part)
    }

    fn subscript(&mut self, close: &str) -> Result<Subscript, String> {
        let subscript = if self.scanner.eat(":") { None } else { Some(self.expression()?) };
        self.expect(close)?;
        Ok(subscript)
    }

    fn range(&mut self, blanks: Blanks) -> Result<Matrix, String> {
        let first = self.sum(blanks)?;
        if self.operator(&[":"], blanks).is_none() {
            return Ok(first);
        }
        let ends = first.scalar().zip(self.sum(blanks)?.scalar());
        let (first, last) = ends.ok_or_else(|| beyond_reading("a range between matrices"))?;
        let count = (last - first + 1.0) as usize;
        self.spend(count)?;
        Ok(Matrix::row((0..count).map(|step| first + step as f64).collect()))
    }

    fn sum(&mut self, blanks: Blanks) -> Result<Matrix, String> {
        let mut left = self.product(blanks)?;
        while let Some(operator) = self.operator(&["+", "-"], blanks) {
            left = apply(operator, left, self.product(blanks)?)?;
        }
        Ok(left)
    }

    fn product(&mut self, blanks: Blanks) -> Result<Matrix, String> {
        let mut left = self.signed(blanks, Self::power)?;
        while let Some(operator) = self.operator(&["*", "/", ".*", "./"], blanks) {
            left = apply(operator, left, self.signed(blanks, Self::power)?)?;
        }
        Ok(left)
    }

    fn power(&mut self, blanks: Blanks) -> Result<Matrix, String> {
        let mut left = self.operand(blanks)?;
        while let Some(operator) = self.operator(&["^", ".^"], blanks) {
            left = apply(operator, left, self.signed(blanks, Self::operand)?)?;
        }
        Ok(left)
    }

    fn signed(
        &mut self,
        blanks: Blanks,
        read: fn(&mut Self, Blanks) -> Result<Matrix, String>,
    ) -> Result<Matrix, String> {
        let mut sign = 1.0;
        while let Some(operator) = self.operator(&["+", "-"], Blanks::Ignored) {
            sign *= if operator == "-" { -1.0 } else { 1.0 };
        }
        Ok(read(self, blanks)?.map(|cell| sign * cell))
    }

    /// Reads one of these operators, if it comes next and does not start another cell.
    fn operator(&mut self, operators: &[&'static str], blanks: Blanks) -> Option<&'static str> {
        let mut ahead = self.scanner;
        let is_apart = ahead.skip_blanks() && blanks == Blanks::Separate;
        let operator = operators.iter().copied().find(|mark| ahead.rest.starts_with(mark))?;
        ahead.eat(operator);
        let clings = !ahead.rest.starts_with(char::is_whitespace);
        if is_apart && clings && ["+", "-", "("].contains(&operator) {
            return None;
        }
        self.scanner = ahead;
        Some(operator)
    }

    fn operand(&mut self, blanks: Blanks) -> Result<Matrix, String> {
        if let Some(number) = self.scanner.number() {
            return Ok(Matrix::row(vec![number]));
        }
        self.depth += 1;
        let value = if self.depth > DEEPEST {
            Err("has brackets too deep within each other".to_owned())
        } else if let Some(name) = self.scanner.name() {
            self.named(name, blanks)
        } else if self.scanner.eat("(") {
            self.enclosed()
        } else if self.scanner.eat("[") {
            self.matrix()
        } else {
            Err(self.unexpected())
        };
        self.depth -= 1;
        value
    }

    fn enclosed(&mut self) -> Result<Matrix, String> {
        let value = self.expression()?;
        self.expect(")")?;
        Ok(value)
    }

    fn named(&mut self, name: &str, blanks: Blanks) -> Result<Matrix, String> {
        let has_arguments = self.operator(&["("], blanks).is_some();
        match (self.matrices.contains_key(name), has_arguments) {
            (true, true) => {
                let part = self.part_of(name)?;
                Ok(self.variable(name)?.get(&part))
            }
            (true, false) => {
                let value = self.variable(name)?.clone();
                self.spend(value.cells.len())?;
                Ok(value)
            }
            (false, true) => {
                let function = function(name).ok_or_else(|| self.unknown(name))?;
                Ok(self.enclosed()?.map(function))
            }
            (false, false) => {
                Ok(Matrix::row(vec![constant(name).ok_or_else(|| self.unknown(name))?]))
            }
        }
    }

    fn unknown(&mut self, name: &str) -> String {
        match self.scanner.peek() {
            Some('=') => format!("assigns {} inside a matrix: is a `]` missing?", quoted(name)),
            _ => beyond_reading(&quoted(name)),
        }
    }

    /// Reads rows up to `]`. A matrix of several rows may stand for a row, but not for a cell.
    fn matrix(&mut self) -> Result<Matrix, String> {
        let (mut matrix, mut row) = (Matrix::default(), Matrix::default());
        loop {
            match self.scanner.peek().ok_or("ends the file before a closing `]`")? {
                ',' => self.scanner.rest = &self.scanner.rest[1..],
                mark @ (';' | '\n' | ']') => {
                    matrix.stack(std::mem::take(&mut row))?;
                    self.scanner.rest = &self.scanner.rest[1..];
                    if mark == ']' {
                        return Ok(matrix);
                    }
                }
                _ => {
                    let item = self.range(Blanks::Separate)?;
                    if !self.scanner.skip_blanks()
                        && self.scanner.peek().is_some_and(|c| !",;\n]".contains(c))
                    {
                        return Err(self.unexpected());
                    }
                    if item.cells.is_empty() {
                        continue;
                    }
                    if !row.cells.is_empty() && row.rows().len().max(item.rows().len()) > 1 {
                        return Err(beyond_reading("matrices side by side"));
                    }
                    row.width += item.width;
                    row.cells.extend(item.cells);
                }
            }
        }
    }
}

/// Only what works cell by cell: the algebra of matrices is refused.
fn apply(operator: &str, left: Matrix, right: Matrix) -> Result<Matrix, String> {
    let function: fn(f64, f64) -> f64 = match (operator, left.scalar(), right.scalar()) {
        ("+", ..) => |a, b| a + b,
        ("-", ..) => |a, b| a - b,
        (".*", ..) | ("*", Some(_), _) | ("*", _, Some(_)) => |a, b| a * b,
        ("./", ..) | ("/", _, Some(_)) => |a, b| a / b,
        (".^", ..) | ("^", Some(_), Some(_)) => f64::powf,
        _ => return Err(beyond_reading(&format!("`{operator}` on whole matrices"))),
    };
    left.zip(right, function)
}

fn constant(name: &str) -> Option<f64> {
    Some(match name {
        "Inf" | "inf" => f64::INFINITY,
        "NaN" | "nan" => f64::NAN,
        "pi" => std::f64::consts::PI,
        "true" => 1.0,
        "false" => 0.0,
        _ => return None,
    })
}

fn function(name: &str) -> Option<fn(f64) -> f64> {
    Some(match name {
        "abs" => f64::abs,
        "sqrt" => f64::sqrt,
        "sin" => f64::sin,
        "cos" => f64::cos,
        "tan" => f64::tan,
        "asin" => f64::asin,
        "acos" => f64::acos,
        "atan" => f64::atan,
        _ => return None,
    })
}
