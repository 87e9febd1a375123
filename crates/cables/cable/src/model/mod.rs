//! The thermo-electric equivalent of a buried cable: a ladder of resistances and capacities.

mod eigen;
mod four_node;
mod long;
mod loss;
mod rating;
mod section;
mod transfer;

use ampstream_grid::{Cable, HOUR_S};
use serde::{Deserialize, Serialize};

use self::four_node::FourNode;
use self::long::Long;
use self::loss::Loss;
pub use self::loss::MELTING_C;
use self::section::Section;

/// The evenly spaced instants of a step at which temperatures are looked at. The last is its end.
const CHECKS: usize = 6;
/// A steady rating sits on its limit, and rounding must not put it over.
const ROUNDING_K: f64 = 1e-6;

/// Which ladder stands for the cable and its soil.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Ladder {
    /// About 35 nodes, stepped exactly.
    #[default]
    Long,
    /// The paper's four nodes, stepped by RK4.
    FourNode,
}

/// The heat stored in a cable and its soil. It belongs to one cable and one kind of ladder.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Heat(Vec<f64>);

impl Heat {
    /// Scales every temperature's rise above ambient.
    pub(crate) fn scale(&mut self, factor: f64) {
        self.0.iter_mut().for_each(|value| *value *= factor);
    }
}

/// How a cable fared in one step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Temperatures {
    /// The conductor at the end.
    pub conductor_c: f64,
    /// The metallic sheath at the end.
    pub sheath_c: f64,
    /// The drop across the insulation at the end.
    pub drop_k: f64,
    /// The conductor on average.
    pub mean_conductor_c: f64,
    /// The conductor at its hottest.
    pub peak_conductor_c: f64,
    /// The drop at its greatest.
    pub peak_drop_k: f64,
    /// The time spent over either limit.
    pub over_h: f64,
}

/// The same as a ladder gives it, above ambient.
#[derive(Default)]
struct Rises {
    conductor_k: [f64; CHECKS],
    drop_k: [f64; CHECKS],
    sheath_k: f64,
    mean_conductor_k: f64,
}

#[derive(Clone, Debug)]
enum Network {
    Long(Long),
    FourNode(FourNode),
}

/// A cable's response to current, in steps of one length.
///
/// ```
/// use ampstream_cable::{Ladder, Model, catalogue};
///
/// let cable = catalogue::named("dc320-al").unwrap();
/// let model = Model::new(&cable, Ladder::Long, 3600.0);
/// let mut heat = model.cold();
/// assert_eq!(model.advance(&mut heat, 1470.0, 20.0).conductor_c.round(), 29.0);
/// ```
#[derive(Clone, Debug)]
pub struct Model {
    cable: Cable,
    section: Section,
    network: Network,
    step_s: f64,
}

impl Model {
    /// A model with steps of up to an hour.
    ///
    /// # Panics
    ///
    /// If the cable lacks a conductor or insulation, which the case reader refuses.
    pub fn new(cable: &Cable, ladder: Ladder, step_s: f64) -> Self {
        let section = Section::of(cable);
        let network = match ladder {
            Ladder::Long => Network::Long(Long::new(long::modes(&section), step_s)),
            Ladder::FourNode => Network::FourNode(FourNode::new(&section, step_s)),
        };
        Self { cable: cable.clone(), section, network, step_s }
    }

    /// The same model with another step. The two can take turns on one [`Heat`].
    pub(crate) fn with_step(&self, step_s: f64) -> Self {
        let network = match &self.network {
            Network::Long(long) => Network::Long(Long::new(long.modes.clone(), step_s)),
            Network::FourNode(_) => Network::FourNode(FourNode::new(&self.section, step_s)),
        };
        Self { cable: self.cable.clone(), section: self.section.clone(), network, step_s }
    }

    /// The length of a step.
    pub fn step_h(&self) -> f64 {
        self.step_s / HOUR_S as f64
    }

