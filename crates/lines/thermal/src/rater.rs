//! The ratings of a grid's lines in one interval.

use std::cell::LazyCell;
use std::ops::Range;

use ampstream_grid::{Calendar, Grid, Measurements, Observed, Rating, Source, Time, TimeRange};

use crate::line::LineModel;
use crate::margin::Caution;
use crate::scene::{Scene, spells};
use crate::stations::Stations;
use crate::sun::Sun;
use crate::{
    Assessment, IssuedRating, Limit, LineError, Margins, RiskSettings, Settings, SettingsError,
    warnings,
};

/// Why a grid cannot be rated.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum RaterError {
    /// The settings are invalid.
    #[error(transparent)]
    Settings(#[from] SettingsError),
    /// A line's data are.
    #[error("line `{line}`: {cause}")]
    Line {
        /// Its identifier.
        line: String,
        /// What is wrong with it.
        cause: LineError,
    },
}

/// Rates the lines of one grid from what was observed.
///
/// ```
/// use ampstream_grid::{Bus, Calendar, Grid, Line, Observed, Position, Source, Station, Weather};
/// use ampstream_thermal::{Rater, Settings};
///
/// let at = |lon_deg| Position { lat_deg: 52.0, lon_deg };
/// let bus = |lon_deg| Bus { position: Some(at(lon_deg)), ..Bus::default() };
/// let grid = Grid {
///     buses: vec![bus(5.0), bus(5.5)],
///     lines: vec![Line { to_bus: 1, static_mva: 500.0, ..Line::default() }],
///     stations: vec![Station { id: "de_bilt".into(), position: at(5.2) }],
///     ..Grid::default()
/// };
/// let calendar = Calendar::new("Europe/Amsterdam", 60)?;
/// let rater = Rater::new(&grid, &calendar, &Settings::default())?;
///
/// let cold_northerly = Weather {
///     air_temp_c: Some(2.0),
///     wind_speed_ms: Some(5.0),
///     wind_from_deg: Some(0.0),
///     solar_wm2: None,
/// };
/// let observed = Observed {
///     time: calendar.parse("2024-01-15T18:00")?,
///     weather: vec![cold_northerly],
///     ratings_mva: vec![None],
///     ..Observed::default()
/// };
/// let rating = rater.rate(0..1, &observed)[0];
/// assert_eq!(rating.source, Source::Weather);
/// assert!(rating.mva > 1000.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Rater {
    pub(crate) lines: Vec<LineModel>,
    pub(crate) calendar: Calendar,
    pub(crate) settings: Settings,
    pub(crate) risk: RiskSettings,
    /// The stations that are points of a weather model.
    pub(crate) modelled: Vec<usize>,
}

impl Rater {
    /// Lays out the points along every line, and finds the stations that speak for each.
    pub fn new(grid: &Grid, calendar: &Calendar, settings: &Settings) -> Result<Self, RaterError> {
        Self::with_risk(grid, calendar, settings, &RiskSettings::default())
    }

    /// The same for ratings that are [issued](Self::issue) at another risk than the default.
    pub fn with_risk(
        grid: &Grid,
        calendar: &Calendar,
        settings: &Settings,
        risk: &RiskSettings,
    ) -> Result<Self, RaterError> {
        settings.validate().and(risk.validate())?;
        let is_modelled = |&it: &usize| risk.weather_model_stations.contains(&grid.stations[it].id);
        let modelled: Vec<_> = (0..grid.stations.len()).filter(is_modelled).collect();
        let stations = Stations::new(grid, &modelled, settings.station_reach_km);
        let mut spans = vec![Vec::new(); grid.lines.len()];
        for span in &grid.spans {
            spans[span.line].push(span);
        }
        let lines = grid.lines.iter().zip(&spans).map(|(line, spans)| {
            LineModel::new(line, grid, spans, &stations, settings)
                .map_err(|cause| RaterError::Line { line: line.id.clone(), cause })
        });
        Ok(Self {
            lines: lines.collect::<Result<_, _>>()?,
            calendar: calendar.clone(),
            settings: settings.clone(),
            risk: risk.clone(),
            modelled,
        })
    }

    /// The best estimates for a range of lines. Each depends on its line and on `observed` alone.
    ///
    /// # Panics
    ///
    /// If the range runs past the grid's last line.
    pub fn rate(&self, lines: Range<usize>, observed: &Observed) -> Vec<Rating> {
        self.explain(lines, observed).into_iter().map(|(rating, _)| rating).collect()
    }

    /// The same ratings, each with what limits it.
    pub fn explain(&self, lines: Range<usize>, observed: &Observed) -> Vec<(Rating, Limit)> {
        let estimates = self.at_risk(lines, &observed.clone().into(), &Assessment::default());
        estimates.into_iter().map(|issued| (issued.rating, issued.limit)).collect()
    }

