//! The matrices of a MATPOWER case as the asset tables of ours.

use std::collections::BTreeMap;

use ampstream_case::listed;

use super::CaseFile;
use super::cost::Cost;
use super::places::Place;
use crate::output::{Csv, number, rounded, text};

// Columns from 0, under the names that MATPOWER's manual gives them.
const BUS_I: usize = 0;
const BUS_TYPE: usize = 1;
const PD: usize = 2;
const GS: usize = 4;
const BASE_KV: usize = 9;
const F_BUS: usize = 0;
const T_BUS: usize = 1;
const BR_R: usize = 2;
const BR_X: usize = 3;
const RATE_A: usize = 5;
const TAP: usize = 8;
const SHIFT: usize = 9;
const BR_STATUS: usize = 10;
const ANGMIN: usize = 11;
const GEN_BUS: usize = 0;
const GEN_STATUS: usize = 7;
const PMAX: usize = 8;
const PMIN: usize = 9;
/// `RAMP_30`, `RAMP_10` and `RAMP_AGC`, and how many of their periods make an hour.
const RAMPS: [(usize, f64); 3] = [(18, 2.0), (17, 6.0), (16, 60.0)];

const ISOLATED: f64 = 4.0;
const CASE_BASE_MVA: f64 = 100.0;
/// Stands in for a reactance of 0, with which no flow is defined.
const LEAST_X_PU: f64 = 1e-5;

/// A case file whose matrices have the columns that are read, and refer to its own buses.
pub(super) struct Network<'a> {
    file: &'a CaseFile,
    base_mva: f64,
    buses: &'a [Vec<f64>],
    branches: &'a [Vec<f64>],
    generators: &'a [Vec<f64>],
    /// By bus number, whether the bus is in service.
    in_service: BTreeMap<u64, bool>,
    /// The assets that each remark applies to.
    remarks: BTreeMap<String, Vec<String>>,
}

fn bus_id(number: f64) -> String {
    format!("B{number}")
}

impl<'a> Network<'a> {
    pub fn of(file: &'a CaseFile) -> Result<Self, String> {
        let matrix = |field: &str, last: usize| {
            let rows = file.matrix(field).ok_or_else(|| format!("has no matrix `mpc.{field}`"))?;
            let is_unsound =
                |row: &Vec<f64>| row.get(..=last).is_none_or(|r| r.iter().any(|v| v.is_nan()));
            match rows.iter().position(is_unsound) {
                Some(at) => {
                    Err(format!("row {} of `mpc.{field}` needs {} numbers", at + 1, last + 1))
                }
                None => Ok(rows),
            }
        };
        let buses = matrix("bus", BASE_KV)?;
        let (branches, generators) = (matrix("branch", BR_STATUS)?, matrix("gen", PMIN)?);
        let base_mva = file.number("baseMVA").filter(|&mva| mva > 0.0 && mva.is_finite());
        let base_mva = base_mva.ok_or("needs an `mpc.baseMVA` above 0")?;
        let mut in_service = BTreeMap::new();
        for bus in buses {
            let number = bus[BUS_I];
            let is_whole = number == number as u64 as f64;
            if !is_whole || in_service.insert(number as u64, bus[BUS_TYPE] != ISOLATED).is_some() {
                return Err(format!("bus number {number} is not a whole number, or is repeated"));
            }
        }
        let remarks = BTreeMap::new();
        Ok(Self { file, base_mva, buses, branches, generators, in_service, remarks })
    }

    pub fn has_bus(&self, number: u64) -> bool {
        self.in_service.contains_key(&number)
    }

    /// Each bus in service that has demand, and its MW, with that of its shunt at nominal voltage.
    pub fn demand(&self) -> Vec<(String, f64)> {
        let buses = self.buses.iter().filter(|bus| bus[BUS_TYPE] != ISOLATED);
        buses.map(|bus| (bus_id(bus[BUS_I]), bus[PD] + bus[GS])).filter(|b| b.1 != 0.0).collect()
    }

