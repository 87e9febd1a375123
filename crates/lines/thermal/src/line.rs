//! The rating of one line from the weather along it.

use ampstream_grid::{Grid, Line, LineSpan, Rating, Source};
use serde::{Deserialize, Serialize};

use crate::balance::{Conditions, Wind, Wire};
use crate::margin::Caution;
use crate::points::PointAmps;
use crate::route::{self, Point};
use crate::scene::{Scene, Span};
use crate::sensors::Sensed;
use crate::settings::MAX_TEMP_C;
use crate::stations::Stations;
use crate::sun::Sun;
use crate::{Conductor, IssuedRating, Settings};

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
    pub span: Span,
    /// The points of each place along it that has weather of its own.
    pub sites: Vec<Vec<usize>>,
    /// The line's power for each ampere in one of its conductors.
    pub mva_per_amp: f64,
    /// The share of a phase's current in one conductor as it is modelled, if the voltage is known.
    pub share_of_phase: Option<f64>,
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
        let sites = route::sites(route.as_deref().unwrap_or_default());
        let span = Span { wire, max_temp_c, assumed };
        let share_of_phase = lower_kv.map(|kv| 3f64.sqrt() * kv / 1000.0 / mva_per_amp);
        Ok(Self { line: line.clone(), route, span, sites, mva_per_amp, share_of_phase })
    }

    /// The points at which it is rated, if any.
    pub fn points(&self) -> &[Point] {
        self.route.as_deref().unwrap_or_default()
    }

    /// The lowest rating of any point, flagged with the weakest source of any, short of the cap.
    /// `season_c` is the air temperature assumed for the season, if there is one.
    pub fn rate(
        &self,
        scene: &Scene,
        caution: &Caution,
        sensed: &[Sensed],
        season_c: Option<f64>,
    ) -> IssuedRating {
        let points = self.points_amps(scene, caution, sensed).into_iter().zip(0..);
        let points = points.map(|(amps, index)| {
            let Some(PointAmps { estimate, closed, next, is_cooling_known }) = amps else {
                let rating = self.without_air(&self.points()[index as usize], scene, season_c);
                return IssuedRating::plain(rating, Limit::Fallback);
            };
            let source = if is_cooling_known { Source::Weather } else { Source::Ambient };
            let rating = Rating { mva: self.mva_per_amp * closed, source };
            IssuedRating {
                estimate_mva: self.mva_per_amp * estimate,
                next_mva: self.mva_per_amp * next,
                ..IssuedRating::plain(rating, Limit::Point(index))
            }
        });
        match points.reduce(IssuedRating::lower) {
            None => IssuedRating::plain(self.seasonal(season_c), Limit::Fallback),
            Some(it) if it.rating.source.is_fallback() => {
                IssuedRating { limit: Limit::Fallback, ..it }
            }
            Some(it) if it.rating.mva == 0.0 => IssuedRating { limit: Limit::Overheated, ..it },
            Some(it) => it,
        }
    }

    /// The most that its conductor can carry in any weather that lasts, if that conductor is known.
    pub fn greatest_mva(&self) -> Option<f64> {
        let wind = Wind { speed_ms: 15.0, sin_attack: 1.0 };
        let gale = Conditions { air_temp_c: -15.0, wind, solar_wm2: 0.0, elevation_m: 0.0 };
        self.line.conductor.is_some().then(|| self.mva(&gale))
    }

    /// The rating in the static wind and the warmest air on the line, with the static sun by day.
    pub fn ambient_mva(&self, air_temp_c_by_station: &[Option<f64>], sun: &Sun) -> Option<f64> {
        let mut temperatures =
            self.points().iter().map(|point| point.stations.blend(air_temp_c_by_station));
        let first_c = temperatures.next()??;
        let air_temp_c =
            temperatures.try_fold(first_c, |warmest, temp_c| Some(warmest.max(temp_c?)))?;
        let is_day = self.points().iter().any(|point| sun.on(point.up, point.axis).is_some());
        let solar_wm2 = if is_day { self.span.assumed.solar_wm2 } else { 0.0 };
        Some(self.mva(&Conditions { air_temp_c, solar_wm2, ..self.span.assumed }))
    }

    /// The rating under the static assumptions, but in the season's air if there is a season.
    pub fn seasonal(&self, season_c: Option<f64>) -> Rating {
        match season_c.filter(|_| !matches!(self.route, Err(Unrated::Transformer))) {
            Some(air_temp_c) => Rating {
                mva: self.mva(&Conditions { air_temp_c, ..self.span.assumed }),
                source: Source::Seasonal,
            },
            None => Rating { mva: self.line.static_mva, source: Source::Static },
        }
    }

    /// What the heat balance gives under the static assumptions.
    pub fn assumed_mva(&self) -> f64 {
        self.mva(&self.span.assumed)
    }

    /// The same, in the share of that wind which reaches its most sheltered point.
    pub fn sheltered_mva(&self) -> f64 {
        let share = self.points().iter().map(|point| point.wind_factor).fold(1.0, f64::min);
        let wind =
            Wind { speed_ms: share * self.span.assumed.wind.speed_ms, ..self.span.assumed.wind };
        self.mva(&Conditions { wind, ..self.span.assumed })
    }

    /// Whether the same weather gives both the same rating.
    pub fn rates_like(&self, other: &Self) -> bool {
        let basis = |model: &Self| {
            let Span { wire, max_temp_c, assumed } = model.span;
            (wire, max_temp_c, model.mva_per_amp, assumed.elevation_m)
        };
        basis(self) == basis(other)
    }

    /// A known calm lowers the fallback, but a known wind cannot raise it.
    fn without_air(&self, point: &Point, scene: &Scene, season_c: Option<f64>) -> Rating {
        let fallback = self.seasonal(season_c);
        let air_temp_c = season_c.unwrap_or(self.span.assumed.air_temp_c);
        match scene.in_air(air_temp_c, &self.span, point) {
            Some(it) => Rating { mva: fallback.mva.min(self.mva_per_amp * it.amps), ..fallback },
            None => fallback,
        }
    }

    fn mva(&self, conditions: &Conditions) -> f64 {
        self.mva_per_amp * self.span.amps(conditions)
    }
}

/// Whether two voltages differ by more than two names for one level do, such as 380 and 400 kV.
fn is_transformer((from_kv, to_kv): (f64, f64)) -> bool {
    from_kv.max(to_kv) > 1.1 * from_kv.min(to_kv)
}
