//! What the summary says of the risk at the conductor.

use std::collections::BTreeMap;

use ampstream_grid::{AnySeries, Grid, Suspect, quoted};
use ampstream_operators::setup::Setup;
use ampstream_thermal::{Assessment, Exceedance, LeftOut, RatingKind};
use serde::{Deserialize, Serialize};

/// What has been recorded of each station, and of any other asset with something amiss, by name.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct AssetTotals(Vec<Asset>);

#[derive(Clone, Default, Serialize, Deserialize)]
struct Asset {
    id: String,
    left_out: LeftOut,
    suspects: BTreeMap<AnySeries, u64>,
    over_limit: u64,
    hotter_than_rated: u64,
}

impl AssetTotals {
    pub fn add(&mut self, grid: &Grid, assessment: &Assessment) {
        for (station, left_out) in grid.stations.iter().zip(&assessment.left_out) {
            self.of(&station.id).left_out.extend(1.0, left_out);
        }
        for hot in &assessment.hot {
            let line = self.of(&grid.lines[hot.line].id);
            line.over_limit += u64::from(hot.limit_c.is_some());
            line.hotter_than_rated += u64::from(hot.implied_c.is_some());
        }
        self.add_suspects(grid, &assessment.suspects);
    }

    pub fn add_suspects(&mut self, grid: &Grid, suspects: &[Suspect]) {
        for &Suspect { series, channel, .. } in suspects {
            *self.of(series.asset(grid, channel)).suspects.entry(series).or_default() += 1;
        }
    }

    fn of(&mut self, id: &str) -> &mut Asset {
        let place = self.0.partition_point(|asset| *asset.id < *id);
        if self.0.get(place).is_none_or(|asset| asset.id != id) {
            self.0.insert(place, Asset { id: id.into(), ..Asset::default() });
        }
        &mut self.0[place]
    }
}

/// How often ratings were meant to be too high for the conductor, and how often they were.
#[derive(Serialize, Deserialize)]
#[non_exhaustive]
pub struct ThermalRiskSummary {
    /// The case's `rating.risk`, unless it issues the best estimate.
    pub stated: Option<f64>,
    /// Where the margin away from the stations comes from: `learnt`, `prior` or `none`.
    pub margin: String,
    /// For `issued`, `static` and `ambient` ratings. It is empty if no station has a neighbour.
    pub at_left_out_stations: BTreeMap<String, LeftOutSummary>,
    /// By series and asset, how many readings were not believed.
    pub suspect_readings: BTreeMap<String, BTreeMap<String, u64>>,
    /// By line, how often a sensor measured its conductor above the limit.
    pub over_limit: BTreeMap<String, u64>,
    /// By line, how often it measured it well above what the weather's rating implied.
    pub hotter_than_rated: BTreeMap<String, u64>,
}

/// How often a kind of rating was too high at stations that were left out of it.
#[derive(Serialize, Deserialize)]
#[non_exhaustive]
pub struct LeftOutSummary {
    /// The hours that it rests on.
    pub station_hours: f64,
    /// At all stations together.
    pub exceedance: f64,
    /// The one at which that is highest.
    pub worst_station: String,
    /// At that one.
    pub worst_exceedance: f64,
}

impl ThermalRiskSummary {
    pub(crate) fn new(Setup { engine, .. }: &Setup, AssetTotals(assets): &AssetTotals) -> Self {
        let stated = engine.extras.risk.risk.share();
        let left_out: Vec<_> = assets.iter().map(|asset| asset.left_out).collect();
        let summary = |kind: RatingKind| {
            let Exceedance { hours, overall, worst, .. } = Exceedance::of(kind, &left_out)?;
            let summary = LeftOutSummary {
                station_hours: hours,
                exceedance: overall,
                worst_station: assets[worst.0].id.clone(),
                worst_exceedance: worst.1,
            };
            Some((kind.name().into(), summary))
        };
        let counts = |count: &dyn Fn(&Asset) -> u64| -> BTreeMap<_, _> {
            let suspect = assets.iter().filter(|asset| count(asset) > 0);
            suspect.map(|asset| (asset.id.clone(), count(asset))).collect()
        };
        let suspects = AnySeries::ALL.map(|series| {
            (
                series.name().into(),
                counts(&|asset| asset.suspects.get(&series).copied().unwrap_or(0)),
            )
        });
        let margin = match stated {
            None => "none",
            Some(_) if engine.assessor.learns() => "learnt",
            Some(_) => "prior",
        };
        Self {
            stated,
            margin: margin.into(),
            at_left_out_stations: RatingKind::all().filter_map(summary).collect(),
            suspect_readings: suspects.into_iter().filter(|(_, it)| !it.is_empty()).collect(),
            over_limit: counts(&|asset| asset.over_limit),
            hotter_than_rated: counts(&|asset| asset.hotter_than_rated),
        }
    }

    /// What a reader must know of the readings.
    pub(crate) fn flags(&self) -> impl Iterator<Item = String> {
        let suspects = self.suspect_readings.iter().map(|(series, counts)| {
            let what = match series == AnySeries::Ratings.name() {
                true => "Measured ratings that the conductor cannot carry, such as amperes for MVA, and that were left out".into(),
                false => format!("Suspect readings in {series}, which were not believed"),
            };
            (what, counts)
        });
        let hot = [
            ("Intervals with a conductor measured above its limit".into(), &self.over_limit),
            (
                "Intervals with a conductor measured hotter than its rating implied".into(),
                &self.hotter_than_rated,
            ),
        ];
        suspects.chain(hot).filter_map(|(what, counts): (String, _)| {
            let (most, _) = counts.iter().max_by_key(|&(_, count)| count)?;
            let total: u64 = counts.values().sum();
            Some(format!("{what}: {total}, most of all at {}.", quoted(most)))
        })
    }
}
