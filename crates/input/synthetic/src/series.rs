//! The observed series, and their forecasts.

use std::path::Path;

use ampstream_grid::{Calendar, HOUR_S, Quantity, Series, Time};
use rand::Rng;

use crate::assets::{bus_id, station_id};
use crate::fleet::Unit;
use crate::misjudgement::Misjudgement;
use crate::network::{Bus, Network};
use crate::parquet_table::{self, Row};
use crate::region::{Hour, START, Site, TIME_ZONE};
use crate::waves::Waves;
use crate::weather::{Atmosphere, Sky};
use crate::{Error, demand};

/// Standard deviations of the forecasts' relative errors.
const LOAD_ERROR: f64 = 0.015;
const WIND_SPEED_ERROR: f64 = 0.05;
const SUNLIGHT_ERROR: f64 = 0.1;
/// The chance that a station breaks down in any hour.
const OUTAGE_RATE: f64 = 0.001;
/// A weather forecast has a value every three hours, for the two days after its issue.
const FORECAST_STEP_H: usize = 3;
const FORECAST_STEPS: usize = 17;

pub(crate) fn write(
    folder: &Path,
    days: u32,
    network: &Network,
    fleet: &[Unit],
    rng: &mut impl Rng,
) -> Result<(), Error> {
    let load_error = Waves::new(10.0..100.0, rng);
    let weather_error = Waves::new(6.0..60.0, rng);
    let tables =
        Tables { folder, network, hours: hours(days), atmosphere: Atmosphere::new(days, rng) };
    tables.write_weather(rng)?;
    tables.write_load(&load_error, rng)?;
    tables.write_renewables(fleet, &weather_error)?;
    tables.write_weather_forecast(rng)
}

/// Each hour of the case, after the time at which it is forecast: noon on the day before.
fn hours(days: u32) -> Vec<(Time, Hour)> {
    let calendar = &Calendar::new(TIME_ZONE, 60).expect("the zone is in the bundled database");
    std::iter::successors(Some(calendar.day(START)), |day| Some(calendar.day(day.end)))
        .take(days as usize)
        .flat_map(|day| {
            day.hours().map(move |start| (day.start.plus_hours(-12), Hour::at(start, calendar)))
        })
        .collect()
}

struct Tables<'a> {
    folder: &'a Path,
    network: &'a Network,
    hours: Vec<(Time, Hour)>,
    atmosphere: Atmosphere,
}

/// A breakdown of a station: of all its instruments, or of its anemometer alone.
#[derive(Clone, Copy, Default)]
struct Outage {
    until: Time,
    total: bool,
}

