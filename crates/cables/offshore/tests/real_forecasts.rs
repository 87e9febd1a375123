//! The stages of wind and heat on real weather forecasts. This gives the figures in
//! `docs/accuracy.md`.

use std::path::PathBuf;
use std::sync::Arc;

use ampstream_cable::{HORIZON_H, Heat, LEVELS, LinkState, Model, Outlook, Settings, Start};
use ampstream_case::Case;
use ampstream_grid::{Event, Intervals, IntervalsState, Tick, TimeRange, ticks};
use ampstream_offshore::{Connection, Fleet};
use ampstream_wind::{Device, WindModel};

/// The pinball loss of LightGBM on the test period, in percent of the installed power.
const LIGHTGBM: f64 = 2.83;
/// Temperatures this close are the same: paths without any power differ only by rounding.
const TIE_K: f64 = 0.01;
/// The cables start cold, so long before the first outlook.
const WARM_UP_H: i64 = 30 * 24;
const LEADS_H: [usize; 4] = [6, 12, 24, 48];

/// One cable's outlooks, each with the index of its first hour and the heat before it, and the
/// power of every hour.
#[derive(Clone, Default)]
struct History {
    outlooks: Vec<(usize, Heat, Outlook)>,
    available_mw: Vec<f64>,
}

/// Runs the case from its start, with an outlook at each midnight of a period.
fn run(case: &Case, model: &Model, period: TimeRange) -> Vec<History> {
    let Case { grid, calendar, settings, .. } = case;
    let network = Arc::new(WindModel::shipped(Device::Cpu).unwrap());
    let connections = Connection::all(
        grid,
        calendar,
        &Settings { start: Start::Cold, ..settings.cables.clone() },
        &network,
    );
    let (fleet, mut learnt) = (Fleet::new(grid, calendar), Default::default());
    let (intervals, mut readings) =
        (Intervals::new(grid, calendar, 0, 0), IntervalsState::default());
    let mut winds: Vec<_> = connections.iter().map(Connection::wind_state).collect();
    let mut cables = vec![(LinkState::default(), model.cold(), History::default()); winds.len()];

    let survey = case.survey().unwrap();
    let range = survey.time_range().unwrap();
    let range = TimeRange { end: range.end.min(period.end), ..range };
    for tick in ticks(Event::within(range, calendar), case.records(&survey).unwrap().peekable()) {
        let Tick { records, event } = tick.unwrap();
        records.into_iter().for_each(|record| intervals.insert(&mut readings, record));
        match event {
            Event::Open(time) => {
                let opening = intervals.open(&mut readings, time);
                let wanted = period.contains(time) && opening.plan.is_some();
                let drafts = (connections.iter().zip(&mut winds))
                    .map(|(connection, wind)| connection.draft(wind, &opening, wanted).unwrap());
                let sampled = fleet.refine(&mut learnt, &opening, drafts.collect());
                for (at, (state, heat, history)) in cables.iter_mut().enumerate() {
                    let Some(sampled) = &sampled[at] else { continue };
                    let outlook = connections[at].forecast(state, sampled, true).outlooks.remove(0);
                    history.outlooks.push((history.available_mw.len(), heat.clone(), outlook));
                }
            }
            Event::Close { interval, last } => {
                let observed = intervals.close(&mut readings, interval.start, last).observed;
                fleet.observe(&mut learnt, &observed);
                for (at, (state, heat, history)) in cables.iter_mut().enumerate() {
                    connections[at].observe(&mut winds[at], &observed);
                    if interval.start < period.start.plus_hours(-WARM_UP_H) {
                        continue;
                    }
                    let operation = connections[at].link().step(state, &observed);
                    let amps = operation.under(settings.cables.strategy).amps;
                    model.advance(heat, amps, operation.ambient_c);
                    history.available_mw.push(operation.available_mw);
                }
            }
        }
    }
    cables.into_iter().map(|(.., history)| history).collect()
}

fn percent(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    100.0 * sum / count
}

#[test]
#[ignore = "needs the public data: set AMPSTREAM_DATA"]
fn real_weather_forecasts_are_used_better_than_by_lightgbm_and_at_the_stated_risk() {
    let data = std::env::var_os("AMPSTREAM_DATA").expect("AMPSTREAM_DATA names the public data");
    let case = Case::open(&PathBuf::from(data).join("gefcom-wind")).unwrap();
    let [start, end] = ["2010-07-01", "2011-01-01"].map(|date| case.calendar.parse(date).unwrap());
    // All its cables and farms are alike.
    let (cable, installed_mw) = (&case.grid.cables[0], case.grid.farms[0].installed_mw());
    let model = Model::new(cable, case.settings.cables.ladder, 3600.0);

    // Each hour ahead, with its lead, its power, and the conductor if nothing had been curtailed.
    let mut hours = Vec::new();
    for History { outlooks, available_mw } in run(&case, &model, TimeRange { start, end }) {
        for (first, mut heat, outlook) in outlooks {
            for ((lead, ahead), &mw) in
                (1..=HORIZON_H).zip(outlook.hours).zip(&available_mw[first..])
            {
                let actual = model.advance(&mut heat, mw / model.mw_per_amp(), cable.ambient_c);
                hours.push((lead, ahead, mw, actual.conductor_c));
            }
        }
    }

    let scored = || hours.iter().filter(|&&(lead, ..)| lead > 1);
    let loss = percent(scored().flat_map(|&(_, ahead, mw, _)| {
        let errors = ahead.power_mw.map(|quantile| (mw - quantile) / installed_mw);
        errors.into_iter().zip(LEVELS).map(|(e, level)| e * (level - f64::from(e < 0.0)))
    }));
    let too_high: [_; LEVELS.len()] = std::array::from_fn(|level| {
        percent(scored().map(|(_, ahead, mw, _)| (*mw < ahead.power_mw[level]).into()))
    });
    let conductor = |holds: fn(f64, [f64; LEVELS.len()]) -> bool| {
        LEADS_H.map(|lead| {
            let at_lead = hours.iter().filter(|hour| hour.0 == lead);
            percent(at_lead.map(|&(_, ahead, _, c)| holds(c, ahead.conductor_c).into()))
        })
    };
    let covered = conductor(|c, [least, .., most]| (least - TIE_K..=most + TIE_K).contains(&c));
    let above = conductor(|c, [.., most]| c > most);
    eprintln!("pinball loss {loss:.3} %, quantiles too high {too_high:.1?} %");
    eprintln!("conductor covered {covered:.1?} % and above its interval {above:.1?} %");
    assert!(loss <= 0.99 * LIGHTGBM && too_high[1] <= 12.0);
    assert!(covered.iter().all(|percent| (93.0..=97.0).contains(percent)));
}
