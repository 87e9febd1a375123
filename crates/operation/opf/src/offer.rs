//! Cost curves as convex blocks, which a solver fills in order of price by itself.

use crate::Bounds;

/// The share of a curve's whole rise by which a point may lie above convexity through rounding.
const ROUNDING: f64 = 1e-3;
/// The straight pieces that stand in for a polynomial which is not a convex parabola.
const PIECES: u32 = 10;

/// A range of output and its convex cost. The output is the sum over the blocks.
#[derive(Clone, Debug, PartialEq)]
pub struct Offer {
    /// The cost of an hour with every block at 0 MW.
    pub constant_per_h: f64,
    /// In order of rising price. All but one, which holds the output nearest to 0, start or end at 0.
    pub blocks: Vec<Block>,
    /// Whether this is the curve that was given, to within its rounding, and not a stand-in.
    pub is_faithful: bool,
}

/// Output of which an hour at *p* MW costs `per_mwh`·*p* + `per_mw2h`·*p*².
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Block {
    /// Its range.
    pub mw: Bounds,
    /// The linear term.
    pub per_mwh: f64,
    /// The quadratic term, never negative.
    pub per_mw2h: f64,
}

/// An output in MW and its cost per hour.
type Point = [f64; 2];

impl Offer {
    /// Of coefficients from the highest power down, however many of the first are 0.
    pub fn polynomial(coefficients: &[f64], mw: Bounds) -> Self {
        let term = |power| coefficients.iter().rev().nth(power).copied().unwrap_or(0.0);
        if term(2) >= 0.0 && (3..coefficients.len()).all(|power| term(power) == 0.0) {
            let blocks = vec![Block { mw, per_mwh: term(1), per_mw2h: term(2) }];
            return Self { constant_per_h: term(0), blocks, is_faithful: true };
        }
        let anchor_mw = mw.nearest(0.0);
        let sampled = mw.map(|end| if end.is_finite() { end } else { anchor_mw + end.signum() });
        let point = |piece| {
            let at =
                sampled.min + (sampled.max - sampled.min) * f64::from(piece) / f64::from(PIECES);
            [at, coefficients.iter().fold(0.0, |sum, term| sum * at + term)]
        };
        let points: Vec<_> = (0..=PIECES).map(point).collect();
        Self { is_faithful: mw.min == mw.max, ..Self::of_corners(&lower_hull(&points), mw) }
    }

    /// Of points in MW and cost per hour, whose first and last segments go on without end. A curve
    /// that is not convex gives way to the highest convex one below it.
    ///
    /// `None` unless there are points, and each repeats the one before or has a greater output.
    pub fn piecewise(points: &[[f64; 2]], mw: Bounds) -> Option<Self> {
        if points.is_empty() || !points.is_sorted_by(|a, b| a[0] < b[0] || a == b) {
            return None;
        }
        let corners = lower_hull(points);
        let whole = Self::of_corners(&corners, Bounds::NONE);
        let rise: f64 = points.windows(2).map(|pair| (pair[1][1] - pair[0][1]).abs()).sum();
        let is_faithful =
            points.iter().all(|&[mw, cost]| cost - whole.cost_per_h(mw) <= ROUNDING * rise);
        Some(Self { is_faithful, ..Self::of_corners(&corners, mw) })
    }

    /// Its whole range.
    pub fn mw(&self) -> Bounds {
        let sum = |end: fn(&Block) -> f64| self.blocks.iter().map(end).sum();
        Bounds { min: sum(|block| block.mw.min), max: sum(|block| block.mw.max) }
    }

    /// The cost of an hour at an output within its range.
    pub fn cost_per_h(&self, output_mw: f64) -> f64 {
        let mut spare_mw = output_mw - self.mw().nearest(0.0);
        let mut fill = |block: &Block| {
            let idle_mw = block.mw.nearest(0.0);
            let mw = block.mw.nearest(idle_mw + spare_mw);
            spare_mw -= mw - idle_mw;
            (block.per_mwh + block.per_mw2h * mw) * mw
        };
        let variable: f64 = match output_mw < self.mw().nearest(0.0) {
            true => self.blocks.iter().rev().map(&mut fill).sum(),
            false => self.blocks.iter().map(&mut fill).sum(),
        };
        self.constant_per_h + variable
    }

