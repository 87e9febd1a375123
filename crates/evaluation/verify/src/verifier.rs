//! Pairs forecasts with actual ratings, and groups the pairs by lead and by line.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use ampstream_grid::{Calendar, Grid, HOUR_S, Time, TimeRange};

use crate::excursions::Lengths;
use crate::sums::{Scale, Sums};
use crate::verdicts::{Verdict, Verdicts};
use crate::{Actuals, Levels, Scores};

/// The hour after `issued` in which `time` lies, counted from 1.
pub fn lead_h(issued: Time, time: Time) -> i64 {
    time.seconds_since(issued).div_euclid(HOUR_S) + 1
}

/// The quantiles of one line's rating in one interval.
#[derive(Clone, Copy, Debug)]
pub struct Forecast<'a> {
    /// When it was made.
    pub issued: Time,
    /// The start of the interval.
    pub time: Time,
    /// The line's index in the grid.
    pub line: usize,
    /// A value for each level, lowest level first.
    pub mva: &'a [f64],
}

/// What a [`Verifier`] did with a forecast.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    /// It was held against the actual rating.
    Scored,
    /// There is no actual rating for its line and interval.
    NoOutcome,
    /// An earlier one had the same issue, time and line.
    Duplicate,
}

/// The metrics of all forecasts that were scored.
#[derive(Clone, Debug)]
pub struct Verification {
    /// From the first interval that was scored to the last.
    pub span: TimeRange,
    /// Of all together.
    pub overall: Scores,
    /// By [`lead_h`].
    pub by_lead: BTreeMap<i64, Scores>,
    /// By the line's index in the grid.
    pub by_line: BTreeMap<usize, Scores>,
}

/// Scores forecasts in any order, and keeps only a bit of each quantile.
///
/// ```
/// use ampstream_grid::{Calendar, Grid, Line, Time};
/// use ampstream_verify::{Actuals, Forecast, Level, Verifier};
///
/// let line = Line { static_mva: 100.0, ..Line::default() };
/// let grid = Grid { lines: vec![line], ..Grid::default() };
/// let time = Time::from_unix_s(0);
/// let mut actuals = Actuals::new(1);
/// actuals.add(time, 0, 150.0);
///
/// let levels = Level::named("q25").into_iter().collect();
/// let calendar = Calendar::new("UTC", 60)?;
/// let mut verifier = Verifier::new(&grid, &calendar, levels, actuals, Time::PLAUSIBLE);
/// verifier.add(Forecast { issued: time, time, line: 0, mva: &[100.0] });
/// assert_eq!(verifier.finish(3600).unwrap().overall.quantile_score_percent, 12.5);
/// # Ok::<(), ampstream_grid::CalendarError>(())
/// ```
pub struct Verifier {
    levels: Levels,
    actuals: Actuals,
    step_s: i64,
    scales: Vec<Scale>,
    scored: Option<TimeRange>,
    by_lead: BTreeMap<i64, Sums>,
    by_line: Vec<Sums>,
    /// By time, and then latest issue first.
    verdicts: BTreeMap<(Time, Reverse<Time>), Verdicts>,
}

impl Verifier {
    /// A verifier whose widths are normalised by the actual ratings in `period`.
    pub fn new(
        grid: &Grid,
        calendar: &Calendar,
        levels: Levels,
        actuals: Actuals,
        period: TimeRange,
    ) -> Self {
        let scales = grid.lines.iter().enumerate().map(|(index, line)| Scale {
            static_mva: line.static_mva,
            spread_mva: actuals.spread_mva(index, period),
        });
        Self {
            step_s: calendar.step_s(),
            scales: scales.collect(),
            scored: None,
            by_lead: BTreeMap::new(),
            by_line: grid.lines.iter().map(|_| Sums::new(&levels)).collect(),
            verdicts: BTreeMap::new(),
            levels,
            actuals,
        }
    }

    /// Holds a forecast against the actual rating. Quantiles that cross are taken as they are.
    pub fn add(&mut self, Forecast { issued, time, line, mva }: Forecast) -> Fate {
        let verdicts = self.verdicts.entry((time, Reverse(issued)));
        let verdicts = verdicts.or_insert_with(|| Verdicts::new(self.scales.len(), mva.len()));
        if verdicts.holds(line, Verdict::Given) {
            return Fate::Duplicate;
        }
        verdicts.set(line, Verdict::Given, true);
        let Some(actual_mva) = self.actuals.get(time, line) else { return Fate::NoOutcome };
        verdicts.set(line, Verdict::Scored, true);
        for (quantile, &mva) in mva.iter().enumerate() {
            verdicts.set(line, Verdict::Exceeded(quantile), mva > actual_mva);
        }
        let of_lead = self.by_lead.entry(lead_h(issued, time));
        for sums in [of_lead.or_insert_with(|| Sums::new(&self.levels)), &mut self.by_line[line]] {
            sums.add(&self.levels, self.scales[line], mva, actual_mva);
        }
        let interval = TimeRange { start: time, end: time.plus_s(self.step_s) };
        self.scored = Some(self.scored.map_or(interval, |scored| interval.hull(scored)));
        Fate::Scored
    }

    /// The metrics, if anything was scored. `row_s` is how long the forecaster's own time step is,
    /// which may be several intervals.
    pub fn finish(mut self, row_s: i64) -> Option<Verification> {
        self.by_lead.values_mut().chain(&mut self.by_line).for_each(Sums::settle);
        let no_lengths = || Lengths::new(self.levels.all.len(), self.step_s);
        let mut timeline = Vec::new();
        let mut timeline_of_lead = BTreeMap::<_, Vec<_>>::new();
        for (&(time, Reverse(issued)), verdicts) in &self.verdicts {
            timeline.push((time, verdicts));
            timeline_of_lead.entry(lead_h(issued, time)).or_default().push((time, verdicts));
        }

        let by_lead = self.by_lead.iter().filter_map(|(lead, sums)| {
            let (timeline, mut lengths) = (&timeline_of_lead[lead], no_lengths());
            (0..self.by_line.len()).for_each(|line| lengths.follow(line, timeline, row_s));
            Some((*lead, sums.scores(&self.levels, &lengths)?))
        });

        let mut by_line = BTreeMap::new();
        let (mut all_sums, mut all_lengths) = (Sums::new(&self.levels), no_lengths());
        for (line, sums) in self.by_line.iter().enumerate().filter(|(_, sums)| sums.pairs > 0) {
            let mut lengths = no_lengths();
            lengths.follow(line, &timeline, row_s);
            by_line.insert(line, sums.scores(&self.levels, &lengths)?);
            all_sums.merge(sums);
            all_lengths.merge(&lengths);
        }
        Some(Verification {
            span: self.scored?,
            overall: all_sums.scores(&self.levels, &all_lengths)?,
            by_lead: by_lead.collect(),
            by_line,
        })
    }
}
