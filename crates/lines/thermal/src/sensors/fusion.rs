//! The rating of a point from the weather and from a sensor, each weighted by how sure it is.

use super::stretch::{Scenario, Stretch};
use super::{Reach, Sensed};
use crate::balance::{Conditions, Wind};
use crate::line::LineModel;
use crate::margin::{Caution, Horizon};
use crate::points::PointRating;
use crate::scene::{Estimate, Scene};
use crate::temperature::bisect;

/// How far a conductor's temperature may be misread.
const SENSOR_ERROR_K: f64 = 1.5;
/// How far off the air's may be, for the best estimate. The issued rating has the learnt error.
const AIR_ERROR_K: f64 = 3.0;
/// The share of the sun that an overcast sky, or a cloud that no station sees, lets through.
const OVERCAST: f64 = 0.15;
/// By what share the weather's rating may at least be off, away from a station and at one.
const WEATHER_ERRORS: (f64, f64) = (0.25, 0.05);
/// No sensor raises a rating above this multiple of the weather's best estimate.
const GREATEST_RAISE: f64 = 1.5;
const STORM_MS: f64 = 30.0;

/// One point of a line in one interval.
pub(crate) struct Fusion<'a> {
    pub model: &'a LineModel,
    pub index: usize,
    /// How many share the line's risk.
    pub sites: usize,
    pub scene: &'a Scene<'a>,
    pub caution: &'a Caution<'a>,
    /// The weather there.
    pub estimate: Estimate,
}

/// In amperes.
struct Fused {
    estimate: f64,
    least: f64,
    /// The sensor's share in them.
    trust: f64,
}

impl Fusion<'_> {
    /// The lowest rating that any stretch of any sensor gives, or else the one `by_weather`.
    pub fn rate(&self, by_weather: PointRating, sensed: &[Sensed]) -> PointRating {
        let telling = |stretch: &&Stretch| stretch.is_telling(&self.model.span);
        let ratings = sensed.iter().flat_map(|sensed| {
            let reach = sensed.reach(self.index);
            let stretches = sensed.stretches.iter().filter(move |_| reach != Reach::Elsewhere);
            stretches.filter(telling).map(move |stretch| (reach, self.with(by_weather, stretch)))
        });
        let (mut here, mut anywhere) = (None, None);
        for (reach, rating) in ratings {
            let lowest = if reach == Reach::Here { &mut here } else { &mut anywhere };
            *lowest = Some(lowest.map_or(rating, |lowest| rating.lower(lowest)));
        }
        here.unwrap_or_else(|| anywhere.map_or(by_weather, |it| by_weather.lower(it)))
    }

    fn with(&self, by_weather: PointRating, stretch: &Stretch) -> PointRating {
        let Self { model, estimate, caution, .. } = *self;
        let best = self.fuse(stretch, estimate.amps, AIR_ERROR_K);
        let is_cooling_known = by_weather.is_cooling_known || best.trust > 0.5;
        let (estimate_amps, likely) = (best.estimate, self.giving(best.estimate));
        let Some(colder_k) = caution.margins.colder_air_k(self.sites, &estimate) else {
            return PointRating { estimate_amps, closed: likely, next: likely, is_cooling_known };
        };
        let Fused { least, trust, .. } = self.fuse(stretch, by_weather.closed.amps, colder_k);
        let closed = likely.lower(self.giving(least));

        // As far as the sensor is trusted, the cooling lasts as the wind does at a station.
        let point = &model.points()[self.index];
        let speed_ms = likely.conditions.wind.speed_ms / point.wind_factor.max(0.1);
        let own =
            Estimate { km: 0.0, station_wind: Some(Wind { speed_ms, sin_attack: 1.0 }), ..likely };
        let lasting = caution.on(&model.span, point, &own).amps(self.sites, Horizon::Next);
        let next = self.giving(trust * lasting + (1.0 - trust) * by_weather.next.amps);
        PointRating { estimate_amps, closed, next: closed.lower(next), is_cooling_known }
    }

    /// The weather alone gives no less than `least_amps`, and its air is within `air_error_k`.
    fn fuse(&self, stretch: &Stretch, least_amps: f64, air_error_k: f64) -> Fused {
        let Self { model: LineModel { span, .. }, estimate, .. } = *self;
        let weather = estimate.conditions;
        let point = &self.model.points()[self.index];
        let clear_wm2 = span.under(self.scene.sun(), point, weather).solar_wm2;
        // The two errors are independent, so they are not both at their worst.
        let [air_k, unread_k] =
            [air_error_k, SENSOR_ERROR_K].map(|k| k * k / air_error_k.hypot(SENSOR_ERROR_K));
        let rating = |sign: f64, solar_wm2: f64, amps: fn(f64, f64) -> f64| {
            let air_temp_c = weather.air_temp_c + sign * air_k;
            let weather = Conditions { air_temp_c, solar_wm2, ..weather };
            stretch.rating_amps(span, Scenario { weather, unread_k: -sign * unread_k, amps })
        };
        let sensed = rating(0.0, weather.solar_wm2, |_, later| later);
        let ends = [
            rating(-1.0, OVERCAST * weather.solar_wm2, f64::min),
            rating(1.0, clear_wm2.max(weather.solar_wm2), f64::max),
        ];
        let [low, high] = [f64::min, f64::max].map(|pick| ends.into_iter().fold(sensed, pick));

        let share = if estimate.has_own_station() { WEATHER_ERRORS.1 } else { WEATHER_ERRORS.0 };
        // The weather is no surer than the sensor shows it to be.
        let weather_margin = estimate.amps - least_amps.min(high);
        let weather_variance = weather_margin.max(share * estimate.amps).max(1.0).powi(2);
        let trust = weather_variance / (weather_variance + ((high - low) / 2.0).powi(2));
        let mean = trust * sensed + (1.0 - trust) * estimate.amps;
        let margin = (trust * (sensed - low)).hypot((1.0 - trust) * weather_margin);
        Fused {
            estimate: mean.min(GREATEST_RAISE * estimate.amps),
            least: (mean - margin).min(low.max(least_amps)).max(0.0),
            trust,
        }
    }

    /// The estimated weather with the wind across the line, or the hotter air, that gives a rating.
    fn giving(&self, amps: f64) -> Estimate {
        let (span, weather) = (&self.model.span, self.estimate.conditions);
        let conditions = |ms_or_k: f64| Conditions {
            air_temp_c: weather.air_temp_c - ms_or_k.min(0.0),
            wind: Wind { speed_ms: ms_or_k.max(0.0), sin_attack: 1.0 },
            ..weather
        };
        let hottest = weather.air_temp_c - span.max_temp_c;
        let found = bisect(hottest, STORM_MS, |it| span.amps(&conditions(it)) < amps);
        Estimate { conditions: conditions(found), amps, ..self.estimate }
    }
}
