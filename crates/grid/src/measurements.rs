//! All that was measured in a closed interval.

use std::ops::{Deref, DerefMut};

use serde::{Deserialize, Serialize};

use crate::{AnySeries, CarryOver, GridChange, LineSensor, Observed, Series, SeriesSet, Weather};

/// What was [`Observed`] in an interval, with the readings for which that has no field.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Measurements {
    /// One value for each channel of a [`Series`].
    pub observed: Observed,
    /// Each different weather that the interval had, by station. It is empty if no station reported
    /// more than once.
    pub spells: Vec<Vec<Weather>>,
    /// The sensors on lines that reported, in the order of their assets.
    pub line_sensors: Vec<LineSensor>,
}

impl Measurements {
    /// One series, by channel. Line sensors give none beyond the last that reported.
    pub fn channels(&self, series: AnySeries) -> Vec<Option<f64>> {
        use AnySeries::*;
        match series {
            Weather | Ratings | Load | Renewables | FarmPower | CableSensors | Outages => {
                Series::of(series).map(|it| self.observed.channels(it)).unwrap_or_default()
            }
            LineSensors => LineSensor::channels(&self.line_sensors),
        }
    }
}

impl From<Observed> for Measurements {
    fn from(observed: Observed) -> Self {
        Self { observed, ..Self::default() }
    }
}

impl Deref for Measurements {
    type Target = Observed;

    fn deref(&self) -> &Observed {
        &self.observed
    }
}

impl DerefMut for Measurements {
    fn deref_mut(&mut self) -> &mut Observed {
        &mut self.observed
    }
}

impl CarryOver for Measurements {
    fn carry_over(&mut self, change: &GridChange) {
        let Self { observed, spells, line_sensors } = self;
        observed.carry_over(change);
        spells.iter_mut().for_each(|spell| change.stations.carry(spell));
        LineSensor::carry(line_sensors, change);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Time;

    #[test]
    fn every_channel_of_a_periodic_series_has_its_place() {
        let two_assets = |series: AnySeries| -> Vec<_> {
            let first = 100 * series as usize;
            (first..first + 2 * series.quantities().len()).map(|n| Some(n as f64)).collect()
        };
        let reading = |value: Option<f64>| vec![(Time::default(), value.unwrap())];
        let readings: Vec<_> =
            two_assets(AnySeries::LineSensors).into_iter().map(reading).collect();
        let measured = Measurements {
            line_sensors: LineSensor::from_channels(&readings),
            ..Observed::from_channels(Time::default(), |series| two_assets(series.into())).into()
        };
        for series in AnySeries::ALL.into_iter().filter(|series| series.is_periodic()) {
            assert_eq!(measured.channels(series), two_assets(series), "{}", series.name());
        }
    }
}
