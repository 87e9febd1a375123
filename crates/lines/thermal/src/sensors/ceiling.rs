//! What a sensor has shown against a line stands until it shows otherwise, or for a day.

use std::collections::BTreeMap;

use ampstream_grid::{Renumbering, Source, Time};
use serde::{Deserialize, Serialize};

use super::{HotConductor, Place, Sensed};
use crate::line::LineModel;
use crate::margin::Caution;
use crate::scene::Scene;

/// How long a ceiling outlasts the reading behind it.
const HOLD_H: i64 = 24;
/// A sensor has found a line worse than its weather from this share of the weather's rating down.
const WORSE: f64 = 0.9;

/// The most that a line's sensors allow. Neither the weather nor a floor can raise it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Ceiling {
    pub mva: f64,
    pub next_mva: f64,
    /// Whether the sensors do not show the present cooling, so that nothing more can be told.
    pub is_held: bool,
}

/// By line, each after the interval that set it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Ceilings(BTreeMap<usize, (Time, Ceiling)>);

impl Ceilings {
    /// Starts an interval, in which no sensor has been heard yet.
    pub fn age(&mut self, now: Time) {
        self.0.retain(|_, (set, ceiling)| {
            ceiling.is_held = true;
            now <= set.plus_hours(HOLD_H)
        });
    }

    /// Takes what the sensors of one line say, and its conductor if that was too hot.
    pub fn update(
        &mut self,
        now: Time,
        model: &LineModel,
        (scene, caution): (&Scene, &Caution),
        sensed: &[Sensed],
        hot: Option<&HotConductor>,
    ) {
        let line = sensed[0].line;
        let [fused, by_weather] = [sensed, &[]].map(|it| model.rate(scene, caution, it, None));
        let stretches = sensed.iter().flat_map(|it| &it.stretches);
        let is_telling = fused.rating.source == Source::Weather
            && stretches.into_iter().any(|stretch| stretch.is_telling(&model.span));
        let over_limit_c = hot.filter(|it| it.limit_c.is_some()).map(|it| it.conductor_c);

        if is_telling
            && (fused.rating.mva < WORSE * by_weather.rating.mva || over_limit_c.is_some())
        {
            let ceiling =
                Ceiling { mva: fused.rating.mva, next_mva: fused.next_mva, is_held: false };
            self.0.insert(line, (now, ceiling));
        } else if is_telling && !sensed.iter().any(|it| it.is_doubted) {
            self.0.remove(&line);
        } else if let Some(conductor_c) = over_limit_c {
            let mva = within_limit_mva(model, sensed, conductor_c);
            let held = self.0.get(&line).map_or(mva, |(_, ceiling)| ceiling.mva.min(mva));
            self.0.insert(line, (now, Ceiling { mva: held, next_mva: held, is_held: true }));
        }
    }

    /// Each as a sensor that says nothing else.
    pub fn as_sensed(&self) -> impl Iterator<Item = Sensed> {
        self.0.iter().map(|(&line, &(_, ceiling))| Sensed {
            line,
            place: Place::Unknown,
            is_doubted: false,
            amps: None,
            stretches: Vec::new(),
            latest: None,
            ceiling: Some(ceiling),
        })
    }

    pub fn carry_over(&mut self, lines: &Renumbering) {
        lines.carry_keys(&mut self.0);
    }
}

/// What would bring an overheated conductor back to its limit, in the air of the static rating. It
/// is taken to carry that rating, unless a current is measured that can have heated it.
fn within_limit_mva(model: &LineModel, sensed: &[Sensed], conductor_c: f64) -> f64 {
    let (span, static_mva) = (&model.span, model.line.static_mva);
    let amps = sensed.iter().filter_map(|it| it.amps).reduce(f64::max);
    let carried_mva = amps.map(|amps| amps * model.mva_per_amp);
    let carried_mva = carried_mva.filter(|&mva| mva > static_mva / 2.0).unwrap_or(static_mva);
    let rise_k = |conductor_c: f64| (conductor_c - span.assumed.air_temp_c).max(1.0);
    carried_mva * (rise_k(span.max_temp_c) / rise_k(conductor_c)).sqrt()
}
