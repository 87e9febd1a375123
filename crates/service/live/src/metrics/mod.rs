//! The Prometheus metrics. `docs/deploying.md` lists them.

mod engine;

use std::collections::BTreeMap;
use std::sync::Arc;

use ampstream_grid::Time;
use ampstream_operators::{Engine, EventResults};
use ampstream_results::gauges::{self, Board, Gauge, LiveGauges};
use prometheus::core::Collector;
use prometheus::{GaugeVec, HistogramOpts, HistogramVec, IntCounterVec, Opts, Registry, Result};

pub use self::engine::EngineMetrics;

pub struct Metrics {
    pub registry: Registry,
    pub engine: EngineMetrics,
    gauges: LiveGauges,
    registered: Registered,
}

impl Metrics {
    /// At most `most_lines` lines have series of their own at any one time.
    pub fn new(engine: Arc<Engine>, most_lines: usize) -> Result<Self> {
        let registry = Registry::new_custom(Some(gauges::PREFIX.into()), None)?;
        let (define, gauges) = (Define(&registry), LiveGauges::new(engine, most_lines));
        let (engine, registered) = (EngineMetrics::new(&define)?, Registered::new(&define)?);
        Ok(Self { registry, engine, gauges, registered })
    }

    pub fn observe(&mut self, results: &EventResults) -> anyhow::Result<()> {
        self.engine.observe(results);
        self.gauges.show(results, &mut self.registered)
    }
}

/// Every gauge of risk and cost, by name.
struct Registered(BTreeMap<&'static str, GaugeVec>);

impl Registered {
    fn new(define: &Define<'_>) -> Result<Self> {
        let register =
            |&Gauge { name, labels, help }: &Gauge| Ok((name, define.gauge(name, labels, help)?));
        gauges::all().map(register).collect::<Result<_>>().map(Self)
    }
}

impl Board for Registered {
    fn set(&mut self, gauge: &'static Gauge, labels: &[&str], _: Time, value: f64) {
        set(&self.0[gauge.name], labels, Some(value).filter(|value| !value.is_nan()));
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
