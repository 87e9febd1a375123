//! The input series: the description of each, and how their channels are numbered.

use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

use crate::description::{
    Aggregate, AssetKind, Check, Description, Field, Layout, MOST_FIELDS, MessageDocs, Value,
};
use crate::{GeneratorKind, Grid, checks};

/// A kind of time series. Each is a vector of channels: for each of its assets in turn, one for
/// each of its [quantities](Self::quantities).
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Serialize,
    Deserialize,
    IntoStaticStr,
    VariantArray,
)]
#[strum(serialize_all = "snake_case")]
#[non_exhaustive]
pub enum AnySeries {
    /// Weather at the stations.
    Weather,
    /// Measured ratings of the lines.
    Ratings,
    /// Demand at the buses.
    Load,
    /// Output that generators have on offer. Only renewable ones use their channel.
    Renewables,
    /// Measured power that wind farms have on offer.
    FarmPower,
    /// Temperatures and currents measured at the cables.
    CableSensors,
    /// Lines, and then generators, leaving service (0) and returning to it (1).
    Outages,
    /// Currents and temperatures measured on the lines, and then at the spans.
    LineSensors,
}

/// The farthest that a forecast may reach beyond its issue.
const MOST_LEAD_H: i64 = 16 * 24;
/// The farthest ahead that an outage may be planned.
const MOST_NOTICE_H: i64 = 366 * 24;

const TIME: &str = "The instant, or the start of the interval, that it describes.";
const ISSUED: Option<&str> = Some("When it was forecast.");

const WEATHER: Description = Description {
    assets: &[AssetKind::STATIONS],
    fields: &[
        Field {
            name: "air_temp_c",
            doc: "Air temperature in °C.",
            value: Value::Number,
            check: Check::Value(checks::air_temp_c),
            aggregate: Aggregate::Mean,
        },
        Field {
            name: "wind_speed_ms",
            doc: "Wind speed in m/s.",
            value: Value::Number,
            check: Check::Value(|ms| checks::within(checks::WIND_SPEED_MS, ms)),
            aggregate: Aggregate::Mean,
        },
        Field {
            name: "wind_from_deg",
            doc: "Where the wind comes from, in degrees clockwise from north.",
            value: Value::Number,
            check: Check::Value(|deg| checks::within(checks::WIND_FROM_DEG, deg)),
            aggregate: Aggregate::MeanDirection,
        },
        Field {
            name: "solar_wm2",
            doc: "Global irradiance in W/m².",
            value: Value::Number,
            check: Check::Value(checks::solar_wm2),
            aggregate: Aggregate::Mean,
        },
    ],
    layout: Layout::Long,
    message: MessageDocs {
        title: "Weather",
        doc: "The weather at one station. Leave out what was not measured.",
        time: TIME,
        issued: ISSUED,
    },
    is_periodic: true,
    most_lead_h: Some(MOST_LEAD_H),
    expects_readings: |_, _| true,
};

const RATINGS: Description = Description {
    assets: &[AssetKind::LINES],
    fields: &[Field {
        name: "measured_mva",
        doc: "MVA by line. A null is a gap.",
        value: Value::Number,
        check: Check::Asset(|grid, line, mva| checks::rating(grid.lines[line].static_mva, mva)),
        // A line must be safe throughout the interval.
        aggregate: Aggregate::Least,
    }],
    layout: Layout::Wide { map: "mva" },
    message: MessageDocs {
        title: "Ratings",
        doc: "Measured ratings of one line or of many.",
        time: "The instant, or the start of the interval, that they describe.",
        issued: None,
    },
    is_periodic: true,
    most_lead_h: None,
    expects_readings: |_, _| false,
};

/// The field of a series whose message is that of [`LOAD`].
const fn power(name: &'static str, check: Check) -> Field {
    let doc = "MW by bus, generator or wind farm. A null is a gap.";
    Field { name, doc, value: Value::Number, check, aggregate: Aggregate::Mean }
}

