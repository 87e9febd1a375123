//! A stored run as the gauges that a live one would have shown.

use std::collections::BTreeMap;
use std::io::{self, Write};

use ampstream_grid::Time;
use ampstream_results::Layout;
use ampstream_results::folder::Folder;
use ampstream_results::gauges::{self, Board, Gauge, PREFIX};

type Series = BTreeMap<Time, f64>;

/// A run's samples, gathered by series, since OpenMetrics lets none be interleaved.
#[derive(Default)]
pub struct Samples(BTreeMap<&'static Gauge, BTreeMap<Vec<String>, Series>>);

impl Board for Samples {
    fn set(&mut self, gauge: &'static Gauge, labels: &[&str], time: Time, value: f64) {
        if value.is_finite() {
            let labels = labels.iter().map(|&label| label.into()).collect();
            self.0.entry(gauge).or_default().entry(labels).or_default().insert(time, value);
        }
    }
}

impl Samples {
    /// Reads a run. Of its lines, the `most_lines` most congested have series of their own.
    pub fn read(folder: &Folder, layout: &Layout, most_lines: usize) -> anyhow::Result<Self> {
        let mut samples = Self::default();
        gauges::show_stored(folder, layout, most_lines, &mut samples)?;
        Ok(samples)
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

fn label(name: &str, value: &str) -> String {
    let value = value.replace('\\', r"\\").replace('"', r#"\""#).replace('\n', r"\n");
    format!(r#"{name}="{value}""#)
}
