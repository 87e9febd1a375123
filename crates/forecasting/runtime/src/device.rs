//! The choice between the CPU and CUDA.

use std::fmt;
use std::str::FromStr;

use strum::{IntoStaticStr, VariantArray};

use crate::Runtime;

/// Why a model cannot be placed on a device.
#[derive(Debug)]
pub enum Unplaced {
    /// It does not even run on the CPU.
    Broken(String),
    /// CUDA was asked for, and does not work here.
    Cuda(String),
}

/// Where the model runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "lowercase")]
pub enum Device {
    /// On CUDA where it works, and otherwise on the CPU.
    #[default]
    Auto,
    /// On the CPU.
    Cpu,
    /// On CUDA, or not at all.
    Cuda,
}

impl Device {
    /// A model on this device. `try_on` makes the model on a runtime, and runs it once.
    pub fn place<M>(self, try_on: impl Fn(Runtime) -> Result<M, String>) -> Result<M, Unplaced> {
        let on_cpu = try_on(Runtime::on_cpu())
            .map_err(|reason| Unplaced::Broken(format!("it does not run: {reason}")))?;
        if self == Self::Cpu {
            return Ok(on_cpu);
        }
        // The file is sound, so whatever fails from here on is the device's doing.
        match Runtime::on_cuda().and_then(try_on) {
            Ok(on_cuda) => Ok(on_cuda),
            Err(reason) if self == Self::Cuda => Err(Unplaced::Cuda(reason)),
            Err(reason) => {
                tracing::debug!("CUDA is not used: {reason}");
                Ok(on_cpu)
            }
        }
    }

    fn name(self) -> &'static str {
        self.into()
    }
}

impl FromStr for Device {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Self::VARIANTS
            .iter()
            .copied()
            .find(|device| device.name() == text)
            .ok_or_else(|| format!("`{text}` is no device: choose auto, cpu or cuda"))
    }
}

impl fmt::Display for Device {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
