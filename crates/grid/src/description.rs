//! The terms in which an input series is described.
//!
//! The file reader, the plausibility checks, the topics, their decoder and their JSON Schemas all
//! follow from a [`Description`]. These types are shared between the crates of this workspace, and
//! are no stable interface: they are exhaustive so that the compiler finds each use of a new variant.

use crate::{GeneratorKind, Grid};

/// The most quantities that a series may have.
pub const MOST_FIELDS: usize = 8;
/// The most kinds of asset that it may be about.
pub const MOST_KINDS: usize = 2;

/// All that reading one series takes.
#[derive(Debug)]
pub struct Description {
    /// What it is about. Its assets are numbered through each of these kinds in turn.
    pub assets: &'static [AssetKind],
    /// What it says of each asset, in the order of the channels.
    pub fields: &'static [Field],
    /// How its tables and messages are laid out.
    pub layout: Layout,
    /// What the schema of its messages says.
    pub message: MessageDocs,
    /// Whether readings are expected in every interval. If not, each holds until the next.
    pub is_periodic: bool,
    /// How far beyond its issue a forecast on a topic may reach, if the series has forecasts.
    pub most_lead_h: Option<i64>,
    /// Whether a table earns a warning if it has no reading of this asset.
    pub expects_readings: fn(&Grid, usize) -> bool,
}

/// How tables and messages name the assets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// A row or a message names one asset under its [`AssetKind::key`], and has any of the fields.
    /// If there is a second kind, it may also name one of those, which is a part of the first.
    Long,
    /// There is one field. A table has a column for each asset, and a message has a map by asset.
    Wide {
        /// The name of that map.
        map: &'static str,
    },
    /// There is one field, and several kinds of asset. A row names one asset under the key of its
    /// kind, and a message has a map for each kind, named `{key}_{field}`.
    ByKind,
}

/// One quantity of a series.
#[derive(Debug)]
pub struct Field {
    /// Its name, which ends in its unit.
    pub name: &'static str,
    /// What the schema says of it.
    pub doc: &'static str,
    /// How it is written.
    pub value: Value,
    /// Whether a reading of it can be true.
    pub check: Check,
    /// How its readings in one interval become one value.
    pub aggregate: Aggregate,
}

impl Field {
    /// Whether it is a direction in degrees.
    #[inline]
    pub fn is_direction(&self) -> bool {
        self.aggregate == Aggregate::MeanDirection
    }
}

/// How a field is written. A record holds each as a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    /// As a number.
    Number,
    /// As true or false, for 1 or 0.
    Flag,
}

/// The value to use for a finite reading, or the reason to refuse it.
pub type Checked = Result<f64, String>;

/// A plausibility check.
#[derive(Clone, Copy, Debug)]
pub enum Check {
    /// One that needs only the value.
    Value(fn(f64) -> Checked),
    /// One that compares it with the asset of this number.
    Asset(fn(&Grid, usize, f64) -> Checked),
}

/// How the readings of one interval become one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aggregate {
    /// Their mean.
    Mean,
    /// The lowest.
    Least,
    /// The latest.
    Last,
    /// Their root mean square.
    RootMeanSquare,
    /// The mean of directions in degrees, which is unknown if they scatter.
    MeanDirection,
}

/// The words of a JSON Schema. Series with the same title share one.
#[derive(Debug)]
pub struct MessageDocs {
    /// Its title, which also names its file.
    pub title: &'static str,
    /// What a message holds.
    pub doc: &'static str,
    /// What `time` means.
    pub time: &'static str,
    /// What `issued` means, if a message has it.
    pub issued: Option<&'static str>,
}

/// The assets of one table of a case.
#[derive(Debug)]
pub struct AssetKind {
    /// That table.
    pub table: &'static str,
    /// The column or member that names one of them.
    pub key: &'static str,
    /// What errors call one that takes readings.
    pub noun: &'static str,
    /// What they call several.
    pub plural: &'static str,
    /// How many a grid has.
    pub count: fn(&Grid) -> usize,
    /// The identifier of one.
    pub id: fn(&Grid, usize) -> &str,
    /// Those that take readings, if not all do.
    pub only: Option<Subset>,
    /// The number of the asset that one is a part of, if they are parts.
    pub whole: Option<fn(&Grid, usize) -> usize>,
}

/// Some of the assets of a table.
#[derive(Debug)]
pub struct Subset {
    /// What they are, and the others are not.
    pub adjective: &'static str,
    /// Whether the asset of this number is one.
    pub contains: fn(&Grid, usize) -> bool,
}

