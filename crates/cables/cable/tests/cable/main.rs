//! The cable stage, through its public interface.

mod faults;
mod link;
mod model;
mod outlook;
mod reference;
mod years;

use ampstream_cable::{Link, LinkState, Operation, Settings, Start, catalogue};
use ampstream_grid::{Cable, CableSensors, Calendar, Farm, Grid, Observed, Time};

/// The 914 MW farm at 1.5 times overplanting.
const FULL_MW: f64 = 1371.0;

fn dc320() -> Cable {
    catalogue::named("dc320-al").unwrap()
}

fn grid() -> Grid {
    let farm = Farm { capacity_mw: 914.0, overplanting: 1.5, ..Farm::default() };
    Grid { cables: vec![dc320()], farms: vec![farm], ..Grid::default() }
}

fn cold() -> Settings {
    Settings { start: Start::Cold, ..Settings::default() }
}

/// A link with its state and its clock.
#[derive(Clone)]
struct Run {
    link: Link,
    state: LinkState,
    time: Time,
    step_s: i64,
    /// How many readings of the last interval were not believed.
    suspects: usize,
}

impl Run {
    fn new(grid: &Grid, step_minutes: u32, settings: &Settings) -> Self {
        let calendar = Calendar::new("UTC", step_minutes).unwrap();
        let link = Link::new(grid, 0, &calendar, settings);
        Self {
            link,
            state: LinkState::default(),
            time: Time::default(),
            step_s: calendar.step_s(),
            suspects: 0,
        }
    }

    fn hourly(settings: &Settings) -> Self {
        Self::new(&grid(), 60, settings)
    }

    fn observe(&mut self, observed: Observed) -> Operation {
        let observed = Observed { time: self.time, ..observed };
        self.time = self.time.plus_s(self.step_s);
        let (operation, suspects) = self.link.step_and_screen(&mut self.state, &observed);
        self.suspects = suspects.len();
        operation
    }

    fn sense(&mut self, mw: f64, sensors: CableSensors) -> Operation {
        let (farm_power_mw, cable_sensors) = (vec![Some(mw)], vec![sensors]);
        self.observe(Observed { farm_power_mw, cable_sensors, ..Observed::default() })
    }

    fn offer(&mut self, mw: f64) -> Operation {
        self.sense(mw, CableSensors::default())
    }
}

#[track_caller]
fn assert_near(got: f64, expected: f64, tolerance: f64) {
    assert!((got - expected).abs() <= tolerance, "{got} is not {expected} ± {tolerance}");
}
