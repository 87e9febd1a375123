//! The gauges of risk and cost, which the live service sets and a stored run is exported as.

use ampstream_grid::Quantile;

/// What every metric's name starts with.
pub const PREFIX: &str = "ampstream";

/// The quantiles of [`LINE_FORECAST`].
pub const BAND: [Quantile; 3] = [Quantile::Q05, Quantile::Q50, Quantile::Q95];

/// The parts of [`COST`].
pub const COST_PARTS: [&str; 3] = ["day_ahead", "redispatch", "shed"];

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Gauge {
    pub name: &'static str,
    pub labels: &'static [&'static str],
    pub help: &'static str,
}

macro_rules! gauges {
    ($($constant:ident = $name:literal $labels:expr, $help:literal;)*) => {
        $(pub const $constant: &Gauge = &Gauge { name: $name, labels: &$labels, help: $help };)*
        pub const ALL: &[&Gauge] = &[$($constant),*];
    };
}

gauges! {
    LINES = "lines" ["source"], "Lines, by what their rating rests on.";
    LINE_RATING = "line_rating_mva" ["line"], "The rating in the last closed interval.";
    LINE_STATIC_RATING = "line_static_rating_mva" ["line"], "The static rating.";
    LINE_FORECAST = "line_forecast_mva" ["line", "level"],
        "The latest forecast that was made for the last closed interval.";
    LINE_LOADING = "line_loading_ratio" ["line", "policy"],
        "The dispatched flow as a share of the rating.";
    LINE_HEADROOM = "line_headroom_mva" ["line", "policy"], "The rating less the dispatched flow.";

    EXCEEDANCE = "exceedance_ratio" ["kind", "name"],
        "How often a limit lay above the actual rating, over the score window.";
    NOMINAL_EXCEEDANCE = "nominal_exceedance_ratio" ["kind", "name"], "How often it is meant to.";
    COST = "cost_per_hour" ["policy", "part"], "The cost of the last dispatched interval.";
    MEAN_COST = "mean_cost_per_hour" ["policy"], "The mean total cost over the score window.";
    CVAR = "cvar_cost_per_hour" ["policy"],
        "The mean total cost of the costliest tenth of the score window.";
    SAVINGS = "savings_per_hour" ["policy"], "The static policy's mean cost less this one's.";
    CURTAILED = "curtailed_mw" ["policy"],
        "Renewable output not taken in the last dispatched interval.";
    SHED = "shed_mw" ["policy"], "Load not served in the last dispatched interval.";

    CABLE_CONDUCTOR = "cable_conductor_celsius" ["cable", "strategy"], "The conductor's temperature.";
    CABLE_DROP = "cable_insulation_drop_kelvin" ["cable", "strategy"],
        "The temperature drop across the insulation.";
    CABLE_CURRENT = "cable_current_amperes" ["cable", "strategy"], "The current in each pole.";
    CABLE_EXPORT = "cable_export_mw" ["cable", "strategy"], "The power that entered the cable.";
    CABLE_CURTAILED = "cable_curtailed_mw" ["cable", "strategy"],
        "The power that was on offer and did not.";
    CABLE_FIELD = "cable_field_kv_per_mm" ["cable", "strategy"],
        "The strongest field in the insulation.";
    CABLE_OVERLOAD = "cable_overload_probability" ["cable", "hours"],
        "The chance of passing a limit within so many hours, if nothing is curtailed.";
    CABLE_RATING = "cable_rating_mw" ["cable", "hours"],
        "The highest constant power that is safe for so many hours.";
    CABLE_STATIC_RATING = "cable_static_rating_mw" ["cable"], "The power at the steady rating.";
    CABLE_LIMIT = "cable_conductor_limit_celsius" ["cable"],
        "The hottest that the conductor may run.";
}
