//! A model file, loaded on a runtime.

use std::path::Path;
use std::{fmt, fs};

use ampstream_grid::Quantile;

use crate::card::{Header, Layout};
use crate::runtime::{Input, Runtime, Values};
use crate::scaler::{CorridorSignal, LineSignal};
use crate::{Card, Device, ModelError};

const SHIPPED: &[u8] = include_bytes!("../../../models/lgclstm.onnx");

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
    pub lines: &'a [LineSignal],
    /// Of the whole grid.
    pub corridors: &'a [CorridorSignal],
    pub neighbours: &'a [i32],
    pub solar_hour: &'a [f32],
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
        let mut model = Self { bytes, header, runtime: Runtime::on_cpu() };
        model.try_out().map_err(|reason| refused(format!("it does not run: {reason}")))?;

        // The file is sound, so whatever fails from here on is the device's doing.
        if device != Device::Cpu {
            match model.move_to_cuda() {
                Err(reason) if device == Device::Cuda => return Err(ModelError::Cuda(reason)),
                Err(reason) => tracing::debug!("CUDA is not used: {reason}"),
                Ok(()) => {}
            }
        }
        model.runtime.announce(&model.card().name);
        Ok(model)
    }

    fn move_to_cuda(&mut self) -> Result<(), String> {
        let cpu = std::mem::replace(&mut self.runtime, Runtime::on_cuda()?);
        self.try_out().inspect_err(|_| self.runtime = cpu)
    }

    fn try_out(&self) -> Result<(), String> {
        self.quantiles(&self.with_idle_step(|step| self.advance(step))?).map(drop)
    }

    pub(crate) fn layout(&self) -> &Layout {
        &self.header.layout
    }

    /// The state of each line after one more hour.
    pub(crate) fn advance(&self, step: &Step) -> Result<Vec<f32>, String> {
        let idle = vec![0.0; self.layout().state_size];
        self.run(step, &idle, "next_state", [step.lines.len(), idle.len()])
    }

    /// Quantiles in static ratings, by line, lead and level.
    pub(crate) fn quantiles(&self, state: &[f32]) -> Result<Vec<f32>, String> {
        let lines = state.len() / self.layout().state_size;
        let shape = [lines, self.card().horizon_hours * Quantile::COUNT];
        self.with_idle_step(|step| self.run(step, state, "quantiles", shape))
    }

    /// The graph has two halves, the step and the head. ONNX Runtime always runs both, so the
    /// half that is not wanted gets a single line of zeros.
    fn with_idle_step<T>(&self, run: impl FnOnce(&Step) -> T) -> T {
        let layout = self.layout();
        run(&Step {
            lines: &[LineSignal::default()],
            corridors: &[CorridorSignal::default()],
            neighbours: &vec![0; layout.neighbourhoods.len() * layout.width],
            solar_hour: &[0.0],
            state: &vec![0.0; layout.state_size],
        })
    }

    fn run(
        &self,
        step: &Step,
        issue_state: &[f32],
        output: &str,
        shape: [usize; 2],
    ) -> Result<Vec<f32>, String> {
        let Layout { neighbourhoods, width, state_size, .. } = self.layout();
        let mut inputs = vec![
            Input::rows("lines", step.lines),
            Input::rows("corridors", step.corridors),
            Input {
                name: "neighbours",
                shape: vec![step.lines.len(), neighbourhoods.len(), *width],
                values: Values::Indices(step.neighbours),
            },
            Input::matrix("solar_hour", step.solar_hour, 1),
            Input::matrix("state", step.state, *state_size),
            Input::matrix("issue_state", issue_state, *state_size),
        ];
        inputs.retain(|input| self.header.inputs.iter().any(|name| name == input.name));

        let (found, values) = self.runtime.run(&self.bytes, &inputs, output)?;
        if found != shape {
            return Err(format!("`{output}` has the shape {found:?} instead of {shape:?}"));
        }
        if !values.iter().fold(true, |finite, value| finite & value.is_finite()) {
            return Err(format!("`{output}` holds a value that is not finite"));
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
