//! A model file, loaded on a runtime.

use std::path::Path;
use std::{fmt, fs};

use ampstream_grid::Quantile;
use ampstream_runtime::{Input, Runtime, Unplaced, Values};

use crate::card::{Header, Layout};
use crate::scaler::LineSignal;
use crate::surroundings::PlaceWeather;
use crate::{Card, Device, ModelError};

const SHIPPED: &[u8] = include_bytes!("../../../../models/lgclstm.onnx");

/// A forecast model that is ready to run. Load it once and share it between threads.
///
/// Load it before starting other threads, or set `ORT_DISABLE_TELEMETRY` beforehand: otherwise
/// loading sets that variable, and C libraries read the environment without a lock.
///
/// ```
/// use ampstream_forecast::{Device, Model};
///
/// let model = Model::shipped(Device::Cpu)?;
/// assert!(model.card().horizon_hours >= 48);
/// # Ok::<(), ampstream_forecast::ModelError>(())
/// ```
pub struct Model {
    bytes: Vec<u8>,
    header: Header,
    runtime: Runtime,
}

/// The inputs of one hourly step, for consecutive lines.
pub(crate) struct Step<'a> {
    /// Where they start among the grid's lines.
    pub first_line: usize,
    pub lines: &'a [LineSignal],
    /// Of the whole grid.
    pub corridors: &'a [f32],
    pub neighbours: &'a [i32],
    pub solar_hour: &'a [f32],
    pub season: &'a [[f32; 2]],
    /// By line and place.
    pub weather: &'a [PlaceWeather],
    pub state: &'a [f32],
}

impl Model {
    /// The model that is embedded in this crate.
    pub fn shipped(device: Device) -> Result<Self, ModelError> {
        Self::load("shipped with ampstream", SHIPPED.to_vec(), device)
    }

    /// The model in an ONNX file that ampstream's trainer wrote.
    pub fn from_file(path: impl AsRef<Path>, device: Device) -> Result<Self, ModelError> {
        let path = path.as_ref();
        let bytes =
            fs::read(path).map_err(|cause| ModelError::Read { path: path.to_owned(), cause })?;
        Self::load(&path.display().to_string(), bytes, device)
    }

    /// What the model is and what it was trained on.
    pub fn card(&self) -> &Card {
        &self.header.card
    }

    /// What runs it, such as "ONNX Runtime 1.32 on the CPU".
    pub fn runtime(&self) -> &str {
        self.runtime.name()
    }

    /// The model's file.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    fn load(name: &str, bytes: Vec<u8>, device: Device) -> Result<Self, ModelError> {
        let refused = |reason| ModelError::Refused { model: name.to_owned(), reason };
        let header = Header::read(&bytes).map_err(refused)?;
        let placed = device.place(|runtime| {
            let model = Self { bytes: bytes.clone(), header: header.clone(), runtime };
            model.try_out().map(|()| model)
        });
        let model = placed.map_err(|unplaced| match unplaced {
            Unplaced::Broken(reason) => refused(reason),
            Unplaced::Cuda(reason) => ModelError::Cuda(reason),
        })?;
        model.runtime.announce(&model.card().name);
        Ok(model)
    }

    fn try_out(&self) -> Result<(), String> {
        let cold = vec![0.0; self.layout().state_size];
        self.quantiles(0, &self.without_signal(0, &cold, |step| self.advance(step))?).map(drop)
    }

    pub(crate) fn layout(&self) -> &Layout {
        &self.header.layout
    }

    /// The state after one more hour.
    pub(crate) fn advance(&self, step: &Step) -> Result<Vec<f32>, String> {
        self.run(step, false, self.layout().state_size)
    }

    /// Quantiles in static ratings, by level, lead and line.
    pub(crate) fn quantiles(&self, first_line: usize, state: &[f32]) -> Result<Vec<f32>, String> {
        let rows = Quantile::COUNT * self.card().horizon_hours;
        self.without_signal(first_line, state, |step| self.run(step, true, rows))
    }

    /// A runtime wants every input, even of a branch that is not taken. Those get zeros.
    fn without_signal<T>(
        &self,
        first_line: usize,
        state: &[f32],
        run: impl FnOnce(&Step) -> T,
    ) -> T {
        let layout = self.layout();
        let lines = state.len() / layout.state_size;
        run(&Step {
            first_line,
            lines: &vec![LineSignal::default(); lines],
            // A model made for one grid reads all its corridors, which are no more than its lines.
            corridors: &vec![0.0; 2 * (layout.lines.len() + 1)],
            neighbours: &vec![0; lines * layout.neighbourhoods.len() * layout.width],
            solar_hour: &vec![0.0; lines],
            season: &vec![[0.0; 2]; lines],
            weather: &vec![PlaceWeather::default(); lines * layout.weather_at.len()],
            state,
        })
    }

    fn run(&self, step: &Step, issue: bool, rows: usize) -> Result<Vec<f32>, String> {
        let Layout { neighbourhoods, width, weather_at, state_size, .. } = self.layout();
        let (lines, issue) = (step.lines.len(), [i32::from(issue)]);
        let numbers: Vec<_> = (step.first_line as i32..).take(lines).collect();
        let mut inputs = vec![
            Input { name: "issue", shape: vec![1], values: Values::Indices(&issue) },
            Input { name: "line_numbers", shape: vec![lines], values: Values::Indices(&numbers) },
            Input::matrix("lines", [lines, 5], step.lines.as_flattened()),
            Input::matrix("corridors", [2, step.corridors.len() / 2], step.corridors),
            Input {
                name: "neighbours",
                shape: vec![lines, neighbourhoods.len(), *width],
                values: Values::Indices(step.neighbours),
            },
            Input::matrix("solar_hour", [1, lines], step.solar_hour),
            Input::matrix("season", [lines, 2], step.season.as_flattened()),
            Input::matrix("weather", [lines, 6 * weather_at.len()], step.weather.as_flattened()),
            Input::matrix("state", [*state_size, lines], step.state),
        ];
        inputs.retain(|input| self.header.inputs.iter().any(|name| name == input.name));

        let (found, values) = self.runtime.run(&self.bytes, &inputs, "result")?;
        if found != [rows, lines] {
            return Err(format!("its result has the shape {found:?} instead of [{rows}, {lines}]"));
        }
        if !values.iter().fold(true, |finite, value| finite & value.is_finite()) {
            return Err("its result holds a value that is not finite".into());
        }
        Ok(values)
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Model({} on {})", self.card().name, self.runtime())
    }
}

#[cfg(test)]
impl Model {
    /// The shipped model on the embedded runtime, whether or not ONNX Runtime is there.
    pub(crate) fn embedded() -> Self {
        let header = Header::read(SHIPPED).unwrap();
        Self { bytes: SHIPPED.to_vec(), header, runtime: Runtime::embedded() }
    }
}
