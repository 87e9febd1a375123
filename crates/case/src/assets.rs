//! The tables of buses, lines, generators and stations.

use std::collections::HashMap;

use ampstream_grid::{Bus, Generator, GeneratorKind, Grid, Line, Position, Station};
use ampstream_thermal::Conductor;

use crate::folder::Folder;
use crate::limits;
use crate::names::Names;
use crate::problems::{Problems, quoted};
use crate::table::{Layout, Table};

/// An asset table. Its first required column holds the identifiers.
struct Kind {
    table: &'static str,
    is_required: bool,
    required: &'static [&'static str],
    optional: &'static [&'static str],
}

const BUSES: Kind = Kind {
    table: "buses",
    is_required: true,
    required: &["bus"],
    optional: &["lat", "lon", "kv", "zone", "name"],
};
const LINES: Kind = Kind {
    table: "lines",
    is_required: true,
    required: &["line", "from_bus", "to_bus", "x_pu", "static_mva"],
    optional: &["r_pu", "conductor", "bundle", "max_temp_c", "max_mva", "name"],
};
const GENERATORS: Kind = Kind {
    table: "generators",
    is_required: false,
    required: &["generator", "bus", "kind", "pmax_mw"],
    optional: &["pmin_mw", "ramp_mw_per_h", "cost_per_mwh", "cost_per_mw2h", "fuel", "name"],
};
const STATIONS: Kind = Kind {
    table: "stations",
    is_required: false,
    required: &["station", "lat", "lon"],
    optional: &["name"],
};

/// What spreadsheets put at the start of a row of sums.
const TOTALS: [&str; 3] = ["total", "totals", "grand total"];

/// The grid, and warnings about its tables.
pub(crate) fn read(folder: &Folder) -> Result<(Grid, Vec<String>), Problems> {
    let mut reader = Reader { folder, problems: Problems::default(), warnings: Vec::new() };
    let buses = reader.table(&BUSES, bus);
    // If the buses cannot be listed, references to them are not judged.
    let names: Option<Names> = buses.as_ref().map(|all| all.iter().map(|b| &*b.id).collect());
    let lines = reader.table(&LINES, |id, row| line(id, row, names.as_ref()));
    let generators = reader.table(&GENERATORS, |id, row| generator(id, row, names.as_ref()));
    let stations = reader.table(&STATIONS, station);
    let grid = Grid {
        buses: buses.unwrap_or_default(),
        lines: lines.unwrap_or_default(),
        generators: generators.unwrap_or_default(),
        stations: stations.unwrap_or_default(),
    };
    reader.problems.or((grid, reader.warnings))
}

fn bus(id: String, row: &mut Row) -> Option<Bus> {
    Some(Bus { id, position: row.position(), kv: row.within("kv", 0.1, 1500.0) })
}

fn line(id: String, row: &mut Row, buses: Option<&Names>) -> Option<Line> {
    let (from_bus, to_bus) = (row.bus("from_bus", buses), row.bus("to_bus", buses));
    if from_bus.is_some() && from_bus == to_bus {
        row.refuse("to_bus", "is the same as from_bus".to_owned());
    }
    let x_pu = row.number("x_pu", "other than 0", |x| x != 0.0);
    let static_mva = row.number("static_mva", "above 0", |mva| mva > 0.0);
    let max_mva = row.number("max_mva", "above 0", |mva| mva > 0.0);
    let max_temp_c = row.within("max_temp_c", 30.0, 300.0);
    let is_count = |n: f64| n.fract() == 0.0 && (1.0..=12.0).contains(&n);
    let bundle = row.number("bundle", "a whole number from 1 to 12", is_count).map(|n| n as u32);
    let conductor = row.conductor();
    Some(Line {
        id,
        from_bus: from_bus?,
        to_bus: to_bus?,
        x_pu: x_pu?,
        static_mva: static_mva?,
        conductor,
        bundle,
        max_temp_c,
        max_mva,
    })
}

fn generator(id: String, row: &mut Row, buses: Option<&Names>) -> Option<Generator> {
    let bus = row.bus("bus", buses);
    let kind = row.text("kind").and_then(|kind| match kind.to_lowercase().as_str() {
        "controllable" => Some(GeneratorKind::Controllable),
        "renewable" => Some(GeneratorKind::Renewable),
        _ => {
            row.refuse("kind", format!("{} is not controllable or renewable", quoted(&kind)));
            None
        }
    });
    let pmax_mw = row.number("pmax_mw", "at least 0", |mw| mw >= 0.0);
    let fits = |mw| pmax_mw.is_none_or(|pmax_mw| mw <= pmax_mw);
    let pmin_mw = row.number("pmin_mw", "at most pmax_mw", fits).unwrap_or(0.0);
    let ramp_mw_per_h = row.number("ramp_mw_per_h", "at least 0", |mw| mw >= 0.0);
    let cost_per_mwh = row.within("cost_per_mwh", -1e6, 1e6).unwrap_or(0.0);
    let cost_per_mw2h = row.within("cost_per_mw2h", 0.0, 1e6).unwrap_or(0.0);
    Some(Generator {
        id,
        bus: bus?,
        kind: kind?,
        pmin_mw,
        pmax_mw: pmax_mw?,
        ramp_mw_per_h,
        cost_per_mwh,
        cost_per_mw2h,
    })
}

