//! The engine against PyTorch. `ampstream_models.parity` computes the fixture as training does,
//! so these tests cover the scaler, the graph and the weather as well as the runtimes.

use ampstream_grid::{Calendar, Position, Rating, Station, Time, Weather};
use serde::Deserialize;

use super::{Run, fallback, grid, measured};
use crate::{Device, Model};

#[derive(Deserialize)]
struct Fixture {
    zone: String,
    start: Time,
    positions_deg: Vec<(Option<f64>, Option<f64>)>,
    ends: Vec<(usize, usize)>,
    /// By hour and line.
    ratios: Vec<Vec<Option<f64>>>,
    #[serde(default)]
    stations_deg: Vec<(f64, f64)>,
    /// By hour and station: air temperature, wind speed and wind direction.
    #[serde(default)]
    weather: Vec<Vec<[Option<f64>; 3]>>,
    issued: Vec<Time>,
    leads: Vec<usize>,
    /// By issue, line and lead.
    quantiles: Vec<Vec<Vec<[f32; 11]>>>,
}

impl Fixture {
    fn read() -> Self {
        serde_json::from_str(include_str!("../../fixtures/parity.json")).unwrap()
    }

    fn start(&self, model: Model, step_minutes: u32, shard: usize) -> Run {
        let positions = self.positions_deg.iter().map(|&(lat, lon)| lat.zip(lon));
        let calendar = Calendar::new(&self.zone, step_minutes).unwrap();
        let mut grid = grid(positions, self.ends.clone());
        let station = |&(lat_deg, lon_deg)| Station {
            id: String::new(),
            position: Position { lat_deg, lon_deg },
        };
        grid.stations = self.stations_deg.iter().map(station).collect();
        Run::new(model, &grid, &calendar, self.start, shard)
    }

    /// Feeds every hour through `feed`, and compares each issue with PyTorch's.
    fn check(&self, mut run: Run, feed: impl Fn(&mut Run, Vec<Rating>)) {
        let mut issues = Vec::new();
        for (hour, ratios) in self.ratios.iter().enumerate() {
            let report = |&[air_temp_c, wind_speed_ms, wind_from_deg]: &[_; 3]| Weather {
                air_temp_c,
                wind_speed_ms,
                wind_from_deg,
                solar_wm2: None,
            };
            run.weather = self.weather.get(hour).into_iter().flatten().map(report).collect();
            let rating =
                |ratio: &Option<f64>| ratio.map_or(fallback(77.0), |r| measured(100.0 * r));
            feed(&mut run, ratios.iter().map(rating).collect());
            if self.issued.contains(&run.now) {
                issues.push(run.issue());
            }
        }
        let ours =
            issues.iter().flatten().flat_map(|line| self.leads.iter().flat_map(|&h| line[h]));
        let ours: Vec<_> = ours.collect();
        let theirs = self.quantiles.concat().concat().concat();
        assert_eq!(ours.len(), theirs.len());
        for (index, (mva, ratio)) in ours.into_iter().zip(theirs).enumerate() {
            assert!((mva / 100.0 - ratio).abs() < 1e-4, "value {index}: {mva} MVA, not {ratio}");
        }
    }
}

#[test]
fn rten_matches_pytorch() {
    let fixture = Fixture::read();
    fixture.check(fixture.start(Model::embedded(), 60, 100), Run::feed);
}

#[test]
#[ignore = "needs ONNX Runtime: set ORT_DYLIB_PATH"]
fn onnx_runtime_matches_pytorch() {
    let model = Model::shipped(Device::Cpu).unwrap();
    assert!(model.runtime().starts_with("ONNX Runtime"), "{} ran", model.runtime());
    let fixture = Fixture::read();
    fixture.check(fixture.start(model, 60, 100), Run::feed);
}

#[test]
fn a_model_of_format_1_forecasts_what_it_did() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../../tests/formats/1");
    let model = Model::from_file(format!("{folder}/lgclstm.onnx"), Device::Cpu).unwrap();
    let then = std::fs::read_to_string(format!("{folder}/lgclstm-forecasts.json")).unwrap();
    let Fixture { stations_deg, weather, .. } = Fixture::read();
    let fixture = Fixture { stations_deg, weather, ..serde_json::from_str(&then).unwrap() };
    fixture.check(fixture.start(model, 60, 100), Run::feed);
}

#[test]
fn shards_give_what_one_range_gives() {
    let fixture = Fixture::read();
    for shard in [7, 23] {
        fixture.check(fixture.start(Model::shipped(Device::Cpu).unwrap(), 60, shard), Run::feed);
    }
}

#[test]
fn an_hour_is_its_lowest_rating_that_is_no_fallback() {
    let fixture = Fixture::read();
    fixture.check(fixture.start(Model::embedded(), 15, 100), |run, lowest| {
        let higher: Vec<_> = lowest.iter().map(|&r| Rating { mva: r.mva + 9.0, ..r }).collect();
        let fallbacks = vec![fallback(1.0); lowest.len()];
        for ratings in [higher.clone(), lowest, higher, fallbacks] {
            run.feed(ratings);
        }
    });
}

#[test]
fn states_survive_a_round_trip_in_the_middle_of_an_hour() {
    let fixture = Fixture::read();
    fixture.check(fixture.start(Model::embedded(), 30, 100), |run, ratings| {
        let fallbacks = vec![fallback(1.0); ratings.len()];
        run.feed(ratings);
        let saved = (run.scaler.clone(), run.shards.clone());
        (run.scaler, run.shards) =
            postcard::from_bytes(&postcard::to_stdvec(&saved).unwrap()).unwrap();
        assert_eq!((&run.scaler, &run.shards), (&saved.0, &saved.1));
        run.feed(fallbacks);
    });
}
