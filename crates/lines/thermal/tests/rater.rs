//! The rater on small grids laid along the equator, where a degree is 111 km.

use ampstream_grid::{
    Bus, Calendar, Grid, Line, Observed, Position, Rating, Source, Station, Weather,
};
use ampstream_thermal::{LineError, Rater, RaterError, Settings, Standard, Temperatures};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const SILENT: Weather =
    Weather { air_temp_c: None, wind_speed_ms: None, wind_from_deg: None, solar_wm2: None };

/// Weather without sun. A wind from 0° blows square across the lines.
fn weather(air_temp_c: f64, wind_speed_ms: f64, wind_from_deg: f64) -> Weather {
    Weather {
        air_temp_c: Some(air_temp_c),
        wind_speed_ms: Some(wind_speed_ms),
        wind_from_deg: Some(wind_from_deg),
        solar_wm2: Some(0.0),
    }
}

fn static_weather() -> Weather {
    Weather { solar_wm2: Some(1000.0), ..weather(40.0, 0.61, 0.0) }
}

/// A chain of 500 MVA lines through buses at some longitudes, and stations at others.
fn chain(buses: &[f64], stations: &[f64]) -> Grid {
    let at = |lon_deg| Position { lat_deg: 0.0, lon_deg };
    let line = |to_bus| Line {
        id: format!("L{to_bus}"),
        from_bus: to_bus - 1,
        to_bus,
        static_mva: 500.0,
        ..Line::default()
    };
    let bus = |&lon: &f64| Bus { position: Some(at(lon)), kv: Some(230.0), ..Bus::default() };
    let station = |&lon: &f64| Station { id: lon.to_string(), position: at(lon) };
    Grid {
        buses: buses.iter().map(bus).collect(),
        lines: (1..buses.len()).map(line).collect(),
        stations: stations.iter().map(station).collect(),
        generators: vec![],
        ..Grid::default()
    }
}

fn short_line() -> Grid {
    chain(&[0.0, 0.05], &[0.0])
}

fn calendar() -> Calendar {
    Calendar::new("UTC", 60).unwrap()
}

fn rater(grid: &Grid) -> Result<Rater, RaterError> {
    Rater::new(grid, &calendar(), &Settings::default())
}

fn at_midnight(weather: &[Weather]) -> Observed {
    Observed {
        time: calendar().parse("2024-03-21").unwrap(),
        weather: weather.to_vec(),
        ..Observed::default()
    }
}

fn rate(grid: &Grid, weather: &[Weather]) -> Rating {
    rater(grid).unwrap().rate(0..1, &at_midnight(weather))[0]
}

#[track_caller]
fn assert_near(mva: f64, expected: f64) {
    assert!((mva / expected - 1.0).abs() < 1e-3, "{mva} against {expected}");
}

#[test]
fn the_static_weather_gives_the_static_rating() {
    let rating = rate(&short_line(), &[static_weather()]);
    assert_eq!(rating.source, Source::Weather);
    assert_near(rating.mva, 500.0);
}

#[test]
fn a_known_conductor_is_rated_absolutely_and_a_bundle_multiplies_its_current() {
    let mut grid = short_line();
    grid.lines[0].conductor = Some("DRAKE".into());
    grid.lines[0].bundle = Some(2);
    assert_near(rate(&grid, &[static_weather()]).mva, 3f64.sqrt() * 230.0 * 1.025 * 2.0);

    grid.buses.iter_mut().for_each(|bus| bus.kv = None);
    assert_near(rate(&grid, &[static_weather()]).mva, 500.0);
}

#[test]
fn the_worst_point_decides() {
    let (windy, still) = (weather(10.0, 8.0, 0.0), weather(30.0, 0.5, 0.0));
    let long = chain(&[0.0, 2.0], &[0.0, 1.0, 2.0]);
    let worst = rate(&short_line(), &[still]).mva;
    assert_near(rate(&long, &[windy, still, windy]).mva, worst);
    assert_near(rate(&long, &[windy, windy, still]).mva, worst);
}

#[test]
fn a_direction_that_is_unknown_or_disputed_counts_as_along_the_line() {
    let between = chain(&[-0.0001, 0.0001], &[-0.5, 0.5]);
    let from = |west, east| rate(&between, &[weather(20.0, 5.0, west), weather(20.0, 5.0, east)]);
    let along = from(90.0, 90.0).mva;
    assert!(from(0.0, 0.0).mva > 1.4 * along);
    assert_near(from(0.0, 180.0).mva, along);
    assert_near(from(45.0, 135.0).mva, along);
    assert_near(from(359.0, 1.0).mva, from(1.0, 1.0).mva);
    let variable = Weather { wind_from_deg: None, ..weather(20.0, 5.0, 0.0) };
    assert_near(rate(&between, &[variable; 2]).mva, along);
}

