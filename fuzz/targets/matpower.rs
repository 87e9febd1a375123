//! A MATPOWER file, as `opf` and `import matpower` read it.

#![no_main]

use std::fs;
use std::sync::LazyLock;

use ampstream_import::matpower::{self, DcModel, Supplement};
use tempfile::TempDir;

static FOLDER: LazyLock<TempDir> = LazyLock::new(|| TempDir::new().unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (path, out) = (FOLDER.path().join("grid.m"), FOLDER.path().join("case"));
    fs::write(&path, bytes).unwrap();
    let dc_model = [DcModel::Matpower, DcModel::Powermodels][bytes.len() % 2];
    if let Ok((network, _)) = matpower::network(&path, dc_model) {
        let mut ends = network.branches.iter().flat_map(|branch| branch.ends);
        assert!(ends.all(|bus| bus < network.buses.len()));
    }
    let supplement = Supplement { dc_model, time_zone: "UTC", buses: None, load: None };
    match matpower::import(&path, supplement, &out) {
        Ok(_) => fs::remove_dir_all(&out).unwrap(),
        Err(error) => assert!(!out.exists(), "something was written before `{error}`"),
    }
});
