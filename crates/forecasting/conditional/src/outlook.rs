//! The forecast weather of each line, in the terms that the learner reads.

use std::ops::Range;
use std::sync::Arc;

use ampstream_calibration::forest::Feature;
use ampstream_grid::{Observed, Weather};
use ampstream_thermal::{Assessment, Rater};
use serde::{Deserialize, Serialize};

/// The hours on each side of an hour that are read with it.
pub(crate) const AROUND_H: usize = 3;
/// How many sectors the compass has.
pub(crate) const SECTORS: usize = 8;
/// No calm rating counts as less than this share of the static one, since others are divided by it.
/// A static rating that the conductor does not bear out is lowered first.
const LEAST_CALM: f64 = 0.5;

/// One hour by line. It is empty if no station has a forecast.
pub(crate) type OutlookHour = Arc<[Option<LineHour>]>;

/// The forecast weather of every line, from [`AROUND_H`] before an issue to as long after its end.
/// It is empty if there is none.
#[doc(hidden)]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Outlook(pub(crate) Vec<OutlookHour>);

/// The forecast weather of one line in one hour.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct LineHour {
    /// The rating in that air and sun with no wind. Ratings are learnt as multiples of it, which
    /// takes out the conductor and the season.
    pub calm_mva: f32,
    /// The logarithm of that multiple in the forecast wind.
    pub gain: f32,
    pub wind_ms: f32,
    pub air_temp_c: f32,
    /// Where the wind comes from, if that is forecast.
    pub sector: Option<u8>,
    /// The crosswind, the two parts of the wind's heading, the sun, and how long before the hour
    /// its weather was forecast.
    pub features: [Feature; 5],
}

impl Outlook {
    /// Whether there is a weather forecast at any of these leads.
    pub(crate) fn covers_any(&self, leads: Range<usize>) -> bool {
        self.0.iter().skip(AROUND_H + leads.start).take(leads.len()).any(|hour| !hour.is_empty())
    }

    /// A line's weather in the hour that starts `lead + shift` hours from the issue.
    pub(crate) fn at(&self, line: usize, lead: usize, shift: isize) -> Option<&LineHour> {
        self.0.get((lead + AROUND_H).checked_add_signed(shift)?)?.get(line)?.as_ref()
    }
}

/// One hour of an outlook, from each station's weather and how many hours ahead it was forecast.
pub(crate) fn hour(
    static_mva: &[f64],
    rater: &Rater,
    assessment: &Assessment,
    expected: Observed,
    horizon_h: &[Option<f64>],
) -> OutlookHour {
    let by_station = |read: fn(&Weather) -> Option<f64>| -> Vec<_> {
        expected.weather.iter().map(read).collect()
    };
    let wind_ms = by_station(|it| it.wind_speed_ms);
    if wind_ms.iter().all(Option::is_none) {
        return Arc::default();
    }
    let (air_temp_c, solar_wm2) = (by_station(|it| it.air_temp_c), by_station(|it| it.solar_wm2));
    let east = by_station(|it| Some(it.wind_from_deg?.to_radians().sin()));
    let north = by_station(|it| Some(it.wind_from_deg?.to_radians().cos()));

    let mut calm = expected.clone();
    calm.weather.iter_mut().for_each(|it| it.wind_speed_ms = it.wind_speed_ms.and(Some(0.0)));
    let [rated, calm] =
        [expected, calm].map(|it| rater.issue(0..static_mva.len(), &it.into(), assessment));

    let line_hour = |line: usize| {
        let (mva, midway) = (rated[line].rating.outcome_mva()?, rater.midway(line)?);
        let least_mva = LEAST_CALM * static_mva[line].min(rater.sheltered_mva(line));
        let calm_mva = calm[line].rating.mva.max(least_mva);
        let calm_mva = (calm_mva > 0.0).then_some(calm_mva)?;
        let (wind_ms, heading) =
            (midway.blend(&wind_ms)?, midway.blend(&east).zip(midway.blend(&north)));
        let feature = |value: Option<f64>, range| {
            value.map_or(Feature::MISSING, |value| Feature::within(value as f32, range))
        };
        Some(LineHour {
            calm_mva: calm_mva as f32,
            gain: crate::learner::gain(mva as f32, calm_mva as f32),
            wind_ms: wind_ms as f32,
            air_temp_c: midway.blend(&air_temp_c)? as f32,
            sector: heading.map(|(east, north)| sector(east, north)),
            features: [
                feature(heading.map(|(e, n)| (wind_ms * midway.across(e, n)).sqrt()), 0.0..5.0),
                feature(heading.map(|(east, _)| east), -1.0..1.0),
                feature(heading.map(|(_, north)| north), -1.0..1.0),
                feature(midway.blend(&solar_wm2), 0.0..1200.0),
                feature(midway.blend(horizon_h), 0.0..254.0),
            ],
        })
    };
    (0..static_mva.len()).map(line_hour).collect()
}

fn sector(east: f64, north: f64) -> u8 {
    let turns = east.atan2(north) / std::f64::consts::TAU;
    (turns * SECTORS as f64).round().rem_euclid(SECTORS as f64) as u8
}
