//! What a MW of capacity wins if the line can carry it, and loses if it cannot.

/// The prices that bear on one interval.
///
/// ```
/// use ampstream_interconnector::Stakes;
///
/// let stakes = Stakes { gain_per_mwh: 10.0, loss_per_mwh: 90.0 };
/// assert_eq!(stakes.optimal_level(), 0.1);
/// assert_eq!(stakes.benefit_per_h(480.0, 500.0), 4800.0);
/// assert_eq!(stakes.benefit_per_h(520.0, 500.0), 5000.0 - 1800.0);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stakes {
    /// The spread between the zones' day-ahead prices, never negative (eq. 5).
    pub gain_per_mwh: f64,
    /// The cost of balancing up in the dearer zone and down in the cheaper one (eq. 6).
    pub loss_per_mwh: f64,
}

impl Stakes {
    /// Of the two zones' prices, and their costs of balancing up and down. At equal prices the
    /// first zone counts as the exporter.
    pub(crate) fn between(price: [f64; 2], up: [f64; 2], down: [f64; 2]) -> Self {
        let [cheap, dear] = if price[0] > price[1] { [1, 0] } else { [0, 1] };
        Self { gain_per_mwh: price[dear] - price[cheap], loss_per_mwh: up[dear] + down[cheap] }
    }

    /// The level of the quantile with the greatest expected benefit, from 0 to 1 (eq. 7).
    ///
    /// It is 0 where there is nothing to gain, and else 1 where there is nothing to lose.
    pub fn optimal_level(self) -> f64 {
        match self.gain_per_mwh {
            0.0 => 0.0,
            gain => gain / (gain + self.loss_per_mwh.max(0.0)),
        }
    }

    /// Eq. 8, whose second term the paper adds, though it is a cost.
    pub fn benefit_per_h(self, offered_mw: f64, rating_mw: f64) -> f64 {
        offered_mw.min(rating_mw) * self.gain_per_mwh
            - (offered_mw - rating_mw).max(0.0) * self.loss_per_mwh
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_other_offer_beats_the_optimal_quantile() {
        let stakes = Stakes { gain_per_mwh: 12.0, loss_per_mwh: 68.0 };
        let ratings = || (0..1000).map(|mw| f64::from(mw) + 0.5);
        let total =
            |mw: &u32| ratings().map(|y| stakes.benefit_per_h(f64::from(*mw), y)).sum::<f64>();
        let best = (0..1000).max_by(|a, b| total(a).total_cmp(&total(b)));
        assert_eq!(best, Some((1000.0 * stakes.optimal_level()).round() as u32));
    }

    #[test]
    fn the_dearer_zone_balances_up() {
        let stakes = |price| Stakes::between(price, [1.0, 2.0], [10.0, 20.0]);
        assert_eq!(stakes([50.0, -5.0]), Stakes { gain_per_mwh: 55.0, loss_per_mwh: 21.0 });
        assert_eq!(stakes([30.0, 35.0]), Stakes { gain_per_mwh: 5.0, loss_per_mwh: 12.0 });
    }

    #[test]
    fn nothing_to_gain_comes_before_nothing_to_lose() {
        let level =
            |(gain_per_mwh, loss_per_mwh)| Stakes { gain_per_mwh, loss_per_mwh }.optimal_level();
        assert_eq!([(0., 5.), (0., 0.), (5., 0.), (5., -5.)].map(level), [0.0, 0.0, 1.0, 1.0]);
    }
}
