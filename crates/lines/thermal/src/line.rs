//! The rating of one line from the weather along it.

use ampstream_grid::{Grid, Line, LineSpan, Rating, Source};
use serde::{Deserialize, Serialize};

use crate::balance::{Conditions, Sky, Wind, Wire};
use crate::route::{self, Point};
use crate::settings::MAX_TEMP_C;
use crate::stations::{Reports, Stations};
use crate::sun::Sun;
use crate::{Conductor, Settings};

/// Why a line's data were refused.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum LineError {
    /// Its conductor is neither one of the grid's own nor in the catalogue.
    #[error("conductor is `{0}`, but the catalogue has only: {known}", known = Conductor::catalogue())]
    UnknownConductor(String),
    /// Its bundle is empty.
    #[error("bundle is 0, but a phase needs at least one conductor")]
    EmptyBundle,
    /// Its temperature limit is implausible.
    #[error("max_temp_c is {0}, but must be from {min} to {max}", min = MAX_TEMP_C.start(), max = MAX_TEMP_C.end())]
    MaxTemp(f64),
    /// It is rated relative to static weather in which it could carry nothing.
    #[error(
        "the static weather alone heats it to its limit of {0} °C, so static_mva cannot be \
         scaled: raise max_temp_c, or lower rating.static_air_temp_c"
    )]
    NoStaticCurrent(f64),
}

/// What limits a line's rating.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Limit {
    /// What its sensor says.
    Sensor,
    /// The heat balance at the point with this number.
    Point(u32),
    /// The weather alone heats it to its limit, so it can carry nothing.
    Overheated,
    /// Its equipment cap.
    Equipment,
    /// The want of weather.
    Fallback,
}

/// Why no weather can rate a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unrated {
    NoStations,
    NoPosition,
    Transformer,
}

/// All that is needed to rate one line, worked out once.
#[derive(Debug)]
pub(crate) struct LineModel {
    pub line: Line,
    pub route: Result<Vec<Point>, Unrated>,
    pub wire: Wire,
    pub max_temp_c: f64,
    /// The static assumptions, which stand in for whatever is unknown.
    assumed: Conditions,
    /// The line's power for each ampere in one of its conductors.
    pub mva_per_amp: f64,
}

impl LineModel {
    pub fn new(
        line: &Line,
        grid: &Grid,
        spans: &[&LineSpan],
        stations: &Stations,
        settings: &Settings,
    ) -> Result<Self, LineError> {
        let name = line.conductor.as_ref().unwrap_or(&settings.conductor);
        let conductor = Conductor::named(name, &grid.conductors)
            .ok_or_else(|| LineError::UnknownConductor(name.clone()))?;
        let wire = Wire {
            standard: settings.standard,
            slope_deg: 0.0,
            conductor,
            emissivity: settings.emissivity,
            absorptivity: settings.absorptivity,
        };
        let max_temp_c = line.max_temp_c.unwrap_or(settings.max_temp_c);
        if !MAX_TEMP_C.contains(&max_temp_c) {
            return Err(LineError::MaxTemp(max_temp_c));
        }
        let bundle = line.bundle.unwrap_or(1);
        if bundle == 0 {
            return Err(LineError::EmptyBundle);
        }

        let highest_m = spans
            .iter()
            .map(|span| span.elevation_m.unwrap_or(settings.elevation_m))
            .reduce(f64::max);
        let assumed = Conditions {
            elevation_m: highest_m.unwrap_or(settings.elevation_m),
            ..settings.static_conditions()
        };
        let static_amps = wire.heat_balance(max_temp_c, &assumed).steady_amps();
        let [from_kv, to_kv] = [line.from_bus, line.to_bus].map(|bus| grid.buses[bus].kv);
        let lower_kv = from_kv.into_iter().chain(to_kv).reduce(f64::min);
        let mva_per_amp = match lower_kv.filter(|_| line.conductor.is_some()) {
            Some(kv) => 3f64.sqrt() * kv * f64::from(bundle) / 1000.0,
            None if static_amps > 0.0 => line.static_mva / static_amps,
            None => return Err(LineError::NoStaticCurrent(max_temp_c)),
        };

        let route = match grid.ends(line) {
            _ if from_kv.zip(to_kv).is_some_and(is_transformer) => Err(Unrated::Transformer),
            _ if grid.stations.is_empty() => Err(Unrated::NoStations),
            ends if !spans.is_empty() => Ok(route::listed(spans, ends, stations)),
            None => Err(Unrated::NoPosition),
            Some(ends) => Ok(route::great_circle(ends, settings.point_spacing_km, stations)),
        };
        Ok(Self { line: line.clone(), route, wire, max_temp_c, assumed, mva_per_amp })
    }

    /// The points at which it is rated, if any.
    pub fn points(&self) -> &[Point] {
        self.route.as_deref().unwrap_or_default()
    }

