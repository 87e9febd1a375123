//! What every forecast keeps to.

use ampstream_grid::Line;

use crate::Quantiles;

/// The quantiles in order, and between zero and the line's cap.
pub(crate) fn within_bounds(line: &Line, mut mva: Quantiles) -> Quantiles {
    mva.sort_unstable_by(f32::total_cmp);
    let cap = line.cap_mva();
    mva.map(|mva| mva.max(0.0).min(cap))
}
