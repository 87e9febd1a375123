// Made by scripts/freeze_api.py from the source of a release. Never edit it.

#[test]
fn ampstream_cable_link_1() -> Result<(), impl std::fmt::Debug> {
    use ampstream_cable::{Link, LinkState, Settings, Strategy, catalogue};
    use ampstream_grid::{Calendar, Farm, Grid, Observed};

    let grid = Grid {
        cables: vec![catalogue::named("dc320-al").unwrap()],
        farms: vec![Farm { capacity_mw: 914.0, overplanting: 1.5, ..Farm::default() }],
        ..Grid::default()
    };
    let link = Link::new(&grid, 0, &Calendar::new("UTC", 60)?, &Settings::default());
    let gale = Observed { farm_power_mw: vec![Some(1371.0)], ..Observed::default() };
    let hour = link.step(&mut LinkState::default(), &gale);
    assert!(hour.under(Strategy::Predictive).peak_conductor_c < 70.0);
    assert!(hour.under(Strategy::Dtr1).peak_conductor_c > 70.0);
    Ok::<(), ampstream_grid::CalendarError>(())
}

#[test]
fn ampstream_cable_model_mod_1() {
    use ampstream_cable::{Ladder, Model, catalogue};

    let cable = catalogue::named("dc320-al").unwrap();
    let model = Model::new(&cable, Ladder::Long, 3600.0);
    let mut heat = model.cold();
    assert_eq!(model.advance(&mut heat, 1470.0, 20.0).conductor_c.round(), 29.0);
}

#[test]
fn ampstream_case_lib_1() -> Result<(), impl std::fmt::Debug> {
    use ampstream_case::Case;

    let folder = tempfile::tempdir()?;
    let write = |name, text| std::fs::write(folder.path().join(name), text);
    write("case.toml", "format = 1\nname = 'pair'\ntime_zone = 'Europe/Oslo'")?;
    write("buses.csv", "bus\nnorth\nsouth")?;
    write("lines.csv", "line,from_bus,to_bus,x_pu,static_mva\ntie,north,south,0.1,400")?;
    write("ratings.csv", "Time;Tie\n01.07.2024 14:00;512,5")?;

    let case = Case::open(folder.path())?;
    let survey = case.survey()?;
    let records = case.records(&survey)?.collect::<Result<Vec<_>, _>>()?;
    assert_eq!(records[0].time.to_string(), "2024-07-01T12:00:00Z");
    assert_eq!(records[0].values, [(0, 512.5)]);
    Ok::<(), Box<dyn std::error::Error>>(())
}

#[test]
fn ampstream_case_table_formula_1() {
    assert_eq!(ampstream_case::inert("=1+1"), "'=1+1");
    assert_eq!(ampstream_case::inert("'s-Hertogenbosch"), "'s-Hertogenbosch");
}

#[test]
fn ampstream_case_table_mod_1() -> Result<(), impl std::fmt::Debug> {
    use ampstream_case::Table;

    let folder = tempfile::tempdir()?;
    let path = folder.path().join("spans.csv");
    std::fs::write(&path, "Span;Length (m)\nriver;412,5\nroad;long")?;

    let (mut table, [span, length]) = Table::open(&path, ["span", "length_m"], &[])?;
    let mut spans = Vec::new();
    while table.next_row() {
        spans.extend(table.text(span).zip(table.number(length)));
    }
    assert_eq!(spans, [("river".to_owned(), 412.5)]);
    let problems = table.finish().unwrap_err().to_string();
    assert!(problems.ends_with("spans.csv, row 3, column `Length (m)`: `long` is not a number"));
    Ok::<(), Box<dyn std::error::Error>>(())
}

#[test]
fn ampstream_conditional_training_1() -> Result<(), impl std::fmt::Debug> {
    use ampstream_conditional::{Training, WeatherRatings};
    use ampstream_grid::{Calendar, Grid, Line, Quantile, Rating, Ratings, Source, Time};

    let line = Line { static_mva: 100.0, ..Line::default() };
    let grid = Grid { lines: vec![line], ..Grid::default() };
    let mut training = Training::new(&grid, &Calendar::new("UTC", 60)?);
    for hour in 0..240 {
        training.open(WeatherRatings::default());
        let lines = vec![Rating { mva: 120.0 + (hour % 24) as f64, source: Source::Measured }];
        training.observe(&Ratings { time: Time::default().plus_hours(hour), lines });
    }
    let model = training.fit("ten days")?;
    assert!(model.probabilistic_static_mva(Quantile::Q01).eq([Some(120.0)]));
    Ok::<(), Box<dyn std::error::Error>>(())
}

