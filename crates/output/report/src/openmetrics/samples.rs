//! Samples, gathered by series, since OpenMetrics lets none be interleaved.

use std::collections::BTreeMap;
use std::io::{self, Write};

use ampstream_grid::Time;
use ampstream_results::gauges::{Gauge, PREFIX};

type Series = BTreeMap<Time, f64>;

/// A run's samples.
#[derive(Default)]
pub struct Samples(BTreeMap<&'static Gauge, BTreeMap<Vec<String>, Series>>);

impl Samples {
    /// Adds a sample, or replaces the series' one of that time. NaN is no sample.
    pub fn set(&mut self, gauge: &'static Gauge, labels: &[&str], time: Time, value: f64) {
        if value.is_finite() {
            let series = self.0.entry(gauge).or_default().entry(owned(labels));
            series.or_default().insert(time, value);
        }
    }

    /// The sample, or NaN.
    pub fn get(&self, gauge: &'static Gauge, labels: &[&str], time: Time) -> f64 {
        let series = self.0.get(gauge).and_then(|family| family.get(&owned(labels)));
        series.and_then(|series| series.get(&time)).map_or(f64::NAN, |&value| value)
    }

    /// How many there are.
    pub fn count(&self) -> usize {
        self.0.values().flat_map(BTreeMap::values).map(Series::len).sum()
    }

    /// Writes them as OpenMetrics, each with the label `job`.
    pub fn write(&self, job: &str, to: &mut dyn Write) -> io::Result<()> {
        for (Gauge { name, labels, help }, family) in &self.0 {
            writeln!(to, "# TYPE {PREFIX}_{name} gauge\n# HELP {PREFIX}_{name} {help}")?;
            for (values, series) in family {
                let own = labels.iter().zip(values).map(|(name, value)| label(name, value));
                let labels =
                    [label("job", job)].into_iter().chain(own).collect::<Vec<_>>().join(",");
                for (time, value) in series {
                    writeln!(to, "{PREFIX}_{name}{{{labels}}} {value} {}", time.unix_s())?;
                }
            }
        }
        writeln!(to, "# EOF")
    }
}

fn owned(labels: &[&str]) -> Vec<String> {
    labels.iter().map(|&label| label.into()).collect()
}

fn label(name: &str, value: &str) -> String {
    let value = value.replace('\\', r"\\").replace('"', r#"\""#).replace('\n', r"\n");
    format!(r#"{name}="{value}""#)
}
