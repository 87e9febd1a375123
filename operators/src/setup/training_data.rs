//! Whether a model was trained on a case's own place, and when.

use ampstream_grid::{Position, TimeRange};
use ampstream_runtime::ModelFile;
use serde::Deserialize;

/// Assets this close to a model's training data have had much the same weather.
const NEARBY_KM: f64 = 100.0;

/// The cards of format 1 name no place. These words in one tell that it is of our public data.
const KNOWN_AREAS: [(&str, Area); 2] = [
    ("tx123-", Area { lat_deg: 31.0, lon_deg: -98.0, radius_km: 720.0 }),
    ("Horns Rev", Area { lat_deg: 55.5, lon_deg: 7.8, radius_km: 0.0 }),
];

/// One of the cases that a model was trained on.
#[derive(Deserialize)]
struct TrainingCase {
    name: String,
    period: TimeRange,
    area: Option<Area>,
}

/// A circle on the Earth.
#[derive(Clone, Copy, Deserialize)]
struct Area {
    lat_deg: f64,
    lon_deg: f64,
    radius_km: f64,
}

impl Area {
    fn is_near(self, places: &[Position]) -> bool {
        let centre = Position { lat_deg: self.lat_deg, lon_deg: self.lon_deg };
        places.iter().any(|&place| centre.distance_km(place) <= self.radius_km + NEARBY_KM)
    }
}

#[derive(Deserialize)]
struct Card {
    trained_on: String,
    training_period: TimeRange,
    #[serde(default)]
    training_data: Vec<TrainingCase>,
}

/// The periods in which the model in a file was trained on the case of this name and these places.
///
/// Places decide where both sides have them, and otherwise names do. A card that lists no cases
/// cannot rule a case out, unless it is of a known area.
pub(super) fn periods_seen(
    file: &[u8],
    card_key: &str,
    name: &str,
    places: &[Position],
) -> Result<Vec<TimeRange>, String> {
    let card: Card = ModelFile::read(file, card_key, u32::MAX)?.card()?;
    let is_near =
        |area: Option<Area>| area.filter(|_| !places.is_empty()).map(|it| it.is_near(places));
    if card.training_data.is_empty() {
        let known = KNOWN_AREAS.iter().find(|(words, _)| card.trained_on.contains(words));
        let may_be_seen = is_near(known.map(|&(_, area)| area)).unwrap_or(true);
        return Ok(may_be_seen.then_some(card.training_period).into_iter().collect());
    }
    let is_seen = |case: &&TrainingCase| is_near(case.area).unwrap_or(case.name == name);
    Ok(card.training_data.iter().filter(is_seen).map(|case| case.period).collect())
}