#[test]
fn ampstream_dispatch_lib_1() -> Result<(), impl std::fmt::Debug> {
    use ampstream_dispatch::{Actual, DayAheadState, Dispatcher, Policy, RealTimeState, Settings};
    use ampstream_grid::{Basis, Bus, Calendar, Generator, Grid, Injections, Ratings};

    let grid = Grid {
        buses: vec![Bus::default()],
        generators: vec![Generator { pmax_mw: 100.0, cost_per_mwh: 20.0, ..Default::default() }],
        ..Default::default()
    };
    let calendar = Calendar::new("UTC", 60)?;
    let dispatcher = Dispatcher::new(&grid, &calendar, &Settings::default())?;

    let time = calendar.parse("2019-10-01")?;
    let injections = Injections {
        time,
        load_mw: vec![60.0],
        available_mw: vec![0.0],
        load_basis: Basis::Observed,
        renewables_basis: Basis::Observed,
        outages: Default::default(),
    };
    let actual = Actual::new(injections, Ratings { time, lines: vec![] });
    let (mut ahead, mut live) = (DayAheadState::default(), RealTimeState::default());
    let schedule = dispatcher.review(Policy::Oracle, &mut ahead, &actual, true);
    let dispatches = dispatcher.redispatch(&mut live, schedule.as_ref(), Some(&actual));
    assert_eq!(dispatches[0].costs.total(), 1200.0);
    Ok::<(), Box<dyn std::error::Error>>(())
}

#[test]
fn ampstream_dispatch_policy_1() -> Result<(), impl std::fmt::Debug> {
    use ampstream_dispatch::Policy;

    let policy: Policy = "q05".parse()?;
    assert!(!policy.is_hindsight());
    Ok::<(), ampstream_dispatch::UnknownPolicy>(())
}

#[test]
fn ampstream_forecast_forecaster_1() -> Result<(), impl std::fmt::Debug> {
    use std::sync::Arc;

    use ampstream_forecast::{Device, Forecaster, Model};
    use ampstream_grid::{Bus, Calendar, Grid, Line, Rating, Ratings, Source};

    let line = Line { to_bus: 1, static_mva: 100.0, ..Line::default() };
    let grid = Grid { buses: vec![Bus::default(); 2], lines: vec![line], ..Grid::default() };
    let calendar = Calendar::new("Europe/Oslo", 60)?;
    let forecaster = Forecaster::new(&grid, &calendar, Arc::new(Model::shipped(Device::Cpu)?))?;

    let (mut scaler, mut shard) = (forecaster.scaler_state(), forecaster.shard_state(0..1));
    let day = calendar.day(calendar.parse("2025-06-01")?);
    for time in day.hours() {
        let lines = vec![Rating { mva: 140.0, source: Source::Measured }];
        if let Some(signal) = forecaster.scale(&mut scaler, &Ratings { time, lines }) {
            forecaster.advance(&mut shard, &signal)?;
        }
    }
    let [lowest, .., highest] = forecaster.issue(&shard, day.end)?.mva[0];
    assert!(lowest < 140.0 && 140.0 < highest);
    Ok::<(), Box<dyn std::error::Error>>(())
}

#[test]
fn ampstream_forecast_model_1() -> Result<(), impl std::fmt::Debug> {
    use ampstream_forecast::{Device, Model};

    let model = Model::shipped(Device::Cpu)?;
    assert!(model.card().horizon_hours >= 48);
    Ok::<(), ampstream_forecast::ModelError>(())
}

#[test]
fn ampstream_grid_calendar_1() -> Result<(), impl std::fmt::Debug> {
    use ampstream_grid::Calendar;

    let calendar = Calendar::new("America/Chicago", 60)?;
    let clocks_go_back = calendar.day(calendar.parse("2019-11-03")?);
    assert_eq!(clocks_go_back.hours().count(), 25);
    Ok::<(), ampstream_grid::CalendarError>(())
}

#[test]
fn ampstream_grid_numbers_1() {
    assert_eq!(ampstream_grid::quantile_of(&[10.0, 20.0, 30.0], 0.25), 10.0);
}

#[test]
fn ampstream_grid_plausible_1() {
    use ampstream_grid::{Bus, Grid, Series, plausible};

    let grid = Grid { buses: vec![Bus::default()], ..Grid::default() };
    assert_eq!(plausible(&grid, Series::Load, 0, -12.5), Ok(-12.5));
    assert!(plausible(&grid, Series::Load, 0, -9999.0).is_err());
}

