//! Which lines and generators are out of service, from the changes that are reported or planned.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::{CarryOver, GridChange, Record, Renumbering, Series, Time, TimeRange};

/// What is out of service at any moment of an interval or a planned hour.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Outages {
    /// Their numbers, in order.
    pub lines: Vec<usize>,
    /// Their numbers, in order.
    pub generators: Vec<usize>,
}

impl Outages {
    /// What is out here, or in `other`.
    pub fn with(&self, other: &Self) -> Self {
        self.combined(other, |ours, theirs| ours | theirs)
    }

    /// What is out here, but not in `other`.
    pub fn without(&self, other: &Self) -> Self {
        self.combined(other, |ours, theirs| ours - theirs)
    }

    fn combined(&self, other: &Self, by: fn(&Assets, &Assets) -> Assets) -> Self {
        let set = |assets: &[usize]| assets.iter().copied().collect();
        let combine = |ours, theirs| by(&set(ours), &set(theirs)).into_iter().collect();
        Self {
            lines: combine(&self.lines, &other.lines),
            generators: combine(&self.generators, &other.generators),
        }
    }
}

type Assets = BTreeSet<usize>;

/// What is out of service at one instant, and the changes that follow.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct OutagePlan {
    /// The channels of the generators start here.
    lines: usize,
    out: BTreeSet<u32>,
    /// In time order, whether a channel is in service from then on.
    changes: Vec<(Time, u32, bool)>,
}

impl OutagePlan {
    /// What is out at any moment of a time range.
    pub fn during(&self, range: TimeRange) -> Outages {
        let mut out = self.out.clone();
        for &(time, channel, in_service) in self.changes.iter().take_while(|c| c.0 < range.end) {
            if !in_service {
                out.insert(channel);
            } else if time <= range.start {
                out.remove(&channel);
            }
        }
        let assets = || out.iter().map(|&channel| channel as usize);
        Outages {
            lines: assets().filter(|&asset| asset < self.lines).collect(),
            generators: assets().filter_map(|asset| asset.checked_sub(self.lines)).collect(),
        }
    }
}

/// All that has been heard of outages, and still matters.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Switchings {
    /// By channel, the latest change in a closed interval.
    settled: BTreeMap<u32, (Time, bool)>,
    /// Reported changes that no closing has taken yet.
    reported: BTreeMap<(Time, u32), bool>,
    /// Planned changes, each with the time of its issue.
    planned: BTreeMap<(Time, u32), (Time, bool)>,
}

impl Switchings {
    /// Takes in changes that have happened. However late they are, they count from now on.
    pub fn report(&mut self, record: &Record) {
        for &(channel, value) in &record.values {
            if self.settled.get(&channel).is_none_or(|&(latest, _)| latest <= record.time) {
                self.reported.insert((record.time, channel), value != 0.0);
            }
        }
    }

    /// Takes in planned changes. Of two for one asset and instant, the later issue counts.
    pub fn plan(&mut self, record: &Record) {
        for &(channel, value) in &record.values {
            let new = (record.made(), value != 0.0);
            let held = self.planned.entry((record.time, channel)).or_insert(new);
            if held.0 <= new.0 {
                *held = new;
            }
        }
    }

    /// What was out in an interval that closes. Plans have no say in that.
    pub fn close(&mut self, lines: usize, interval: TimeRange) -> Outages {
        let due = self.reported.extract_if(..(interval.end, 0), |_, _| true);
        let changes = due.map(|((time, channel), on)| (time, channel, on)).collect();
        let happened = OutagePlan { lines, out: self.out(), changes };
        let changes = happened.changes.iter();
        self.settled.extend(changes.map(|&(time, channel, on)| (channel, (time, on))));
        happened.during(interval)
    }

    /// What is out `now`, and the plans from then on. A plan whose time has passed is dropped, so
    /// a line that should be back stays out until it is reported so.
    pub fn expect(&mut self, lines: usize, now: Time) -> OutagePlan {
        self.planned = self.planned.split_off(&(now, 0));
        let changes = self.planned.iter().map(|(&(time, channel), &(_, on))| (time, channel, on));
        OutagePlan { lines, out: self.out(), changes: changes.collect() }
    }

