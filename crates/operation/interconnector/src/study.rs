//! Every rule, applied to the same intervals.

use std::collections::BTreeMap;

use ampstream_grid::{Calendar, Quantile, Time, TimeRange};
use jiff::ToSpan;
use jiff::civil::Date;
use serde::Serialize;

use crate::{Rule, Stakes, Zone};

/// How far back balancing costs are averaged, where the year before has none.
const RECENT_H: i64 = 30 * 24;

/// What was forecast for the line in one interval, and what came.
#[derive(Clone, Debug)]
pub struct Interval {
    /// Its start.
    pub time: Time,
    /// When the forecast was made.
    pub issued: Time,
    /// The forecast, lowest quantile first.
    pub quantiles_mva: [f64; Quantile::COUNT],
    /// The actual rating, if it is known.
    pub rating_mva: Option<f64>,
}

/// What became of the intervals. Each is counted once in the first four.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Counts {
    /// Those on which the rules are compared.
    pub compared: u64,
    /// Those without an actual rating.
    pub no_rating: u64,
    /// Those that lack a price in either zone.
    pub no_prices: u64,
    /// Those with too few balancing costs before them.
    pub no_history: u64,
    /// Those of the compared whose past balancing costs are recent, and not of the year before.
    pub recent_history: u64,
}

/// How a rule fared.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// The rule.
    pub rule: Rule,
    /// Summed over the intervals, in the currency of the prices.
    pub benefit: f64,
    /// The mean level of its quantile.
    pub mean_level: f64,
    /// The same in each local month, by its first day.
    pub monthly_levels: BTreeMap<Date, f64>,
    /// The share of intervals in which it offered more than the rating.
    pub exceedance: f64,
    /// The energy that it offered beyond the rating.
    pub shortfall_mwh: f64,
}

/// The result of a study.
#[derive(Clone, Debug)]
pub struct Comparison {
    /// What became of the intervals.
    pub counts: Counts,
    /// In the paper's order, so that the first is its baseline. Empty if nothing could be compared.
    pub outcomes: Vec<Outcome>,
}

/// A line's two zones, and its calendar.
pub struct Study<'a> {
    /// Those of its first bus and of its second.
    pub zones: &'a [Zone; 2],
    /// It gives the length of an interval, and the months.
    pub calendar: &'a Calendar,
}

/// The costs of balancing up in each zone, and of balancing down.
type Balancing = ([f64; 2], [f64; 2]);

/// An interval with all that any rule needs.
struct Trial<'a> {
    interval: &'a Interval,
    month: Date,
    rating_mva: f64,
    actual: Stakes,
    /// The actual spread, with past balancing costs.
    cleared: Stakes,
    /// The forecast spread, with past balancing costs; as `cleared` if there are no forecasts.
    expected: Stakes,
}

