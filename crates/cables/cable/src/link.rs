//! The stage of one cable with its wind farms.

use std::array;

use ampstream_grid::{
    AnySeries, Cable, CableSensors, Calendar, Farm, Grid, HOUR_S, Observed, SensorFault, Suspect,
    Time,
};
use serde::{Deserialize, Serialize};

use crate::insulation::Insulation;
use crate::soil::Soil;
use crate::strategy::Situation;
use crate::supply::Offer;
use crate::track::Track;
use crate::{FarmExport, Ladder, Model, Operation, Outcome, PowerBasis, Settings, Start, Strategy};

/// No cap or rating is sought above this multiple of the static rating.
const HIGHEST_RATING: f64 = 3.0;
/// By what share of the static rating a current may fall short of measured power, and of that from
/// a power curve.
const SHORTFALLS: (f64, f64) = (0.1, 0.4);

/// A cable with its wind farms, run under every strategy side by side.
///
/// The strategy in the settings stands for the real cable: sensors correct it, and outlooks start
/// from it. The others show what would have been.
///
/// ```
/// use ampstream_cable::{Link, LinkState, Settings, Strategy, catalogue};
/// use ampstream_grid::{Calendar, Farm, Grid, Observed};
///
/// let grid = Grid {
///     cables: vec![catalogue::named("dc320-al").unwrap()],
///     farms: vec![Farm { capacity_mw: 914.0, overplanting: 1.5, ..Farm::default() }],
///     ..Grid::default()
/// };
/// let link = Link::new(&grid, 0, &Calendar::new("UTC", 60)?, &Settings::default());
/// let gale = Observed { farm_power_mw: vec![Some(1371.0)], ..Observed::default() };
/// let hour = link.step(&mut LinkState::default(), &gale);
/// assert!(hour.under(Strategy::Predictive).peak_conductor_c < 70.0);
/// assert!(hour.under(Strategy::Dtr1).peak_conductor_c > 70.0);
/// # Ok::<(), ampstream_grid::CalendarError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Link {
    pub(crate) index: usize,
    pub(crate) settings: Settings,
    pub(crate) farms: Vec<Farm>,
    pub(crate) by_hour: Model,
    by_interval: Model,
    farm_indices: Vec<usize>,
    insulation: Insulation,
    static_amps: f64,
}

/// What a [`Link`] remembers.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct LinkState {
    /// By strategy, from the first interval on.
    tracks: Option<[Track; 4]>,
    /// The strategy whose track has been the real cable so far.
    followed: Strategy,
    /// What was made of the last reading of ambient.
    ambient: Option<(Time, f64)>,
    #[serde(default)]
    soil: Option<Soil>,
    /// Whether the current fell short of the power, when there was last any to tell by.
    #[serde(default)]
    is_current_doubted: bool,
}

impl Link {
    /// The stage of the cable at `index`, for a grid and settings that have been checked.
    pub fn new(grid: &Grid, index: usize, calendar: &Calendar, settings: &Settings) -> Self {
        let cable = &grid.cables[index];
        let by_hour = Model::new(cable, settings.ladder, HOUR_S as f64);
        let static_amps = by_hour.steady_amps(cable.ambient_c, 0.0);
        let (farm_indices, mut farms): (_, Vec<_>) =
            grid.farms.iter().cloned().enumerate().filter(|(_, farm)| farm.cable == index).unzip();
        if farms.is_empty() {
            // Whatever feeds it is unknown, and so is taken to fill its static rating.
            let capacity_mw = static_amps * by_hour.mw_per_amp();
            farms.push(Farm { cable: index, capacity_mw, overplanting: 1.0, ..Farm::default() });
        }
        Self {
            index,
            settings: settings.clone(),
            farms,
            farm_indices,
            by_interval: by_hour.with_step(calendar.step_s() as f64),
            insulation: Insulation::new(&by_hour, settings),
            static_amps,
            by_hour,
        }
    }

    /// The indices of its farms in the grid.
    pub fn farms(&self) -> &[usize] {
        &self.farm_indices
    }