    /// The lowest rating of any point, flagged with the weakest source of any, and that point.
    /// `season_c` is the air temperature assumed for the season, if there is one.
    pub fn rate(&self, reports: &Reports, sun: &Sun, season_c: Option<f64>) -> (Rating, Limit) {
        let points = self
            .points()
            .iter()
            .zip(0..)
            .map(|(point, index)| (self.rate_point(point, reports, sun, season_c), index));
        let worst = points.reduce(|(a, at_a), (b, at_b)| {
            (
                Rating { mva: a.mva.min(b.mva), source: a.source.max(b.source) },
                if b.mva < a.mva { at_b } else { at_a },
            )
        });
        match worst {
            None => (self.seasonal(season_c), Limit::Fallback),
            Some((rating, _)) if rating.source.is_fallback() => (rating, Limit::Fallback),
            Some((rating, _)) if rating.mva == 0.0 => (rating, Limit::Overheated),
            Some((rating, point)) => (rating, Limit::Point(point)),
        }
    }

    /// The weather at each of its points, if that is known at all of them.
    pub fn weather(&self, reports: &Reports, sun: &Sun) -> Option<Vec<Conditions>> {
        let at = |point: &Point| {
            let (air_temp_c, wind) = point.stations.air_temp_c(reports).zip(point.wind(reports))?;
            Some(self.conditions(point, air_temp_c, wind, reports, sun))
        };
        self.points().iter().map(at).collect()
    }

    /// The rating in the static wind and the warmest air on the line, with the static sun by day.
    pub fn ambient_mva(&self, air_temp_c_by_station: &[Option<f64>], sun: &Sun) -> Option<f64> {
        let mut temperatures =
            self.points().iter().map(|point| point.stations.blend(air_temp_c_by_station));
        let first_c = temperatures.next()??;
        let air_temp_c =
            temperatures.try_fold(first_c, |warmest, temp_c| Some(warmest.max(temp_c?)))?;
        let is_day = self.points().iter().any(|point| sun.on(point.up, point.axis).is_some());
        let solar_wm2 = if is_day { self.assumed.solar_wm2 } else { 0.0 };
        Some(self.mva(&Conditions { air_temp_c, solar_wm2, ..self.assumed }))
    }

    /// The rating under the static assumptions, but in the season's air if there is a season.
    pub fn seasonal(&self, season_c: Option<f64>) -> Rating {
        match season_c.filter(|_| !matches!(self.route, Err(Unrated::Transformer))) {
            Some(air_temp_c) => Rating {
                mva: self.mva(&Conditions { air_temp_c, ..self.assumed }),
                source: Source::Seasonal,
            },
            None => Rating { mva: self.line.static_mva, source: Source::Static },
        }
    }

    /// What the heat balance gives under the static assumptions.
    pub fn assumed_mva(&self) -> f64 {
        self.mva(&self.assumed)
    }

    /// The same, in the share of that wind which reaches its most sheltered point.
    pub fn sheltered_mva(&self) -> f64 {
        let share = self.points().iter().map(|point| point.wind_factor).fold(1.0, f64::min);
        let wind = Wind { speed_ms: share * self.assumed.wind.speed_ms, ..self.assumed.wind };
        self.mva(&Conditions { wind, ..self.assumed })
    }

    /// Whether the same weather gives both the same rating.
    pub fn rates_like(&self, other: &Self) -> bool {
        let basis = |model: &Self| {
            (model.wire, model.max_temp_c, model.mva_per_amp, model.assumed.elevation_m)
        };
        basis(self) == basis(other)
    }

    fn rate_point(
        &self,
        point: &Point,
        reports: &Reports,
        sun: &Sun,
        season_c: Option<f64>,
    ) -> Rating {
        let mva =
            |air_temp_c, wind| self.mva(&self.conditions(point, air_temp_c, wind, reports, sun));
        match (point.stations.air_temp_c(reports), point.wind(reports)) {
            (Some(air_temp_c), Some(wind)) => {
                Rating { mva: mva(air_temp_c, wind), source: Source::Weather }
            }
            (Some(air_temp_c), None) => {
                Rating { mva: mva(air_temp_c, self.assumed.wind), source: Source::Ambient }
            }
            // A known calm lowers the fallback, but a known wind cannot raise it.
            (None, Some(wind)) => {
                let fallback = self.seasonal(season_c);
                Rating {
                    mva: mva(season_c.unwrap_or(self.assumed.air_temp_c), wind).min(fallback.mva),
                    ..fallback
                }
            }
            (None, None) => self.seasonal(season_c),
        }
    }

    fn conditions(
        &self,
        point: &Point,
        air_temp_c: f64,
        wind: Wind,
        reports: &Reports,
        sun: &Sun,
    ) -> Conditions {
        let elevation_m = point.elevation_m.unwrap_or(self.assumed.elevation_m);
        let clear_sky =
            || self.wire.clear_sky_wm2(sun.on(point.up, point.axis), Sky::default(), elevation_m);
        Conditions {
            air_temp_c,
            wind,
            solar_wm2: point.stations.solar_wm2(reports).unwrap_or_else(clear_sky),
            elevation_m,
        }
    }

    fn mva(&self, conditions: &Conditions) -> f64 {
        self.mva_per_amp * self.wire.heat_balance(self.max_temp_c, conditions).steady_amps()
    }
}

/// Whether two voltages differ by more than two names for one level do, such as 380 and 400 kV.
fn is_transformer((from_kv, to_kv): (f64, f64)) -> bool {
    from_kv.max(to_kv) > 1.1 * from_kv.min(to_kv)
}
