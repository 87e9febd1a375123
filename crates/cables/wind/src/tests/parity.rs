//! The engine against PyTorch. `ampstream_models.wind.parity` computes the fixture as training
//! does, so these tests cover the inputs as well as the runtimes.

use std::sync::Arc;

use ampstream_grid::{Bus, Generator, Time};
use serde::Deserialize;

use super::{Measured, Run, SHIPPED, grid};
use crate::WindModel;
use crate::model::Draws;

#[derive(Deserialize)]
struct Fixture {
    start: Time,
    latitude_deg: f64,
    issues: Vec<usize>,
    speed_ms: Vec<Option<f64>>,
    from_deg: Vec<Option<f64>>,
    share: Vec<Option<f64>>,
    masks: Vec<f32>,
    normal: Vec<f32>,
    from_wind: Vec<f32>,
    from_power: Vec<f32>,
}

impl Fixture {
    fn check(&self, model: &WindModel, mut run: Run, hours: &[Measured], theirs: &[f32]) {
        let draws = Draws { masks: self.masks.clone(), normal: self.normal.as_chunks().0.to_vec() };
        let (mut ours, mut fed) = (Vec::new(), 0);
        for &issue in &self.issues {
            hours[fed..issue].iter().for_each(|&hour| run.feed(hour));
            fed = issue;
            let (history, season) = run.stage.inputs(&run.state, run.now);
            let levels = model.run(&history, season, &draws).unwrap();
            ours.extend([levels.mean, levels.spread].into_iter().chain(levels.paths).flatten());
        }
        assert_eq!(ours.len(), theirs.len());
        for (index, (ours, theirs)) in ours.into_iter().zip(theirs).enumerate() {
            assert!((ours - theirs).abs() < 1e-4, "value {index} is {ours}, not {theirs}");
        }
    }
}

fn check(model: &Arc<WindModel>) {
    let it: Fixture = serde_json::from_str(include_str!("../../fixtures/parity.json")).unwrap();
    let with_station = grid(it.latitude_deg, Some(vec![(3.0, 0.0), (12.0, 1.0)]));
    let winds = it.speed_ms.iter().zip(&it.from_deg);
    let winds: Vec<_> =
        winds.map(|(&speed_ms, &from_deg)| Measured { speed_ms, from_deg, share: None }).collect();
    it.check(model, Run::new(model, &with_station, 60, it.start), &winds, &it.from_wind);

    let mut at_a_bus = grid(it.latitude_deg, None);
    at_a_bus.buses = vec![Bus { position: Some(at_a_bus.stations[0].position), ..Bus::default() }];
    at_a_bus.generators = vec![Generator::default()];
    at_a_bus.farms[0].generator = Some(0);
    let powers: Vec<_> =
        it.share.iter().map(|&share| Measured { share, ..Measured::default() }).collect();
    it.check(model, Run::new(model, &at_a_bus, 60, it.start), &powers, &it.from_power);
}

#[test]
fn rten_matches_pytorch() {
    check(&Arc::new(WindModel::embedded()));
}

#[test]
#[ignore = "needs ONNX Runtime: set ORT_DYLIB_PATH"]
fn onnx_runtime_matches_pytorch() {
    assert!(SHIPPED.runtime().starts_with("ONNX Runtime"), "{} ran", SHIPPED.runtime());
    check(&SHIPPED);
}
