//! The stage on real wind. These tests give the figures in `docs/accuracy.md`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use ampstream_case::Table;
use ampstream_grid::{Calendar, Grid, HOUR_S, Time};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::tally::Tally;
use super::{Measured, Run, SHIPPED, grid};
use crate::HORIZON_HOURS;
use crate::forecaster::is_training_issue;

/// LightGBM's RMSE on the test period, fitted to the same years as the shipped model.
const LIGHTGBM: [f64; 4] = [0.213, 0.292, 0.345, 0.368];
const VALIDATION: [&str; 2] = ["2004", "2005"];
/// The shipped model has never seen these years.
const TEST: [&str; 2] = ["2005", "2007"];

fn data() -> PathBuf {
    std::env::var_os("AMPSTREAM_DATA").expect("AMPSTREAM_DATA names the public data").into()
}

/// Makes a weather forecast, from the wind that is to come.
type Forecast<'a> = &'a mut dyn FnMut(&[Measured]) -> Vec<f64>;

/// A farm, with its measurements and its true power in each hour.
#[derive(Clone)]
struct Site {
    grid: Grid,
    start: Time,
    measured: Vec<Measured>,
    shares: Vec<Option<f64>>,
}

impl Site {
    /// NREL's 5 MW turbine in the wind of a station, which is multiplied by `lift`.
    fn in_wind(data: &Path, case: &str, name: &str, lat_deg: f64, lift: f64) -> Self {
        let curve = std::fs::read_to_string(data.join("north-sea/power_curve_nrel_5mw.csv"));
        let point = |line: &str| {
            let mut cells = line.split(',').map(|cell| cell.parse::<f64>().unwrap());
            (cells.next().unwrap(), (cells.next().unwrap() / 5000.0).min(1.0))
        };
        let grid = grid(lat_deg, Some(curve.unwrap().lines().skip(1).map(point).collect()));

        let columns = ["time", "station", "wind_speed_ms", "wind_from_deg"];
        let (mut table, [time, station, speed, from]) =
            Table::open(&data.join(case).join("weather.parquet"), columns, &[]).unwrap();
        let (utc, mut rows) = (Calendar::new("UTC", 60).unwrap(), BTreeMap::new());
        while table.next_row() {
            if table.text(station).unwrap() == name {
                let speed_ms = table.number(speed).map(|ms| lift * ms);
                let row = Measured { speed_ms, from_deg: table.number(from), share: None };
                rows.insert(table.time(time, &utc).unwrap(), row);
            }
        }
        let (start, end) = (*rows.keys().next().unwrap(), *rows.keys().last().unwrap());
        let hours = (0..).map(|hour| start.plus_hours(hour)).take_while(|&hour| hour <= end);
        let measured: Vec<_> = hours.map(|hour| rows.remove(&hour).unwrap_or_default()).collect();
        let wind = grid.farms[0].wind.as_ref().unwrap();
        let shares = measured.iter().map(|hour| hour.speed_ms.map(|ms| wind.share(ms))).collect();
        Self { grid, start, measured, shares }
    }

    /// Horns Rev from the start of one year to the start of another.
    fn north_sea(data: &Path, years: [&str; 2]) -> Self {
        let all = Self::in_wind(data, "north-sea", "horns_rev", 55.5, 1.0);
        let utc = Calendar::new("UTC", 60).unwrap();
        let [start, end] = years.map(|year| utc.parse(&format!("{year}-01-01")).unwrap());
        let [first, last] = [start, end].map(|at| (at.seconds_since(all.start) / HOUR_S) as usize);
        let (measured, shares) = (&all.measured[first..last], &all.shares[first..last]);
        Self { grid: all.grid, start, measured: measured.to_vec(), shares: shares.to_vec() }
    }

    /// The same farm with no station, no curve and no known place.
    fn metered(&self) -> Self {
        let measured = self.shares.iter().map(|&share| Measured { share, ..Measured::default() });
        Self { grid: grid(0.0, None), measured: measured.collect(), ..self.clone() }
    }

