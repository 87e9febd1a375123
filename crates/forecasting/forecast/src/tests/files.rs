//! Model files and devices.

use crate::{Device, Model, ModelError};

fn shipped() -> Vec<u8> {
    Model::embedded().bytes().to_vec()
}

fn load(bytes: &[u8]) -> Result<Model, ModelError> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    Model::from_file(file.path(), Device::Auto)
}

/// The shipped file with every `old` overwritten by a text of the same length.
fn edited(old: &str, new: &str) -> Vec<u8> {
    let mut bytes = shipped();
    while let Some(at) = bytes.windows(old.len()).position(|window| window == old.as_bytes()) {
        bytes[at..at + old.len()].copy_from_slice(new.as_bytes());
    }
    bytes
}

#[test]
fn a_file_carries_its_own_card() {
    let model = load(&edited(r#""lgclstm""#, r#""renamed""#)).unwrap();
    assert_eq!(model.card().name, "renamed");
    let period = model.card().training_period.to_string();
    assert_eq!(period, "2017-01-01T06:00:00Z to 2023-12-31T23:00:00Z");
}

#[test]
fn bad_files_are_refused_with_the_reason() {
    let mut flipped = shipped();
    let name = b"network.lstm.weight_hh_l0";
    let weights = flipped.windows(name.len()).rposition(|window| window == name).unwrap();
    flipped[weights + 100] ^= 1;
    let files = [
        (Vec::new(), "no ONNX file"),
        (b"line,from_bus,to_bus\n".to_vec(), "no ONNX file"),
        (shipped()[..20_000].to_vec(), "damaged"),
        (flipped, "checksum"),
        (edited("ampstream", "elsewhere"), "no ampstream card"),
        (edited(r#""format": 2"#, r#""format": 3"#), "format 3"),
        (edited(r#""width""#, r#""depth""#), "missing field `width`"),
        (edited(r#"_hours": 48"#, r#"_hours": 24"#), "horizon_hours is 24"),
        (edited(r#"_hours": 48"#, r#"_hours": 72"#), "has the shape"),
        (edited("[0.005,", "[0.002,"), "other quantiles"),
        (edited("solar_hour", "lunar_hour"), "does not run"),
        (edited("Sigmoid", "Unknown"), "does not run"),
    ];
    for (bytes, reason) in files {
        let error = load(&bytes).unwrap_err().to_string();
        assert!(error.contains(reason), "`{error}` does not say `{reason}`");
    }
    let missing = Model::from_file("absent.onnx", Device::Cpu).unwrap_err();
    assert!(missing.to_string().starts_with("cannot read the model absent.onnx"));
}

#[test]
fn cuda_runs_or_fails_and_auto_follows() {
    let auto = Model::shipped(Device::Auto).unwrap();
    match Model::shipped(Device::Cuda) {
        Ok(cuda) => assert!([cuda, auto].iter().all(|model| model.runtime().ends_with("on CUDA"))),
        Err(error) => {
            assert!(matches!(error, ModelError::Cuda(_)), "{error}");
            assert!(auto.runtime().ends_with("on the CPU"));
        }
    }
}

#[test]
fn devices_are_read_by_name() {
    for device in [Device::Auto, Device::Cpu, Device::Cuda] {
        assert_eq!(device.to_string().parse(), Ok(device));
    }
    assert!("gpu".parse::<Device>().unwrap_err().contains("auto, cpu or cuda"));
}