    /// Of the corners of a convex curve, of which there is at least one.
    fn of_corners(corners: &[Point], mw: Bounds) -> Self {
        if let [[_, cost]] = corners {
            return Self::polynomial(&[*cost], mw);
        }
        let last = corners.len() - 2;
        let anchor_mw = mw.nearest(0.0);
        let home = (0..last).find(|&at| anchor_mw < corners[at + 1][0]).unwrap_or(last);
        let block = |at: usize| {
            let min = if at == 0 { f64::NEG_INFINITY } else { corners[at][0] };
            let max = if at == last { f64::INFINITY } else { corners[at + 1][0] };
            let part = mw.and(Bounds { min, max });
            let origin_mw = if at == home { 0.0 } else { part.nearest(anchor_mw) };
            let per_mwh = slope(corners[at], corners[at + 1]);
            let block = Block { mw: part.map(|end| end - origin_mw), per_mwh, per_mw2h: 0.0 };
            (at == home || part.min < part.max).then_some(block)
        };
        let [home_mw, home_cost] = corners[home];
        Self {
            constant_per_h: home_cost - slope(corners[home], corners[home + 1]) * home_mw,
            blocks: (0..=last).filter_map(block).collect(),
            is_faithful: true,
        }
    }
}

fn slope(from: Point, to: Point) -> f64 {
    (to[1] - from[1]) / (to[0] - from[0])
}

/// The corners of the highest convex curve that passes above none of the points.
fn lower_hull(points: &[Point]) -> Vec<Point> {
    let mut corners: Vec<Point> = Vec::new();
    for &point in points {
        if corners.last() == Some(&point) {
            continue;
        }
        while let [.., before, last] = corners[..]
            && slope(before, last) >= slope(last, point)
        {
            corners.pop();
        }
        corners.push(point);
    }
    corners
}

#[cfg(test)]
mod tests {
    use super::*;

    const CURVE: [Point; 4] = [[-20.0, -100.0], [-10.0, -80.0], [10.0, 20.0], [30.0, 220.0]];

    fn blocks(offer: &Offer) -> Vec<[f64; 3]> {
        offer.blocks.iter().map(|block| [block.mw.min, block.mw.max, block.per_mwh]).collect()
    }

    #[test]
    fn a_curve_is_cut_or_extended_to_the_range() {
        let offer = |min, max| Offer::piecewise(&CURVE, Bounds { min, max }).unwrap();
        let wide = offer(-25.0, 40.0);
        assert_eq!(blocks(&wide), [[-15.0, 0.0, 2.0], [-10.0, 10.0, 5.0], [0.0, 30.0, 10.0]]);
        assert_eq!([-25.0, 0.0, 40.0].map(|mw| wide.cost_per_h(mw)), [-110.0, -30.0, 320.0]);
        assert_eq!(blocks(&offer(15.0, 20.0)), [[15.0, 20.0, 10.0]]);
        assert_eq!(offer(10.0, 10.0).cost_per_h(10.0), 20.0);
        assert_eq!(offer(-20.0, -10.0).cost_per_h(-15.0), -90.0);
    }

    #[test]
    fn a_dent_is_forgiven_only_if_rounding_explains_it() {
        let dented = |cost| {
            let points = [[0.0, 0.0], [1.0, cost], [3.0, 100.0]];
            Offer::piecewise(&points, Bounds { min: 0.0, max: 3.0 }).unwrap()
        };
        assert!(dented(33.34).is_faithful && !dented(40.0).is_faithful);
        assert_eq!(blocks(&dented(40.0)), [[0.0, 3.0, 100.0 / 3.0]]);
    }

    #[test]
    fn points_may_repeat_but_not_jump_or_go_back() {
        let is_read = |second| Offer::piecewise(&[[5.0, 1.0], second], Bounds::NONE).is_some();
        assert_eq!([[5.0, 1.0], [5.0, 2.0], [4.0, 2.0]].map(is_read), [true, false, false]);
    }

    #[test]
    fn other_polynomials_have_a_stand_in() {
        let mw = Bounds { min: 0.0, max: 10.0 };
        let concave = Offer::polynomial(&[-1.0, 30.0, 0.0], mw);
        assert_eq!((blocks(&concave), concave.is_faithful), (vec![[0.0, 10.0, 20.0]], false));
        assert_eq!(Offer::polynomial(&[1.0, 0.0, 0.0, 0.0], mw).cost_per_h(4.0), 64.0);
        let fixed = Offer::polynomial(&[1.0, 0.0, 0.0, 0.0], Bounds { min: 2.0, max: 2.0 });
        assert_eq!((fixed.cost_per_h(2.0), fixed.is_faithful), (8.0, true));
    }
}
