//! Results whose rows are not due yet.

use std::collections::VecDeque;
use std::sync::Arc;

use ampstream_grid::{Time, TimeRange};
use ampstream_margins::HourMargins;
use ampstream_operators::Issue;
use serde::{Deserialize, Serialize};

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Held {
    /// Forecasts that reach beyond the period, each with its first hour that is not written.
    /// A run that is resumed with a later end writes the rest.
    pub forecasts: Vec<(Arc<Issue>, Time)>,
    /// Those of hours that have not opened yet.
    pub margins: VecDeque<HourMargins>,
}

impl Held {
    pub fn is_empty(&self) -> bool {
        self.forecasts.is_empty() && self.margins.is_empty()
    }

    /// A forecast's hours are written as far as the period reaches.
    pub fn forecasts_due(&mut self, period: TimeRange) -> Vec<(Arc<Issue>, Time)> {
        let mut due = Vec::new();
        for (issue, next) in &mut self.forecasts {
            while *next < issue.forecast.time_range().end.min(period.end) {
                if period.contains(*next) {
                    due.push((issue.clone(), *next));
                }
                *next = next.plus_hours(1);
            }
        }
        self.forecasts.retain(|(issue, next)| issue.forecast.time_range().contains(*next));
        due
    }

    /// An hour's margins are written when it opens, so that a run may end at any hour.
    pub fn margins_due(&mut self, period: TimeRange, now: Time) -> Vec<HourMargins> {
        let opened = std::iter::from_fn(|| self.margins.pop_front_if(|hour| hour.time <= now));
        opened.filter(|hour| period.contains(hour.time)).collect()
    }
}