impl AssetKind {
    pub(crate) const STATIONS: Self = Self {
        table: "stations",
        key: "station",
        noun: "station",
        plural: "stations",
        count: |grid| grid.stations.len(),
        id: |grid, station| &grid.stations[station].id,
        only: None,
        whole: None,
    };
    pub(crate) const LINES: Self = Self {
        table: "lines",
        key: "line",
        noun: "line",
        plural: "lines",
        count: |grid| grid.lines.len(),
        id: |grid, line| &grid.lines[line].id,
        only: None,
        whole: None,
    };
    pub(crate) const SPANS: Self = Self {
        table: "spans",
        key: "span",
        noun: "span",
        plural: "spans",
        count: |grid| grid.spans.len(),
        id: |grid, span| &grid.spans[span].id,
        only: None,
        whole: Some(|grid, span| grid.spans[span].line),
    };
    pub(crate) const BUSES: Self = Self {
        table: "buses",
        key: "bus",
        noun: "bus",
        plural: "buses",
        count: |grid| grid.buses.len(),
        id: |grid, bus| &grid.buses[bus].id,
        only: None,
        whole: None,
    };
    pub(crate) const GENERATORS: Self = Self {
        table: "generators",
        key: "generator",
        noun: "generator",
        plural: "generators",
        count: |grid| grid.generators.len(),
        id: |grid, unit| &grid.generators[unit].id,
        only: None,
        whole: None,
    };
    pub(crate) const RENEWABLE_GENERATORS: Self = Self {
        noun: "renewable generator",
        plural: "renewable generators",
        only: Some(Subset {
            adjective: "renewable",
            contains: |grid, unit| grid.generators[unit].kind == GeneratorKind::Renewable,
        }),
        ..Self::GENERATORS
    };
    pub(crate) const FARMS: Self = Self {
        table: "farms",
        key: "farm",
        noun: "wind farm",
        plural: "wind farms",
        count: |grid| grid.farms.len(),
        id: |grid, farm| &grid.farms[farm].id,
        only: None,
        whole: None,
    };
    pub(crate) const CABLES: Self = Self {
        table: "cables",
        key: "cable",
        noun: "cable",
        plural: "cables",
        count: |grid| grid.cables.len(),
        id: |grid, cable| &grid.cables[cable].id,
        only: None,
        whole: None,
    };

    /// What the asset of this number would have to be to take readings, if it takes none.
    #[inline]
    pub fn is_not(&self, grid: &Grid, asset: usize) -> Option<&'static str> {
        self.only.as_ref().filter(|only| !(only.contains)(grid, asset)).map(|only| only.adjective)
    }
}

impl Description {
    /// Each kind of asset, with the number that the first of that kind has in the series.
    pub fn kinds<'a>(
        &self,
        grid: &'a Grid,
    ) -> impl Iterator<Item = (&'static AssetKind, usize)> + use<'a> {
        self.assets.iter().scan(0, |next, kind| {
            let first = *next;
            *next += (kind.count)(grid);
            Some((kind, first))
        })
    }

    /// The place in [`Self::assets`] of an asset's kind, and the asset's number within that kind.
    #[inline]
    pub fn locate(&self, grid: &Grid, mut asset: usize) -> Option<(usize, usize)> {
        for (place, kind) in self.assets.iter().enumerate() {
            match asset.checked_sub((kind.count)(grid)) {
                Some(beyond) => asset = beyond,
                None => return Some((place, asset)),
            }
        }
        None
    }

    /// The asset that another is a part of, or else that one itself.
    pub fn whole(&self, grid: &Grid, asset: usize) -> usize {
        let part = self.locate(grid, asset);
        part.and_then(|(kind, part)| Some(self.assets[kind].whole?(grid, part))).unwrap_or(asset)
    }

    /// Whether its parts fit each other.
    pub(crate) const fn is_consistent(&self) -> bool {
        let (kinds, fields) = (self.assets.len(), self.fields.len());
        let fits_layout = match self.layout {
            Layout::Long => {
                (kinds == 1 || kinds == 2 && self.assets[1].whole.is_some())
                    && 0 < fields
                    && fields <= MOST_FIELDS
            }
            Layout::Wide { .. } => kinds == 1 && fields == 1,
            Layout::ByKind => 1 < kinds && kinds <= MOST_KINDS && fields == 1,
        };
        fits_layout && (self.most_lead_h.is_none() || self.message.issued.is_some())
    }
}