    /// A cable that is at ambient throughout.
    pub fn cold(&self) -> Heat {
        self.steady(0.0, 0.0)
    }

    /// A cable that has always carried this current.
    pub fn steady(&self, amps: f64, ambient_c: f64) -> Heat {
        let loss = Loss::new(&self.cable.design, amps, ambient_c);
        let w_per_m = loss.balanced_w_per_m(0.0, self.section.total_k_m_per_w());
        Heat(match &self.network {
            Network::Long(long) => long.steady(w_per_m),
            Network::FourNode(four) => four.steady(w_per_m),
        })
    }

    /// One step at a constant current. Ambient is the undisturbed soil at the cable's depth.
    pub fn advance(&self, heat: &mut Heat, amps: f64, ambient_c: f64) -> Temperatures {
        let loss = Loss::new(&self.cable.design, amps, ambient_c);
        let Rises { conductor_k, drop_k, sheath_k, mean_conductor_k } = match &self.network {
            Network::Long(long) => long.advance(&mut heat.0, loss),
            Network::FourNode(four) => four.advance(&mut heat.0, loss),
        };
        let peak = |checks: [f64; CHECKS]| checks.into_iter().fold(f64::MIN, f64::max);
        let is_over = |&check: &usize| {
            self.beyond_k(ambient_c + conductor_k[check], drop_k[check]) > ROUNDING_K
        };
        Temperatures {
            conductor_c: ambient_c + conductor_k[CHECKS - 1],
            sheath_c: ambient_c + sheath_k,
            drop_k: drop_k[CHECKS - 1],
            mean_conductor_c: ambient_c + mean_conductor_k,
            peak_conductor_c: ambient_c + peak(conductor_k),
            peak_drop_k: peak(drop_k),
            over_h: (0..CHECKS).filter(is_over).count() as f64 / CHECKS as f64 * self.step_h(),
        }
    }

    /// Holds a current for any time above zero, in equal steps of up to an hour, and gives the
    /// last of them. The model keeps that step.
    pub fn hold(
        &mut self,
        heat: &mut Heat,
        amps: f64,
        ambient_c: f64,
        seconds: f64,
    ) -> Temperatures {
        let steps = (seconds / HOUR_S as f64).ceil();
        if self.step_s != seconds / steps {
            *self = self.with_step(seconds / steps);
        }
        for _ in 1..steps as u64 {
            self.advance(heat, amps, ambient_c);
        }
        self.advance(heat, amps, ambient_c)
    }

    /// The power that each ampere carries (eq. 6).
    pub fn mw_per_amp(&self) -> f64 {
        self.poles() * self.cable.design.pole_kv / 1000.0
    }

    pub(crate) fn cable(&self) -> &Cable {
        &self.cable
    }

    /// The radii of the insulation.
    pub(crate) fn insulation_mm(&self) -> (f64, f64) {
        (1000.0 * self.section.insulation.inner_m, 1000.0 * self.section.insulation.outer_m)
    }

    /// The loss of the whole link, if all of it is as hot as this.
    pub(crate) fn loss_mw(&self, amps: f64, conductor_c: f64) -> f64 {
        let w_per_m = Loss::new(&self.cable.design, amps, conductor_c).w_per_m(0.0);
        self.poles() * w_per_m * self.cable.length_km / 1000.0
    }

    fn poles(&self) -> f64 {
        if self.cable.burial.spacing_m.is_some() { 2.0 } else { 1.0 }
    }

    /// How far a step went beyond the nearer limit, which is negative within both.
    fn excess_k(&self, step: &Temperatures) -> f64 {
        self.beyond_k(step.peak_conductor_c, step.peak_drop_k)
    }

    fn beyond_k(&self, conductor_c: f64, drop_k: f64) -> f64 {
        (conductor_c - self.cable.max_conductor_c).max(drop_k - self.cable.max_drop_k)
    }
}
