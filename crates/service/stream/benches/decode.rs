//! Readings decoded and checked a second on one core, beside parsing the same JSON into a tree.

use std::hint::black_box;
use std::sync::Arc;
use std::time::{Duration, Instant};

use ampstream_grid::{Grid, Line, Position, Record, Series, Station, Time};
use ampstream_stream::{Decoded, Decoder, Input, encode};

const ASSETS: u32 = 255;

fn main() {
    let position = Position { lat_deg: 31.0, lon_deg: -99.0 };
    let grid = Arc::new(Grid {
        lines: (0..ASSETS)
            .map(|i| Line { id: format!("L{i:03}"), static_mva: 1200.0, ..Line::default() })
            .collect(),
        stations: (0..ASSETS).map(|i| Station { id: format!("S{i}"), position }).collect(),
        ..Grid::default()
    });
    let decoder = Decoder::new(grid.clone());
    let shapes = [
        ("one rating a message", Series::Ratings, vec![(7, 1312.03)]),
        ("one station a message", Series::Weather, vec![(0, 21.3), (1, 4.6), (2, 170.0)]),
        (
            "all ratings in a message",
            Series::Ratings,
            (0..ASSETS).map(|line| (line, 1312.03 + f64::from(line))).collect(),
        ),
    ];
    for (name, series, values) in shapes {
        let record =
            Record { series, issued: None, time: Time::from_unix_s(1_569_909_600), values };
        let (input, json) = (Input::of(&record), encode(&grid, &record).remove(0).json);
        assert_eq!(decoder.decode(input, &json), Ok(Decoded::Readings(record.clone(), None)));

        let readings = record.values.len() as f64;
        let ours = readings * calls_per_s(|| decoder.decode(input, black_box(&json)));
        let peer = readings
            * calls_per_s(|| serde_json::from_slice::<serde_json::Value>(black_box(&json)));
        println!(
            "{name:25} {ours:9.0} readings/s, {:.2} times serde_json::Value alone",
            ours / peer
        );
    }
}

fn calls_per_s<T>(call: impl Fn() -> T) -> f64 {
    let (start, mut calls) = (Instant::now(), 0);
    while start.elapsed() < Duration::from_secs(1) {
        (0..100).for_each(|_| drop(black_box(call())));
        calls += 100;
    }
    f64::from(calls) / start.elapsed().as_secs_f64()
}
