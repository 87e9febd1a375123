//! What a wind model's file says about itself.

use ampstream_grid::TimeRange;
use ampstream_runtime::{ModelFile, check_ranges};
use serde::{Deserialize, Serialize};

/// The newest format of wind model that this version reads.
const FORMAT: u32 = 1;
/// The ONNX metadata entry that holds the card and the layout, as one JSON object.
const METADATA_KEY: &str = "ampstream-wind";

/// What a wind model is and what it was trained on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct WindCard {
    /// The model's name.
    pub name: String,
    /// The training data, with their credit.
    pub trained_on: String,
    /// The time that they cover, validation included. Forecasts of it may be in-sample.
    pub training_period: TimeRange,
}

/// The inputs that a model asks for.
#[derive(Clone, Copy, Debug, Deserialize)]
pub(crate) struct Layout {
    pub lookback_hours: usize,
    /// The units under dropout.
    pub mask_size: usize,
    /// The chance that each of them is left out of a path.
    pub dropout: f32,
}

/// Reads and checks a model file, or says what is wrong with it.
pub(crate) fn read(bytes: &[u8]) -> Result<(WindCard, Layout), String> {
    let file = ModelFile::read(bytes, METADATA_KEY, FORMAT)?;
    let layout: Layout = file.card()?;
    check_ranges(&[
        ("lookback_hours", layout.lookback_hours as f32, 1.0, 1000.0),
        ("mask_size", layout.mask_size as f32, 1.0, 10_000.0),
        ("dropout", layout.dropout, 0.0, 0.9),
    ])?;
    Ok((file.card()?, layout))
}