    fn out(&self) -> BTreeSet<u32> {
        self.settled.iter().filter(|(_, (_, on))| !on).map(|(&channel, _)| channel).collect()
    }
}

impl CarryOver for Outages {
    fn carry_over(&mut self, change: &GridChange) {
        for (out, assets) in
            [(&mut self.lines, &change.lines), (&mut self.generators, &change.generators)]
        {
            *out = out.iter().filter_map(|&asset| assets.now(asset)).collect();
            out.sort_unstable();
        }
    }
}

impl CarryOver for OutagePlan {
    fn carry_over(&mut self, change: &GridChange) {
        let channels = change.channels(Series::Outages);
        let renumbered = |&(time, channel, on): &_| Some((time, channels.key(channel)?, on));
        *self = Self {
            lines: change.lines.count(),
            out: self.out.iter().filter_map(|&channel| channels.key(channel)).collect(),
            changes: self.changes.iter().filter_map(renumbered).collect(),
        };
    }
}

impl CarryOver for Switchings {
    fn carry_over(&mut self, change: &GridChange) {
        fn carry<V>(changes: &mut BTreeMap<(Time, u32), V>, channels: &Renumbering) {
            let renumbered =
                |((time, channel), value)| Some(((time, channels.key(channel)?), value));
            *changes = std::mem::take(changes).into_iter().filter_map(renumbered).collect();
        }
        let channels = change.channels(Series::Outages);
        channels.carry_keys(&mut self.settled);
        carry(&mut self.reported, channels);
        carry(&mut self.planned, channels);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LINES: usize = 2;

    fn minute(minutes: i64) -> Time {
        Time::from_unix_s(60 * minutes)
    }

    fn hour(hour: i64) -> TimeRange {
        TimeRange { start: minute(60 * hour), end: minute(60 * hour + 60) }
    }

    fn change(issued: Option<i64>, at: i64, channel: u32, in_service: bool) -> Record {
        let values = vec![(channel, f64::from(in_service))];
        Record { series: Series::Outages, issued: issued.map(minute), time: minute(at), values }
    }

    #[test]
    fn an_asset_is_out_in_every_interval_that_its_outage_touches() {
        let mut heard = Switchings::default();
        for (at, channel, on) in [(90, 1, false), (180, 1, true), (-500, 2, false), (70, 2, true)] {
            heard.report(&change(None, at, channel, on));
        }
        let out: Vec<_> = (0..4).map(|h| heard.close(LINES, hour(h))).collect();
        let out: Vec<_> = out.iter().map(|out| (&out.lines[..], &out.generators[..])).collect();
        assert_eq!(out, [(&[][..], &[0][..]), (&[1], &[0]), (&[1], &[]), (&[], &[])]);
    }

    #[test]
    fn a_late_report_counts_unless_a_newer_one_has() {
        let mut heard = Switchings::default();
        heard.report(&change(None, 30, 0, true));
        heard.close(LINES, hour(0));
        heard.report(&change(None, 10, 0, false));
        heard.report(&change(None, 10, 1, false));
        assert_eq!(heard.close(LINES, hour(1)).lines, [1]);
    }

    #[test]
    fn a_plan_starts_from_the_present_and_does_not_know_later_reports() {
        let mut heard = Switchings::default();
        heard.report(&change(None, 0, 0, false));
        heard.report(&change(None, 60, 3, false));
        heard.close(LINES, hour(0));
        heard.plan(&change(Some(0), 120, 0, true));
        heard.plan(&change(Some(5), 60, 1, true));
        heard.plan(&change(Some(0), 60, 1, false));
        let plan = heard.expect(LINES, minute(60));
        assert_eq!(plan.during(hour(1)), Outages { lines: vec![0], generators: vec![] });
        assert_eq!(plan.during(hour(2)), Outages::default());
        assert_eq!(heard.expect(LINES, minute(180)).during(hour(3)).lines, [0]);
    }
}
