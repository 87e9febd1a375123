//! Runs an ONNX graph: on ONNX Runtime where its library is found, and otherwise on rten.

mod embedded;
mod library;
mod onnx_runtime;

use std::error::Error;
use std::fmt;
use std::str::FromStr;
use std::sync::{Mutex, Once, PoisonError};

use embedded::Embedded;
use library::Library;
use onnx_runtime::OnnxRuntime;

/// Where the model runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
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
    fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Cpu => "cpu",
            Self::Cuda => "cuda",
        }
    }
}

impl FromStr for Device {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        [Self::Auto, Self::Cpu, Self::Cuda]
            .into_iter()
            .find(|device| device.name() == text)
            .ok_or_else(|| format!("`{text}` is no device: choose auto, cpu or cuda"))
    }
}

impl fmt::Display for Device {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A named tensor, in row-major order.
pub(crate) struct Input<'a> {
    pub name: &'static str,
    pub shape: Vec<usize>,
    pub values: Values<'a>,
}

#[derive(Clone, Copy)]
pub(crate) enum Values<'a> {
    Numbers(&'a [f32]),
    Indices(&'a [i32]),
}

impl<'a> Input<'a> {
    pub fn matrix(name: &'static str, shape: [usize; 2], values: &'a [f32]) -> Self {
        Self { name, shape: shape.to_vec(), values: Values::Numbers(values) }
    }
}

/// The shape and values of a matrix.
type Output = ([usize; 2], Vec<f32>);
type Failure = Box<dyn Error>;

/// A loaded graph, which runs on one thread for one caller at a time.
trait Session: Send {
    fn run(&mut self, inputs: &[Input], output: &str) -> Result<Output, Failure>;
}

#[derive(Clone, Copy)]
enum Backend {
    OnnxRuntime { library: &'static Library, cuda: bool },
    Embedded,
}

/// Opens as many sessions of one graph as there are callers at once, so that none waits.
pub(crate) struct Runtime {
    backend: Backend,
    name: String,
    idle: Mutex<Vec<Box<dyn Session>>>,
}

impl Runtime {
    pub fn on_cpu() -> Self {
        match Library::get() {
            Ok(library) => Self::new(Backend::OnnxRuntime { library, cuda: false }),
            Err(_) => Self::embedded(),
        }
    }

    /// Whether CUDA works only shows in the first run.
    pub fn on_cuda() -> Result<Self, String> {
        let library = Library::get().map_err(|why| format!("it needs ONNX Runtime, and {why}"))?;
        Ok(Self::new(Backend::OnnxRuntime { library, cuda: true }))
    }

    pub fn embedded() -> Self {
        Self::new(Backend::Embedded)
    }

    fn new(backend: Backend) -> Self {
        let name = match backend {
            Backend::OnnxRuntime { library, cuda: true } => format!("{library} on CUDA"),
            Backend::OnnxRuntime { library, cuda: false } => format!("{library} on the CPU"),
            Backend::Embedded => "rten on the CPU".to_owned(),
        };
        Self { backend, name, idle: Mutex::default() }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// Logs what runs the model. The fallback is explained once in a process.
    pub fn announce(&self, model: &str) {
        static FALLBACK: Once = Once::new();
        let name = &self.name;
        match Library::get() {
            Ok(_) => tracing::info!("forecasting with {model} through {name}"),
            Err(why) => FALLBACK.call_once(|| {
                tracing::info!("forecasting with {model} through the embedded {name}, since {why}");
            }),
        }
    }

    /// Computes one output of the graph in `file`, which must be the same in every call.
    pub fn run(&self, file: &[u8], inputs: &[Input], output: &str) -> Result<Output, String> {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let session = idle().pop();
        let mut session = session.map_or_else(|| self.open(file), Ok).map_err(describe)?;
        let result = session.run(inputs, output).map_err(describe);
        idle().push(session);
        result
    }

    fn open(&self, file: &[u8]) -> Result<Box<dyn Session>, Failure> {
        Ok(match self.backend {
            Backend::OnnxRuntime { library, cuda } => {
                Box::new(OnnxRuntime::open(library, file, cuda)?)
            }
            Backend::Embedded => Box::new(Embedded::open(file)?),
        })
    }
}

fn describe(failure: Failure) -> String {
    failure.to_string().trim().to_owned()
}