    pub fn buses(&mut self, places: &BTreeMap<u64, Place>) -> Csv {
        let mut csv = Csv::new(["bus", "name", "lat", "lon", "kv"]);
        for (row, bus) in self.buses.iter().enumerate() {
            let id = bus_id(bus[BUS_I]);
            if self.remark(bus[BUS_TYPE] == ISOLATED, "isolated buses are left out", &id) {
                continue;
            }
            let place = places.get(&(bus[BUS_I] as u64)).cloned().unwrap_or_default();
            let unplaced = "buses need `lat` and `lon` before weather can rate their lines";
            self.remark(place.lat.is_none(), unplaced, &id);
            let name = text(place.name.as_deref().unwrap_or(self.label("bus_name", row)));
            let kv = place.kv.or(Some(bus[BASE_KV]).filter(|&kv| kv > 0.0));
            csv.row([id, name, number(place.lat), number(place.lon), number(kv)]);
        }
        csv
    }

    pub fn lines(&mut self) -> Result<Csv, String> {
        let mut csv =
            Csv::new(["line", "from_bus", "to_bus", "r_pu", "x_pu", "static_mva", "max_mva"]);
        let unlimited_mva = self.unlimited_mw();
        let unlimited =
            format!("branches without a rating get {unlimited_mva} MVA, meant as no limit");
        for (row, branch) in self.branches.iter().enumerate() {
            let id = format!("L{}", row + 1);
            let [from, to] = [branch[F_BUS], branch[T_BUS]];
            let is_live = self.is_live(from, &id)? & self.is_live(to, &id)?;
            let is_out = !is_live || branch[BR_STATUS] <= 0.0;
            if self.remark(is_out, "branches out of service are left out", &id)
                || self.remark(from == to, "branches from a bus to itself are left out", &id)
            {
                continue;
            }
            let tap = if branch[TAP] == 0.0 { 1.0 } else { branch[TAP] };
            self.remark(tap != 1.0, "tap ratios are multiplied into `x_pu`", &id);
            self.remark(branch[SHIFT] != 0.0, "phase shifts are left out", &id);
            let mut angle_limits = branch.iter().skip(ANGMIN).take(2);
            let limits_angle = angle_limits.any(|&deg| deg != 0.0 && deg.abs() < 360.0);
            self.remark(limits_angle, "limits on angle differences are left out", &id);

            let rebased = |pu: f64| rounded(pu * CASE_BASE_MVA / self.base_mva, 12);
            let (r_pu, mut x_pu) = (rebased(branch[BR_R]), rebased(branch[BR_X] * tap));
            if self.remark(x_pu == 0.0, &format!("reactances of 0 become {LEAST_X_PU}"), &id) {
                x_pu = LEAST_X_PU;
            }
            let is_unrated = branch[RATE_A] == 0.0 || branch[RATE_A] == f64::INFINITY;
            self.remark(is_unrated, &unlimited, &id);
            let mva = if is_unrated { unlimited_mva } else { branch[RATE_A] };
            // No wind raises the rating of a transformer.
            let is_transformer = branch[TAP] != 0.0 || branch[SHIFT] != 0.0;
            let max_mva = (is_transformer || is_unrated).then_some(mva);
            let numbers = [number(r_pu), number(x_pu), number(mva), number(max_mva)];
            csv.row([id, bus_id(from), bus_id(to)].into_iter().chain(numbers));
        }
        let links = self.file.matrix("dcline").unwrap_or_default();
        for row in 1..=links.len() {
            self.remark(true, "DC lines are left out", &format!("row {row}"));
        }
        Ok(csv)
    }