const LOAD: Description = Description {
    assets: &[AssetKind::BUSES],
    fields: &[power("load_mw", Check::Value(checks::load))],
    layout: Layout::Wide { map: "mw" },
    message: MessageDocs {
        title: "Power",
        doc: "The load of some buses, or the output that some renewable generators or wind farms \
              have on offer.",
        time: TIME,
        issued: ISSUED,
    },
    is_periodic: true,
    most_lead_h: Some(MOST_LEAD_H),
    expects_readings: |_, _| true,
};

const RENEWABLES: Description = Description {
    assets: &[AssetKind::RENEWABLE_GENERATORS],
    fields: &[power(
        "available_mw",
        Check::Asset(|grid, unit, mw| checks::output(grid.generators[unit].pmax_mw, mw)),
    )],
    // A wind farm's output may also come from `farm_power`, or from the wind.
    expects_readings: |grid, unit| {
        grid.generators[unit].kind == GeneratorKind::Renewable
            && grid.farms.iter().all(|farm| farm.generator != Some(unit))
    },
    ..LOAD
};

const FARM_POWER: Description = Description {
    assets: &[AssetKind::FARMS],
    fields: &[power(
        "farm_power_mw",
        Check::Asset(|grid, farm, mw| checks::output(grid.farms[farm].installed_mw(), mw)),
    )],
    most_lead_h: None,
    expects_readings: |_, _| false,
    ..LOAD
};

const CABLE_SENSORS: Description = Description {
    assets: &[AssetKind::CABLES],
    fields: &[
        Field {
            name: "ambient_c",
            doc: "The temperature of the undisturbed soil in °C.",
            value: Value::Number,
            check: Check::Value(|c| checks::celsius(-40.0..=60.0, c)),
            aggregate: Aggregate::Mean,
        },
        Field {
            name: "conductor_c",
            doc: "The conductor's temperature in °C.",
            value: Value::Number,
            check: Check::Value(|c| checks::celsius(-40.0..=200.0, c)),
            aggregate: Aggregate::Last,
        },
        Field {
            name: "sheath_c",
            doc: "The sheath's temperature in °C.",
            value: Value::Number,
            check: Check::Value(|c| checks::celsius(-40.0..=200.0, c)),
            aggregate: Aggregate::Last,
        },
        Field {
            name: "amps",
            doc: "The current in one pole, in A.",
            value: Value::Number,
            check: Check::Value(|amps| checks::within(-9000.0..=9000.0, amps)),
            aggregate: Aggregate::RootMeanSquare,
        },
    ],
    layout: Layout::Long,
    message: MessageDocs {
        title: "CableSensors",
        doc: "What was measured at one cable. Leave out what was not.",
        time: TIME,
        issued: None,
    },
    is_periodic: true,
    most_lead_h: None,
    expects_readings: |_, _| false,
};

const OUTAGES: Description = Description {
    assets: &[AssetKind::LINES, AssetKind::GENERATORS],
    fields: &[Field {
        name: "in_service",
        doc: "whether it is in service from then on.",
        value: Value::Flag,
        check: Check::Value(checks::in_service),
        aggregate: Aggregate::Last,
    }],
    layout: Layout::ByKind,
    message: MessageDocs {
        title: "Outages",
        doc: "Lines and generators that leave service, or return to it. Each stays so until its \
              next change.",
        time: "When they change.",
        issued: Some("When it was planned."),
    },
    is_periodic: false,
    most_lead_h: Some(MOST_NOTICE_H),
    expects_readings: |_, _| false,
};

