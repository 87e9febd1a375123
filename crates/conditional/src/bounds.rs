//! What every forecast keeps to.

use ampstream_grid::Line;

use crate::Quantiles;

/// The quantiles in order, and between zero and the line's cap.
pub(crate) fn within_bounds(line: &Line, mut mva: Quantiles) -> Quantiles {
    mva.sort_unstable_by(f32::total_cmp);
    let cap = rounded_down(line.capped(f32::MAX.into()));
    mva.map(|mva| mva.max(0.0).min(cap))
}

/// A rating in single precision, and no higher for it.
pub(crate) fn rounded_down(mva: f64) -> f32 {
    let nearest = mva as f32;
    if f64::from(nearest) > mva { nearest.next_down() } else { nearest }
}
