//! What an edit of the grid means for the state that was kept on it.

use std::collections::BTreeMap;

use crate::{
    AnySeries, Generator, Grid, Line, LineSpan, Rating, Ratings, Record, Renumbering, SeriesSet,
    Source,
};

/// State that follows the grid through an edit.
pub trait CarryOver {
    /// Renumbers what it holds by asset, drops what belongs to removed assets, and gives new ones
    /// a safe start.
    fn carry_over(&mut self, change: &GridChange);
}

/// State that is a list with an entry for each asset, so that each can be filed on its own.
pub trait ByAsset {
    /// What is kept of one asset.
    type Entry;

    /// The entry at a place in the list.
    fn entry(&self, index: usize) -> Self::Entry;

    /// Replaces every entry.
    fn set_entries(&mut self, entries: Vec<Self::Entry>);
}

/// How the assets of a grid relate to those of an earlier version of it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GridChange {
    /// The buses.
    pub buses: Renumbering,
    /// The lines.
    pub lines: Renumbering,
    /// Those whose past ratings still describe them: they have the same conductor, route and
    /// static rating.
    pub unaltered_lines: Renumbering,
    /// The generators.
    pub generators: Renumbering,
    /// Those that can still give what they gave: they have the same kind and limits of output.
    pub unaltered_generators: Renumbering,
    /// The weather stations.
    pub stations: Renumbering,
    /// The cables.
    pub cables: Renumbering,
    /// The wind farms.
    pub farms: Renumbering,
    channels: BTreeMap<AnySeries, Renumbering>,
    static_mva: Vec<f64>,
}

impl GridChange {
    /// Pairs the assets of two grids by their identifiers.
    pub fn between(before: &Grid, now: &Grid) -> Self {
        fn paired<A>(before: &[A], now: &[A], id: fn(&A) -> &String) -> Renumbering {
            Renumbering::between(before.iter().map(id), now.iter().map(id))
        }
        let lines = paired(&before.lines, &now.lines, |line| &line.id);
        let generators = paired(&before.generators, &now.generators, |unit| &unit.id);
        let (routes_before, routes_now) = (routes(before), routes(now));
        let is_same_line = |was: usize, is: usize| {
            let (old, new) = (&before.lines[was], &now.lines[is]);
            rated_by(before, old) == rated_by(now, new) && routes_before[was] == routes_now[is]
        };
        let range = |unit: &Generator| (unit.kind, unit.pmin_mw, unit.pmax_mw);
        let channels = |series: AnySeries| {
            Renumbering::between(channel_names(series, before), channel_names(series, now))
        };
        Self {
            buses: paired(&before.buses, &now.buses, |bus| &bus.id),
            stations: paired(&before.stations, &now.stations, |station| &station.id),
            cables: paired(&before.cables, &now.cables, |cable| &cable.id),
            farms: paired(&before.farms, &now.farms, |farm| &farm.id),
            unaltered_lines: lines.filtered(is_same_line),
            unaltered_generators: generators
                .filtered(|was, is| range(&before.generators[was]) == range(&now.generators[is])),
            channels: AnySeries::ALL.into_iter().map(|series| (series, channels(series))).collect(),
            static_mva: now.lines.iter().map(|line| line.capped(line.static_mva)).collect(),
            lines,
            generators,
        }
    }

    /// The channels of a series.
    pub fn channels(&self, series: impl Into<AnySeries>) -> &Renumbering {
        &self.channels[&series.into()]
    }

    /// Carries a limit for each line. A new line gets its static rating.
    pub fn carry_limits(&self, mva: &mut Vec<f64>) {
        self.lines.carry_or(mva, |line| self.static_mva[line]);
    }
}

/// Assets of two kinds may share an identifier.
fn channel_names(series: AnySeries, grid: &Grid) -> impl Iterator<Item = [&str; 3]> {
    series.description().assets.iter().flat_map(move |kind| {
        let ids = (0..(kind.count)(grid)).map(move |asset| (kind.id)(grid, asset));
        ids.flat_map(move |id| series.quantities().iter().map(move |&name| [kind.key, id, name]))
    })
}