    /// The power at its steady rating, at the cable's design ambient.
    pub fn static_mw(&self) -> f64 {
        self.static_amps * self.by_hour.mw_per_amp()
    }

    /// Takes over a state that was kept when the cable was described as `before`, on that `ladder`.
    /// The conductor comes out no cooler than it was.
    pub fn take_over(&self, state: &mut LinkState, before: &Cable, ladder: Ladder) {
        let before = Model::new(before, ladder, HOUR_S as f64);
        for track in state.tracks.iter_mut().flatten() {
            track.heat = self.by_hour.take_over(&track.heat, &before);
        }
    }

    /// Runs a closed interval. It must see every one, in order.
    pub fn step(&self, state: &mut LinkState, observed: &Observed) -> Operation {
        self.step_and_screen(state, observed).0
    }

    /// The same, with the readings of its sensors that were not believed.
    pub fn step_and_screen(
        &self,
        state: &mut LinkState,
        observed: &Observed,
    ) -> (Operation, Vec<Suspect>) {
        let offers = self.offers(observed);
        let (run, suspects) = self.run(state, observed.time, &offers, &self.sensors(observed));
        (
            Operation { next_cap_mw: self.next_cap_mw(state, &offers, run.ambient_c), ..run },
            suspects,
        )
    }

    /// The cap for the interval after that of the `offers`, under the strategy that the cable follows.
    fn next_cap_mw(&self, state: &LinkState, offers: &[Offer], ambient_c: f64) -> Option<f64> {
        let situation = self.situation(offers, ambient_c);
        let track = self.present(state, ambient_c);
        self.cap_mw(self.settings.strategy, &self.by_interval, &track, situation)
    }

    /// The cap for one step of `model`, if the strategy or the converters set one.
    pub(crate) fn cap_mw(
        &self,
        strategy: Strategy,
        model: &Model,
        track: &Track,
        Situation { ambient_c, base_mw, most_mw }: Situation,
    ) -> Option<f64> {
        let cable = model.cable();
        let (is_hot, is_steep) = track.last.map_or((false, false), |end| {
            (end.conductor_c >= cable.max_conductor_c, end.drop_k >= cable.max_drop_k)
        });
        let thermal_mw = match strategy {
            Strategy::Static => Some(self.static_mw()),
            Strategy::Dtr1 => is_hot.then_some(base_mw),
            Strategy::Dtr2 => (is_hot || is_steep).then_some(base_mw),
            Strategy::Predictive => Some(self.safe_mw(model, track, ambient_c, 1, most_mw)),
        };
        thermal_mw.into_iter().chain(cable.max_mw).reduce(f64::min)
    }

    /// The highest constant export up to `most_mw` that is safe for so many hours.
    pub(crate) fn safe_mw(
        &self,
        model: &Model,
        track: &Track,
        ambient_c: f64,
        hours: u32,
        most_mw: f64,
    ) -> f64 {
        let (ambient_c, most_amps) = (ambient_c + track.bias_k, most_mw / model.mw_per_amp());
        model.safe_amps(&track.heat, ambient_c, hours, self.settings.margin_k, most_amps)
            * model.mw_per_amp()
    }

    fn situation(&self, offers: &[Offer], ambient_c: f64) -> Situation {
        let farms = self.farms.iter().zip(offers);
        let base_mw = total(farms.map(|(farm, offer)| offer.share * farm.capacity_mw));
        Situation { ambient_c, base_mw, most_mw: self.highest_rating_mw() }
    }

    /// Shares a planned export limit among the farms, by what they have installed.
    pub fn farm_limits_mw(&self, export_limit_mw: f64) -> impl Iterator<Item = (usize, f64)> {
        let share = export_limit_mw / self.installed_mw();
        (self.farm_indices.iter().zip(&self.farms))
            .map(move |(&index, farm)| (index, share * farm.installed_mw()))
    }

    pub(crate) fn offers(&self, observed: &Observed) -> Vec<Offer> {
        if self.farm_indices.is_empty() {
            let share = |amps: f64| amps.abs() / self.static_amps;
            let measured = |amps| Offer { share: share(amps), basis: PowerBasis::Measured };
            return vec![self.sensors(observed).amps.map_or(Offer::GAP, measured)];
        }
        let farms = self.farms.iter().zip(&self.farm_indices);
        farms.map(|(farm, &index)| Offer::of(farm, index, observed)).collect()
    }

