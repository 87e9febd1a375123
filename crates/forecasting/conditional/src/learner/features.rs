//! What the forest reads of a line and an hour, and how it counts a rating.

use std::ops::Range;

use ampstream_calibration::forest::Feature;
use ampstream_grid::{HOUR_S, Time};

use super::site::{self, Cue, Site};
use crate::outlook::{AROUND_H, LineHour, Outlook};

/// Those that do not depend on a line's past. They come first.
const OF_WEATHER: usize = 13;
pub(super) const FEATURES: usize = OF_WEATHER + site::FEATURES;
/// The gains that the forest tells apart. A lower one is forecast as no rating at all.
const GAINS: Range<f32> = -1.0..1.6;

pub(super) type Features = [Feature; FEATURES];

/// The logarithm of a rating's multiple of the calm one.
pub(crate) fn gain(mva: f32, calm_mva: f32) -> f32 {
    (mva / calm_mva).ln().clamp(GAINS.start, GAINS.end)
}

/// A rating as the forest's target.
pub(super) fn target(mva: f32, calm_mva: f32) -> f32 {
    (gain(mva, calm_mva) - GAINS.start) / (GAINS.end - GAINS.start)
}

/// The rating that a target stands for.
pub(super) fn rating_mva(target: f32, calm_mva: f32) -> f32 {
    let gain = GAINS.start + target * (GAINS.end - GAINS.start);
    if target > 0.0 { calm_mva * gain.exp() } else { 0.0 }
}

/// One line in one hour of an outlook.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    outlook: &'a Outlook,
    line: usize,
    lead: usize,
    pub weather: &'a LineHour,
}

impl<'a> View<'a> {
    /// There is none without a weather forecast for that line and hour.
    pub fn of(outlook: &'a Outlook, line: usize, lead: usize) -> Option<Self> {
        outlook.at(line, lead, 0).map(|weather| Self { outlook, line, lead, weather })
    }

    pub fn cue(self) -> Cue {
        let LineHour { calm_mva, gain, sector, .. } = *self.weather;
        Cue(calm_mva, (gain + self.around(|it| it.gain)) / 2.0, sector)
    }

    pub fn features(self, hour: Time, lon_deg: f32, site: &Site) -> Features {
        let speed = |ms: f32| Feature::within(ms.sqrt(), 0.0..5.0);
        let utc_h = hour.unix_s().rem_euclid(24 * HOUR_S) as f32 / HOUR_S as f32;
        let [crosswind, east, north, sun, horizon] = self.weather.features;
        let (before, after) = (self.shifted(-1), self.shifted(1));
        let of_weather: [_; OF_WEATHER] = [
            Feature::within(self.weather.gain, GAINS),
            Feature::within(self.around(|it| it.gain), GAINS),
            speed(self.weather.wind_ms),
            speed(before.wind_ms),
            speed(after.wind_ms),
            speed(self.around(|it| it.wind_ms)),
            crosswind,
            east,
            north,
            sun,
            Feature::within((utc_h + lon_deg / 15.0).rem_euclid(24.0), 0.0..24.0),
            Feature::within(after.air_temp_c - before.air_temp_c, -8.0..8.0),
            horizon,
        ];
        let mut features = Features::default();
        features[..OF_WEATHER].copy_from_slice(&of_weather);
        features[OF_WEATHER..].copy_from_slice(&site.features(hour, self.cue()));
        features
    }

    /// A neighbouring hour, or this one where the weather forecast ends.
    fn shifted(self, hours: isize) -> &'a LineHour {
        self.outlook.at(self.line, self.lead, hours).unwrap_or(self.weather)
    }

    /// The mean over this hour and its neighbours, which forgives a front that comes early or late.
    fn around(self, read: impl Fn(&LineHour) -> f32) -> f32 {
        let hours = (-(AROUND_H as isize)..=AROUND_H as isize).map(|it| read(self.shifted(it)));
        hours.sum::<f32>() / (2 * AROUND_H + 1) as f32
    }
}

/// The same features as a new line would have them.
pub(super) fn without_site(mut features: Features) -> Features {
    features[OF_WEATHER..].fill(Feature::MISSING);
    features
}
