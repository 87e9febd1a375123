//! Sessions on rten, which is compiled in.

use std::sync::Arc;

use rten::{Model, RunOptions, ThreadPool, ValueView};

use super::{Failure, Input, Output, Session, Values};

pub(super) struct Embedded {
    model: Model,
    thread: Arc<ThreadPool>,
}

impl Embedded {
    pub fn open(file: &[u8]) -> Result<Self, Failure> {
        let thread = Arc::new(ThreadPool::with_num_threads(1));
        let model = Model::load(file.to_vec())?;
        Ok(Self { model, thread })
    }
}

impl Session for Embedded {
    fn run(&mut self, inputs: &[Input], output: &str) -> Result<Output, Failure> {
        let mut views = Vec::with_capacity(inputs.len());
        for Input { name, shape, values } in inputs {
            let view = match *values {
                Values::Numbers(values) => ValueView::from_shape(shape, values)?,
                Values::Indices(values) => ValueView::from_shape(shape, values)?,
            };
            views.push((self.model.node_id(name)?, view.into()));
        }
        let options = RunOptions::default().with_thread_pool(Some(self.thread.clone()));
        let [value] = self.model.run_n(views, [self.model.node_id(output)?], Some(options))?;
        Ok(value.into_shape_vec()?)
    }
}