impl Tables<'_> {
    fn write_weather(&self, rng: &mut impl Rng) -> Result<(), Error> {
        let sites = &self.network.stations;
        let ids: Vec<_> = (0..sites.len()).map(station_id).collect();
        let mut outages = vec![Outage::default(); sites.len()];
        let readings =
            self.hours.iter().flat_map(|(_, hour)| (0..sites.len()).map(move |s| (hour, s)));
        let rows = readings.filter_map(|(hour, station)| {
            let outage = &mut outages[station];
            if rng.random_bool(OUTAGE_RATE) {
                let until = hour.start.plus_hours(rng.random_range(1..=6));
                *outage = Outage { until, total: rng.random() };
            }
            let working = hour.start >= outage.until;
            let sky = self.atmosphere.at(sites[station], hour);
            let values = Quantity::ALL.map(|quantity| match quantity {
                Quantity::AirTempC => Some(sky.air_temp_c),
                Quantity::WindSpeedMs => working.then_some(sky.wind_speed_ms),
                Quantity::WindFromDeg => working.then_some(sky.wind_from_deg),
                Quantity::SolarWm2 => Some(sky.solar_wm2),
            });
            (working || !outage.total).then(|| Row {
                issued: None,
                time: hour.start,
                station: Some(&ids[station]),
                values: values.to_vec(),
            })
        });
        let columns = Quantity::ALL.map(|quantity| quantity.name().to_owned());
        parquet_table::write(self.folder, Series::Weather.name(), &columns, rows)
    }

    fn write_weather_forecast(&self, rng: &mut impl Rng) -> Result<(), Error> {
        let sites = &self.network.stations;
        let ids: Vec<_> = (0..sites.len()).map(station_id).collect();
        let issues = self.hours.chunk_by(|a, b| a.0 == b.0).map(|day| day[0].0);
        let rows = issues.flat_map(|issued| {
            let error = Misjudgement::new(rng);
            let first = self.hours.partition_point(|(earlier, _)| *earlier < issued);
            let mut rows = Vec::new();
            for (_, hour) in
                self.hours[first..].iter().step_by(FORECAST_STEP_H).take(FORECAST_STEPS)
            {
                let lead_h = (hour.start.seconds_since(issued) / HOUR_S) as f64;
                rows.extend(sites.iter().zip(&ids).map(|(&site, id)| {
                    let sky = error.of(self.atmosphere.at(site, hour), site, hour, lead_h);
                    let values =
                        [sky.air_temp_c, sky.wind_speed_ms, sky.wind_from_deg, sky.solar_wm2];
                    Row {
                        issued: Some(issued),
                        time: hour.start,
                        station: Some(id),
                        values: values.map(Some).to_vec(),
                    }
                }));
            }
            rows
        });
        let columns = Quantity::ALL.map(|quantity| quantity.name().to_owned());
        parquet_table::write(self.folder, &Series::Weather.table(true), &columns, rows)
    }

    fn write_load(&self, error: &Waves, rng: &mut impl Rng) -> Result<(), Error> {
        let buses = &self.network.buses;
        let columns: Vec<_> = (0..buses.len()).map(bus_id).collect();
        self.write_with_forecast(Series::Load, &columns, |hour, is_forecast| {
            let centre = Site::default();
            let level = demand::level(hour, self.atmosphere.at(centre, hour).air_temp_c);
            let forecast_level = level * (1.0 + LOAD_ERROR * error.at(centre, hour));
            let load_mw = |bus: &Bus| {
                let level =
                    if is_forecast { forecast_level } else { level * rng.random_range(0.98..1.02) };
                Some(bus.mean_load_mw * level.min(demand::PEAK))
            };
            buses.iter().map(load_mw).collect()
        })
    }

    fn write_renewables(&self, fleet: &[Unit], error: &Waves) -> Result<(), Error> {
        let farms: Vec<_> = fleet.iter().filter(|unit| unit.fuel.is_renewable()).collect();
        let columns: Vec<_> = farms.iter().map(|farm| farm.id.clone()).collect();
        self.write_with_forecast(Series::Renewables, &columns, |hour, is_forecast| {
            let available_mw = |farm: &&Unit| {
                let site = self.network.buses[farm.bus].site;
                let sky = self.atmosphere.at(site, hour);
                let sky = if is_forecast { misjudged(sky, error.at(site, hour)) } else { sky };
                Some(farm.pmax_mw * farm.fuel.availability(&sky))
            };
            farms.iter().map(available_mw).collect()
        })
    }

    /// Writes a series and its forecast. `values` is told which of the two it is asked for.
    fn write_with_forecast(
        &self,
        series: Series,
        columns: &[String],
        mut values: impl FnMut(&Hour, bool) -> Vec<Option<f64>>,
    ) -> Result<(), Error> {
        for is_forecast in [false, true] {
            let rows = self.hours.iter().map(|(issued, hour)| Row {
                issued: is_forecast.then_some(*issued),
                time: hour.start,
                station: None,
                values: values(hour, is_forecast),
            });
            parquet_table::write(self.folder, &series.table(is_forecast), columns, rows)?;
        }
        Ok(())
    }
}

/// The sky as a forecast has it, `error` standard deviations off.
fn misjudged(sky: Sky, error: f64) -> Sky {
    Sky {
        wind_speed_ms: sky.wind_speed_ms * (1.0 + WIND_SPEED_ERROR * error),
        solar_wm2: sky.solar_wm2 * (1.0 + SUNLIGHT_ERROR * error),
        ..sky
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_hour_of_a_year_is_forecast_at_noon_the_day_before() {
        let calendar = Calendar::new(TIME_ZONE, 60).unwrap();
        let hours = hours(365);
        assert_eq!(hours.len(), 8760);
        assert_eq!(hours[0].1.start, calendar.parse("2024-04-01").unwrap());
        for (issued, hour) in hours {
            let day_before = calendar.local(hour.start).date().yesterday().unwrap();
            assert_eq!(calendar.local(issued), day_before.at(12, 0, 0, 0));
        }
    }
}