impl Study<'_> {
    /// Compares the paper's five cases, and a sixth if both zones have price forecasts.
    pub fn compare(&self, intervals: &[Interval]) -> Comparison {
        let (trials, counts) = self.trials(intervals);
        if trials.is_empty() {
            return Comparison { counts, outcomes: Vec::new() };
        }
        let outcome = |rule| self.outcome(rule, &trials);
        // Of equals, the last is the greatest: so the safest comes last.
        let fixed = (1..=99).rev().map(|percent| outcome(Rule::BestFixed(percent)));
        let mut outcomes = vec![outcome(Rule::Fixed(1)), outcome(Rule::Fixed(50))];
        outcomes.extend(fixed.max_by(|a, b| a.benefit.total_cmp(&b.benefit)));
        outcomes.extend([Rule::Spread, Rule::SpreadAndBalancing].map(outcome));
        outcomes.extend(self.has_price_forecasts().then(|| outcome(Rule::ForecastSpread)));
        Comparison { counts, outcomes }
    }

    fn trials<'a>(&self, intervals: &'a [Interval]) -> (Vec<Trial<'a>>, Counts) {
        let (mut trials, mut counts) = (Vec::new(), Counts::default());
        let mut means = BTreeMap::new();
        let mut mean = |range: TimeRange| {
            *means.entry((range.start, range.end)).or_insert_with(|| {
                self.both(|zone| zone.up_cost.mean(range))
                    .zip(self.both(|zone| zone.down_cost.mean(range)))
            })
        };
        for interval in intervals {
            let Some(rating_mva) = interval.rating_mva else {
                counts.no_rating += 1;
                continue;
            };
            let Some((price, forecast, (up, down))) = self.prices(interval.time) else {
                counts.no_prices += 1;
                continue;
            };
            let month = self.calendar.local(interval.time).date().first_of_month();
            let year_before = self.year_before(month).and_then(&mut mean);
            let end = self.calendar.interval(interval.issued).start;
            let recent = TimeRange { start: end.plus_hours(-RECENT_H), end };
            let Some((past_up, past_down)) = year_before.or_else(|| mean(recent)) else {
                counts.no_history += 1;
                continue;
            };
            counts.compared += 1;
            counts.recent_history += u64::from(year_before.is_none());
            let actual = Stakes::between(price, up, down);
            let [cleared, expected] =
                [price, forecast].map(|p| Stakes::between(p, past_up, past_down));
            trials.push(Trial { interval, month, rating_mva, actual, cleared, expected });
        }
        (trials, counts)
    }

    fn outcome(&self, rule: Rule, trials: &[Trial]) -> Outcome {
        let (mut benefit_per_h, mut shortfall_mw, mut exceeded) = (0.0, 0.0, 0.0);
        let mut months = BTreeMap::<Date, (f64, f64)>::new();
        for trial in trials {
            let level = match rule {
                Rule::Fixed(percent) | Rule::BestFixed(percent) => f64::from(percent) / 100.0,
                Rule::Spread => trial.cleared.optimal_level(),
                Rule::SpreadAndBalancing => trial.actual.optimal_level(),
                Rule::ForecastSpread => trial.expected.optimal_level(),
            };
            let (level, offered_mva) = trial.interval.quantile(level);
            benefit_per_h += trial.actual.benefit_per_h(offered_mva, trial.rating_mva);
            shortfall_mw += (offered_mva - trial.rating_mva).max(0.0);
            exceeded += f64::from(offered_mva > trial.rating_mva);
            let (levels, count) = months.entry(trial.month).or_default();
            (*levels, *count) = (*levels + level, *count + 1.0);
        }
        let count = trials.len() as f64;
        Outcome {
            rule,
            benefit: benefit_per_h * self.calendar.step_h(),
            mean_level: months.values().map(|(levels, _)| levels).sum::<f64>() / count,
            monthly_levels: months.into_iter().map(|(month, (sum, n))| (month, sum / n)).collect(),
            exceedance: exceeded / count,
            shortfall_mwh: shortfall_mw * self.calendar.step_h(),
        }
    }

    /// The day-ahead prices of an interval, their forecasts, and its balancing costs.
    fn prices(&self, time: Time) -> Option<([f64; 2], [f64; 2], Balancing)> {
        let price = self.both(|zone| zone.price.at(time))?;
        let forecast = match self.has_price_forecasts() {
            true => self.both(|zone| zone.price_forecast.at(time))?,
            false => price,
        };
        let up = self.both(|zone| zone.up_cost.at(time))?;
        Some((price, forecast, (up, self.both(|zone| zone.down_cost.at(time))?)))
    }

    fn has_price_forecasts(&self) -> bool {
        self.zones.iter().all(|zone| !zone.price_forecast.is_empty())
    }

    fn both(&self, figure: impl Fn(&Zone) -> Option<f64>) -> Option<[f64; 2]> {
        Some([figure(&self.zones[0])?, figure(&self.zones[1])?])
    }

    fn year_before(&self, month: Date) -> Option<TimeRange> {
        let start = |months_ago: i32| {
            let day = month.checked_sub(months_ago.months()).ok()?;
            Some(day.to_zoned(self.calendar.zone().clone()).ok()?.timestamp().into())
        };
        Some(TimeRange { start: start(12)?, end: start(11)? })
    }
}

impl Interval {
    /// The nearest level that the forecast covers, and its quantile there, linear between its own.
    fn quantile(&self, level: f64) -> (f64, f64) {
        let mut below = None;
        for (own, mva) in Quantile::all().map(Quantile::level).zip(self.quantiles_mva) {
            match below.replace((own, mva)) {
                _ if own < level => {}
                Some((low, low_mva)) if own > level => {
                    return (level, low_mva + (mva - low_mva) * (level - low) / (own - low));
                }
                _ => break,
            }
        }
        below.unwrap_or_default()
    }
}
