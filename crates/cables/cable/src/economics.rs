//! What a cable and its farms earn over their life, and how likely the cable is to fail in it.

use serde::{Deserialize, Serialize};

use crate::Totals;

const YEAR_H: f64 = 8760.0;

/// The `[cables.economics]` table of `case.toml`. Money is in any one currency; the defaults are euros.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Economics {
    /// The years of operation. Default: 30, from the paper.
    pub years: u32,
    /// By year. Default: 0.06, an assumption.
    pub discount_rate: f64,
    /// What delivered energy earns. Default: 95, from the paper.
    pub price_per_mwh: f64,
    /// What installed turbines cost. Default: 3 million, an assumption.
    pub farm_cost_per_mw: f64,
    /// What the cable costs, new or as a replacement. Default: 1 million, from the paper.
    pub cable_cost_per_km: f64,
    /// The share of both investments that upkeep costs each year. Default: 0.025, an assumption.
    pub maintenance_share: f64,
    /// How long a failure stops all export. Default: 90, an assumption.
    pub outage_days: f64,
    /// The years at the conductor's limit by which 63 % of cables have failed. Default: 30, the
    /// paper's nominal life.
    pub life_years: f64,
    /// The shape of the Weibull distribution of that life. Default: 3, an assumption.
    pub weibull_shape: f64,
}

impl Default for Economics {
    fn default() -> Self {
        Self {
            years: 30,
            discount_rate: 0.06,
            price_per_mwh: 95.0,
            farm_cost_per_mw: 3e6,
            cable_cost_per_km: 1e6,
            maintenance_share: 0.025,
            outage_days: 90.0,
            life_years: 30.0,
            weibull_shape: 3.0,
        }
    }
}

/// A link's life, if every year is like the period that was run. Money is at its present value.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lifetime {
    /// The chance that ageing breaks the first cable within the years of operation.
    pub failure_probability: f64,
    /// What the delivered energy earns.
    pub revenue: f64,
    /// What the curtailed energy would have earned. It is no cost, as `revenue` already lacks it.
    pub curtailed_revenue: f64,
    /// What the farms and the cable cost to build.
    pub investment: f64,
    /// What they cost to keep up.
    pub maintenance: f64,
    /// The expected cost of replacements, and of the outages that go with them.
    pub failure_cost: f64,
    /// Revenue less the three costs.
    pub net_value: f64,
}

impl Economics {
    /// Eq. 18, with discounting and the investment. `totals` must cover some time.
    pub(crate) fn lifetime(&self, totals: &Totals, installed_mw: f64, length_km: f64) -> Lifetime {
        let yearly = |mwh: f64| self.price_per_mwh * mwh * YEAR_H / totals.hours;
        let discounts = || (1..).map(|year| (1.0 + self.discount_rate).powi(-year));
        let annuity: f64 = discounts().take(self.years as usize).sum();
        let ageing_rate = totals.ageing_h / totals.hours;

        let yearly_revenue = yearly(totals.export_mwh - totals.loss_mwh);
        let cable_cost = self.cable_cost_per_km * length_km;
        let each_failure = cable_cost + yearly_revenue * self.outage_days * 24.0 / YEAR_H;
        let failures = self.failures_by_year(ageing_rate).into_iter().zip(discounts());
        let failure_cost = each_failure * failures.map(|(count, worth)| count * worth).sum::<f64>();
        let investment = cable_cost + self.farm_cost_per_mw * installed_mw;
        let (revenue, maintenance) =
            (annuity * yearly_revenue, annuity * self.maintenance_share * investment);
        Lifetime {
            failure_probability: self.failure_probability(ageing_rate * f64::from(self.years)),
            revenue,
            curtailed_revenue: annuity * yearly(totals.curtailed_mwh),
            investment,
            maintenance,
            failure_cost,
            net_value: revenue - investment - maintenance - failure_cost,
        }
    }

    /// Eq. 16.
    fn failure_probability(&self, aged_years: f64) -> f64 {
        -(-(aged_years / self.life_years).powf(self.weibull_shape)).exp_m1()
    }

    /// The chance of a failure in each year, where a new cable takes over at that year's end.
    fn failures_by_year(&self, ageing_rate: f64) -> Vec<f64> {
        let by = |years: usize| self.failure_probability(ageing_rate * years as f64);
        let at_age = |years: usize| by(years + 1) - by(years);
        let mut failures: Vec<f64> = Vec::new();
        for year in 0..self.years as usize {
            let of_replacements = failures.iter().rev().enumerate().map(|(age, p)| p * at_age(age));
            failures.push(at_age(year) + of_replacements.sum::<f64>());
        }
        failures
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cable_without_memory_fails_as_often_every_year() {
        let economics = Economics { weibull_shape: 1.0, ..Economics::default() };
        let expected = 1.0 - (-2.0_f64 / 30.0).exp();
        assert!(economics.failures_by_year(2.0).iter().all(|p| (p - expected).abs() < 1e-12));
    }

    #[test]
    fn a_lifetime_adds_up_as_by_hand() {
        let economics =
            Economics { years: 1, life_years: 1.0, outage_days: 36.5, ..Economics::default() };
        let (hours, export_mwh, loss_mwh) = (4380.0, 1.01e6, 1e4);
        let totals = Totals { hours, export_mwh, loss_mwh, ageing_h: hours, ..Totals::default() };
        let life = economics.lifetime(&totals, 100.0, 50.0);
        assert!((life.failure_probability - 0.632_12).abs() < 1e-5);
        let millions = (190.0 - 0.025 * 350.0 - 0.632_12 * (50.0 + 19.0)) / 1.06 - 350.0;
        assert!((life.net_value / 1e6 - millions).abs() < 1e-3);
    }
}
