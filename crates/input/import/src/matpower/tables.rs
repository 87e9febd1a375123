//! A MATPOWER network as the asset tables of a case.

use std::collections::BTreeMap;

use ampstream_opf::{Block, Branch, Unit};

use super::DcModel;
use super::columns::*;
use super::network::Reading;
use super::places::Place;
use crate::output::{Csv, number, rounded, text};

/// Each ramp, and how many of its periods make an hour. The first that is given counts.
const RAMPS: [(usize, f64); 3] = [(RAMP_30, 2.0), (RAMP_10, 6.0), (RAMP_AGC, 60.0)];
const CASE_BASE_MVA: f64 = 100.0;
/// Stands in for a reactance of 0, with which no flow is defined.
const LEAST_X_PU: f64 = 1e-5;
/// An output limit of this many times the whole demand stands for none.
const ENDLESS: f64 = 1000.0;

impl Reading<'_> {
    /// Each bus that has demand, and its MW.
    pub fn demand(&self) -> Vec<(String, f64)> {
        let buses = self.network.buses.iter().enumerate().filter(|(_, bus)| bus.demand_mw != 0.0);
        buses.map(|(place, bus)| (self.bus_id(place), bus.demand_mw)).collect()
    }

    pub fn buses(&mut self, places: &BTreeMap<u64, Place>) -> Csv {
        let mut csv = Csv::new(["bus", "name", "lat", "lon", "kv"]);
        for (row, cells) in self.file.matrix("bus").unwrap_or_default().into_iter().enumerate() {
            let bus = cells[BUS_I] as u64;
            let Some(id) = self.places[&bus].map(|place| self.bus_id(place)) else { continue };
            let place = places.get(&bus).cloned().unwrap_or_default();
            let unplaced = "buses need `lat` and `lon` before weather can rate their lines";
            self.remarks.note(place.lat.is_none(), unplaced, &id);
            let name = text(place.name.as_deref().unwrap_or(self.file.label("bus_name", row)));
            let kv = place.kv.or(Some(cells[BASE_KV]).filter(|&kv| kv > 0.0));
            csv.row([id, name, number(place.lat), number(place.lon), number(kv)]);
        }
        csv
    }

    pub fn lines(&mut self) -> Csv {
        let mut csv =
            Csv::new(["line", "from_bus", "to_bus", "r_pu", "x_pu", "static_mva", "max_mva"]);
        let unlimited_mva = self.unlimited_mw();
        for branch in self.network.branches.clone() {
            csv.row(self.line(&branch, unlimited_mva));
        }
        for link in &self.network.links {
            self.remarks.note(true, "DC lines are left out", format_args!("row {}", link.row));
        }
        csv
    }

    fn line(&mut self, branch: &Branch, unlimited_mva: f64) -> [String; 7] {
        let id = format!("L{}", branch.row);
        let [from, to] = branch.ends.map(|bus| self.bus_id(bus));
        let cells = self.file.row("branch", branch.row).unwrap_or_default();
        let mut note = |applies, remark: &str| self.remarks.note(applies, remark, &id);
        let has_tap = self.dc_model == DcModel::Matpower && ![0.0, 1.0].contains(&cells[TAP]);
        note(has_tap, "tap ratios are multiplied into `x_pu`");
        note(branch.shift_rad != 0.0, "phase shifts are left out, which changes the flows");
        let r_pu = rounded(cells[BR_R] * CASE_BASE_MVA / self.base_mva, 12);
        let mut x_pu = rounded(branch.rad_per_mw * CASE_BASE_MVA, 12);
        if note(x_pu == 0.0, &format!("reactances of 0 become {LEAST_X_PU}")) {
            x_pu = LEAST_X_PU;
        }

        // No wind raises the rating of a transformer, or a limit on the angle.
        let is_transformer = cells[TAP] != 0.0 || cells[SHIFT] != 0.0;
        let is_unrated = branch.rating_mw > unlimited_mva * ENDLESS;
        let unrated =
            format!("branches without a rating get {unlimited_mva} MVA, meant as no limit");
        let rating_mva = if note(is_unrated, &unrated) { unlimited_mva } else { branch.rating_mw };
        let by_angle = Branch { shift_rad: 0.0, ..branch.clone() }.flows_within_angle_mw();
        let is_even = by_angle.min == -by_angle.max;
        note(!is_even, "angle limits that differ by direction are left out");
        let angle_mva =
            Some(rounded(by_angle.max, 6)).filter(|&mva| is_even && mva < unlimited_mva);
        note(angle_mva.is_some(), "angle limits become `max_mva`, if they are lower");
        let fixed_mva = (is_transformer || is_unrated).then_some(rating_mva);
        let max_mva = angle_mva.into_iter().chain(fixed_mva).reduce(f64::min);
        let static_mva = rating_mva.min(max_mva.unwrap_or(rating_mva));
        [id, from, to, number(r_pu), number(x_pu), number(static_mva), number(max_mva)]
    }

    pub fn generators(&mut self) -> Csv {
        let limits = ["pmin_mw", "pmax_mw", "ramp_mw_per_h", "cost_per_mwh", "cost_per_mw2h"];
        let mut csv = Csv::new(["generator", "bus", "kind", "fuel"].into_iter().chain(limits));
        let unlimited_mw = self.unlimited_mw();
        for unit in self.network.units.clone() {
            self.remark_on(&unit);
            let cells = self.file.row("gen", unit.row).filter(|_| !self.file.is_format_1);
            let ramp = |(column, periods): (usize, f64)| Some(cells?.get(column)? * periods);
            let ramp = RAMPS.into_iter().filter_map(ramp).find(|&mw| mw > 0.0 && mw.is_finite());
            let fuel = self.file.label("genfuel", unit.row - 1);
            for (count, &Block { mw, per_mwh, per_mw2h }) in (1..).zip(&unit.offer.blocks) {
                let id = match unit.offer.blocks.len() {
                    1 => format!("G{}", unit.row),
                    _ => format!("G{}_{count}", unit.row),
                };
                let words = [id, self.bus_id(unit.bus), "controllable".to_owned(), text(fuel)];
                let [pmin_mw, pmax_mw] =
                    [mw.min.max(-unlimited_mw), mw.max.clamp(0.0, unlimited_mw)];
                let [pmin_mw, pmax_mw, per_mwh] =
                    [pmin_mw, pmax_mw, per_mwh].map(|n| Some(rounded(n, 9)));
                let numbers = [pmin_mw, pmax_mw, ramp, per_mwh, Some(per_mw2h)].map(number);
                csv.row(words.into_iter().chain(numbers));
            }
        }
        csv
    }

    fn remark_on(&mut self, Unit { row, offer, .. }: &Unit) {
        let costs = self.file.row("gencost", *row);
        let starts = costs.is_some_and(|cells| cells[STARTUP] != 0.0 || cells[SHUTDOWN] != 0.0);
        let varies = ["wind", "solar"].contains(&self.file.label("genfuel", row - 1));
        for (applies, remark) in [
            (costs.is_none(), "generators without `gencost` cost nothing"),
            (starts, "start-up and shut-down costs are left out"),
            (
                offer.blocks.len() > 1,
                "cost curves become a generator a segment, each with the whole ramp",
            ),
            (!offer.is_faithful, "cubic or non-convex costs become convex segments"),
            (offer.mw().max < 0.0, "a greatest output below 0 becomes 0"),
            (offer.mw().min > 0.0, "generators never stop, or go below `pmin_mw`"),
            (varies, "wind and solar units are controllable until `kind` says `renewable`"),
        ] {
            self.remarks.note(applies, remark, format_args!("G{row}"));
        }
    }

    /// Twice all generation and demand, rounded up: beyond any flow, yet kind to a solver.
    fn unlimited_mw(&self) -> f64 {
        let demand_mw: f64 = self.network.buses.iter().map(|bus| bus.demand_mw.abs()).sum();
        let ranges = self.network.units.iter().map(|unit| unit.offer.mw());
        let sizes = ranges.flat_map(|mw| [mw.max.abs(), -mw.min.min(0.0)]);
        let supply_mw: f64 = sizes.filter(|&mw| mw < ENDLESS * demand_mw.max(100.0)).sum();
        (2.0 * (demand_mw + supply_mw) / 1000.0).ceil().max(1.0) * 1000.0
    }

    fn bus_id(&self, place: usize) -> String {
        format!("B{}", self.network.buses[place].number)
    }
}
