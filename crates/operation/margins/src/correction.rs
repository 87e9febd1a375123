//! The part of a forecast's error that can be predicted from the recent past.

use std::collections::BTreeMap;

use ampstream_grid::{Basis, Renumbering, Time};
use serde::{Deserialize, Serialize};

use crate::past::{Features, Past};
use crate::ridge::{Ridge, dot};

/// What is expected of load, or of renewables, in one hour.
pub(crate) struct Expected<'a> {
    pub(crate) time: Time,
    pub(crate) of_day: usize,
    pub(crate) basis: Basis,
    /// By channel: a bus or a plant.
    pub(crate) mw: &'a [f64],
}

/// Learns the errors of one series. All its channels share their weights.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Corrector {
    /// By channel.
    pasts: Vec<Past>,
    /// By the basis of the expectation, and by hour of the day, which also fixes the lead.
    fits: BTreeMap<(Basis, usize), Ridge>,
    /// By hour that is not over yet, and by channel.
    pending: BTreeMap<Time, (Basis, Vec<Option<Guess>>)>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Guess {
    expected_mw: f64,
    reach_mw: f64,
    features: Features,
}

impl Corrector {
    /// The error to be expected of each channel in each of `hours`.
    ///
    /// No feature, error or correction counts for more than the channel's `reach_mw`, which bounds
    /// the harm that a faulty meter can do.
    pub(crate) fn predict(&mut self, hours: &[Expected], reach_mw: &[f64]) -> Vec<Vec<f64>> {
        self.pasts.resize_with(reach_mw.len(), Past::default);
        let predict = |hour: &Expected| {
            let guess = |(channel, (past, &reach_mw)): (usize, (&Past, &f64))| {
                let at = |hour: &Expected| (hour.of_day, hour.mw[channel]);
                (reach_mw > 0.0).then(|| Guess {
                    expected_mw: hour.mw[channel],
                    reach_mw,
                    features: past.features(at(hour), at(&hours[0])).map(|mw| within(mw, reach_mw)),
                })
            };
            let guesses: Vec<_> = self.pasts.iter().zip(reach_mw).enumerate().map(guess).collect();
            let fit = self.fits.get(&(hour.basis, hour.of_day));
            let weights = fit.map(Ridge::weights).unwrap_or_default();
            let error_mw = |guess: &Guess| within(dot(&weights, &guess.features), guess.reach_mw);
            let errors_mw = guesses.iter().map(|g| g.as_ref().map_or(0.0, error_mw)).collect();
            self.pending.insert(hour.time, (hour.basis, guesses));
            errors_mw
        };
        hours.iter().map(predict).collect()
    }

    pub(crate) fn carry_over(&mut self, channels: &Renumbering) {
        channels.carry(&mut self.pasts);
        self.pending.values_mut().for_each(|(_, guesses)| channels.carry(guesses));
    }

    /// Takes the readings of one interval.
    pub(crate) fn read(&mut self, readings_mw: &[Option<f64>]) {
        self.pasts.resize_with(self.pasts.len().max(readings_mw.len()), Past::default);
        for (past, &reading_mw) in self.pasts.iter_mut().zip(readings_mw) {
            reading_mw.into_iter().for_each(|mw| past.read(mw));
        }
    }

    /// Learns from the hour that started at `time`, once all its intervals are read.
    pub(crate) fn end_hour(&mut self, time: Time, of_day: usize) {
        let (basis, guesses) = self.pending.remove(&time).unwrap_or((Basis::Unknown, Vec::new()));
        self.pending.retain(|&hour, _| hour > time);
        let sample = |(channel, past): (usize, &mut Past)| {
            let guess = guesses.get(channel).and_then(Option::as_ref);
            let error_mw = past.end_hour(of_day, guess.map(|guess| guess.expected_mw))?;
            guess.map(|g| (g.features, within(error_mw, g.reach_mw), g.reach_mw.recip()))
        };
        let samples: Vec<_> = self.pasts.iter_mut().enumerate().filter_map(sample).collect();
        if !samples.is_empty() {
            self.fits.entry((basis, of_day)).or_default().learn(&samples);
        }
    }
}

fn within(mw: f64, reach_mw: f64) -> f64 {
    mw.clamp(-reach_mw, reach_mw)
}
