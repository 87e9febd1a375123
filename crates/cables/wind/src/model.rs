//! A wind model's file, loaded on a runtime.

use std::path::Path;
use std::{fmt, fs};

use ampstream_runtime::{Input, Runtime, Unplaced, Values};
use rand::Rng;
use rand_distr::StandardNormal;

use crate::card::{self, Layout};
use crate::history::{CHANNELS, Channels};
use crate::{ByLead, Device, HORIZON_HOURS, WindCard, WindError};

const SHIPPED: &[u8] = include_bytes!("../../../../models/wind.onnx");
/// The dropout masks in a forecast. Paths share them, as each costs a pass of the decoder.
const MEMBERS: usize = 20;
/// The paths in a forecast, of which each member has as many.
const PATHS: usize = 5 * MEMBERS;

/// A wind model that is ready to run. Load it once and share it between farms and threads.
///
/// Load it before starting other threads, or set `ORT_DISABLE_TELEMETRY` beforehand: otherwise
/// loading sets that variable, and C libraries read the environment without a lock.
pub struct WindModel {
    bytes: Vec<u8>,
    card: WindCard,
    layout: Layout,
    runtime: Runtime,
}

/// All that is random in a forecast.
pub(crate) struct Draws {
    /// By member and unit.
    pub masks: Vec<f32>,
    /// By path. The members take the paths in turn, and must divide their number.
    pub normal: Vec<ByLead<f32>>,
}

/// The network's forecast of the wind's level.
pub(crate) struct Levels {
    pub mean: ByLead<f32>,
    pub spread: ByLead<f32>,
    pub paths: Vec<ByLead<f32>>,
}

impl WindModel {
    /// The model that is embedded in this crate.
    pub fn shipped(device: Device) -> Result<Self, WindError> {
        Self::load("shipped with ampstream", SHIPPED, device)
    }

    /// The model in an ONNX file that `ampstream-wind train` wrote.
    pub fn from_file(path: impl AsRef<Path>, device: Device) -> Result<Self, WindError> {
        let path = path.as_ref();
        let bytes =
            fs::read(path).map_err(|cause| WindError::Read { path: path.to_owned(), cause })?;
        Self::load(&path.display().to_string(), &bytes, device)
    }

    /// What the model is and what it was trained on.
    pub fn card(&self) -> &WindCard {
        &self.card
    }

    /// What runs it, such as "ONNX Runtime 1.32 on the CPU".
    pub fn runtime(&self) -> &str {
        self.runtime.name()
    }

    /// The model's file.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    fn load(name: &str, bytes: &[u8], device: Device) -> Result<Self, WindError> {
        let refused = |reason| WindError::Refused { model: name.to_owned(), reason };
        let (card, layout) = card::read(bytes).map_err(refused)?;
        let placed = device.place(|runtime| {
            let model = Self { bytes: bytes.to_vec(), card: card.clone(), layout, runtime };
            model.try_out().map(|()| model)
        });
        let model = placed.map_err(|unplaced| match unplaced {
            Unplaced::Broken(reason) => refused(reason),
            Unplaced::Cuda(reason) => WindError::Cuda(reason),
        })?;
        model.runtime.announce(&card.name);
        Ok(model)
    }

    fn try_out(&self) -> Result<(), String> {
        let history = vec![Channels::default(); self.lookback_hours()];
        let masks = vec![1.0; 2 * self.layout.mask_size];
        let draws = Draws { masks, normal: vec![[0.0; HORIZON_HOURS]; 4] };
        self.run(&history, [0.0; 2], &draws).map(drop)
    }

    pub(crate) fn lookback_hours(&self) -> usize {
        self.layout.lookback_hours
    }

    /// Draws for one forecast. Noise comes in opposite pairs, which steadies their mean.
    pub(crate) fn draw(&self, rng: &mut impl Rng) -> Draws {
        let Layout { mask_size, dropout, .. } = self.layout;
        let mask = |_| if rng.random::<f32>() < dropout { 0.0 } else { 1.0 / (1.0 - dropout) };
        let masks = (0..MEMBERS * mask_size).map(mask).collect();
        let pairs = std::iter::repeat_with(|| {
            let normal: ByLead<f32> = std::array::from_fn(|_| rng.sample(StandardNormal));
            [normal, normal.map(|z| -z)]
        });
        Draws { masks, normal: pairs.flatten().take(PATHS).collect() }
    }

    pub(crate) fn run(
        &self,
        history: &[Channels],
        season: [f32; 2],
        draws: &Draws,
    ) -> Result<Levels, String> {
        let (members, paths) = (draws.masks.len() / self.layout.mask_size, draws.normal.len());
        let inputs = [
            Input::matrix("history", [history.len(), CHANNELS], history.as_flattened()),
            Input { name: "season", shape: vec![2], values: Values::Numbers(&season) },
            Input::matrix("masks", [members, self.layout.mask_size], &draws.masks),
            Input::matrix("normal", [paths, HORIZON_HOURS], draws.normal.as_flattened()),
        ];
        let (found, values) = self.runtime.run(&self.bytes, &inputs, "levels")?;
        let expected = [2 + paths, HORIZON_HOURS];
        if found != expected {
            return Err(format!("its result has the shape {found:?} instead of {expected:?}"));
        }
        let (rows, _) = values.as_chunks();
        if !values.iter().all(|value| value.is_finite()) || rows[1].iter().any(|&s| s <= 0.0) {
            return Err("its result is not finite, or has no spread".into());
        }
        Ok(Levels { mean: rows[0], spread: rows[1], paths: rows[2..].to_vec() })
    }
}

impl fmt::Debug for WindModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "WindModel({} on {})", self.card.name, self.runtime())
    }
}

#[cfg(test)]
impl WindModel {
    /// The shipped model on the embedded runtime, whether or not ONNX Runtime is there.
    pub(crate) fn embedded() -> Self {
        let (card, layout) = card::read(SHIPPED).unwrap();
        Self { bytes: SHIPPED.to_vec(), card, layout, runtime: Runtime::embedded() }
    }
}
