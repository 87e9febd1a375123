//! The matrices of a MATPOWER case as a DC network, in either convention.

use std::collections::BTreeMap;

use ampstream_opf::{Bounds, Branch, Bus, Link, Network, Offer, Unit};

use super::columns::*;
use super::file::CaseFile;
use super::remarks::Remarks;
use super::{DcModel, cost};

const REFERENCE: f64 = 3.0;
const ISOLATED: f64 = 4.0;
const FULL_TURN_DEG: f64 = 360.0;
/// Fields with which MATPOWER or PowerModels extend the problem.
const EXTENSIONS: [&str; 9] =
    ["A", "N", "reserves", "if", "softlims", "storage", "switch", "ne_branch", "bus3p"];

/// A file, and what is in service in it. An element's `row` is counted from 1.
pub(super) struct Reading<'a> {
    pub file: &'a CaseFile,
    pub dc_model: DcModel,
    pub base_mva: f64,
    pub network: Network,
    pub remarks: Remarks,
    /// By number, each bus's place in the network, or `None` if it is isolated.
    pub places: BTreeMap<u64, Option<usize>>,
}

impl<'a> Reading<'a> {
    pub fn of(file: &'a CaseFile, dc_model: DcModel) -> Result<Self, String> {
        let buses = file.table("bus", BASE_KV)?;
        let base_mva = file.number("baseMVA").filter(|&mva| mva > 0.0 && mva.is_finite());
        let base_mva = base_mva.ok_or("needs an `mpc.baseMVA` above 0")?;
        let (network, remarks, places) = Default::default();
        let mut this = Self { file, dc_model, base_mva, network, remarks, places };
        this.add_rows("bus", buses, Self::add_bus)?;
        if this.network.buses.is_empty() {
            return Err("has no bus in service".to_owned());
        }
        this.add_rows("branch", file.table("branch", BR_STATUS)?, Self::add_branch)?;
        this.add_rows("gen", file.table("gen", PMIN)?, Self::add_unit)?;
        if file.has("dcline") {
            this.add_rows("dcline", file.table("dcline", dc::LOSS1)?, Self::add_link)?;
        }
        for field in EXTENSIONS {
            this.remarks.note(file.has(field), "extensions of the problem are left out", field);
        }
        Ok(this)
    }

    fn add_rows(
        &mut self,
        field: &str,
        rows: Vec<&[f64]>,
        add: fn(&mut Self, usize, &[f64]) -> Result<(), String>,
    ) -> Result<(), String> {
        (1..).zip(rows).try_for_each(|(row, cells)| {
            add(self, row, cells).map_err(|cause| format!("row {row} of `mpc.{field}` {cause}"))
        })
    }

    /// A shunt's conductance is demand, at nominal voltage.
    fn add_bus(&mut self, _: usize, cells: &[f64]) -> Result<(), String> {
        let number = whole(cells[BUS_I]).ok_or("has a bus number that is not a whole number")?;
        let is_isolated = cells[BUS_TYPE] == ISOLATED;
        if self.places.insert(number, (!is_isolated).then_some(self.network.buses.len())).is_some()
        {
            return Err(format!("repeats the bus number {number}"));
        }
        if !self.remarks.note(is_isolated, "isolated buses are left out", format_args!("B{number}"))
        {
            let demand_mw = finite(cells[PD], "PD")? + finite(cells[GS], "GS")?;
            let is_reference = cells[BUS_TYPE] == REFERENCE;
            self.network.buses.push(Bus { number, demand_mw, is_reference });
        }
        Ok(())
    }

    fn add_branch(&mut self, row: usize, cells: &[f64]) -> Result<(), String> {
        let id = format_args!("L{row}");
        let Some(ends) = self.ends(cells, BR_STATUS)? else {
            self.remarks.note(true, "branches out of service are left out", id);
            return Ok(());
        };
        let (r, x) = (finite(cells[BR_R], "BR_R")?, finite(cells[BR_X], "BR_X")?);
        let (tap, shift_deg) = (finite(cells[TAP], "TAP")?, finite(cells[SHIFT], "SHIFT")?);
        let (x_pu, shift_deg) = match self.dc_model {
            DcModel::Matpower => (if tap == 0.0 { x } else { x * tap }, shift_deg),
            DcModel::Powermodels => (if r == 0.0 { x } else { (r * r + x * x) / x }, 0.0),
        };
        let is_open =
            "branches with resistance alone carry nothing in this model, and are left out";
        if self.remarks.note(ends[0] == ends[1], "branches from a bus to itself are left out", id)
            || self.remarks.note(x_pu.is_infinite(), is_open, id)
        {
            return Ok(());
        }
        let rating_mw = match cells[RATE_A] {
            0.0 => f64::INFINITY,
            mw if mw > 0.0 => mw,
            mw => return Err(format!("has a `RATE_A` of {mw}: for no limit, write 0")),
        };
        let angle_rad = self.angle_limits_rad(cells)?;
        let (rad_per_mw, shift_rad) = (x_pu / self.base_mva, shift_deg.to_radians());
        self.network.branches.push(Branch {
            row,
            ends,
            rad_per_mw,
            shift_rad,
            rating_mw,
            angle_rad,
        });
        Ok(())
    }