#[test]
fn a_calm_has_no_direction() {
    let between = chain(&[-0.001, 0.001], &[-0.5, 0.5]);
    let beside_a_breeze = |calm| rate(&between, &[calm, weather(20.0, 6.0, 0.0)]);
    let calm = weather(20.0, 0.0, 0.0);
    assert_eq!(beside_a_breeze(calm), beside_a_breeze(Weather { wind_from_deg: None, ..calm }));
}

#[test]
fn a_line_without_length_takes_the_worst_bearing() {
    let along = rate(&short_line(), &[weather(20.0, 5.0, 90.0)]);
    assert_near(rate(&chain(&[0.0, 0.0], &[0.0]), &[weather(20.0, 5.0, 0.0)]).mva, along.mva);
}

#[test]
fn a_clear_sky_stands_in_for_irradiance() {
    let rater = rater(&short_line()).unwrap();
    let mva = |solar_wm2, hour| {
        let mut observed = at_midnight(&[Weather { solar_wm2, ..weather(20.0, 1.0, 0.0) }]);
        observed.time = observed.time.plus_hours(hour);
        rater.rate(0..1, &observed)[0].mva
    };
    assert_eq!(mva(None, 0), mva(Some(0.0), 12));
    assert!(mva(Some(1100.0), 12) < mva(None, 12) && mva(None, 12) < mva(Some(1000.0), 12));
}

#[test]
fn weather_that_overheats_the_conductor_gives_zero() {
    let mut grid = short_line();
    grid.lines[0].conductor = Some("drake".into());
    grid.lines[0].max_temp_c = Some(50.0);
    let rating = rate(&grid, &[weather(55.0, 2.0, 0.0)]);
    assert_eq!(rating, Rating { mva: 0.0, source: Source::Weather });
}

#[test]
fn gaps_fall_down_the_chain() {
    let grid = short_line();
    let no_wind = rate(&grid, &[Weather { air_temp_c: Some(10.0), ..SILENT }]);
    assert_eq!(no_wind.source, Source::Ambient);
    assert_near(no_wind.mva, rate(&grid, &[weather(10.0, 0.61, 0.0)]).mva);

    let static_rating = Rating { mva: 500.0, source: Source::Static };
    let no_air = Weather { air_temp_c: None, ..weather(0.0, 9.0, 0.0) };
    assert_eq!(rate(&grid, &[no_air]), static_rating);
    assert_eq!(rate(&grid, &[SILENT]), static_rating);
}

#[test]
fn a_fallback_never_exceeds_what_the_known_weather_allows() {
    let hot_calm = weather(45.0, 0.0, 0.0);
    let limit = rate(&short_line(), &[hot_calm]).mva;
    assert!(limit < 450.0);

    let long = chain(&[0.0, 3.0], &[0.0, 3.0]);
    for (far_end, source) in
        [(SILENT, Source::Static), (Weather { air_temp_c: Some(0.0), ..SILENT }, Source::Ambient)]
    {
        let rating = rate(&long, &[hot_calm, far_end]);
        assert_eq!(rating.source, source);
        assert_near(rating.mva, limit);
    }

    let calm_alone = rate(&short_line(), &[Weather { air_temp_c: None, ..hot_calm }]);
    assert_near(calm_alone.mva, rate(&short_line(), &[weather(40.0, 0.0, 0.0)]).mva);
    assert!(calm_alone.mva < 500.0);
}

#[test]
fn only_a_nearby_station_stands_in_for_a_silent_one() {
    let source =
        |other| rate(&chain(&[0.0, 0.05], &[0.0, other]), &[SILENT, weather(5.0, 9.0, 0.0)]).source;
    assert_eq!(source(0.15), Source::Weather);
    assert_eq!(source(1.0), Source::Static);
}

#[test]
fn a_measured_rating_comes_first_and_the_cap_holds_every_source() {
    let mut grid = short_line();
    let rate_measured = |grid: &Grid| {
        let observed =
            Observed { ratings_mva: vec![Some(900.0)], ..at_midnight(&[static_weather()]) };
        rater(grid).unwrap().rate(0..1, &observed)[0]
    };
    assert_eq!(rate_measured(&grid), Rating { mva: 900.0, source: Source::Measured });

    grid.lines[0].max_mva = Some(450.0);
    assert_eq!(rate_measured(&grid).mva, 450.0);
    for report in [weather(0.0, 9.0, 0.0), Weather { air_temp_c: Some(0.0), ..SILENT }, SILENT] {
        assert_eq!(rate(&grid, &[report]).mva, 450.0);
    }
}