    /// What is issued for them, as an [`Assessor`](crate::Assessor) has found their interval.
    pub fn issue(
        &self,
        lines: Range<usize>,
        observed: &Measurements,
        assessment: &Assessment,
    ) -> Vec<IssuedRating> {
        let bounded = |(mut issued, index): (IssuedRating, usize)| {
            if self.risk.floor_at_static {
                let line = &self.lines[index].line;
                issued = issued.floored(line).capped(line);
            }
            let ceilings = assessment.sensed(index).iter().filter_map(|it| it.ceiling);
            ceilings.fold(issued, IssuedRating::below)
        };
        self.at_risk(lines.clone(), observed, assessment)
            .into_iter()
            .zip(lines)
            .map(bounded)
            .collect()
    }

    fn at_risk(
        &self,
        lines: Range<usize>,
        observed: &Measurements,
        assessment: &Assessment,
    ) -> Vec<IssuedRating> {
        let (observed, margins) = (&*assessment.screened(observed), &assessment.margins);
        let weather =
            LazyCell::new(|| (self.scene(observed), self.caution(observed.time, margins)));
        let season_c = self.season_c(observed.time);
        let issue = |index: usize| {
            let model = &self.lines[index];
            let issued = match observed.ratings_mva.get(index) {
                Some(&Some(mva)) => IssuedRating {
                    next_mva: margins.next_measured_mva(mva),
                    ..IssuedRating::plain(Rating { mva, source: Source::Measured }, Limit::Sensor)
                },
                _ => model.rate(&weather.0, &weather.1, assessment.sensed(index), season_c),
            };
            issued.capped(&model.line)
        };
        lines.map(issue).collect()
    }

    pub(crate) fn scene<'a>(&self, observed: &'a Measurements) -> Scene<'a> {
        Scene::new(spells(observed), self.sun(self.calendar.interval(observed.time)))
    }

    pub(crate) fn caution<'a>(&self, time: Time, margins: &'a Margins) -> Caution<'a> {
        let next = self.calendar.interval(self.calendar.interval(time).end);
        Caution { margins, next_sun: self.sun(next) }
    }

    /// What results call a line's limit.
    pub fn limit_name(&self, line: usize, limit: Limit) -> &str {
        match limit {
            Limit::Sensor => "sensor",
            Limit::Point(point) => &self.lines[line].points()[point as usize].name,
            Limit::Overheated => "overheated by weather alone",
            Limit::Equipment => "equipment",
            Limit::Fallback => "fallback",
        }
    }

    /// A line's ambient-adjusted rating for the hour that starts at `hour`, if the air temperature
    /// is known all along it.
    pub fn ambient_mva(
        &self,
        line: usize,
        hour: Time,
        air_temp_c_by_station: &[Option<f64>],
    ) -> Option<f64> {
        let model = &self.lines[line];
        model
            .ambient_mva(air_temp_c_by_station, &self.sun(self.calendar.hour(hour)))
            .map(|mva| model.line.capped(mva))
    }

    /// A line's seasonal rating, or its static one in a month that is in no season.
    pub fn seasonal(&self, line: usize, time: Time) -> Rating {
        let model = &self.lines[line];
        let rating = model.seasonal(self.season_c(time));
        Rating { mva: model.line.capped(rating.mva), ..rating }
    }

    /// What a line's conductor carries under the static assumptions at its most sheltered span,
    /// whatever static rating the case gives it.
    pub fn sheltered_mva(&self, line: usize) -> f64 {
        self.lines[line].sheltered_mva()
    }

    /// Whether the same weather gives a line the rating that `other` gives its `other_line`,
    /// on the same route and short of the equipment cap.
    pub fn rates_alike(&self, line: usize, other: &Self, other_line: usize) -> bool {
        self.lines[line].rates_like(&other.lines[other_line])
    }

    /// The durations of the emergency ratings.
    pub fn emergency_minutes(&self) -> &[u32] {
        &self.settings.emergency_minutes
    }

    pub(crate) fn sun(&self, interval: TimeRange) -> Sun {
        Sun::during(interval, self.settings.standard)
    }

    fn season_c(&self, time: Time) -> Option<f64> {
        self.settings.seasonal_air_temp_c(self.calendar.local(time).month() as u8)
    }

    /// What to know before trusting the ratings: which lines weather cannot rate and why, which
    /// conductors do not fit their static rating, and how far the lines stray from the stations.
    pub fn warnings(&self) -> Vec<String> {
        warnings::about(&self.lines)
    }
}
