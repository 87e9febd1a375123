//! Meeting a demand from the cheapest columns up.

use super::{Column, Program, Row};

impl Program {
    /// Meets each of the `balances`, which are plain sums over separate columns, at least cost.
    pub(super) fn cleared_in_merit_order(columns: Vec<Column>, balances: Vec<Row>) -> Self {
        let mut level_mw = vec![0.0; columns.len()];
        let mut shadow_price = Vec::new();
        for row in &balances {
            let offered: Vec<_> = row.terms().map(|(j, _)| columns[j]).collect();
            let (price, levels_mw) = clear(&offered, row.bound_mw);
            shadow_price.push(-price);
            row.terms().zip(levels_mw).for_each(|((j, _), mw)| level_mw[j] = mw);
        }
        Self { columns, rows: balances, level_mw, shadow_price }
    }
}

/// A corner of the supply curve, just before or after the columns with a flat price are taken.
#[derive(Clone, Copy)]
struct Corner {
    price: f64,
    takes_ties: bool,
}

impl Column {
    fn top_price(&self) -> f64 {
        if self.is_curved() { self.price + self.slope * self.width_mw } else { self.price }
    }

    fn level_mw(&self, Corner { price, takes_ties }: Corner) -> f64 {
        if price < self.price || (price == self.price && !takes_ties) {
            0.0
        } else if price >= self.top_price() {
            self.width_mw
        } else {
            (price - self.price) / self.slope
        }
    }
}

/// The price at which supply meets demand, and each column's level. Ties share by their widths.
/// With nothing on offer, the price is infinite.
fn clear(columns: &[Column], demand_mw: f64) -> (f64, Vec<f64>) {
    let sloped = columns.iter().filter(|column| column.is_curved());
    let mut prices: Vec<_> =
        columns.iter().map(|column| column.price).chain(sloped.map(Column::top_price)).collect();
    prices.sort_unstable_by(f64::total_cmp);
    prices.dedup();
    let corners: Vec<_> = prices
        .into_iter()
        .flat_map(|price| [false, true].map(|takes_ties| Corner { price, takes_ties }))
        .collect();
    if corners.is_empty() {
        return (f64::INFINITY, Vec::new());
    }

    // Between two neighbouring corners, every level is linear in the supply.
    let supply_mw = |corner| columns.iter().map(|column| column.level_mw(corner)).sum::<f64>();
    let first_enough = corners.partition_point(|&corner| supply_mw(corner) < demand_mw);
    let above = first_enough.clamp(1, corners.len() - 1);
    let (low, high) = (corners[above - 1], corners[above]);
    let (short_mw, step_mw) = (demand_mw - supply_mw(low), supply_mw(high) - supply_mw(low));
    let share = if step_mw > 0.0 { (short_mw / step_mw).clamp(0.0, 1.0) } else { 0.0 };
    let between =
        |low: f64, high: f64| if share == 1.0 { high } else { low + share * (high - low) };
    let level_mw = |column: &Column| between(column.level_mw(low), column.level_mw(high));
    (between(low.price, high.price), columns.iter().map(level_mw).collect())
}
