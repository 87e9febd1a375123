//! What every model file of ampstream has: a card in JSON, with a version and a checksum.

use std::collections::BTreeMap;
use std::fmt::Display;

use rten_onnx::onnx::ModelProto;
use serde::Deserialize;
use serde::de::DeserializeOwned;

/// What is read from a model file before a runtime sees it.
#[derive(Debug)]
pub struct ModelFile {
    json: String,
    /// The names of the graph's inputs.
    pub inputs: Vec<String>,
}

impl ModelFile {
    /// Reads a file whose card is the metadata entry `key`, or says what is wrong with it.
    pub fn read(bytes: &[u8], key: &str, newest_format: u32) -> Result<Self, String> {
        #[derive(Deserialize)]
        struct Version {
            format: u32,
        }
        #[derive(Deserialize)]
        struct Checksum {
            weights_crc32: u32,
        }

        let model = ModelProto::parse_buf(bytes)
            .map_err(|error| format!("it is damaged, or no ONNX file ({error})"))?;
        let graph = model.graph.ok_or("it is damaged, or no ONNX file (it holds no graph)")?;
        let json = (model.metadata_props.into_iter())
            .find(|entry| entry.key.as_deref() == Some(key))
            .and_then(|entry| entry.value)
            .ok_or_else(|| {
                format!("it has no {key} card, so the trainer of this forecast did not write it")
            })?;
        let inputs = graph.input.into_iter().filter_map(|input| input.name).collect();
        let file = Self { json, inputs };

        let Version { format } = file.card()?;
        if format > newest_format {
            return Err(format!(
                "it has format {format}, and this ampstream reads up to {newest_format}"
            ));
        }
        let mut crc = crc32fast::Hasher::new();
        for weights in graph.initializer.into_iter().filter_map(|tensor| tensor.raw_data) {
            crc.update(&weights.into_inner());
        }
        if crc.finalize() != file.card::<Checksum>()?.weights_crc32 {
            return Err("it is damaged: its weights do not match their checksum".into());
        }
        Ok(file)
    }

    /// The fields of the card that `T` has.
    pub fn card<T: DeserializeOwned>(&self) -> Result<T, String> {
        serde_json::from_str(&self.json)
            .map_err(|error| format!("its card cannot be read: {error}"))
    }
}

/// What a model file has in common with any other that differs only in how it describes itself.
/// It covers the weights and the inputs that the card asks for.
pub fn network_checksum(bytes: &[u8]) -> Option<u32> {
    let entries = ModelProto::parse_buf(bytes).ok()?.metadata_props;
    let is_card = |key: &str| key.starts_with("ampstream");
    let json = entries.into_iter().find(|entry| entry.key.as_deref().is_some_and(is_card))?.value?;
    let mut card: BTreeMap<String, serde_json::Value> = serde_json::from_str(&json).ok()?;
    card.retain(|name, _| !["name", "trained_on", "training_period"].contains(&name.as_str()));
    Some(crc32fast::hash(&serde_json::to_vec(&card).ok()?))
}

/// Refuses the first of a card's figures that is out of range. Each is its name, its value, and the
/// least and the most that it may be.
pub fn check_ranges<T: PartialOrd + Display>(figures: &[(&str, T, T, T)]) -> Result<(), String> {
    for (name, value, least, most) in figures {
        if !(least..=most).contains(&value) {
            return Err(format!("its {name} is {value}, and must be from {least} to {most}"));
        }
    }
    Ok(())
}
