//! `ampstream cable`: studies of one HVDC cable.

mod simulate;
mod sweep;

use ampstream_case::{Case, Names, listed, quoted};
use ampstream_results::bad_input;

#[derive(clap::Subcommand)]
pub enum Task {
    /// Print a cable's temperatures under a table of currents, starting from ambient
    Simulate(simulate::Args),
    /// Try overplanting from 1.0 to 2.0 under each strategy, and name the best
    Sweep(sweep::Args),
}

pub fn run(task: &Task) -> anyhow::Result<()> {
    match task {
        Task::Simulate(args) => simulate::run(args),
        Task::Sweep(args) => sweep::run(args),
    }
}

/// The index of the named cable, or of the only one.
fn choose(case: &Case, name: Option<&str>) -> anyhow::Result<usize> {
    let ids = || case.grid.cables.iter().map(|cable| cable.id.as_str());
    let known = listed(ids()).ok_or_else(|| bad_input("the case has no cables"))?;
    match name {
        Some(name) => Names::from_iter(ids()).find(name).ok_or_else(|| {
            bad_input(format!("--cable: {} is not in the case, which has {known}", quoted(name)))
        }),
        None if ids().count() == 1 => Ok(0),
        None => Err(bad_input(format!("choose a cable with --cable: the case has {known}"))),
    }
}