    /// A limit is off at a full turn, and both are if both are 0.
    fn angle_limits_rad(&self, cells: &[f64]) -> Result<Bounds, String> {
        match cells.get(ANGMIN..=ANGMAX).filter(|_| !self.file.is_format_1) {
            None | Some([0.0, 0.0]) => Ok(Bounds::NONE),
            Some(deg) => {
                let rad = |deg: f64| match deg.abs() >= FULL_TURN_DEG {
                    true => f64::INFINITY.copysign(deg),
                    false => deg.to_radians(),
                };
                bounds(rad(deg[0]), rad(deg[1]), ["ANGMIN", "ANGMAX"])
            }
        }
    }

    /// Rows of `gencost` past those of the generators are for reactive power.
    fn add_unit(&mut self, row: usize, cells: &[f64]) -> Result<(), String> {
        let is_on = finite(cells[GEN_STATUS], "GEN_STATUS")? > 0.0;
        let Some(bus) = self.place(cells[GEN_BUS])?.filter(|_| is_on) else {
            self.remarks.note(
                true,
                "generators out of service are left out",
                format_args!("G{row}"),
            );
            return Ok(());
        };
        let mw = bounds(cells[PMIN], cells[PMAX], ["PMIN", "PMAX"])?;
        self.network.units.push(Unit { row, bus, offer: self.offer("gencost", row, mw)? });
        Ok(())
    }

    /// A negative limit is on the flow at the second bus, which then sends.
    fn add_link(&mut self, row: usize, cells: &[f64]) -> Result<(), String> {
        let Some(ends) = self.ends(cells, dc::BR_STATUS)? else {
            self.remarks.note(
                true,
                "DC lines out of service are left out",
                format_args!("row {row}"),
            );
            return Ok(());
        };
        let loss_mw = finite(cells[dc::LOSS0], "LOSS0")?;
        let loss_share = finite(cells[dc::LOSS1], "LOSS1")?;
        if loss_share >= 1.0 {
            return Err("has a `LOSS1` of 1 or more, and would lose all that it carries".to_owned());
        }
        let taken = |mw: f64| if mw < 0.0 { (mw + loss_mw) / (1.0 - loss_share) } else { mw };
        let mw = bounds(taken(cells[dc::PMIN]), taken(cells[dc::PMAX]), ["PMIN", "PMAX"])?;
        let offer = self.offer("dclinecost", row, mw)?;
        self.network.links.push(Link { row, ends, offer, loss_mw, loss_share });
        Ok(())
    }

    /// Without the matrix of costs, everything is free.
    fn offer(&self, field: &str, row: usize, mw: Bounds) -> Result<Offer, String> {
        match self.file.row(field, row) {
            Some(cells) => cost::offer(cells, mw)
                .map_err(|cause| format!("has a row of `mpc.{field}` that {cause}")),
            None if self.file.has(field) => Err(format!("has no row of `mpc.{field}`")),
            None => Ok(Offer::polynomial(&[], mw)),
        }
    }

    /// The buses of a branch or DC line, unless it or one of them is out of service.
    fn ends(&self, cells: &[f64], status: usize) -> Result<Option<[usize; 2]>, String> {
        let ends = self.place(cells[F_BUS])?.zip(self.place(cells[T_BUS])?);
        let is_on = finite(cells[status], "BR_STATUS")? > 0.0;
        Ok(ends.filter(|_| is_on).map(Into::into))
    }

    fn place(&self, bus: f64) -> Result<Option<usize>, String> {
        let found = whole(bus).and_then(|number| self.places.get(&number));
        found.copied().ok_or_else(|| format!("is at bus {bus}, which `mpc.bus` lacks"))
    }
}

fn whole(number: f64) -> Option<u64> {
    Some(number as u64).filter(|&whole| whole as f64 == number)
}

fn finite(value: f64, column: &str) -> Result<f64, String> {
    if value.is_finite() { Ok(value) } else { Err(format!("has a `{column}` of {value}")) }
}

fn bounds(min: f64, max: f64, [lower, upper]: [&str; 2]) -> Result<Bounds, String> {
    match min <= max && min < f64::INFINITY && max > f64::NEG_INFINITY {
        true => Ok(Bounds { min, max }),
        false => Err(format!("leaves nothing between its `{lower}` and its `{upper}`")),
    }
}
