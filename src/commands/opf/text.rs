//! An optimum in a few lines: its cost, its range of prices, and the branches that hold it back.

use std::fmt;

use ampstream_results::text::table;

use super::report::{Branch, Optimum};

/// A congestion price below this prints as 0.
const LEAST_PER_MWH: f64 = 0.005;
const BRANCHES_SHOWN: usize = 10;

impl fmt::Display for Optimum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { objective, buses, generators, branches, dc_lines } = self;
        writeln!(f, "Objective: {objective:.2} an hour")?;
        let [b, g, l, d] = [buses.len(), generators.len(), branches.len(), dc_lines.len()];
        writeln!(f, "In service: buses {b}, generators {g}, branches {l}, DC lines {d}")?;
        let demand_mw: f64 = buses.iter().map(|bus| bus.demand_mw).sum();
        writeln!(f, "Demand: {demand_mw:.2} MW")?;
        let mut prices: Vec<_> =
            buses.iter().filter_map(|b| Some((b.price_per_mwh?, b.bus))).collect();
        prices.sort_by(|a, b| a.0.total_cmp(&b.0));
        if let Some(((low, cheap), (high, dear))) = prices.first().zip(prices.last()) {
            match high - low < LEAST_PER_MWH {
                true => writeln!(f, "Price: {low:.2} a MWh at every bus")?,
                false => {
                    writeln!(f, "Prices: {low:.2} a MWh at bus {cheap} to {high:.2} at bus {dear}")?
                }
            }
        }

        let mut binding: Vec<_> =
            branches.iter().filter(|branch| branch.congestion_per_mwh >= LEAST_PER_MWH).collect();
        binding.sort_by(|a, b| b.congestion_per_mwh.total_cmp(&a.congestion_per_mwh));
        write!(f, "Congested branches: {}", binding.len())?;
        if binding.is_empty() {
            return Ok(());
        }
        let header = ["branch", "from", "to", "flow MW", "rating MW", "price a MWh"];
        let rows = binding.iter().copied().take(BRANCHES_SHOWN).map(row);
        write!(f, "\n\n{}", table(header, rows))?;
        match binding.len().saturating_sub(BRANCHES_SHOWN) {
            0 => Ok(()),
            more => write!(f, "\n and {more} more: see --json"),
        }
    }
}

fn row(branch: &Branch) -> [String; 6] {
    [
        branch.row.to_string(),
        branch.from_bus.to_string(),
        branch.to_bus.to_string(),
        format!("{:.2}", branch.flow_mw),
        branch.rating_mw.map_or("-".into(), |mw| format!("{mw:.2}")),
        format!("{:.2}", branch.congestion_per_mwh),
    ]
}