#[test]
fn a_rating_does_not_depend_on_the_range() {
    let rater = rater(&chain(&[0.0, 0.7, 1.1, 2.0, 2.4], &[2.2, 0.0, 0.9, 1.4, 3.0, 0.4])).unwrap();
    let reports = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0].map(|i| weather(5.0 * i, i, 50.0 * i));
    let observed = at_midnight(&reports);
    let singly: Vec<_> = (0..4).flat_map(|line| rater.rate(line..line + 1, &observed)).collect();
    assert_eq!(rater.rate(0..4, &observed), singly);
}

#[test]
fn lines_that_weather_cannot_rate_stay_static_and_are_named() {
    let changed = |change: fn(&mut Grid)| {
        let mut grid = short_line();
        change(&mut grid);
        grid
    };
    for (grid, why) in [
        (changed(|grid| grid.stations.clear()), "no stations"),
        (changed(|grid| grid.buses[1].position = None), "no lat and lon"),
        (changed(|grid| grid.buses[1].kv = Some(115.0)), "transformer"),
        (chain(&[0.0, 0.05], &[5.0]), "station_reach_km"),
    ] {
        let rating = rate(&grid, &[weather(0.0, 9.0, 0.0)]);
        assert_eq!(rating, Rating { mva: 500.0, source: Source::Static });
        let warning = &rater(&grid).unwrap().warnings()[0];
        assert!(warning.contains("line L1") && warning.contains(why), "{warning}");
    }
}

#[test]
fn distant_stations_and_a_misfit_conductor_draw_warnings() {
    assert!(rater(&short_line()).unwrap().warnings().is_empty());
    let mut grid = chain(&[0.0, 1.0], &[0.0]);
    grid.lines[0].conductor = Some("drake".into());
    grid.lines[0].bundle = Some(2);
    let warnings = rater(&grid).unwrap().warnings();
    assert!(warnings[0].contains("away from static_mva on line L1"), "{warnings:?}");
    assert!(warnings[1].contains("111 km"), "{warnings:?}");
}

#[test]
fn bad_lines_are_refused_by_name() {
    let refusal = |change: fn(&mut Line)| {
        let mut grid = short_line();
        change(&mut grid.lines[0]);
        rater(&grid).unwrap_err()
    };
    assert_eq!(
        refusal(|line| line.conductor = Some("duck".into())).to_string(),
        "line `L1`: conductor is `duck`, but the catalogue has only: drake, lynx, la-180, linnet, \
         ibis, rook, cardinal, curlew, bittern, lapwing"
    );
    let of_l1 = |cause| RaterError::Line { line: "L1".into(), cause };
    assert_eq!(refusal(|line| line.bundle = Some(0)), of_l1(LineError::EmptyBundle));
    assert_eq!(refusal(|line| line.max_temp_c = Some(373.0)), of_l1(LineError::MaxTemp(373.0)));
    assert_eq!(
        refusal(|line| line.max_temp_c = Some(40.0)),
        of_l1(LineError::NoStaticCurrent(40.0))
    );
}

#[test]
fn bad_settings_are_refused_by_name() {
    for (settings, name) in [
        (Settings { conductor: "duck".into(), ..Settings::default() }, "rating.conductor"),
        (Settings { point_spacing_km: 0.0, ..Settings::default() }, "rating.point_spacing_km"),
        (Settings { elevation_m: f64::NAN, ..Settings::default() }, "rating.elevation_m"),
    ] {
        let error = Rater::new(&short_line(), &calendar(), &settings).unwrap_err();
        assert!(error.to_string().starts_with(name), "{error}");
    }
}

fn bundled_drake(bundle: u32) -> Grid {
    let mut grid = short_line();
    grid.lines[0].conductor = Some("drake".into());
    grid.lines[0].bundle = Some(bundle);
    grid
}

/// The line's temperature and emergency ratings after hours at a share of its rating.
fn after_hours(rater: &Rater, weather: Weather, share: f64) -> (f64, Vec<f64>) {
    let (observed, mut state) = (at_midnight(&[weather]), Temperatures::default());
    let ratings = rater.rate(0..1, &observed);
    let flow_mva = [share * ratings[0].mva];
    let hours = (0..4)
        .flat_map(|_| rater.emergency(&mut state, 0..1, &observed, &ratings, Some(&flow_mva)));
    let last = hours.last().unwrap();
    (last.conductor_c.unwrap(), last.mva.iter().map(|mva| mva / ratings[0].mva).collect())
}

