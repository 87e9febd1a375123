//! Model files and devices.

use super::SHIPPED;
use crate::{Device, WindError, WindModel};

fn load(bytes: &[u8]) -> Result<WindModel, WindError> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    WindModel::from_file(file.path(), Device::Auto)
}

/// The shipped file with every `old` overwritten by a text of the same length.
fn edited(old: &str, new: &str) -> Vec<u8> {
    let mut bytes = SHIPPED.bytes().to_vec();
    while let Some(at) = bytes.windows(old.len()).position(|window| window == old.as_bytes()) {
        bytes[at..at + old.len()].copy_from_slice(new.as_bytes());
    }
    bytes
}

#[test]
fn a_file_carries_its_own_card() {
    let model = load(&edited(r#""name": "wind""#, r#""name": "mine""#)).unwrap();
    assert_eq!(model.card().name, "mine");
    let period = model.card().training_period.to_string();
    assert_eq!(period, "1997-01-01T00:00:00Z to 2005-01-01T00:00:00Z");
}

#[test]
fn bad_files_are_refused_with_the_reason() {
    let files = [
        (b"time,wind_speed_ms\n".to_vec(), "no ONNX file"),
        (include_bytes!("../../../../../models/lgclstm.onnx").to_vec(), "no ampstream-wind card"),
        (edited(r#""format": 1"#, r#""format": 2"#), "format 2"),
        (edited(r#""dropout": 0."#, r#""dropout": 7."#), "its dropout is 7"),
        (edited(r#""mask_size""#, r#""task_size""#), "missing field `mask_size`"),
        (edited(r#""lookback_hours": 48"#, r#""lookback_hours": 24"#), "does not run"),
    ];
    for (bytes, reason) in files {
        let error = load(&bytes).unwrap_err().to_string();
        assert!(error.contains(reason), "`{error}` does not say `{reason}`");
    }
    let missing = WindModel::from_file("absent.onnx", Device::Cpu).unwrap_err();
    assert!(missing.to_string().starts_with("cannot read the wind model absent.onnx"));
}

#[test]
fn cuda_runs_or_is_refused() {
    match WindModel::shipped(Device::Cuda) {
        Ok(model) => assert!(model.runtime().ends_with("on CUDA")),
        Err(error) => assert!(matches!(error, WindError::Cuda(_)), "{error}"),
    }
}
