//! The service's own state, in the shapes of format 1.

use std::collections::BTreeMap;

use ampstream_operators::Engine;

use super::grid::{Record, Series, Source, Time, TimeRange};
use super::stages::{Issue, Outcome, Policy, Strategy, Subject};
use super::{Map, NewList};

impl Recorder<usize> {
    /// With its cables by identifier.
    pub(super) fn named(self, engine: &Engine) -> Recorder<String> {
        let Self { totals, held, held_earlier } = self;
        let Totals { sources, rating_to_static, policies, cables, changes, open, settled, assets } =
            totals;
        let named = |(cable, totals): (usize, CableTotals)| {
            let static_mw = engine.connections.get(cable)?.static_mw();
            Some((engine.grid.cables[cable].id.clone(), CableTotals { static_mw, ..totals }))
        };
        let cables = Map(cables.0.into_iter().filter_map(named).collect());
        let totals =
            Totals { sources, rating_to_static, policies, cables, changes, open, settled, assets };
        Recorder { totals, held, held_earlier }
    }
}

shapes! {
    pub(super) struct Checkpoint {
        pub run_id: String, pub identity: BTreeMap<String, String>, pub intake: Intake,
        pub stages: Vec<(String, Vec<u8>)>, pub alerts: Alerts, pub recorder: Recorder<usize>,
        pub tables: Map<String, Mark>,
    }
    pub(super) struct Mark { part: u32, rows: usize }

    pub(super) struct Intake {
        partitions: Map<PartitionId, Partition>, waiting: Vec<Arrival>, waiting_readings: usize,
        closed: Option<TimeRange>, opened: Option<Time>, live: bool,
    }
    struct Input { series: Series, forecast: bool }
    struct PartitionId { input: Input, number: i32 }
    struct Arrival { partition: PartitionId, offset: i64, record: Record }
    struct Partition {
        next_offset: Option<i64>, first: Option<Time>, reached: Option<Time>,
        promised: Option<Time>, excused: Option<Time>, held: Vec<Arrival>, held_readings: usize,
        witnesses: Vec<Time>,
    }

    pub(super) struct Alerts {
        active: Map<(AlertKind, String), String>, stations: Map<usize, Time>,
        topics: Map<Series, Time>, #[serde(skip_deserializing)] changes: BTreeMap<(), ()>,
    }
    #[serde(rename_all = "kebab-case")]
    enum AlertKind {
        SilentStation, SilentTopic, SilentPartition, Fallback, EstimatedInjections, MissingForecast,
        LoadShed, SolveNotOptimal, ExceedanceDrift, Insecure, CableOverLimit, UnknownFarmPower,
    }

    pub(super) struct Recorder<Cable> { totals: Totals<Cable>, held: Held, held_earlier: NewList }
    struct Held { forecasts: Vec<(Issue, Time)>, margins: Vec<HourMargins> }
    struct HourMargins { time: Time, lines: Vec<LineMargin>, load: Vec<LoadMargin> }
    struct LineMargin {
        quantile: Option<f64>, limit_mva: f64, congestion_price_per_mwh: f64,
        redispatch_cost_per_mwh: f64,
    }
    struct LoadMargin { bus: usize, quantile: Option<f64>, added_mw: f64 }
    struct Totals<Cable> {
        sources: Map<Source, u64>, rating_to_static: f64, policies: Map<Policy, PolicyTotals>,
        cables: Map<Cable, CableTotals>, changes: NewList, open: Map<(Time, Subject), Tally>,
        settled: Map<Subject, Tally>, assets: NewList,
    }
    struct Tally { count: i64, exceeded: i64, excess_ppm: i64, unused_ppm: i64 }
    struct PolicyTotals {
        hours: f64, costs: Costs, rates: Vec<i64>, planned_curtailed_mwh: f64, curtailed_mwh: f64,
        shed_mwh: f64, outcomes: Map<Outcome, u64>, planned_from_the_past: u64,
        planned_for_no_load: u64, gaps_filled: u64, insecure: u64,
    }
    struct Costs { day_ahead: f64, redispatch: f64, shed: f64 }
    struct CableTotals {
        #[serde(skip_deserializing)] static_mw: f64, strategies: Map<Strategy, StrategyTotals>,
        gaps: u64,
    }
    struct StrategyTotals {
        hours: f64, export_mwh: f64, curtailed_mwh: f64, loss_mwh: f64, over_h: f64, ageing_h: f64,
        peak_conductor_c: f64, peak_drop_k: f64, peak_field_kv_per_mm: f64, peak_distortion: f64,
    }
}
