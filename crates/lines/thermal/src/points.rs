//! The ratings of a line's points, which share the line's risk among them.

use crate::line::LineModel;
use crate::margin::{Caution, Exposed, Horizon};
use crate::scene::{Estimate, Scene};
use crate::sensors::{Fusion, Sensed};

/// The chance that a site is overrated halves with each such share that its own rating lies higher.
const HALVING: f64 = 0.04;

/// What a point is rated for.
#[derive(Clone, Copy)]
pub(crate) struct PointRating {
    /// The best estimate for one conductor.
    pub estimate_amps: f64,
    /// At the stated risk, in the interval that closed and in the next.
    pub closed: Estimate,
    pub next: Estimate,
    /// Whether a station or a sensor tells of the cooling.
    pub is_cooling_known: bool,
}

impl PointRating {
    pub fn lower(self, other: Self) -> Self {
        Self {
            estimate_amps: self.estimate_amps.min(other.estimate_amps),
            closed: self.closed.lower(other.closed),
            next: self.next.lower(other.next),
            is_cooling_known: self.is_cooling_known && other.is_cooling_known,
        }
    }
}

/// The same without the weather.
#[derive(Clone, Copy)]
pub(crate) struct PointAmps {
    pub estimate: f64,
    pub closed: f64,
    pub next: f64,
    pub is_cooling_known: bool,
}

impl From<PointRating> for PointAmps {
    fn from(PointRating { estimate_amps, closed, next, is_cooling_known }: PointRating) -> Self {
        Self { estimate: estimate_amps, closed: closed.amps, next: next.amps, is_cooling_known }
    }
}

impl LineModel {
    /// Each of its points, if the air temperature is known there.
    pub fn rate_points(
        &self,
        scene: &Scene,
        caution: &Caution,
        sensed: &[Sensed],
    ) -> Vec<Option<PointRating>> {
        let rate = |sites: usize| -> Vec<_> {
            let rate = |(index, point)| {
                let estimate = scene.estimate(&self.span, point)?;
                let exposed = caution.on(&self.span, point, &estimate);
                let closed = exposed.rated(sites, Horizon::Closed);
                let by_weather = PointRating {
                    estimate_amps: estimate.amps,
                    closed,
                    next: closed.lower(exposed.rated(sites, Horizon::Next)),
                    is_cooling_known: estimate.station_wind.is_some(),
                };
                let fusion = Fusion { model: self, index, sites, scene, caution, estimate };
                Some(fusion.rate(by_weather, sensed))
            };
            self.points().iter().enumerate().map(rate).collect()
        };
        let shared = rate(self.sites.len());
        self.fewer_sites(caution, |at| Some(shared[at]?.closed.amps)).map_or(shared, rate)
    }

    /// The same in amperes. Most of a replay's ratings come from here, so it keeps no weather.
    pub fn points_amps(
        &self,
        scene: &Scene,
        caution: &Caution,
        sensed: &[Sensed],
    ) -> Vec<Option<PointAmps>> {
        if !sensed.is_empty() {
            let rated = self.rate_points(scene, caution, sensed).into_iter();
            return rated.map(|it| it.map(PointAmps::from)).collect();
        }
        let estimates: Vec<_> =
            self.points().iter().map(|point| scene.estimate(&self.span, point)).collect();
        let exposed: Vec<_> = (self.points().iter().zip(&estimates))
            .map(|(point, estimate)| Some(caution.on(&self.span, point, estimate.as_ref()?)))
            .collect();
        let shared = |it: &Exposed| it.amps(self.sites.len(), Horizon::Closed);
        let shared: Vec<_> = exposed.iter().map(|it| it.as_ref().map(shared)).collect();
        let fewer = self.fewer_sites(caution, |at| shared[at]);
        let rate = |(it, shared): (&Option<Exposed>, Option<f64>)| {
            let it = it.as_ref()?;
            let closed = fewer.map_or(shared?, |sites| it.amps(sites, Horizon::Closed));
            Some(PointAmps {
                estimate: it.estimate.amps,
                closed,
                next: closed.min(it.amps(fewer.unwrap_or(self.sites.len()), Horizon::Next)),
                is_cooling_known: it.estimate.station_wind.is_some(),
            })
        };
        exposed.iter().zip(shared).map(rate).collect()
    }

    /// How many sites may be the one that is overrated, if they need less margin than all would.
    /// The points' ratings are those with the risk shared among all.
    fn fewer_sites(&self, caution: &Caution, amps: impl Fn(usize) -> Option<f64>) -> Option<usize> {
        let needs_less = |&sites: &usize| !caution.margins.are_alike(sites, self.sites.len());
        Some(1).filter(needs_less)?;
        let lowest = |site: &Vec<usize>| site.iter().filter_map(|&at| amps(at)).reduce(f64::min);
        let sites = self.sites.iter().filter_map(lowest);
        let least = sites.clone().fold(f64::INFINITY, f64::min).max(1.0);
        let chances = sites.map(|amps| (((1.0 - amps / least).min(0.0) / HALVING) as f32).exp2());
        Some((chances.sum::<f32>() + 0.5) as usize).filter(needs_less)
    }
}
