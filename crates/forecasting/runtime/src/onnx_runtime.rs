//! Sessions on ONNX Runtime.

use ort::ep::CUDA;
use ort::session::SessionInputValue;
use ort::value::TensorRef;

use super::library::Library;
use super::{Failure, Input, Output, Session, Values};

pub(super) struct OnnxRuntime(ort::session::Session);

impl OnnxRuntime {
    pub fn open(library: &Library, file: &[u8], cuda: bool) -> ort::Result<Self> {
        let mut builder = ort::session::Session::builder(&library.environment)?
            .with_intra_threads(1)?
            .with_inter_threads(1)?
            .with_intra_op_spinning(false)?
            .with_inter_op_spinning(false)?;
        if cuda {
            // Left to itself, the provider rounds to TF32, and gives way to the CPU in silence.
            let provider = CUDA::default().with_tf32(false).build().error_on_failure();
            builder = builder.with_execution_providers([provider])?;
        }
        Ok(Self(builder.commit_from_memory(file)?))
    }
}

impl Session for OnnxRuntime {
    fn run(&mut self, inputs: &[Input], output: &str) -> Result<Output, Failure> {
        let mut views = Vec::with_capacity(inputs.len());
        for Input { name, shape, values } in inputs {
            let shape = shape.as_slice();
            let view: SessionInputValue = match *values {
                Values::Numbers(values) => TensorRef::from_array_view((shape, values))?.into(),
                Values::Indices(values) => TensorRef::from_array_view((shape, values))?.into(),
            };
            views.push((*name, view));
        }
        let outputs = self.0.run(views)?;
        let value = outputs.get(output).ok_or_else(|| format!("it has no output `{output}`"))?;
        let (shape, values) = value.try_extract_tensor::<f32>()?;
        let [rows, columns] = shape[..] else {
            return Err(format!("`{output}` is no matrix").into());
        };
        Ok(([rows as usize, columns as usize], values.to_vec()))
    }
}