/// All that a line's rating rests on, but for its spans and the equipment cap.
fn rated_by(grid: &Grid, line: &Line) -> impl PartialEq + use<> {
    let name = line.conductor.as_ref().map(|name| name.to_lowercase());
    let own = grid.conductors.iter().find(|(known, _)| Some(known.to_lowercase()) == name);
    let ends =
        [line.from_bus, line.to_bus].map(|bus| (grid.buses[bus].position, grid.buses[bus].kv));
    let conductor = (name, own.map(|&(_, data)| data), line.bundle.unwrap_or(1), line.max_temp_c);
    (line.static_mva, conductor, ends)
}

/// The spans of each line, without their names and numbers.
fn routes(grid: &Grid) -> Vec<Vec<LineSpan>> {
    let mut routes = vec![Vec::new(); grid.lines.len()];
    for span in &grid.spans {
        routes[span.line].push(LineSpan { id: String::new(), line: 0, ..span.clone() });
    }
    routes
}

impl<S: SeriesSet> CarryOver for Record<S> {
    fn carry_over(&mut self, change: &GridChange) {
        let channels = change.channels(self.series);
        self.values
            .retain_mut(|(channel, _)| channels.key(*channel).map(|now| *channel = now).is_some());
    }
}

impl CarryOver for Ratings {
    fn carry_over(&mut self, change: &GridChange) {
        let fallback = |line| Rating { mva: change.static_mva[line], source: Source::Static };
        change.lines.carry_or(&mut self.lines, fallback);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Bus, Position, Series, Time};

    fn grid(lines: &[&str], generators: &[&str]) -> Grid {
        let line = |id: &&str| Line { id: (*id).into(), static_mva: 100.0, ..Line::default() };
        let unit = |id: &&str| Generator { id: (*id).into(), ..Generator::default() };
        Grid {
            buses: vec![Bus::default()],
            lines: lines.iter().map(line).collect(),
            generators: generators.iter().map(unit).collect(),
            ..Grid::default()
        }
    }

    #[test]
    fn an_outage_stays_with_its_line_though_a_generator_has_the_same_name() {
        let change =
            GridChange::between(&grid(&["1", "2"], &["1", "2"]), &grid(&["2"], &["2", "1"]));
        let values = vec![(0, 0.1), (1, 0.2), (2, 0.3), (3, 0.4)];
        let mut record =
            Record { series: Series::Outages, issued: None, time: Time::default(), values };
        record.carry_over(&change);
        assert_eq!(record.values, [(0, 0.2), (2, 0.3), (1, 0.4)]);
    }

    #[test]
    fn a_line_is_altered_by_what_its_rating_rests_on_and_by_nothing_else() {
        let before = grid(&["a"], &[]);
        let is_altered = |edit: &dyn Fn(&mut Grid)| {
            let mut now = before.clone();
            edit(&mut now);
            GridChange::between(&before, &now).unaltered_lines.before(0).is_none()
        };
        let position = Position { lat_deg: 52.0, lon_deg: 5.0 };
        let span = LineSpan {
            id: "1".into(),
            line: 0,
            position,
            bearing_deg: None,
            height_m: None,
            wind_factor: None,
            elevation_m: None,
        };
        assert!(is_altered(&|grid| grid.lines[0].conductor = Some("lynx".into())));
        assert!(is_altered(&|grid| grid.lines[0].max_temp_c = Some(60.0)));
        assert!(is_altered(&|grid| grid.lines[0].static_mva = 120.0));
        assert!(is_altered(&|grid| grid.buses[0].position = Some(position)));
        assert!(is_altered(&|grid| grid.spans.push(span.clone())));

        assert!(!is_altered(&|grid| grid.lines[0].x_pu = 0.5));
        assert!(!is_altered(&|grid| grid.lines[0].bundle = Some(1)));
        assert!(!is_altered(&|grid| grid.lines[0].max_mva = Some(150.0)));
        assert!(!is_altered(&|grid| grid.buses[0].zone = Some("north".into())));
    }
}