    /// Scores the openings that are `scored`, from a cold start. Weather is forecast twice a day.
    fn score(&self, scored: fn(Time) -> bool, mut forecast: Option<Forecast>) -> Tally {
        let (mut run, mut tally) =
            (Run::new(&SHIPPED, &self.grid, 60, self.start), Tally::default());
        for (hour, ahead) in self.shares.windows(HORIZON_HOURS).enumerate() {
            if let Some(forecast) = forecast.as_mut().filter(|_| hour % 12 == 0) {
                run.announce(forecast(&self.measured[hour..self.measured.len().min(hour + 60)]));
            }
            let actual = ahead.iter().copied().collect::<Option<Vec<_>>>();
            match actual.filter(|_| scored(run.now)) {
                Some(actual) => tally.add(&run.paths(), &actual),
                None => run.pass(),
            }
            run.feed(self.measured[hour]);
        }
        tally
    }
}

fn assert_covers(name: &str, tally: &Tally, least: f64, most: f64) {
    eprintln!("{name}: {tally}");
    assert!(tally.coverage().as_flattened().iter().all(|percent| (least..=most).contains(percent)));
}

fn assert_meets_the_targets(tally: &Tally) {
    assert_covers("North Sea", tally, 93.0, 97.0);
    assert!(tally.rmse().into_iter().zip(LIGHTGBM).all(|(ours, theirs)| ours <= 1.02 * theirs));
}

#[test]
#[ignore = "needs the public data: set AMPSTREAM_DATA"]
fn the_test_years_are_forecast_as_well_as_by_lightgbm_and_at_the_stated_risk() {
    let data = data();
    assert_meets_the_targets(&Site::north_sea(&data, TEST).score(is_training_issue, None));
}

#[test]
#[ignore = "needs the public data: set AMPSTREAM_DATA"]
fn so_they_are_from_every_hour() {
    let data = data();
    assert_meets_the_targets(&Site::north_sea(&data, TEST).score(|_| true, None));
}

#[test]
#[ignore = "needs the public data: set AMPSTREAM_DATA"]
fn the_validation_year_keeps_the_risk() {
    let data = data();
    assert_covers(
        "2004",
        &Site::north_sea(&data, VALIDATION).score(is_training_issue, None),
        93.0,
        97.0,
    );
}

#[test]
#[ignore = "needs the public data: set AMPSTREAM_DATA"]
fn power_alone_and_generated_weather_forecasts_keep_the_risk() {
    let data = data();
    let (site, mut rng) = (Site::north_sea(&data, TEST), ChaCha8Rng::seed_from_u64(0));
    let mut good = |truth: &[Measured]| {
        let mut error: f64 = rng.sample(StandardNormal);
        let with_error = |(hour, lead): (&Measured, i32)| {
            error = 0.9 * error + 0.19_f64.sqrt() * rng.sample::<f64, _>(StandardNormal);
            (hour.speed_ms.unwrap() + (1.0 + f64::from(lead) / 48.0) * error).max(0.0)
        };
        truth.iter().zip(0..).map(with_error).collect()
    };
    let mut backwards = site.measured.iter().rev().cycle().filter_map(|hour| hour.speed_ms);
    let mut useless = |truth: &[Measured]| backwards.by_ref().take(truth.len()).collect();
    assert_covers("power alone", &site.metered().score(is_training_issue, None), 93.0, 97.0);
    assert_covers(
        "useless forecasts",
        &site.score(is_training_issue, Some(&mut useless)),
        93.0,
        97.0,
    );
    assert_covers("good forecasts", &site.score(is_training_issue, Some(&mut good)), 93.0, 99.0);
}

#[test]
#[ignore = "needs the public data: set AMPSTREAM_DATA"]
fn another_climate_keeps_the_risk() {
    let data = data();
    for (name, lat_deg) in [("amarillo", 35.2), ("houston", 30.0)] {
        let site = Site::in_wind(&data, "tx123-2019", name, lat_deg, 1.4);
        assert_covers(name, &site.score(is_training_issue, None), 90.0, 100.0);
        assert_covers("  power alone", &site.metered().score(is_training_issue, None), 90.0, 100.0);
    }
}
