//! DC power flow by a banded Cholesky factorisation, which suits a grid numbered row by row.

use crate::network::{Line, Network};

pub(crate) struct DcFlow<'a> {
    lines: &'a [Line],
    /// How far from the diagonal the susceptance matrix reaches.
    band: usize,
    /// Row `i` holds the factor's columns `i - band ..= i`.
    factor: Vec<Vec<f64>>,
}

impl<'a> DcFlow<'a> {
    pub fn new(network: &'a Network) -> Self {
        let lines = &network.lines;
        let band = lines.iter().map(|line| line.to_bus - line.from_bus).max().unwrap_or(0);
        let mut rows = vec![vec![0.0; band + 1]; network.buses.len()];
        // A tie from the first bus to ground fixes the angles, and carries nothing in balance.
        rows[0][band] = 1.0;
        for &Line { from_bus, to_bus, x_pu } in lines {
            rows[from_bus][band] += 1.0 / x_pu;
            rows[to_bus][band] += 1.0 / x_pu;
            rows[to_bus][band - (to_bus - from_bus)] -= 1.0 / x_pu;
        }
        for i in 0..rows.len() {
            for back in (0..=band.min(i)).rev() {
                let column = band - back;
                let rest = rows[i][column] - dot(&rows[i][..column], &rows[i - back][back..]);
                rows[i][column] = if back == 0 { rest.sqrt() } else { rest / rows[i - back][band] };
            }
        }
        Self { lines, band, factor: rows }
    }

    /// The flow on each line, for injections by bus that sum to zero.
    pub fn flows_mw(&self, injections_mw: &[f64]) -> Vec<f64> {
        let band = self.band;
        let mut angles = injections_mw.to_vec();
        for (i, row) in self.factor.iter().enumerate() {
            let reach = band.min(i);
            angles[i] = (angles[i] - dot(&row[band - reach..], &angles[i - reach..i])) / row[band];
        }
        for (i, row) in self.factor.iter().enumerate().rev() {
            angles[i] /= row[band];
            for back in 1..=band.min(i) {
                angles[i - back] -= row[band - back] * angles[i];
            }
        }
        self.lines.iter().map(|l| (angles[l.from_bus] - angles[l.to_bus]) / l.x_pu).collect()
    }
}

/// Over the length of the shorter.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    /// This also shows that the grids are connected, since random injections balance no island.
    #[test]
    fn flows_balance_at_every_bus() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        for buses in (2..40).chain([500]) {
            let network = Network::generate(buses, &mut rng);
            let mut net_mw: Vec<f64> = (1..buses).map(|_| rng.random_range(-9.0..9.0)).collect();
            net_mw.push(-net_mw.iter().sum::<f64>());
            for (line, mw) in network.lines.iter().zip(DcFlow::new(&network).flows_mw(&net_mw)) {
                net_mw[line.from_bus] -= mw;
                net_mw[line.to_bus] += mw;
            }
            assert!(net_mw.iter().all(|mw| mw.abs() < 1e-6), "{buses} buses");
        }
    }
}