const LINE_SENSORS: Description = Description {
    assets: &[AssetKind::LINES, AssetKind::SPANS],
    fields: &[
        Field {
            name: "amps",
            doc: "The current in one phase, in A.",
            value: Value::Number,
            check: Check::Value(checks::phase_amps),
            aggregate: Aggregate::RootMeanSquare,
        },
        Field {
            name: "conductor_c",
            doc: "The conductor's temperature in °C.",
            value: Value::Number,
            check: Check::Value(|c| checks::celsius(-90.0..=250.0, c)),
            aggregate: Aggregate::Last,
        },
    ],
    layout: Layout::Long,
    message: MessageDocs {
        title: "LineSensors",
        doc: "What was measured on one overhead line. Leave out what was not.",
        time: "The instant of the readings.",
        issued: None,
    },
    is_periodic: true,
    most_lead_h: None,
    expects_readings: |_, _| false,
};

/// The names of each series' fields. It does not compile if a description is inconsistent.
static FIELD_NAMES: [[&str; MOST_FIELDS]; AnySeries::ALL.len()] = {
    let mut names = [[""; MOST_FIELDS]; AnySeries::ALL.len()];
    let mut series = 0;
    while series < names.len() {
        let description = AnySeries::ALL[series].description();
        assert!(description.is_consistent(), "a series does not fit its layout or its message");
        let mut field = 0;
        while field < description.fields.len() {
            names[series][field] = description.fields[field].name;
            field += 1;
        }
        series += 1;
    }
    names
};

impl AnySeries {
    /// What its tables, checks and messages follow from.
    #[doc(hidden)]
    #[inline]
    pub const fn description(self) -> &'static Description {
        match self {
            Self::Weather => &WEATHER,
            Self::Ratings => &RATINGS,
            Self::Load => &LOAD,
            Self::Renewables => &RENEWABLES,
            Self::FarmPower => &FARM_POWER,
            Self::CableSensors => &CABLE_SENSORS,
            Self::Outages => &OUTAGES,
            Self::LineSensors => &LINE_SENSORS,
        }
    }

    /// Every series.
    pub const ALL: [Self; Self::VARIANTS.len()] = *Self::VARIANTS.as_array().unwrap();

    /// Its name, which is also that of its table of observations.
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// The name of its table of forecasts, or else of observations.
    pub fn table(self, is_forecast: bool) -> String {
        format!("{}{}", self.name(), if is_forecast { "_forecast" } else { "" })
    }

    /// What it says of each asset, with the units.
    pub const fn quantities(self) -> &'static [&'static str] {
        FIELD_NAMES[self as usize].split_at(self.description().fields.len()).0
    }

    /// Whether a case may bring forecasts of it.
    pub fn has_forecast(self) -> bool {
        self.description().most_lead_h.is_some()
    }

    /// Whether readings are expected in every interval. Those of the others hold until the next.
    pub fn is_periodic(self) -> bool {
        self.description().is_periodic
    }

    /// How many assets it has on this grid.
    pub fn assets(self, grid: &Grid) -> usize {
        self.description().assets.iter().map(|kind| (kind.count)(grid)).sum()
    }

    /// How many channels it has on this grid.
    pub fn channels(self, grid: &Grid) -> usize {
        self.assets(grid) * self.description().fields.len()
    }

    /// The channel of an asset's quantity, both by number.
    #[inline]
    pub fn channel(self, asset: usize, quantity: usize) -> u32 {
        (asset * self.description().fields.len() + quantity) as u32
    }

    /// The numbers of the asset and the quantity behind a channel.
    #[inline]
    pub fn of_channel(self, channel: u32) -> (usize, usize) {
        let quantities = self.description().fields.len();
        (channel as usize / quantities, channel as usize % quantities)
    }

    /// The identifier of the asset behind a channel.
    pub fn asset(self, grid: &Grid, channel: u32) -> &str {
        let description = self.description();
        let (kind, asset) = description
            .locate(grid, self.of_channel(channel).0)
            .expect("the channel is one of this grid");
        (description.assets[kind].id)(grid, asset)
    }

    /// What a channel measures, with its unit.
    pub fn quantity(self, channel: u32) -> &'static str {
        self.quantities()[self.of_channel(channel).1]
    }
}
