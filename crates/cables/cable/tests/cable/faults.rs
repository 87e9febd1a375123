//! A cable follows its caps while one of its sensors lies.

use std::f64::consts::TAU;

use ampstream_cable::{Ladder, Model};
use ampstream_grid::CableSensors;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{FULL_MW, Run, cold, dc320};

const HOURS: u32 = 2400;
const FAILS_AT_H: u32 = 600;

type Sensor = fn(&mut CableSensors) -> &mut Option<f64>;
const SENSORS: [(&str, Sensor); 4] = [
    ("amps", |it| &mut it.amps),
    ("ambient_c", |it| &mut it.ambient_c),
    ("conductor_c", |it| &mut it.conductor_c),
    ("sheath_c", |it| &mut it.sheath_c),
];

/// What is read, from the true value, that at the failure, and the hours since.
type Fault = fn(f64, f64, u32) -> f64;
const FAULTS: [(&str, Fault); 6] = [
    ("stuck", |_, then, _| then),
    ("near zero", |_, _, _| 0.5),
    ("halved", |now, _, _| now / 2.0),
    ("a fifth low", |now, _, _| 0.8 * now),
    ("one reading of -30", |now, _, hours| if hours == 900 { -30.0 } else { now }),
    ("at -30 now and then", |now, _, hours| if hours % 5 == 0 { -30.0 } else { now }),
];

/// The hottest that the true conductor gets, and the hours with a suspect reading.
fn follow_caps(lie: impl Fn(&mut CableSensors, CableSensors, u32)) -> (f64, usize) {
    let real = Model::new(&dc320(), Ladder::Long, 3600.0);
    let (mut run, mut heat) = (Run::hourly(&cold()), real.cold());
    let mut rng = ChaCha8Rng::seed_from_u64(5);
    let (mut cap_mw, mut offered_mw) = (f64::INFINITY, 0.0);
    let (mut hottest_c, mut suspect_h, mut at_failure) = (0.0_f64, 0, CableSensors::default());
    for hour in 0..HOURS {
        if hour == 1 || rng.random_bool(0.04) {
            offered_mw = FULL_MW * rng.random_range(-0.3..3.0_f64).clamp(0.0, 1.0);
        }
        let ambient_c = 14.0 + 6.0 * (TAU * (f64::from(hour) - 600.0) / 8760.0).sin();
        let amps = offered_mw.min(cap_mw) / real.mw_per_amp();
        let truth = real.advance(&mut heat, amps, ambient_c);
        hottest_c = hottest_c.max(truth.peak_conductor_c);

        let mut read = CableSensors {
            ambient_c: Some(ambient_c),
            conductor_c: Some(truth.conductor_c),
            sheath_c: Some(truth.sheath_c),
            amps: Some(amps),
        };
        if hour <= FAILS_AT_H {
            at_failure = read;
        }
        lie(&mut read, at_failure, hour);
        let operation = run.sense(offered_mw, read);
        suspect_h += usize::from(run.suspects > 0);
        cap_mw = operation.next_cap_mw.unwrap();
    }
    (hottest_c, suspect_h)
}

#[test]
fn sound_sensors_are_believed_and_the_cable_is_used_to_its_limit() {
    let (hottest_c, suspect_h) = follow_caps(|_, _, _| {});
    assert!((69.0..70.0).contains(&hottest_c), "{hottest_c}");
    assert_eq!(suspect_h, 0);
}

#[test]
fn no_one_faulty_sensor_takes_the_conductor_past_71_degrees() {
    let mut failures = Vec::new();
    for ((name, sensor), is_alone) in SENSORS.into_iter().flat_map(|it| [(it, false), (it, true)]) {
        for (fault_name, fault) in FAULTS {
            let (hottest_c, suspect_h) = follow_caps(|read, mut at_failure, hour| {
                let (now, then) = (sensor(read).unwrap(), sensor(&mut at_failure).unwrap());
                if is_alone {
                    *read = CableSensors::default();
                }
                let failed_h = hour.checked_sub(FAILS_AT_H);
                *sensor(read) = Some(failed_h.map_or(now, |hours| fault(now, then, hours)));
            });
            let trial = format!("{name} {fault_name}, alone: {is_alone}: {hottest_c:.2} °C");
            println!("{trial}, suspect in {suspect_h} h");
            if hottest_c > 71.0 || fault_name == "near zero" && suspect_h == 0 {
                failures.push(trial);
            }
        }
    }
    assert_eq!(failures, [""; 0]);
}
