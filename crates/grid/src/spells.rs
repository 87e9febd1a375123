//! The weather within an interval, since a conductor heats up in a lull that a mean would hide.

use crate::{Quantity, STEADY_WIND, Time, TimeRange, Weather};

/// Readings are averaged over this long, which is well within a conductor's time constant.
const SPELL_S: i64 = 300;

type Channel = Vec<(Time, f64)>;

/// Each different weather of an interval by station, unless no channel has several readings.
pub(crate) fn of(channels: &[Channel], stations: usize, interval: TimeRange) -> Vec<Vec<Weather>> {
    if channels.iter().all(|readings| readings.len() < 2) {
        return Vec::new();
    }
    let starts = (interval.start.unix_s()..interval.end.unix_s()).step_by(SPELL_S as usize);
    let spell = |start: Time| {
        let spell = TimeRange { start, end: start.plus_s(SPELL_S).min(interval.end) };
        (0..stations).map(|station| weather(channels, station, spell)).collect()
    };
    let mut spells: Vec<_> = starts.map(Time::from_unix_s).map(spell).collect();
    spells.dedup();
    spells
}

fn weather(channels: &[Channel], station: usize, spell: TimeRange) -> Weather {
    let [air_temp_c, wind_speed_ms, wind_from_deg, solar_wm2] = Quantity::ALL.map(|quantity| {
        let shares = shares(channels.get(quantity.channel(station) as usize)?, spell);
        let mean = |of: fn(f64) -> f64| -> f64 {
            shares.iter().map(|&(share, value)| share * of(value)).sum()
        };
        match (&shares[..], quantity) {
            ([], _) => None,
            (&[(_, only)], _) => Some(only),
            (_, Quantity::WindFromDeg) => {
                let east = mean(|deg| deg.to_radians().sin());
                let north = mean(|deg| deg.to_radians().cos());
                (east.hypot(north) >= STEADY_WIND)
                    .then(|| east.atan2(north).to_degrees().rem_euclid(360.0))
            }
            _ => Some(mean(|value| value)),
        }
    });
    Weather { air_temp_c, wind_speed_ms, wind_from_deg, solar_wm2 }
}

/// The values in force, each with its share of the spell. A reading lasts until the next, and the
/// first also stands for the time before it.
fn shares(readings: &[(Time, f64)], spell: TimeRange) -> Vec<(f64, f64)> {
    let length_s = spell.end.seconds_since(spell.start) as f64;
    let share = |(index, &(time, value)): (usize, &(Time, f64))| {
        let from = if index == 0 { spell.start } else { time.max(spell.start) };
        let until = readings.get(index + 1).map_or(spell.end, |&(next, _)| next.min(spell.end));
        (from < until).then(|| (until.seconds_since(from) as f64 / length_s, value))
    };
    readings.iter().enumerate().filter_map(share).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reading_counts_for_as_long_as_it_lasts() {
        let at = |minute: i64| Time::from_unix_s(60 * minute);
        let wind = vec![(at(2), 1.0), (at(11), 6.0)];
        let spells = of(&[vec![(at(40), 20.0)], wind], 1, TimeRange { start: at(0), end: at(60) });
        let speeds: Vec<_> = spells.iter().map(|spell| spell[0].wind_speed_ms.unwrap()).collect();
        assert_eq!(speeds, [1.0, 0.2 * 1.0 + 0.8 * 6.0, 6.0]);
        assert!(spells.iter().all(|spell| spell[0].air_temp_c == Some(20.0)));
    }
}
