//! A row of `gencost` or `dclinecost` as an offer.

use ampstream_opf::{Bounds, Offer};

const PIECEWISE: f64 = 1.0;
const POLYNOMIAL: f64 = 2.0;

/// Columns past those that the row counts are padding.
pub(super) fn offer(row: &[f64], mw: Bounds) -> Result<Offer, &'static str> {
    const SHORT: &str = "has fewer numbers than it counts";
    let (&[model, _, _, count], rest) = row.split_first_chunk().ok_or(SHORT)?;
    if count < 0.0 || count.fract() != 0.0 {
        return Err("has a count that is not a whole number");
    }
    let numbers = |each: usize| match rest.get(..each.saturating_mul(count as usize)) {
        Some(numbers) if numbers.iter().all(|number| number.is_finite()) => Ok(numbers),
        Some(_) => Err("has a number that is not finite"),
        None => Err(SHORT),
    };
    match model {
        PIECEWISE => Offer::piecewise(numbers(2)?.as_chunks().0, mw)
            .ok_or("needs points in order of rising output"),
        POLYNOMIAL => Ok(Offer::polynomial(numbers(1)?, mw)),
        _ => Err("has a model that is neither 1 (piecewise) nor 2 (polynomial)"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cost_of_10_mw(row: &[f64]) -> Result<f64, &'static str> {
        offer(row, Bounds { min: 0.0, max: 10.0 }).map(|offer| offer.cost_per_h(10.0))
    }

    #[test]
    fn zeros_before_and_after_a_curve_are_padding() {
        assert_eq!(cost_of_10_mw(&[2., 0., 0., 2., 14., 5., 0.]), Ok(145.0));
        assert_eq!(cost_of_10_mw(&[2., 0., 0., 5., 0., 0., 0.1, 14., 5.]), Ok(155.0));
        assert_eq!(cost_of_10_mw(&[1., 0., 0., 2., 0., 0., 5., 50., 0., 0.]), Ok(100.0));
    }

    #[test]
    fn a_malformed_row_says_how() {
        for (row, cause) in [
            (&[2., 0., 0., 3., 14., 5.][..], "fewer"),
            (&[1., 0., 0., 2., 0., 0., 5.], "fewer"),
            (&[1., 0., 0., 2., 5., 0., 4., 9.], "rising"),
            (&[2., 0., 0., 1., f64::NAN], "finite"),
            (&[2., 0., 0., 1.5, 0., 0.], "whole"),
            (&[3., 0., 0., 1., 0.], "neither"),
        ] {
            assert!(cost_of_10_mw(row).unwrap_err().contains(cause), "{row:?}");
        }
    }
}
