//! Generates synthetic cases.
