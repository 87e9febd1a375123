//! Runs an ONNX graph: on ONNX Runtime where its library is found, and otherwise on rten.

mod device;
mod embedded;
mod file;
mod library;
mod onnx_runtime;

use std::error::Error;
use std::sync::{Mutex, Once, PoisonError};

pub use device::{Device, Unplaced};
use embedded::Embedded;
pub use file::{ModelFile, check_ranges, network_checksum};
use library::Library;
use onnx_runtime::OnnxRuntime;

/// A named tensor, in row-major order.
pub struct Input<'a> {
    /// The graph's name for it.
    pub name: &'static str,
    /// Its length along each axis.
    pub shape: Vec<usize>,
    /// What it holds.
    pub values: Values<'a>,
}

/// The contents of a tensor.
#[derive(Clone, Copy)]
pub enum Values<'a> {
    /// Of ONNX's type `float`.
    Numbers(&'a [f32]),
    /// Of ONNX's type `int32`.
    Indices(&'a [i32]),
}

impl<'a> Input<'a> {
    /// A tensor of numbers with two axes.
    pub fn matrix(name: &'static str, shape: [usize; 2], values: &'a [f32]) -> Self {
        Self { name, shape: shape.to_vec(), values: Values::Numbers(values) }
    }
}

/// The shape and values of a matrix.
pub type Output = ([usize; 2], Vec<f32>);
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
pub struct Runtime {
    backend: Backend,
    name: String,
    idle: Mutex<Vec<Box<dyn Session>>>,
}

impl Runtime {
    fn on_cpu() -> Self {
        match Library::get() {
            Ok(library) => Self::new(Backend::OnnxRuntime { library, cuda: false }),
            Err(_) => Self::embedded(),
        }
    }

    /// Whether CUDA works only shows in the first run.
    fn on_cuda() -> Result<Self, String> {
        let library = Library::get().map_err(|why| format!("it needs ONNX Runtime, and {why}"))?;
        Ok(Self::new(Backend::OnnxRuntime { library, cuda: true }))
    }

    /// rten, whether or not ONNX Runtime is there.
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

    /// Such as "ONNX Runtime 1.32 on the CPU".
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