#[test]
fn a_cool_conductor_has_emergency_headroom_and_one_at_its_limit_has_none() {
    let rater = rater(&bundled_drake(1)).unwrap();
    let (_, cool) = after_hours(&rater, static_weather(), 0.3);
    assert!(cool[0] > cool[1] && cool[1] > cool[2] && cool[0] > 1.1, "{cool:?}");
    assert_near(cool[2], 1.0);
    after_hours(&rater, static_weather(), 1.0).1.iter().for_each(|&full| assert_near(full, 1.0));
}

#[test]
fn the_point_that_limits_an_emergency_need_not_be_the_one_that_limits_the_rating() {
    let quarter_hour = |grid: &Grid, weather: &[Weather]| {
        let (rater, observed) = (rater(grid).unwrap(), at_midnight(weather));
        let (ratings, state) = (rater.rate(0..1, &observed), &mut Temperatures::default());
        (ratings[0].mva, rater.emergency(state, 0..1, &observed, &ratings, Some(&[0.0]))[0].mva[0])
    };
    let (cold_calm, hot_breeze) = (weather(0.0, 0.0, 0.0), weather(45.0, 1.3, 0.0));
    let [calm, breezy] = [cold_calm, hot_breeze].map(|at| quarter_hour(&short_line(), &[at]));
    assert!(calm.0 < breezy.0 && breezy.1 < calm.1, "{calm:?} and {breezy:?}");
    let both = quarter_hour(&chain(&[0.0, 2.0], &[0.0, 2.0]), &[cold_calm, hot_breeze]);
    assert!(both.1 <= 1.001 * breezy.1);
}

#[test]
fn a_contingency_limit_follows_the_weather_and_the_rise_that_is_allowed() {
    let ratio = |emergency_rise_k, weather| {
        let settings = Settings { emergency_rise_k, ..Settings::default() };
        let rater = Rater::new(&short_line(), &calendar(), &settings).unwrap();
        let observed = at_midnight(&[weather]);
        let ratings = rater.rate(0..1, &observed);
        rater.contingency_mva(0..1, &observed, &ratings)[0].map(|mva| mva / ratings[0].mva)
    };
    assert_eq!(ratio(0.0, weather(5.0, 6.0, 0.0)), None);
    assert!(ratio(25.0, weather(5.0, 6.0, 0.0)).unwrap() > 1.05);
    assert_eq!(ratio(25.0, SILENT), None);
}

#[test]
fn an_ambient_adjusted_rating_has_the_static_sun_by_day_and_none_by_night() {
    let rater = rater(&short_line()).unwrap();
    let midnight = at_midnight(&[]).time;
    let ambient = |hour, air_c| rater.ambient_mva(0, midnight.plus_hours(hour), &[air_c]);
    assert_near(ambient(12, Some(40.0)).unwrap(), 500.0);
    let still_night = rate(&short_line(), &[weather(10.0, 0.61, 0.0)]).mva;
    assert_near(ambient(0, Some(10.0)).unwrap(), still_night);
    assert_eq!(ambient(0, None), None);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(881), ..Default::default() })]

    #[test]
    fn a_bundle_that_carries_its_rating_runs_at_its_limit(
        bundle in 1..=6_u32,
        standard in prop::sample::select(vec![Standard::Ieee738, Standard::Cigre601]),
        (air_c, wind_ms, from_deg) in (-30.0..45.0, 0.0..20.0, 0.0..360.0),
    ) {
        let settings = Settings { standard, ..Settings::default() };
        let [single, bundled] = [1, bundle]
            .map(|count| Rater::new(&bundled_drake(count), &calendar(), &settings).unwrap());
        let weather = weather(air_c, wind_ms, from_deg);
        let mva = |rater: &Rater| rater.rate(0..1, &at_midnight(&[weather]))[0].mva;
        assert_near(mva(&bundled), f64::from(bundle) * mva(&single));
        prop_assert!((after_hours(&bundled, weather, 1.0).0 - 100.0).abs() < 0.01);
        let half_c = after_hours(&single, weather, 0.5).0;
        prop_assert!((after_hours(&bundled, weather, 0.5).0 - half_c).abs() < 1e-6);
    }
}
