//! The day-ahead forecasts: how each line's fared, and the fans of as many lines as fit.

use std::array;
use std::collections::BTreeMap;

use ampstream_grid::{Quantile, Time};
use ampstream_results::folder::Folder;
use ampstream_results::lines::{Lines, Mean, is_actual};
use ampstream_results::{Row, Table, bad_input};
use serde::Serialize;

use super::hours::{Hours, Series};
use super::planned;

const LEVELS: [Quantile; 5] =
    [Quantile::Q05, Quantile::Q25, Quantile::Q50, Quantile::Q75, Quantile::Q95];
/// The lines of most concern are drawn in full, and the others for the last fortnight.
const LINES_IN_FULL: usize = 6;
const FORTNIGHT_H: usize = 14 * 24;
/// A line-hour takes about 17 bytes of the page.
const MOST_LINE_HOURS: usize = 140_000;

#[derive(Serialize)]
pub struct Fans {
    /// By line: how often its 5 % forecast lay above its actual rating.
    exceedance: Vec<Mean>,
    /// The numbers of the lines that have a fan, in the order in which to offer them.
    pub shown: Vec<usize>,
    by_line: BTreeMap<usize, Fan>,
    /// The 5 % forecast over the static rating, less one.
    #[serde(skip)]
    pub gain: Mean,
}

/// An hour has the rating and the flow of its interval with the lowest rating.
#[derive(Serialize)]
struct Fan {
    quantiles_mva: [Series; LEVELS.len()],
    actual_mva: Series,
    fallback_mva: Series,
    flow_mw: Series,
    /// By hour, that rating and its interval.
    #[serde(skip)]
    lowest: BTreeMap<usize, (f64, Time)>,
}

/// For each hour, the 5 % forecast of each line that was behind its schedule.
type Promises = BTreeMap<usize, Vec<f32>>;

impl Fans {
    pub fn read(
        folder: &Folder,
        hours: &Hours,
        lines: &Lines,
        chosen: &[String],
    ) -> anyhow::Result<Self> {
        let mut fans = Self::choose(hours, lines, chosen)?;
        if lines.records.is_empty() {
            return Ok(fans);
        }
        let promises = fans.read_forecasts(folder, lines)?;
        fans.read_ratings(folder, hours, lines, &promises)?;
        if let Some(featured) = folder.summary.featured()
            && folder.has(Table::Flows)
        {
            folder.read(Table::Flows, ["policy", "line"], ["flow_mw"], |row| {
                let Row { time, texts: [policy, id], numbers: [flow_mw], .. } = row;
                let hour = hours.number(time);
                if policy == featured.policy
                    && let Some(fan) = lines.number(id).and_then(|line| fans.by_line.get_mut(&line))
                    && fan.lowest.get(&hour).is_some_and(|&(_, interval)| interval == time)
                {
                    fan.flow_mw.set(hour, flow_mw.abs());
                }
            })?;
        }
        Ok(fans)
    }

    /// Empty fans for the `chosen` lines, and then for those of most concern while there is room.
    fn choose(hours: &Hours, lines: &Lines, chosen: &[String]) -> anyhow::Result<Self> {
        let find = |id: &String| {
            lines.number(id).ok_or_else(|| bad_input(format!("--line: the results have no `{id}`")))
        };
        let chosen: Vec<_> = chosen.iter().map(find).collect::<Result<_, _>>()?;
        let (mut shown, mut by_line, mut room) = (Vec::new(), BTreeMap::new(), MOST_LINE_HOURS);
        for line in chosen.iter().copied().chain(lines.by_concern()) {
            let is_chosen = chosen.contains(&line);
            let in_full = is_chosen || shown.len() < LINES_IN_FULL;
            let length = hours.drawn().min(if in_full { usize::MAX } else { FORTNIGHT_H });
            if by_line.contains_key(&line) || (length > room && !is_chosen) {
                continue;
            }
            let empty = || hours.series(length);
            let (actual_mva, fallback_mva, flow_mw) = (empty(), empty(), empty());
            let quantiles_mva = array::from_fn(|_| empty());
            let lowest = BTreeMap::new();
            by_line.insert(line, Fan { quantiles_mva, actual_mva, fallback_mva, flow_mw, lowest });
            shown.push(line);
            room = room.saturating_sub(length);
        }
        let exceedance = vec![Mean::default(); lines.records.len()];
        Ok(Self { exceedance, shown, by_line, gain: Mean::default() })
    }

    fn read_forecasts(&mut self, folder: &Folder, lines: &Lines) -> anyhow::Result<Promises> {
        let mut promises = Promises::new();
        planned::forecasts(folder, lines, LEVELS, |hour, line, quantiles_mva| {
            let unfilled = || vec![f32::NAN; lines.records.len()];
            promises.entry(hour).or_insert_with(unfilled)[line] = quantiles_mva[0] as f32;
            if let Some(fan) = self.by_line.get_mut(&line) {
                for (series, mva) in fan.quantiles_mva.iter_mut().zip(quantiles_mva) {
                    series.set(hour, mva);
                }
            }
        })?;
        Ok(promises)
    }

    fn read_ratings(
        &mut self,
        folder: &Folder,
        hours: &Hours,
        lines: &Lines,
        promises: &Promises,
    ) -> anyhow::Result<()> {
        folder.read(Table::Ratings, ["line", "source"], ["mva"], |row| {
            let Row { time, texts: [id, source], numbers: [mva], .. } = row;
            let (hour, is_actual) = (hours.number(time), is_actual(source));
            let Some(line) = lines.number(id) else { return };
            if let Some(fan) = self.by_line.get_mut(&line).filter(|fan| fan.flow_mw.reaches(hour)) {
                let series = if is_actual { &mut fan.actual_mva } else { &mut fan.fallback_mva };
                series.join(hour, mva, f64::min);
                if fan.lowest.get(&hour).is_none_or(|&(lowest_mva, _)| mva < lowest_mva) {
                    fan.lowest.insert(hour, (mva, time));
                }
            }
            let promised_mva = promises.get(&hour).map(|lines| f64::from(lines[line]));
            let Some(promised_mva) = promised_mva.filter(|mva| !mva.is_nan()) else { return };
            if let Some(static_mva) = lines.records[line].layout.static_mva_at(time) {
                self.gain.add(promised_mva / static_mva - 1.0);
            }
            if is_actual {
                self.exceedance[line].add(promised_mva > mva);
            }
        })
    }
}
