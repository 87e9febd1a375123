//! The margins, as they apply to one point in one interval.

use super::scale::{self, Between};
use super::{ByWind, DISTANCES_KM, Horizon, Margins, THERMOMETER_K};
use crate::balance::{Conditions, Wind};
use crate::route::Point;
use crate::scene::{Estimate, Span};
use crate::sun::Sun;

/// The margins, ready for one interval.
pub(crate) struct Caution<'a> {
    pub margins: &'a Margins,
    pub next_sun: Sun,
}

impl Caution<'_> {
    /// At a point whose weather has been estimated.
    #[inline]
    pub fn on<'a>(
        &'a self,
        span: &'a Span,
        point: &'a Point,
        estimate: &'a Estimate,
    ) -> Exposed<'a> {
        Exposed { caution: self, span, point, exposure: Exposure::of(estimate), estimate }
    }
}

pub(crate) struct Exposed<'a> {
    caution: &'a Caution<'a>,
    span: &'a Span,
    point: &'a Point,
    exposure: Exposure,
    pub estimate: &'a Estimate,
}

impl Exposed<'_> {
    /// The weather to rate it for, on a line of so many `sites`. It is no better than estimated.
    pub fn rated(&self, sites: usize, horizon: Horizon) -> Estimate {
        let Some(conditions) = self.allowed_for(sites, horizon) else { return *self.estimate };
        let amps = self.span.amps(&conditions);
        self.estimate.lower(Estimate { conditions, amps, ..*self.estimate })
    }

    /// Its rating in that weather.
    #[inline]
    pub fn amps(&self, sites: usize, horizon: Horizon) -> f64 {
        let allowed = self.allowed_for(sites, horizon);
        allowed.map_or(f64::INFINITY, |it| self.span.amps(&it)).min(self.estimate.amps)
    }

    #[inline(always)]
    fn allowed_for(&self, sites: usize, horizon: Horizon) -> Option<Conditions> {
        let &Self { caution, span, point, exposure, estimate } = self;
        let table = caution.margins.table(sites)?;
        let estimated = match horizon {
            Horizon::Closed if estimate.has_own_station() => {
                return Some(within_instrument_error(estimate.conditions));
            }
            Horizon::Closed => estimate.conditions,
            Horizon::Next => span.under(&caution.next_sun, point, estimate.conditions),
        };
        let weather = scale::weather(exposure.level(&table.cooling[horizon as usize]), &estimated);
        Some(Conditions { wind: point.sheltered(weather.wind), ..weather })
    }
}

/// Where a point's wind, and its distance from the stations, lie in a table.
#[derive(Clone, Copy)]
pub(super) struct Exposure {
    class: Between,
    /// There is none at a station of its own.
    distance: Option<Between>,
}

impl Exposure {
    /// Without a wind, the class is that of the lightest.
    #[inline]
    pub fn of(estimate: &Estimate) -> Self {
        Self {
            class: estimate.station_wind.map(scale::wind_class).unwrap_or_default(),
            distance: (!estimate.has_own_station())
                .then(|| Between::nodes(&DISTANCES_KM, estimate.km)),
        }
    }

    #[inline]
    pub fn level(self, rows: &ByWind) -> f64 {
        self.class.of(|class| {
            let [own, by_distance @ ..] = &rows[class];
            self.distance.map_or((*own).into(), |it| it.of(|node| by_distance[node].into()))
        })
    }
}

/// Allows for a thermometer that reads low, and an anemometer that reads 5 % and 0.1 m/s high.
fn within_instrument_error(read: Conditions) -> Conditions {
    let wind = Wind { speed_ms: (0.95 * read.wind.speed_ms - 0.1).max(0.0), ..read.wind };
    Conditions { air_temp_c: read.air_temp_c + THERMOMETER_K, wind, ..read }
}
