//! A row of `gencost` as the linear and quadratic terms that a case has.

const PIECEWISE: f64 = 1.0;
const POLYNOMIAL: f64 = 2.0;

#[derive(Debug, Default, PartialEq)]
pub(super) struct Cost {
    pub per_mwh: f64,
    pub per_mw2h: f64,
    /// Whether the curve has another shape, and this is the straight line between its ends.
    pub is_chord: bool,
    /// Whether it has start-up, shut-down or constant terms, which are left out.
    pub has_fixed_part: bool,
}

impl Cost {
    /// `None` if the row is malformed. Columns past those that it counts are padding.
    pub fn of(row: &[f64], pmin_mw: f64, pmax_mw: f64) -> Option<Self> {
        let (&[model, startup, shutdown, count], rest) = row.split_first_chunk()?;
        let count = (count >= 0.0 && count.fract() == 0.0).then_some(count as usize)?;
        let (mut cost, constant) = match model {
            PIECEWISE => Self::piecewise(rest.as_chunks().0.get(..count)?)?,
            POLYNOMIAL => Self::polynomial(rest.get(..count)?, pmin_mw, pmax_mw),
            _ => return None,
        };
        cost.has_fixed_part = [startup, shutdown, constant] != [0.0; 3];
        Some(cost)
    }

    /// Of points in MW and cost per hour. Also gives the cost at 0 MW.
    fn piecewise(points: &[[f64; 2]]) -> Option<(Self, f64)> {
        let (&[first_mw, first], &[last_mw, last]) = (points.first()?, points.last()?);
        let per_mwh = if last_mw > first_mw { (last - first) / (last_mw - first_mw) } else { 0.0 };
        let cost = Self { per_mwh, is_chord: points.len() > 2, ..Self::default() };
        Some((cost, first - per_mwh * first_mw))
    }

    /// Of coefficients from the highest power down. Also gives the cost at 0 MW.
    fn polynomial(coefficients: &[f64], pmin_mw: f64, pmax_mw: f64) -> (Self, f64) {
        let term = |power| coefficients.iter().rev().nth(power).copied().unwrap_or(0.0);
        if term(2) >= 0.0 && (3..coefficients.len()).all(|power| term(power) == 0.0) {
            return (Self { per_mwh: term(1), per_mw2h: term(2), ..Self::default() }, term(0));
        }
        let at = |mw: f64| coefficients.iter().fold(0.0, |sum, term| sum * mw + term);
        let span_mw = (pmax_mw - pmin_mw).max(1.0);
        let per_mwh = (at(pmin_mw + span_mw) - at(pmin_mw)) / span_mw;
        (Self { per_mwh, is_chord: true, ..Self::default() }, term(0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn terms(row: &[f64]) -> Option<(f64, f64, bool)> {
        Cost::of(row, 0.0, 10.0).map(|cost| (cost.per_mwh, cost.per_mw2h, cost.is_chord))
    }

    #[test]
    fn zeros_before_and_after_a_polynomial_are_padding() {
        assert_eq!(terms(&[2., 0., 0., 2., 14., 5., 0.]), Some((14.0, 0.0, false)));
        assert_eq!(terms(&[2., 0., 0., 5., 0., 0., 0.1, 14., 5.]), Some((14.0, 0.1, false)));
    }

    #[test]
    fn other_shapes_become_their_chord() {
        assert_eq!(terms(&[1., 0., 0., 3., 0., 0., 5., 50., 10., 200.]), Some((20.0, 0.0, true)));
        assert_eq!(terms(&[2., 0., 0., 4., 1., 0., 0., 0.]), Some((100.0, 0.0, true)));
        assert_eq!(terms(&[2., 0., 0., 3., -1., 30., 0.]), Some((20.0, 0.0, true)));
    }

    #[test]
    fn a_row_shorter_than_it_says_is_malformed() {
        assert_eq!(terms(&[2., 0., 0., 3., 14., 5.]), None);
        assert_eq!(terms(&[1., 0., 0., 2., 0., 0., 5.]), None);
    }
}