fn station(id: String, row: &mut Row) -> Option<Station> {
    Some(Station { id, position: row.position()? })
}

struct Reader<'a> {
    folder: &'a Folder,
    problems: Problems,
    warnings: Vec<String>,
}

impl Reader<'_> {
    /// The assets in a table, or `None` if it is absent or cannot be opened.
    fn table<T: PartialEq>(
        &mut self,
        kind: &Kind,
        asset: impl Fn(String, &mut Row) -> Option<T>,
    ) -> Option<Vec<T>> {
        let file = match kind.is_required {
            true => self.problems.absorb(self.folder.required_table(kind.table))?,
            false => self.problems.absorb(self.folder.table(kind.table))??,
        };
        let layout = Layout { required: kind.required, optional: kind.optional, assets: None };
        let mut row =
            Row { table: self.problems.absorb(Table::with_layout(&file, &layout))?, kind };
        let mut assets = Vec::new();
        let mut first_seen = HashMap::new();
        let mut rows = 0;
        while row.table.next_row() {
            rows += 1;
            if rows > limits::ASSETS {
                row.table.give_up(format!("has more than the limit of {} rows", limits::ASSETS));
                break;
            }
            let Some(id) = row.id() else { continue };
            let Some(asset) = asset(id.clone(), &mut row) else { continue };
            match first_seen.get(&id) {
                Some(&(index, _)) if assets[index] == asset => {}
                Some((_, first)) => row.refuse(
                    kind.required[0],
                    format!("{} is also in row {first}, with other values", quoted(&id)),
                ),
                None => {
                    first_seen.insert(id, (assets.len(), row.table.row()));
                    assets.push(asset);
                }
            }
        }
        if rows == 0 && kind.is_required {
            row.table.give_up(format!("lists no {}", kind.table));
        }
        if let Some(mut warnings) = self.problems.absorb(row.table.finish()) {
            if rows > assets.len() {
                let repeats = rows - assets.len();
                warnings.push(format!("{}: repeated rows that count once: {repeats}", file.name));
            }
            self.warnings.extend(warnings);
        }
        (rows > 0).then_some(assets)
    }
}

/// The present row of an asset table, by column name.
struct Row<'a> {
    table: Table,
    kind: &'a Kind,
}

impl Row<'_> {
    fn refuse(&mut self, name: &str, cause: String) {
        self.table.refuse_at(Some(self.table.row()), self.table.column(name), cause);
    }

    fn has(&self, name: &str) -> bool {
        self.table.column(name).is_some_and(|column| !self.table.is_missing(column))
    }

    fn text(&mut self, name: &str) -> Option<String> {
        self.table.text(self.table.column(name)?)
    }

    fn id(&mut self) -> Option<String> {
        let column = self.table.column(self.kind.required[0])?;
        let id = self.table.text(column)?;
        if id.chars().count() > limits::IDENTIFIER_CHARS {
            let most = limits::IDENTIFIER_CHARS;
            self.table.refuse(column, format!("is longer than the limit of {most} characters"))
        } else if id.contains(char::is_control) {
            self.table.refuse(column, format!("{} holds a control character", quoted(&id)))
        } else if TOTALS.iter().any(|word| word.eq_ignore_ascii_case(&id)) {
            self.table.refuse(column, format!("{} looks like a row of totals", quoted(&id)))
        } else {
            Some(id)
        }
    }

    /// A number that `holds` accepts, where `rule` says in words which it does.
    fn number(&mut self, name: &str, rule: &str, holds: impl Fn(f64) -> bool) -> Option<f64> {
        let column = self.table.column(name)?;
        if self.table.is_missing(column) && self.kind.required.contains(&name) {
            return self.table.refuse(column, "needs a value");
        }
        match self.table.number_among(column, &holds)? {
            value if holds(value) => Some(value),
            value => self.table.refuse(column, format!("is {value:?}, and must be {rule}")),
        }
    }

    fn within(&mut self, name: &str, least: f64, most: f64) -> Option<f64> {
        let rule = format!("from {least} to {most}");
        self.number(name, &rule, |value| (least..=most).contains(&value))
    }

    fn position(&mut self) -> Option<Position> {
        if self.has("lat") != self.has("lon") && !self.kind.required.contains(&"lat") {
            let given = if self.has("lat") { "lat" } else { "lon" };
            self.refuse(given, "a position needs both lat and lon".to_owned());
        }
        let (lat, lon) = (self.within("lat", -90.0, 90.0), self.within("lon", -180.0, 180.0));
        Some(Position { lat_deg: lat?, lon_deg: lon? })
    }

    fn bus(&mut self, name: &str, buses: Option<&Names>) -> Option<usize> {
        let id = self.text(name)?;
        let bus = buses?.find(&id);
        if bus.is_none() {
            self.refuse(name, format!("{} is not in the buses table", quoted(&id)));
        }
        bus
    }

    fn conductor(&mut self) -> Option<String> {
        if !self.has("conductor") {
            return None;
        }
        let name = self.text("conductor")?.to_lowercase();
        if Conductor::named(&name).is_none() {
            let known = Vec::from_iter(Conductor::names()).join(", ");
            self.refuse("conductor", format!("{} is not one of {known}", quoted(&name)));
        }
        Some(name)
    }
}