    pub(crate) fn sensors(&self, observed: &Observed) -> CableSensors {
        observed.cable_sensors.get(self.index).copied().unwrap_or_default()
    }

    pub(crate) fn run(
        &self,
        state: &mut LinkState,
        time: Time,
        offers: &[Offer],
        sensors: &CableSensors,
    ) -> (Operation, Vec<Suspect>) {
        let mut suspects = Vec::from_iter(self.read_soil(state, time, sensors));
        let is_soil_sound = suspects.is_empty();
        let ambient_c = self.ambient_c(state, time);
        let tracks = state.tracks.get_or_insert_with(|| array::from_fn(|_| self.start(ambient_c)));
        if state.followed != self.settings.strategy {
            tracks[self.settings.strategy as usize] = tracks[state.followed as usize].clone();
            state.followed = self.settings.strategy;
        }

        let farms = || self.farms.iter().zip(offers);
        let mw = |(farm, offer): (&Farm, &Offer)| offer.share * farm.installed_mw();
        let assumed_mw = total(farms().map(mw));
        let available_mw = total(farms().filter(|(_, offer)| offer.is_known()).map(mw));
        let known_share = if assumed_mw > 0.0 { available_mw / assumed_mw } else { 1.0 };
        let situation = self.situation(offers, ambient_c);
        let basis = offers.iter().map(|offer| offer.basis).max().unwrap_or(PowerBasis::Measured);

        let model = &self.by_interval;
        let mut correction_k = None;
        let outcomes = Strategy::ALL.map(|strategy| {
            let track = &mut tracks[strategy as usize];
            track.forget(model);
            let cap_mw = self.cap_mw(strategy, model, track, situation);
            let carried_mw = cap_mw.map_or(assumed_mw, |cap_mw| cap_mw.min(assumed_mw));
            let (mut amps, mut export_mw) =
                (carried_mw / model.mw_per_amp(), carried_mw * known_share);
            if strategy == self.settings.strategy {
                let mut doubt = |quantity, value| {
                    suspects.push(self.suspect(quantity, value, SensorFault::Inconsistent));
                };
                let known_amps =
                    if self.farms().is_empty() { 0.0 } else { export_mw / model.mw_per_amp() };
                if let Some(read) = sensors.amps.map(f64::abs) {
                    if self.doubts(&mut state.is_current_doubted, read, known_amps, basis) {
                        amps = amps.max(read);
                        doubt("amps", read);
                    } else {
                        (amps, export_mw) = (read.max(known_amps), read * model.mw_per_amp());
                    }
                }
                let correction = track.correct(model, amps, ambient_c, sensors, is_soil_sound);
                correction_k = correction.error_k;
                for (quantity, read_c) in
                    ["conductor_c", "sheath_c"].iter().zip(correction.too_cold_c)
                {
                    read_c.into_iter().for_each(|read_c| doubt(quantity, read_c));
                }
            }
            let step = track.advance(model, amps, ambient_c);
            let field = self.insulation.field(step.drop_k);
            Outcome {
                strategy,
                cap_mw,
                export_mw,
                curtailed_mw: (available_mw - export_mw).max(0.0),
                loss_mw: model.loss_mw(export_mw / model.mw_per_amp(), step.mean_conductor_c),
                amps,
                conductor_c: step.conductor_c,
                sheath_c: step.sheath_c,
                drop_k: step.drop_k,
                peak_conductor_c: step.peak_conductor_c,
                peak_drop_k: step.peak_drop_k,
                field_kv_per_mm: field.peak_kv_per_mm,
                distortion: field.distortion,
                ageing_h: model.step_h()
                    * self.insulation.ageing_rate(step.mean_conductor_c, field),
                over_h: step.over_h,
            }
        });
        let operation = Operation {
            time,
            cable: self.index,
            basis,
            available_mw,
            ambient_c,
            correction_k,
            next_cap_mw: None,
            farms: self.share_out(
                outcomes[self.settings.strategy as usize].cap_mw,
                offers,
                assumed_mw,
            ),
            outcomes,
        };
        (operation, suspects)
    }

