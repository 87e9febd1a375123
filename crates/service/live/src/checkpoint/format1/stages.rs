//! The states of the stages, in the shapes of format 1.

use std::ops::Range;

use serde::{Deserialize, Serialize, Serializer};

use super::Map;
use super::grid::{
    Basis, Injections, Measurements, OutagePlan, Point, RatingForecast, Ratings, Record, Series,
    Time, TimeRange,
};

/// They are read in the order of the series, and written by their names.
#[derive(Deserialize)]
struct Readings([Vec<Vec<(Time, f64)>>; 7]);

impl Serialize for Readings {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        use Series::{CableSensors, FarmPower, Load, Outages, Ratings, Renewables, Weather};
        let series = [Weather, Ratings, Load, Renewables, FarmPower, CableSensors, Outages];
        serializer.collect_map(series.iter().zip(&self.0))
    }
}

impl Shard {
    /// Its values have a column for each line.
    pub(super) fn by_line(self) -> Vec<impl Serialize> {
        let count = self.lines.len();
        let line = |index| {
            let values = self.values.iter().skip(index).step_by(count).copied().collect();
            LineMemory { reached: self.reached, values, derating: 1.0, neighbours: Vec::new() }
        };
        (0..count).map(line).collect()
    }
}

type ByQuantile = [f32; 11];
type ByHour = [Option<f64>; 24];
type Features = [f64; 5];

shapes! {
    pub(super) struct Intervals {
        readings: Map<Time, Readings>, embargoed: Vec<Record>, touched: Map<Time, Measurements>,
        switchings: Switchings, closed: Option<TimeRange>, planned_until: Option<Time>,
    }
    struct Switchings {
        settled: Map<u32, (Time, bool)>, reported: Map<(Time, u32), bool>,
        planned: Map<(Time, u32), (Time, bool)>,
    }

    pub(super) struct KnownWeather { forecasts: Tracks, past: Map<Time, Vec<Option<f64>>> }
    struct Tracks { tracks: Map<u32, Vec<Point>>, margins: () }

    pub(super) struct Scaler { lines: Vec<LineScale> }
    struct LineScale { lowest: Option<f64>, hours: f64, mean: f64, squares: f64 }
    pub(super) struct Shard { lines: Range<usize>, reached: Option<Time>, values: Vec<f32> }
    struct LineMemory {
        reached: Option<Time>, values: Vec<f32>, derating: f32, neighbours: Vec<i32>,
    }
    pub(super) struct Issue { forecast: RatingForecast, plan: Option<TimeRange> }

    pub(super) struct Blender {
        bands: [Evidence; 5], biases: Vec<Bias>, awaited: Vec<(Time, Vec<Vec<Option<Claim>>>)>,
    }
    struct Claim {
        median_mva: f32, spread_mva: f32, weather_mva: f32, pull_mva: f32, seasoned: bool,
    }
    struct Evidence { issues: f64, pull_pull: f64, pull_error: f64, error_error: f64 }
    struct Bias { hours: f64, mva: f64, #[serde(skip_deserializing)] is_newcomer: bool }

    pub(super) struct Calibrator {
        experience_h: Vec<f32>, at_gate: Track, at_other_hours: Track, at_bound: super::NewList,
    }
    struct Track {
        gap_h: f32, bands: [ByQuantile; 4], lines: Vec<ByQuantile>,
        awaiting: Map<Time, Vec<Promise>>,
    }
    struct Promise { band: usize, mva: Vec<(usize, ByQuantile)> }

    pub(super) struct Farm {
        history: Map<Time, WindHour>, weather: Vec<Point>, awaited: Vec<WindForecast>,
        corrections: Vec<WindCorrection>,
    }
    struct WindHour { share: Mean, speed_ms: Mean, east: Mean, north: Mean }
    struct Mean { sum: f64, count: u32 }
    struct WindForecast { issued: Time, guesses: Vec<WindGuess>, hours_used: usize }
    struct WindGuess { network: Normal, weather: Option<f64> }
    struct Normal { mean: f64, spread: f64 }
    struct WindCorrection { alone: Regression, with_weather: Regression }
    struct Regression { products: [[f64; 3]; 3], with_error: [f64; 3], squares: f64, samples: f64 }

    pub(super) struct Link {
        tracks: Option<[Heat; 4]>, followed: Strategy, ambient: Option<(Time, f64)>,
        soil: (), #[serde(skip_deserializing)] is_current_doubted: bool,
    }
    struct Heat { heat: Vec<f64>, bias_k: f64, last: Option<End> }
    struct End { conductor_c: f64, sheath_c: f64, drop_k: f64 }
    #[serde(rename_all = "kebab-case")]
    pub(super) enum Strategy { Static, Dtr1, Dtr2, Predictive }

    pub(super) struct Estimator {
        load: Vec<Channel>, renewables: Vec<Channel>, outages: OutagePlan,
    }
    struct Channel {
        forecasts: Map<Time, (Time, f64)>, by_hour: ByHour, latest: Option<(Time, f64)>,
    }

    pub(super) struct Hedger {
        load: Corrector, renewables: Corrector, corrected: Map<Time, Injections>, misses: Vec<Miss>,
    }
    struct Corrector {
        pasts: Vec<Past>, fits: Map<(Basis, usize), Ridge>,
        pending: Map<Time, (Basis, Vec<Option<Guess>>)>,
    }
    struct Past {
        readings: (f64, u32), last_mw: ByHour, usual_mw: ByHour, error_mw: f64, change_mw: f64,
    }
    struct Ridge { gram: [Features; 5], moments: Features, days: f64 }
    struct Guess { expected_mw: f64, reach_mw: f64, features: Features }
    struct Miss { time: Time, of_day: usize, bases: (Basis, Basis), shares: Vec<Option<f64>> }

    pub(super) struct DayAhead {
        handover: Handover, headroom: Vec<Option<f64>>, expected: Map<Time, Injections>,
        seen: Vec<SeenHour>,
    }
    struct Handover { end: Option<Time>, output_mw: Vec<Option<f64>> }
    struct SeenHour { outlook: Outlook, emergency_mva: Option<Vec<f64>>, intervals: u32 }
    struct Outlook { injections: Injections, limit_mva: Vec<f64> }

    pub(super) struct RealTime {
        handover: Handover, planned: Map<Time, PlannedHour>, waiting: Vec<Actual>,
    }
    struct PlannedHour {
        time: Time, limit_mva: Vec<f64>, output_mw: Vec<f64>, flow_mw: Vec<f64>, prices: Prices,
        overloads: Vec<Overload>, shed_mw: f64, curtailed_mw: f64, load_basis: Basis,
        renewables_basis: Basis, outcome: Outcome,
    }
    struct Prices { nodal_per_mwh: Vec<f64>, congestion_per_mwh: Vec<f64> }
    struct Overload { line: usize, outage: usize, excess_mw: f64 }
    pub(super) enum Outcome { Optimal, Tripped, Failed }
    struct Actual {
        injections: Injections, ratings: Ratings, emergency_mva: Vec<Option<f64>>,
        coming: Vec<Outlook>,
    }

    pub(super) struct Ledger { facts: Map<Time, Vec<Fact>> }
    enum Fact { Promise(Subject, Vec<u64>), Outcome(Vec<Option<u64>>), Cost(Policy, i64) }
    pub(super) enum Subject { Forecast(u8), Policy(Policy) }
    pub(super) enum Policy { Static, Ambient, Quantile(u8), CostOptimal, TrueRating, Oracle }
}
