//! What a model file says about itself.

use ampstream_grid::{Grid, Quantile, TimeRange};
use ampstream_runtime::{ModelFile, check_ranges};
use serde::{Deserialize, Serialize};

use crate::graph::Neighbourhood;
use crate::surroundings::Place;

/// The newest format of model file that this version reads.
const FORMAT: u32 = 2;
/// The ONNX metadata entry that holds the card and the layout, as one JSON object.
const METADATA_KEY: &str = "ampstream";

/// What a model is and what it was trained on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Card {
    /// The model's name.
    pub name: String,
    /// How many hours a forecast covers: at least 48.
    pub horizon_hours: usize,
    /// The training data, with their credit.
    pub trained_on: String,
    /// From the start of the earliest of them to the end of the latest.
    pub training_period: TimeRange,
}

/// The inputs that a model asks for, and the outputs that it promises.
#[derive(Clone, Debug, Deserialize)]
pub(crate) struct Layout {
    /// The time constant of each line's mean and spread.
    pub memory_hours: f64,
    pub neighbourhoods: Vec<Neighbourhood>,
    /// Corridors in a neighbourhood.
    pub width: usize,
    /// Where each line reads the weather. Format 1 reads none.
    #[serde(default)]
    pub weather_at: Vec<Place>,
    /// Numbers carried from hour to hour for each line.
    pub state_size: usize,
    /// The only lines that the model can forecast, each with its two buses. Empty if it fits any.
    #[serde(default)]
    pub lines: Vec<[String; 3]>,
    levels: Vec<f64>,
}

impl Layout {
    /// Says why the model cannot forecast this grid, if it cannot.
    pub fn check_fit(&self, grid: &Grid) -> Result<(), String> {
        if self.lines.is_empty() {
            return Ok(());
        }
        let (trained, found) = (self.lines.len(), grid.lines.len());
        if trained != found {
            return Err(format!(
                "it has a head for each of {trained} lines, and the case has {found}; \
                 train it on this case"
            ));
        }
        for ([id, from, to], line) in self.lines.iter().zip(&grid.lines) {
            let [case_from, case_to] = [line.from_bus, line.to_bus].map(|bus| &grid.buses[bus].id);
            if [id, from, to] != [&line.id, case_from, case_to] {
                return Err(format!(
                    "it has a head for line {id} from {from} to {to} where the case has line {} \
                     from {case_from} to {case_to}; train it on this case",
                    line.id
                ));
            }
        }
        Ok(())
    }
}

/// Everything that is read from a model file before a runtime sees it.
#[derive(Clone, Debug)]
pub(crate) struct Header {
    pub card: Card,
    pub layout: Layout,
    /// The names of the graph's inputs.
    pub inputs: Vec<String>,
}

impl Header {
    /// Reads and checks a model file, or says what is wrong with it.
    pub fn read(bytes: &[u8]) -> Result<Self, String> {
        let file = ModelFile::read(bytes, METADATA_KEY, FORMAT)?;
        let header = Self { card: file.card()?, layout: file.card()?, inputs: file.inputs };
        header.check()?;
        Ok(header)
    }

    fn check(&self) -> Result<(), String> {
        let layout = &self.layout;
        if !Quantile::all().map(Quantile::level).eq(layout.levels.iter().copied()) {
            return Err(format!("it forecasts other quantiles: {:?}", layout.levels));
        }
        check_ranges(&[
            ("horizon_hours", self.card.horizon_hours, 48, 1000),
            ("memory_hours", layout.memory_hours as usize, 2, 1_000_000),
            ("number of neighbourhoods", layout.neighbourhoods.len(), 0, 64),
            ("width", layout.width, 1, 256),
            ("number of places in weather_at", layout.weather_at.len(), 0, 16),
            ("state_size", layout.state_size, 1, 100_000),
        ])
    }
}
