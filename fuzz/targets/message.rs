//! A message of any topic, which the first byte chooses, through the decoder and the intake.

#![no_main]

use std::sync::{Arc, LazyLock};
use std::time::{Duration, SystemTime};

use ampstream_case::Case;
use ampstream_fuzz::{assert_sound, case_folder};
use ampstream_grid::{AnySeries, Calendar, Grid};
use ampstream_stream::{
    AnyIntake, AnyPartition, Decoded, Decoder, Input, IntakeState, Timing, encode,
};

static GRID: LazyLock<Arc<Grid>> =
    LazyLock::new(|| Case::open(case_folder().path()).unwrap().grid.into());
static DECODER: LazyLock<Decoder> = LazyLock::new(|| Decoder::new(GRID.clone()));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&topic, json)) = bytes.split_first() else { return };
    let Some(input) = Input::every().nth(topic.wrapping_sub(b'a').into()) else { return };
    let items = DECODER.decode_all(input, json);
    for item in &items {
        let Ok(Decoded::Readings(record, _)) = item else { continue };
        assert_sound(&GRID, record);
        for message in encode(&GRID, record) {
            let Ok(Decoded::Readings(again, None)) = DECODER.decode(input, &message.json) else {
                panic!("{record:?} cannot be sent again");
            };
            assert_eq!((again.issued, again.time), (record.issued, record.time));
            assert!(again.values.iter().all(|reading| record.values.contains(reading)));
        }
    }
    if items.iter().any(Result::is_ok) {
        receive(input, json);
    }
});

fn receive(input: Input<AnySeries>, json: &[u8]) {
    let timing = Timing { lateness_s: 600, revision_window_h: 3, idle: Duration::from_secs(5) };
    let (decoder, calendar) = (Decoder::new(GRID.clone()), Calendar::new("UTC", 60).unwrap());
    let mut intake = AnyIntake::new(decoder, calendar, timing, IntakeState::default());
    let id = AnyPartition { input, number: 0 };
    let now = SystemTime::UNIX_EPOCH + Duration::from_secs(1_700_000_000);
    intake.follow(&[id], now);
    intake.receive(id, 0, json, now);
    assert!(intake.take_dead_letters().iter().all(|letter| letter.message().json.len() < 16_384));
    for field in intake.take_extra_fields() {
        assert!(!field.to_string().contains(char::is_control));
    }
    std::iter::from_fn(|| intake.next_tick(None, now)).take(4).for_each(drop);
}