    fn read_soil(
        &self,
        state: &mut LinkState,
        time: Time,
        sensors: &CableSensors,
    ) -> Option<Suspect> {
        let (read_c, design_c) = (sensors.ambient_c?, self.by_hour.cable().ambient_c);
        let (ambient_c, fault) = Soil::check(&mut state.soil, (time, read_c), design_c);
        state.ambient = Some((time, ambient_c));
        Some(self.suspect("ambient_c", read_c, fault?))
    }

    /// Whether a current that was `read` falls short of what the farms are known to export.
    fn doubts(&self, is_doubted: &mut bool, read: f64, known_amps: f64, basis: PowerBasis) -> bool {
        let share = if basis == PowerBasis::Curve { SHORTFALLS.1 } else { SHORTFALLS.0 };
        let tolerance_amps = share * self.static_amps;
        if known_amps > tolerance_amps {
            *is_doubted = read < known_amps - tolerance_amps;
        }
        *is_doubted
    }

    fn suspect(&self, quantity: &str, value: f64, fault: SensorFault) -> Suspect {
        Suspect::new(AnySeries::CableSensors, self.index, quantity, value, fault)
    }

    /// Curtails every farm by the same share. Room to spare goes to them by what they leave idle.
    fn share_out(&self, cap_mw: Option<f64>, offers: &[Offer], assumed_mw: f64) -> Vec<FarmExport> {
        let installed_mw = self.installed_mw();
        let cap_mw = cap_mw.map_or(installed_mw, |cap_mw| cap_mw.min(installed_mw));
        let allowed = |share: f64| match cap_mw - assumed_mw {
            spare_mw if spare_mw < 0.0 => share * cap_mw / assumed_mw,
            spare_mw if spare_mw > 0.0 => {
                share + (1.0 - share) * spare_mw / (installed_mw - assumed_mw)
            }
            _ => share,
        };
        // What stands in for the farms of a cable without any is left out.
        (self.farms.iter().zip(offers).take(self.farm_indices.len()))
            .map(|(farm, offer)| FarmExport {
                generator: farm.generator,
                available_mw: offer.is_known().then(|| offer.share * farm.installed_mw()),
                cap_mw: allowed(offer.share) * farm.installed_mw(),
            })
            .collect()
    }

    /// The last reading, which once it is stale can only raise the design ambient.
    pub(crate) fn ambient_c(&self, state: &LinkState, now: Time) -> f64 {
        let design_c = self.by_hour.cable().ambient_c;
        state.ambient.map_or(design_c, |(time, read_c)| {
            let age_h = now.seconds_since(time) as f64 / HOUR_S as f64;
            if age_h <= self.settings.ambient_hold_h { read_c } else { read_c.max(design_c) }
        })
    }

    /// The state of the real cable.
    pub(crate) fn present(&self, state: &LinkState, ambient_c: f64) -> Track {
        let followed = |tracks: &[Track; 4]| tracks[state.followed as usize].clone();
        state.tracks.as_ref().map_or_else(|| self.start(ambient_c), followed)
    }

    pub(crate) fn step_h(&self) -> f64 {
        self.by_interval.step_h()
    }

    pub(crate) fn installed_mw(&self) -> f64 {
        total(self.farms.iter().map(Farm::installed_mw))
    }

    pub(crate) fn highest_rating_mw(&self) -> f64 {
        HIGHEST_RATING * self.static_mw()
    }

    fn start(&self, ambient_c: f64) -> Track {
        let model = &self.by_interval;
        Track::new(match self.settings.start {
            Start::Loaded => {
                model.steady(model.steady_amps(ambient_c, self.settings.margin_k), ambient_c)
            }
            Start::Cold => model.cold(),
        })
    }
}

/// A sum that is 0 for no terms, where the standard one is -0.
pub(crate) fn total(terms: impl Iterator<Item = f64>) -> f64 {
    terms.fold(0.0, |sum, term| sum + term)
}