    pub fn generators(&mut self) -> Result<Csv, String> {
        let limits = ["pmin_mw", "pmax_mw", "ramp_mw_per_h", "cost_per_mwh", "cost_per_mw2h"];
        let mut csv = Csv::new(["generator", "bus", "kind", "fuel"].into_iter().chain(limits));
        let unlimited_mw = self.unlimited_mw();
        for (row, unit) in self.generators.iter().enumerate() {
            let id = format!("G{}", row + 1);
            let is_out = !self.is_live(unit[GEN_BUS], &id)? || unit[GEN_STATUS] <= 0.0;
            if self.remark(is_out, "generators out of service are left out", &id) {
                continue;
            }
            let pmin_mw = unit[PMIN].max(-unlimited_mw);
            let pmax_mw = unit[PMAX].clamp(0.0, unlimited_mw);
            self.remark(unit[PMAX] < 0.0, "a greatest output below 0 becomes 0", &id);
            self.remark(pmin_mw > 0.0, "generators never stop, or go below `pmin_mw`", &id);
            let ramp = |(column, periods): (usize, f64)| Some(unit.get(column)? * periods);
            let ramp = RAMPS.into_iter().filter_map(ramp).find(|&mw| mw > 0.0 && mw.is_finite());
            let cost = self.cost(row, &id, pmin_mw, pmax_mw)?;
            let fuel = self.label("genfuel", row);
            let varies = "wind and solar units are controllable until `kind` says `renewable`";
            self.remark(["wind", "solar"].contains(&fuel), varies, &id);
            let words = [id, bus_id(unit[GEN_BUS]), "controllable".to_owned(), text(fuel)];
            let limits = [number(pmin_mw), number(pmax_mw), number(ramp)];
            csv.row(
                words.into_iter().chain(limits).chain([cost.per_mwh, cost.per_mw2h].map(number)),
            );
        }
        Ok(csv)
    }

    /// What could not be carried over as it was, and to which assets that applies.
    pub fn notes(&self) -> Vec<String> {
        let note = |(remark, ids)| Some(format!("{remark}: {}", listed(ids)?));
        self.remarks.iter().filter_map(note).collect()
    }

    /// Rows of `gencost` past those of the generators are for reactive power.
    fn cost(&mut self, row: usize, id: &str, pmin_mw: f64, pmax_mw: f64) -> Result<Cost, String> {
        let costs = self.file.matrix("gencost").unwrap_or_default();
        if self.remark(costs.is_empty(), "generators without `gencost` cost nothing", id) {
            return Ok(Cost::default());
        }
        let cost = costs.get(row).and_then(|cost| Cost::of(cost, pmin_mw, pmax_mw));
        let cost = cost
            .ok_or_else(|| format!("row {} of `mpc.gencost` is missing or malformed", row + 1))?;
        let chord = "piecewise, concave or cubic costs become the straight line between their ends";
        self.remark(cost.is_chord, chord, id);
        self.remark(cost.has_fixed_part, "start-up and constant costs are left out", id);
        Ok(cost)
    }

    /// Twice all generation and demand, rounded up: beyond any flow, yet kind to a solver.
    fn unlimited_mw(&self) -> f64 {
        let outputs = self.generators.iter().flat_map(|unit| [unit[PMAX], unit[PMIN].min(0.0)]);
        let sizes = outputs.chain(self.buses.iter().map(|bus| bus[PD])).filter(|mw| mw.is_finite());
        (2.0 * sizes.map(f64::abs).sum::<f64>() / 1000.0).ceil().max(1.0) * 1000.0
    }

    fn is_live(&self, bus: f64, asset: &str) -> Result<bool, String> {
        let found = self.in_service.get(&(bus as u64)).filter(|_| bus == bus as u64 as f64);
        found.copied().ok_or_else(|| format!("{asset} is at bus {bus}, which `mpc.bus` lacks"))
    }

    fn label(&self, field: &str, row: usize) -> &'a str {
        let cells = self.file.texts(field).unwrap_or_default();
        let label = match cells {
            [across] => across.get(row),
            down => down.get(row).and_then(|cells| cells.first()),
        };
        label.map_or("", |label| label.trim())
    }

    /// Notes the remark against an asset if it `applies`, and says whether it does.
    fn remark(&mut self, applies: bool, remark: &str, id: &str) -> bool {
        if applies {
            self.remarks.entry(remark.to_owned()).or_default().push(id.to_owned());
        }
        applies
    }
}
