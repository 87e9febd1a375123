//! The limits of a flow, an output or an angle.

/// A closed range, either end of which may be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// The least value.
    pub min: f64,
    /// The greatest value.
    pub max: f64,
}

impl Bounds {
    /// No limit either way.
    pub const NONE: Self = Self::within(f64::INFINITY);

    /// From `-size` to `size`.
    pub const fn within(size: f64) -> Self {
        Self { min: -size, max: size }
    }

    /// What both allow. If that is nothing, its `min` is above its `max`.
    pub fn and(self, other: Self) -> Self {
        Self { min: self.min.max(other.min), max: self.max.min(other.max) }
    }

    /// The allowed value that is nearest to this one.
    pub fn nearest(self, value: f64) -> f64 {
        value.max(self.min).min(self.max)
    }

    pub(crate) fn map(self, rising: impl Fn(f64) -> f64) -> Self {
        Self { min: rising(self.min), max: rising(self.max) }
    }
}
