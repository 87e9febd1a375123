//! What the targets share: a small case, and what must hold of any record that is read for it.

use std::collections::BTreeSet;
use std::fs;

use ampstream_grid::{AnySeries, Grid, Record, plausible};
use tempfile::TempDir;

/// The files of a sound case without series.
pub const CASE: [(&str, &str); 6] = [
    ("case.toml", "format = 1\nname = 'fuzz'\ntime_zone = 'America/Chicago'"),
    ("buses.csv", "bus,lat,lon,kv\nB1,31,-96,345\nB2,32,-97,345"),
    ("lines.csv", "line,from_bus,to_bus,x_pu,static_mva\nL1,B1,B2,0.1,500\nL2,B1,B2,0.1,500"),
    ("generators.csv", "generator,bus,kind,pmax_mw\nG1,B1,controllable,900\nW1,B2,renewable,100"),
    ("stations.csv", "station,lat,lon\nMálaga,31,-96\n7,32,-97"),
    ("spans.csv", "span,line,lat,lon\nT1,L1,31.5,-96.5"),
];

/// A folder with that case.
pub fn case_folder() -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, text) in CASE {
        fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

/// Panics unless every reading is plausible, and the only one of its channel.
pub fn assert_sound(grid: &Grid, record: &Record<AnySeries>) {
    let mut channels = BTreeSet::new();
    for &(channel, value) in &record.values {
        assert!(channels.insert(channel), "{record:?}");
        assert_eq!(plausible(grid, record.series, channel, value), Ok(value));
    }
}
