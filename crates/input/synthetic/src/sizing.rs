//! Static ratings, sized from the flows of a dispatch that ignores the network.
//!
//! Every line can carry its flow when the farms are idle, so load need never be shed. Only the
//! corridors between the zones are too small for the farms at full output.

use crate::dc_flow::DcFlow;
use crate::demand::PEAK;
use crate::fleet::{Fuel, Unit};
use crate::network::Network;

/// The loads at which flows are computed, over the mean load.
const LOAD_LEVELS: [f64; 5] = [0.6, 0.8, 1.0, 1.2, PEAK];
/// The room left above a flow that a line must carry.
const MARGIN: f64 = 1.3;
/// The share of its greatest export that a corridor is built for.
const CORRIDOR_SHARE: f64 = 0.35;
const SMALLEST_CORRIDOR_MVA: f64 = 50.0;
const SMALLEST_LINE_MVA: f64 = 400.0;

pub(crate) fn static_mva(network: &Network, fleet: &[Unit]) -> Vec<f64> {
    let dc_flow = DcFlow::new(network);
    let peak_flows_mw = |farm_outputs: &[FarmOutput]| {
        let mut peaks = vec![0.0_f64; network.lines.len()];
        for (level, &farms) in
            LOAD_LEVELS.iter().flat_map(|l| farm_outputs.iter().map(move |f| (*l, f)))
        {
            let flows = dc_flow.flows_mw(&injections_mw(network, fleet, level, farms));
            peaks.iter_mut().zip(flows).for_each(|(peak, mw)| *peak = peak.max(mw.abs()));
        }
        peaks
    };
    let farms = |wind, solar| FarmOutput { wind, solar };
    let idle = peak_flows_mw(&[farms(0.0, 0.0)]);
    let exporting =
        peak_flows_mw(&[farms(0.0, 1.0), farms(0.5, 0.0), farms(1.0, 0.0), farms(1.0, 1.0)]);

    (network.lines.iter().zip(idle).zip(exporting))
        .map(|((line, idle_mw), exporting_mw)| {
            let wanted_mva = if network.is_corridor(line) {
                (CORRIDOR_SHARE * exporting_mw).max(SMALLEST_CORRIDOR_MVA)
            } else {
                (MARGIN * exporting_mw).max(SMALLEST_LINE_MVA)
            };
            (wanted_mva.max(MARGIN * idle_mw) / 10.0).ceil() * 10.0
        })
        .collect()
}

/// The share of their capacity that the farms have on offer.
#[derive(Clone, Copy)]
struct FarmOutput {
    wind: f64,
    solar: f64,
}

/// Net injections by bus when the farms run first and the other units at equal marginal cost.
fn injections_mw(network: &Network, fleet: &[Unit], level: f64, farms: FarmOutput) -> Vec<f64> {
    // Below a price of 1 only the farms run, all curtailed in the same proportion.
    let output_mw = |unit: &Unit, price: f64| match unit.fuel {
        Fuel::Wind | Fuel::OffshoreWind => unit.pmax_mw * farms.wind * price.min(1.0),
        Fuel::Solar => unit.pmax_mw * farms.solar * price.min(1.0),
        Fuel::Coal | Fuel::Gas => {
            ((price - unit.cost_per_mwh) / (2.0 * unit.cost_per_mw2h)).clamp(0.0, unit.pmax_mw)
        }
    };
    let load_mw = level * network.mean_load_mw();
    let (mut low, mut high) = (0.0, 1000.0);
    for _ in 0..50 {
        let price = (low + high) / 2.0;
        let supply_mw: f64 = fleet.iter().map(|unit| output_mw(unit, price)).sum();
        (low, high) = if supply_mw < load_mw { (price, high) } else { (low, price) };
    }
    let mut injections: Vec<_> = network.buses.iter().map(|b| -level * b.mean_load_mw).collect();
    for unit in fleet {
        injections[unit.bus] += output_mw(unit, high);
    }
    injections
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::fleet;

    #[test]
    fn wind_overloads_only_the_corridors_and_a_calm_overloads_nothing() {
        for (buses, seed) in (0..10).flat_map(|seed| [2, 3, 7, 30, 200].map(|n| (n, seed))) {
            let mut rng = ChaCha8Rng::seed_from_u64(seed);
            let network = Network::generate(buses, &mut rng);
            let fleet = fleet::generate(&network, &mut rng);
            let limits = static_mva(&network, &fleet);
            let overloaded = |level, wind| -> Vec<_> {
                let net = injections_mw(&network, &fleet, level, FarmOutput { wind, solar: 0.0 });
                assert!(net.iter().sum::<f64>().abs() < 1e-3);
                let flows = DcFlow::new(&network).flows_mw(&net);
                (0..flows.len()).filter(|&line| flows[line].abs() > limits[line]).collect()
            };
            for level in [0.7, 0.9, 1.1, 1.3] {
                assert!(overloaded(level, 0.0).is_empty(), "{buses} buses, seed {seed}");
                let windy = overloaded(level, 0.8);
                assert!(!windy.is_empty(), "{buses} buses, seed {seed}");
                assert!(windy.iter().all(|&line| network.is_corridor(&network.lines[line])));
            }
        }
    }
}