#[test]
fn ampstream_grid_ratings_1() {
    use ampstream_grid::Quantile;

    assert_eq!(Quantile::named("q02_5").map(Quantile::level), Some(0.025));
}

#[test]
fn ampstream_grid_time_1() {
    use ampstream_grid::Time;

    assert_eq!(Time::from_unix_s(0).plus_hours(30).to_string(), "1970-01-02T06:00:00Z");
}

#[test]
fn ampstream_interconnector_stakes_1() {
    use ampstream_interconnector::Stakes;

    let stakes = Stakes { gain_per_mwh: 10.0, loss_per_mwh: 90.0 };
    assert_eq!(stakes.optimal_level(), 0.1);
    assert_eq!(stakes.benefit_per_h(480.0, 500.0), 4800.0);
    assert_eq!(stakes.benefit_per_h(520.0, 500.0), 5000.0 - 1800.0);
}

#[test]
fn ampstream_issuing_series_1() {
    assert_eq!(ampstream_issuing::tenth_below(812.49), 812.4);
}

#[test]
fn ampstream_opf_lib_1() -> Result<(), impl std::fmt::Debug> {
    use ampstream_opf::{Bounds, Branch, Bus, Network, Offer, Unit};

    let bus = |number, demand_mw| Bus { number, demand_mw, is_reference: number == 1 };
    let unit = |row, bus, per_mwh| Unit {
        row,
        bus,
        offer: Offer::polynomial(&[per_mwh, 0.0], Bounds { min: 0.0, max: 200.0 }),
    };
    let line = Branch {
        row: 1,
        ends: [0, 1],
        rad_per_mw: 0.001,
        shift_rad: 0.0,
        rating_mw: 60.0,
        angle_rad: Bounds::NONE,
    };
    let network = Network {
        buses: vec![bus(1, 0.0), bus(2, 100.0)],
        branches: vec![line],
        units: vec![unit(1, 0, 10.0), unit(2, 1, 30.0)],
        links: Vec::new(),
    };
    let solution = network.solve()?;
    assert!((solution.cost_per_h - (60.0 * 10.0 + 40.0 * 30.0)).abs() < 1e-3);
    assert!((solution.congestion_per_mwh[0] - 20.0).abs() < 1e-3);
    Ok::<(), ampstream_opf::Failure>(())
}

#[test]
fn ampstream_scores_cost_1() {
    use ampstream_scores::{CostRate, CostScore};

    let score = CostScore::of((1..=20).map(|cost| CostRate::from_per_h(cost.into())));
    assert_eq!((score.mean.per_h(), score.cvar.per_h()), (10.5, 19.5));
}

#[test]
fn ampstream_synthetic_lib_1() -> Result<(), impl std::fmt::Debug> {
    use ampstream_synthetic::{Spec, write_case};

    let folder = tempfile::tempdir()?;
    write_case(&Spec { days: 2, ..Spec::default() }, folder.path())?;
    assert!(folder.path().join("weather.parquet").exists());
    Ok::<(), Box<dyn std::error::Error>>(())
}

#[test]
fn ampstream_thermal_conductor_1() {
    use ampstream_thermal::Conductor;

    assert!(Conductor::named("Drake", &[]).is_some());
}

#[test]
fn ampstream_thermal_last_known_1() {
    use ampstream_grid::{Rating, Ratings, Source, Time};
    use ampstream_thermal::LastKnown;

    let mut known = LastKnown::default();
    let mut rated = |hour, mva, source| {
        let time = Time::default().plus_hours(hour);
        known.cap(Ratings { time, lines: vec![Rating { mva, source }] }).lines[0].mva
    };
    assert_eq!(rated(0, 60.0, Source::Measured), 60.0);
    assert_eq!(rated(24, 100.0, Source::Static), 60.0);
    assert_eq!(rated(25, 100.0, Source::Static), 100.0);
}

