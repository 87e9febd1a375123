//! The Prometheus metrics. `docs/metrics.md` lists them.

mod cables;
mod engine;
mod lines;
mod scores;

use ampstream_operators::{Engine, Results};
use prometheus::core::Collector;
use prometheus::{GaugeVec, HistogramOpts, HistogramVec, IntCounterVec, Opts, Registry, Result};

use self::cables::CableMetrics;
pub use self::engine::EngineMetrics;
use self::lines::LineMetrics;
use self::scores::ScoreMetrics;

pub struct Metrics {
    pub registry: Registry,
    pub engine: EngineMetrics,
    lines: LineMetrics,
    cables: CableMetrics,
    scores: ScoreMetrics,
}

impl Metrics {
    /// At most `most_lines` lines have series of their own at any one time.
    pub fn new(most_lines: usize) -> Result<Self> {
        let registry = Registry::new_custom(Some("ampstream".into()), None)?;
        let define = Define(&registry);
        let (engine, lines, cables, scores) = (
            EngineMetrics::new(&define)?,
            LineMetrics::new(&define, most_lines)?,
            CableMetrics::new(&define)?,
            ScoreMetrics::new(&define)?,
        );
        Ok(Self { registry, engine, lines, cables, scores })
    }

    pub fn observe(&mut self, engine: &Engine, results: &Results) {
        self.engine.observe(results);
        self.lines.observe(&engine.grid, results);
        if let Some(exports) = &results.exports {
            self.cables.observe(engine, exports);
        }
        self.scores.observe(engine.calendar.step_h(), results);
    }
}

/// Makes a metric and registers it. One without labels shows only once it has a value.
struct Define<'a>(&'a Registry);

const NO_LABELS: &[&str] = &[];

impl Define<'_> {
    fn gauge(&self, name: &str, labels: &[&str], help: &str) -> Result<GaugeVec> {
        self.register(GaugeVec::new(Opts::new(name, help), labels)?)
    }

    fn counter(&self, name: &str, labels: &[&str], help: &str) -> Result<IntCounterVec> {
        self.register(IntCounterVec::new(Opts::new(name, help), labels)?)
    }

    fn seconds(&self, name: &str, labels: &[&str], help: &str) -> Result<HistogramVec> {
        let buckets = vec![0.0001, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1.0, 10.0];
        self.register(HistogramVec::new(HistogramOpts::new(name, help).buckets(buckets), labels)?)
    }

    fn register<M: Collector + Clone + 'static>(&self, metric: M) -> Result<M> {
        self.0.register(Box::new(metric.clone())).map(|()| metric)
    }
}

/// Sets a series, or removes it if there is no value, so that no stale figure is shown.
fn set(gauge: &GaugeVec, labels: &[&str], value: Option<f64>) {
    match value {
        Some(value) => gauge.with_label_values(labels).set(value),
        None => drop(gauge.remove_label_values(labels)),
    }
}
