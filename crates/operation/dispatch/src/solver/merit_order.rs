//! Meeting a demand from the cheapest columns up.

use super::{Column, Program, Row};

impl Program {
    /// Meets each of the `balances`, which are plain sums over separate columns, at least cost.
    pub(super) fn cleared_in_merit_order(columns: Vec<Column>, balances: Vec<Row>) -> Self {
        let mut level_mw = vec![0.0; columns.len()];
        let mut shadow_price = Vec::new();
        for row in &balances {
            let offered = row.columns().flat_map(|run| &columns[run]);
            let Some(margin) = Margin::find(offered, row.bound_mw) else {
                // With nothing on offer, no price is high enough.
                shadow_price.push(f64::NEG_INFINITY);
                continue;
            };
            shadow_price.push(-margin.between(margin.low.price, margin.high.price));
            for run in row.columns() {
                for (mw, column) in level_mw[run.clone()].iter_mut().zip(&columns[run]) {
                    *mw = margin.level_mw(column);
                }
            }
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

impl Corner {
    /// Whether a column with this flat price is taken.
    fn takes(self, price: f64) -> bool {
        if self.takes_ties { price <= self.price } else { price < self.price }
    }
}

impl Column {
    fn top_price(&self) -> f64 {
        self.price + self.slope * self.width_mw
    }

    fn level_mw(&self, corner: Corner) -> f64 {
        if !self.is_curved() {
            self.width_mw * f64::from(corner.takes(self.price))
        } else if corner.price >= self.top_price() {
            self.width_mw
        } else {
            ((corner.price - self.price) / self.slope).max(0.0)
        }
    }
}

/// Where supply meets demand: between two neighbouring corners, where every level is linear in
/// the supply. So ties share by their widths.
struct Margin {
    low: Corner,
    high: Corner,
    /// Of the way from the one to the other.
    share: f64,
}

impl Margin {
    fn find<'a>(columns: impl Iterator<Item = &'a Column> + Clone, demand_mw: f64) -> Option<Self> {
        // The prices at which the supply curve bends, each with the flat width that it adds.
        let mut bends = Vec::with_capacity(columns.clone().count());
        let mut curved = Vec::new();
        columns.for_each(|column| {
            if column.is_curved() {
                bends.extend([(column.price, 0.0), (column.top_price(), 0.0)]);
                curved.push(column);
            } else {
                bends.push((column.price, column.width_mw));
            }
        });
        let curved_mw = |corner| curved.iter().map(|column| column.level_mw(corner)).sum::<f64>();
        let after = |price| Corner { price, takes_ties: true };

        // Bisection, which sorts no more than it has to.
        let (mut short, mut enough, mut flat_mw) = (None, None, 0.0);
        let mut open = &mut bends[..];
        while !open.is_empty() {
            let (cheaper, &mut (price, width_mw), dearer) =
                open.select_nth_unstable_by(open.len() / 2, |a, b| a.0.total_cmp(&b.0));
            let taken_mw = flat_mw + width_mw + cheaper.iter().map(|bend| bend.1).sum::<f64>();
            if taken_mw + curved_mw(after(price)) < demand_mw {
                (short, flat_mw, open) = (Some(price), taken_mw, dearer);
            } else {
                (enough, open) = (Some(price), cheaper);
            }
        }

        let supply_mw = |corner: Corner| {
            let flat =
                |&(price, width_mw): &(f64, f64)| if corner.takes(price) { width_mw } else { 0.0 };
            bends.iter().map(flat).sum::<f64>() + curved_mw(corner)
        };
        let before = Corner { price: enough.or(short)?, takes_ties: false };
        let (low, high) = match short {
            Some(price) if supply_mw(before) >= demand_mw => (after(price), before),
            _ => (before, after(before.price)),
        };
        let low_mw = supply_mw(low);
        let step_mw = supply_mw(high) - low_mw;
        let share = if step_mw > 0.0 { (demand_mw - low_mw) / step_mw } else { 0.0 };
        Some(Self { low, high, share: share.clamp(0.0, 1.0) })
    }

    fn level_mw(&self, column: &Column) -> f64 {
        self.between(column.level_mw(self.low), column.level_mw(self.high))
    }

    fn between(&self, low: f64, high: f64) -> f64 {
        if self.share == 1.0 { high } else { low + self.share * (high - low) }
    }
}
