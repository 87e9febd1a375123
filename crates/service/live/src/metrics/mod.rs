//! The Prometheus metrics. `docs/deploying.md` lists them.

mod cables;
mod engine;
mod lines;
mod scores;

use std::collections::BTreeMap;

use ampstream_operators::{Engine, Results};
use prometheus::core::Collector;
use prometheus::{GaugeVec, HistogramOpts, HistogramVec, IntCounterVec, Opts, Registry, Result};

pub use self::engine::EngineMetrics;
use self::lines::LineMetrics;
use ampstream_results::gauges::{self, Gauge};

pub struct Metrics {
    pub registry: Registry,
    pub engine: EngineMetrics,
    gauges: Gauges,
    lines: LineMetrics,
}

impl Metrics {
    /// At most `most_lines` lines have series of their own at any one time.
    pub fn new(most_lines: usize) -> Result<Self> {
        let registry = Registry::new_custom(Some(gauges::PREFIX.into()), None)?;
        let define = Define(&registry);
        let (engine, gauges) = (EngineMetrics::new(&define)?, Gauges::new(&define)?);
        Ok(Self { registry, engine, gauges, lines: LineMetrics::new(most_lines) })
    }

    pub fn observe(&mut self, engine: &Engine, results: &Results) {
        self.engine.observe(results);
        self.lines.observe(&self.gauges, &engine.grid, results);
        if let Some(exports) = &results.exports {
            cables::observe(&self.gauges, engine, exports);
        }
        scores::observe(&self.gauges, engine.calendar.step_h(), results);
    }
}

/// Every gauge of risk and cost, by name.
struct Gauges(BTreeMap<&'static str, GaugeVec>);

impl Gauges {
    fn new(define: &Define<'_>) -> Result<Self> {
        let register =
            |&&Gauge { name, labels, help }: &&Gauge| Ok((name, define.gauge(name, labels, help)?));
        gauges::ALL.iter().map(register).collect::<Result<_>>().map(Self)
    }

    fn set(&self, gauge: &Gauge, labels: &[&str], value: impl Into<Option<f64>>) {
        set(&self.0[gauge.name], labels, value.into());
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
