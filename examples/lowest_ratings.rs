//! Prints each line's lowest rating in a result folder, of a replay or of a live run.
//!
//! ```sh
//! cargo run --release -- demo --out demo
//! cargo run --release --example lowest_ratings -- demo
//! ```

use std::collections::BTreeMap;

use ampstream::{Results, Row, Table};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let results = Results::open(std::env::args_os().nth(1).ok_or("give a result folder")?)?;

    let mut lowest = BTreeMap::new();
    results.read(Table::Ratings, ["line"], ["mva"], |row| {
        let Row { time, texts: [line], numbers: [mva], .. } = row;
        if lowest.get(line).is_none_or(|&(lowest_mva, _)| mva < lowest_mva) {
            lowest.insert(line.to_owned(), (mva, time));
        }
    })?;
    for (line, (mva, time)) in lowest {
        println!("{line:<8} {mva:>7.1} MVA at {time}");
    }
    Ok(())
}
