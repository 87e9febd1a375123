//! The weather of one interval, as the points of a line meet it.

use ampstream_grid::{Measurements, Weather};

use crate::balance::{Conditions, Sky, Wind, Wire};
use crate::margin::OWN_KM;
use crate::route::Point;
use crate::stations::Reports;
use crate::sun::Sun;

/// What the stations reported through an interval, and where the sun stood.
pub(crate) struct Scene<'a> {
    spells: Vec<Reports<'a>>,
    sun: Sun,
}

/// The worst weather of an interval at one point, as far as the stations tell.
#[derive(Clone, Copy)]
pub(crate) struct Estimate {
    pub conditions: Conditions,
    /// The rating of one conductor in it.
    pub amps: f64,
    /// Before any shelter. If it is unknown, the conditions have the assumed one.
    pub station_wind: Option<Wind>,
    /// The distance to the stations that it rests on.
    pub km: f64,
}

impl Estimate {
    pub fn has_own_station(&self) -> bool {
        self.km <= OWN_KM
    }

    #[inline]
    pub fn lower(self, other: Self) -> Self {
        if other.amps < self.amps { other } else { self }
    }
}

/// A conductor, its limit, and what stands in for weather that is unknown.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub wire: Wire,
    pub max_temp_c: f64,
    pub assumed: Conditions,
}

impl Span {
    #[inline]
    pub fn amps(&self, conditions: &Conditions) -> f64 {
        self.wire.heat_balance(self.max_temp_c, conditions).steady_amps()
    }

    /// The same weather under the clear sky of another interval.
    pub fn under(&self, sun: &Sun, point: &Point, weather: Conditions) -> Conditions {
        let sunlight = sun.on(point.up, point.axis);
        let solar_wm2 = self.wire.clear_sky_wm2(sunlight, Sky::default(), weather.elevation_m);
        Conditions { solar_wm2, ..weather }
    }
}

/// The weather by station, in each spell of an interval.
pub(crate) fn spells(observed: &Measurements) -> &[Vec<Weather>] {
    match observed.spells.is_empty() {
        true => std::slice::from_ref(&observed.weather),
        false => &observed.spells,
    }
}

impl<'a> Scene<'a> {
    pub fn new(spells: &'a [Vec<Weather>], sun: Sun) -> Self {
        Self { spells: spells.iter().map(|weather| Reports::new(weather)).collect(), sun }
    }

    pub fn sun(&self) -> &Sun {
        &self.sun
    }

    /// There is none if the air temperature is unknown.
    #[inline]
    pub fn estimate(&self, span: &Span, point: &Point) -> Option<Estimate> {
        self.worst(span, point, |reports| point.stations.air_temp_c(reports))
    }

    /// The same in air of this temperature, if the wind is known.
    pub fn in_air(&self, air_temp_c: f64, span: &Span, point: &Point) -> Option<Estimate> {
        self.worst(span, point, |_| Some(air_temp_c)).filter(|it| it.station_wind.is_some())
    }

    #[inline]
    fn worst(
        &self,
        span: &Span,
        point: &Point,
        air_temp_c: impl Fn(&Reports) -> Option<f64>,
    ) -> Option<Estimate> {
        let elevation_m = point.elevation_m.unwrap_or(span.assumed.elevation_m);
        let (sunlight, sky) = (self.sun.on(point.up, point.axis), Sky::default());
        let estimate = |reports: &Reports| {
            let station_wind = point.stations.wind(reports, point.heading);
            let conditions = Conditions {
                air_temp_c: air_temp_c(reports)?,
                wind: station_wind.map_or(span.assumed.wind, |wind| point.sheltered(wind)),
                solar_wm2: match point.stations.solar_wm2(reports) {
                    Some(wm2) => span.wire.measured_sun_wm2(wm2, sunlight, sky, elevation_m),
                    None => span.wire.clear_sky_wm2(sunlight, sky, elevation_m),
                },
                elevation_m,
            };
            let km = point.stations.reporting_km(reports);
            Some(Estimate { conditions, amps: span.amps(&conditions), station_wind, km })
        };
        match &self.spells[..] {
            [only] => estimate(only),
            spells => spells.iter().filter_map(estimate).reduce(Estimate::lower),
        }
    }
}
