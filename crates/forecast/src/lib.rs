//! Quantile forecasts of line ratings.
