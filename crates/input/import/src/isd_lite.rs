//! NOAA's ISD-Lite: a year of hourly observations at one station, most often an airport.

use std::path::Path;

use ampstream_grid::{Quantity, Time};
use jiff::civil::DateTime;
use jiff::tz::Offset;

use crate::site::{plausible, plausible_time};
use crate::{Error, Site, input};

const MISSING: i16 = -9999;

/// Reads a file, gzipped or not. It does not say where its station is.
///
/// The station is named after the file, without the year: `722430-12960`.
pub fn read(path: &Path) -> Result<Site, Error> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let stem = name.split('.').next().unwrap_or_default();
    let is_year = |text: &str| text.len() == 4 && text.parse::<u16>().is_ok();
    let station = stem.rsplit_once('-').filter(|(_, year)| is_year(year)).map_or(stem, |s| s.0);
    Ok(Site {
        station: station.to_owned(),
        position: None,
        is_modelled: false,
        readings: input::parse(path, parse)?,
    })
}

fn parse(text: &str) -> Result<Vec<(Time, Quantity, f64)>, String> {
    let mut readings = Vec::new();
    for (line, number) in text.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty()) {
        readings.extend(observation(line).map_err(|cause| format!("line {number} {cause}"))?);
    }
    if readings.is_empty() { Err("has no temperature or wind".to_owned()) } else { Ok(readings) }
}

fn observation(line: &str) -> Result<Vec<(Time, Quantity, f64)>, String> {
    let fields: Result<Vec<i16>, _> = line.split_whitespace().map(str::parse).collect();
    let Ok(&[year, month, day, hour, tenths_c, _, _, from_deg, tenths_ms, _, _, _]) =
        fields.as_deref()
    else {
        return Err("is not ISD-Lite, whose lines have 12 whole numbers".to_owned());
    };
    let time = utc(year, month, day, hour).ok_or("does not start with a date and an hour")?;
    // North is 360, and 0 is a calm, which has no direction.
    let from_deg = if from_deg == 0 || tenths_ms == 0 { MISSING } else { from_deg };
    [
        (Quantity::AirTempC, tenths_c, 10.0),
        (Quantity::WindSpeedMs, tenths_ms, 10.0),
        (Quantity::WindFromDeg, from_deg, 1.0),
    ]
    .into_iter()
    .filter(|&(_, field, _)| field != MISSING)
    .map(|(quantity, field, scale)| {
        Ok((time, quantity, plausible(quantity, f64::from(field) / scale)?))
    })
    .collect()
}

fn utc(year: i16, month: i16, day: i16, hour: i16) -> Option<Time> {
    let small = |field| i8::try_from(field).ok();
    let clock = DateTime::new(year, small(month)?, small(day)?, small(hour)?, 0, 0, 0).ok()?;
    plausible_time(Offset::UTC.to_timestamp(clock).ok()?.into())
}

#[cfg(test)]
mod tests {
    use Quantity::*;

    use super::*;

    #[test]
    fn a_calm_has_no_direction_and_a_code_is_no_reading() {
        let text = "1970 01 01 00   -17   100 10150   360    26     6 -9999 -9999\n\
                    1970 01 01 01 -9999   100 10156     0     0 -9999     0 -9999\n";
        let [midnight, one] = [0, 3600].map(Time::from_unix_s);
        let expected = [
            (midnight, AirTempC, -1.7),
            (midnight, WindSpeedMs, 2.6),
            (midnight, WindFromDeg, 360.0),
            (one, WindSpeedMs, 0.0),
        ];
        assert_eq!(parse(text).unwrap(), expected);
    }

    #[test]
    fn a_bad_line_is_named() {
        for (text, cause) in [
            ("\n2019 01 01 00 117 100 10150 180 2", "line 2 is not ISD-Lite"),
            ("2019 02 30 00 117 0 0 180 26 0 0 0", "does not start with a date"),
            ("2019 02 03 00 2900 0 0 180 26 0 0 0", "290.0 for air_temp_c"),
            ("", "has no temperature or wind"),
        ] {
            assert!(parse(text).unwrap_err().contains(cause), "{text}");
        }
    }
}