#[test]
fn ampstream_thermal_rater_1() -> Result<(), impl std::fmt::Debug> {
    use ampstream_grid::{Bus, Calendar, Grid, Line, Observed, Position, Source, Station, Weather};
    use ampstream_thermal::{Rater, Settings};

    let at = |lon_deg| Position { lat_deg: 52.0, lon_deg };
    let bus = |lon_deg| Bus { position: Some(at(lon_deg)), ..Bus::default() };
    let grid = Grid {
        buses: vec![bus(5.0), bus(5.5)],
        lines: vec![Line { to_bus: 1, static_mva: 500.0, ..Line::default() }],
        stations: vec![Station { id: "de_bilt".into(), position: at(5.2) }],
        ..Grid::default()
    };
    let calendar = Calendar::new("Europe/Amsterdam", 60)?;
    let rater = Rater::new(&grid, &calendar, &Settings::default())?;

    let cold_northerly = Weather {
        air_temp_c: Some(2.0),
        wind_speed_ms: Some(5.0),
        wind_from_deg: Some(0.0),
        solar_wm2: None,
    };
    let observed = Observed {
        time: calendar.parse("2024-01-15T18:00")?,
        weather: vec![cold_northerly],
        ratings_mva: vec![None],
        ..Observed::default()
    };
    let rating = rater.rate(0..1, &observed)[0];
    assert_eq!(rating.source, Source::Weather);
    assert!(rating.mva > 1000.0);
    Ok::<(), Box<dyn std::error::Error>>(())
}

#[test]
fn ampstream_thermal_settings_1() {
    use ampstream_thermal::Settings;

    let error = Settings { emissivity: 80.0, ..Settings::default() }.validate().unwrap_err();
    assert_eq!(error.to_string(), "rating.emissivity is 80, but must be from 0 to 1");
}

#[test]
fn ampstream_thermal_site_1() -> Result<(), impl std::fmt::Debug> {
    use ampstream_grid::{Calendar, Position};
    use ampstream_thermal::{Conductor, Site, Sky, Standard, Wire};

    let conductor = Conductor::named("drake", &[]).unwrap();
    let wire = Wire { standard: Standard::Ieee738, conductor, emissivity: 0.8, absorptivity: 0.8, slope_deg: 0.0 };
    let site = Site {
        time: Calendar::new("UTC", 60)?.parse("2019-06-10T11:00")?,
        position: Position { lat_deg: 30.0, lon_deg: 0.0 },
        elevation_m: 0.0,
        azimuth_deg: 90.0,
        air_temp_c: 40.0,
        wind_speed_ms: 0.61,
        wind_from_deg: Some(0.0),
        solar_wm2: None,
        sky: Sky::default(),
    };
    assert_eq!(wire.heat_balance(100.0, &site.conditions(&wire)).steady_amps().round(), 1025.0);
    Ok::<(), ampstream_grid::CalendarError>(())
}

#[test]
fn ampstream_verify_levels_1() {
    use ampstream_verify::Level;

    assert_eq!(Level::named("q02_5").map(Level::percent), Some(2.5));
    assert_eq!(Level::named("q0.5"), None); // The median, or half a percent?
}

#[test]
fn ampstream_verify_verifier_1() -> Result<(), impl std::fmt::Debug> {
    use ampstream_grid::{Calendar, Grid, Line, Time};
    use ampstream_verify::{Actuals, Forecast, Level, Verifier};

    let line = Line { static_mva: 100.0, ..Line::default() };
    let grid = Grid { lines: vec![line], ..Grid::default() };
    let time = Time::from_unix_s(0);
    let mut actuals = Actuals::new(1);
    actuals.add(time, 0, 150.0);

    let levels = Level::named("q25").into_iter().collect();
    let calendar = Calendar::new("UTC", 60)?;
    let mut verifier = Verifier::new(&grid, &calendar, levels, actuals, Time::PLAUSIBLE);
    verifier.add(Forecast { issued: time, time, line: 0, mva: &[100.0] });
    assert_eq!(verifier.finish(3600).unwrap().overall.quantile_score_percent, 12.5);
    Ok::<(), ampstream_grid::CalendarError>(())
}

#[test]
fn ampstream_wind_forecaster_1() -> Result<(), impl std::fmt::Debug> {
    use std::sync::Arc;

    use ampstream_grid::{Calendar, Farm, Grid, Opening};
    use ampstream_wind::{Device, FarmState, WindForecaster, WindModel};

    let grid = Grid { farms: vec![Farm::default()], ..Grid::default() };
    let model = Arc::new(WindModel::shipped(Device::Cpu)?);
    let stage = WindForecaster::new(&grid, 0, &Calendar::new("UTC", 60)?, model);

    let opening = Opening::default();
    let knowing_nothing = stage.paths(&mut FarmState::default(), &opening)?;
    assert!(knowing_nothing.shares.iter().any(|path| path[0] == 1.0));
    Ok::<(), Box<dyn std::error::Error>>(())
}
