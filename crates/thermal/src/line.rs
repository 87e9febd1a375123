//! The rating of one line from the weather along it.

use ampstream_grid::{Grid, Line, Rating, Source};

use crate::balance::{Conditions, Wire};
use crate::conductor::catalogue;
use crate::route::{self, Point};
use crate::settings::MAX_TEMP_C;
use crate::stations::{Reports, Stations};
use crate::sun::Sun;
use crate::{Conductor, Settings, ieee738};

/// Why a line's data were refused.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum LineError {
    /// Its conductor is not in the catalogue.
    #[error("conductor is `{0}`, but the catalogue has only: {known}", known = catalogue())]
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
    wire: Wire,
    max_temp_c: f64,
    /// The static assumptions, which stand in for whatever is unknown.
    assumed: Conditions,
    /// The line's power for each ampere in one of its conductors.
    mva_per_amp: f64,
}

impl LineModel {
    pub fn new(
        line: &Line,
        grid: &Grid,
        stations: &Stations,
        settings: &Settings,
    ) -> Result<Self, LineError> {
        let name = line.conductor.as_ref().unwrap_or(&settings.conductor);
        let conductor =
            Conductor::named(name).ok_or_else(|| LineError::UnknownConductor(name.clone()))?;
        let wire = Wire {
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

        let assumed = settings.static_conditions();
        let static_amps = ieee738::heat_balance(&wire, max_temp_c, &assumed).steady_amps();
        let [from_kv, to_kv] = [line.from_bus, line.to_bus].map(|bus| grid.buses[bus].kv);
        let lower_kv = from_kv.into_iter().chain(to_kv).reduce(f64::min);
        let mva_per_amp = match lower_kv.filter(|_| line.conductor.is_some()) {
            Some(kv) => 3f64.sqrt() * kv * f64::from(bundle) / 1000.0,
            None if static_amps > 0.0 => line.static_mva / static_amps,
            None => return Err(LineError::NoStaticCurrent(max_temp_c)),
        };

        let route = match grid.ends(line) {
            _ if grid.stations.is_empty() => Err(Unrated::NoStations),
            _ if from_kv.zip(to_kv).is_some_and(is_transformer) => Err(Unrated::Transformer),
            None => Err(Unrated::NoPosition),
            Some(ends) => Ok(route::great_circle(ends, settings.point_spacing_km, stations)),
        };
        Ok(Self { line: line.clone(), route, wire, max_temp_c, assumed, mva_per_amp })
    }

    /// The points at which it is rated, if any.
    pub fn points(&self) -> &[Point] {
        self.route.as_deref().unwrap_or_default()
    }

    /// The lowest rating of any point, flagged with the weakest source of any, before the cap.
    pub fn rate(&self, reports: &Reports, sun: &Sun) -> Rating {
        self.points()
            .iter()
            .map(|point| self.rate_point(point, reports, sun))
            .reduce(|a, b| Rating { mva: a.mva.min(b.mva), source: a.source.max(b.source) })
            .unwrap_or(self.static_rating())
    }

    /// What the heat balance gives under the static assumptions.
    pub fn assumed_mva(&self) -> f64 {
        self.mva(&self.assumed)
    }

    fn rate_point(&self, point: &Point, reports: &Reports, sun: &Sun) -> Rating {
        let air_temp_c = point.stations.air_temp_c(reports);
        let wind = point.stations.wind(reports, point.heading);
        let mva = || {
            let elevation_m = self.assumed.elevation_m;
            let clear_sky = || sun.clear_sky_wm2(point.up, point.axis, elevation_m);
            self.mva(&Conditions {
                air_temp_c: air_temp_c.unwrap_or(self.assumed.air_temp_c),
                wind: wind.unwrap_or(self.assumed.wind),
                solar_wm2: point.stations.solar_wm2(reports).unwrap_or_else(clear_sky),
                elevation_m,
            })
        };
        match (air_temp_c, wind) {
            (Some(_), Some(_)) => Rating { mva: mva(), source: Source::Weather },
            (Some(_), None) => Rating { mva: mva(), source: Source::Ambient },
            // A known calm lowers the static rating, but a known wind cannot raise it.
            (None, Some(_)) => {
                Rating { mva: mva().min(self.line.static_mva), source: Source::Static }
            }
            (None, None) => self.static_rating(),
        }
    }

    fn mva(&self, conditions: &Conditions) -> f64 {
        let balance = ieee738::heat_balance(&self.wire, self.max_temp_c, conditions);
        self.mva_per_amp * balance.steady_amps()
    }

    fn static_rating(&self) -> Rating {
        Rating { mva: self.line.static_mva, source: Source::Static }
    }
}

/// Whether two voltages differ by more than two names for one level do, such as 380 and 400 kV.
fn is_transformer((from_kv, to_kv): (f64, f64)) -> bool {
    from_kv.max(to_kv) > 1.1 * from_kv.min(to_kv)
}
