//! The power that wind farms have on offer.

use ampstream_grid::{Farm, Observed};
use serde::{Deserialize, Serialize};
use strum::IntoStaticStr;

/// What a farm's available power rests on, best first.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, IntoStaticStr,
)]
#[strum(serialize_all = "kebab-case")]
pub enum PowerBasis {
    /// A measurement.
    Measured,
    /// Its power curve, on its station's wind.
    Curve,
    /// Nothing. The cable is heated as if the farm gave full power, and no energy is counted.
    Gap,
}

impl PowerBasis {
    /// Its name in results.
    pub fn name(self) -> &'static str {
        self.into()
    }
}

/// The MW that the farm at `index` has on offer: from `farm_power`, else from the `renewables` of the
/// generator that it is, else from its curve.
pub fn farm_power(farm: &Farm, index: usize, observed: &Observed) -> Option<(f64, PowerBasis)> {
    let measured = |series: &[Option<f64>], channel: usize| {
        Some((series.get(channel).copied()??.max(0.0), PowerBasis::Measured))
    };
    let by_curve = || {
        let wind = farm.wind.as_ref()?;
        let share = wind.share(observed.weather.get(wind.station)?.wind_speed_ms?);
        Some((share * farm.installed_mw(), PowerBasis::Curve))
    };
    measured(&observed.farm_power_mw, index)
        .or_else(|| measured(&observed.renewables_mw, farm.generator?))
        .or_else(by_curve)
}

/// What one farm has on offer in an interval.
#[derive(Clone, Copy)]
pub(crate) struct Offer {
    /// Of its installed power, and all of that in a gap.
    pub share: f64,
    pub basis: PowerBasis,
}

impl Offer {
    pub const GAP: Self = Self { share: 1.0, basis: PowerBasis::Gap };

    pub fn of(farm: &Farm, index: usize, observed: &Observed) -> Self {
        farm_power(farm, index, observed)
            .map_or(Self::GAP, |(mw, basis)| Self { share: mw / farm.installed_mw(), basis })
    }

    pub fn is_known(self) -> bool {
        self.basis != PowerBasis::Gap
    }
}
