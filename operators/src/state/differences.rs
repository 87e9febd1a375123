//! How two configurations differ, in words.

use std::collections::{BTreeMap, HashSet};

use ampstream_dispatch::Policy;
use ampstream_grid::{Grid, Renumbering, quoted};
use serde::Serialize;
use serde_json::{Value, json};

use super::{Configuration, Notice, listed};

/// A table's rows by identifier, with other assets named and not numbered.
type Rows<'a> = Vec<(&'a str, Value)>;

#[derive(Default)]
pub(super) struct Differences {
    pub notices: Vec<Notice>,
    /// The identifiers of assets, and the names of policies.
    pub added: HashSet<String>,
    pub removed: HashSet<String>,
}

impl Differences {
    pub fn between(before: &Configuration, now: &Configuration) -> Self {
        let mut found = Self::default();
        if before.grid != now.grid {
            for ((subject, before), (_, now)) in tables(&before.grid).iter().zip(&tables(&now.grid))
            {
                found.compare(subject, before, now);
            }
        }

        let names =
            |of: &Configuration| of.policies.iter().map(Policy::to_string).collect::<Vec<_>>();
        let (names_before, names_now) = (names(before), names(now));
        let [policies_before, policies_now] = [&names_before, &names_now]
            .map(|names| names.iter().map(|name| (name.as_str(), Value::Null)).collect());
        found.compare("policies", &policies_before, &policies_now);

        let (settings_before, settings_now) = (json!(before.settings), json!(now.settings));
        let (extras_before, extras_now) = (json!(before.extras), json!(now.extras));
        let mut settings = changed_fields(&settings_before, &settings_now);
        settings.extend(changed_fields(&extras_before, &extras_now));
        let settings =
            settings.iter().map(|(name, (was, is))| format!("`{name}` from {was} to {is}"));
        found.note("settings", "changed", settings.collect::<Vec<_>>().join(", "));

        let wind_models = before.wind_model.as_ref().zip(now.wind_model.as_ref());
        for (kind, models) in [("rating", Some((&before.model, &now.model))), ("wind", wind_models)]
        {
            let files = models.map(|(was, is)| (&was.file, &is.file));
            if let Some((was, is)) = files.filter(|(was, is)| was != is) {
                let text =
                    format!("the {kind} model changed from {} to {}", quoted(was), quoted(is));
                found.notices.push(Notice { subject: "model", text });
            }
        }
        found
    }

    fn compare(&mut self, subject: &'static str, before: &Rows<'_>, now: &Rows<'_>) {
        let numbers =
            Renumbering::between(before.iter().map(|row| row.0), now.iter().map(|row| row.0));
        let added = (0..now.len()).filter(|&row| numbers.before(row).is_none());
        let added: Vec<_> = added.map(|row| now[row].0.to_owned()).collect();
        let removed = (0..before.len()).filter(|&row| numbers.now(row).is_none());
        let removed: Vec<_> = removed.map(|row| before[row].0.to_owned()).collect();
        let kept = || (0..now.len()).filter_map(|row| Some((numbers.before(row)?, row)));
        let edited = kept().filter_map(|(was, is)| {
            let fields = changed_fields(&before[was].1, &now[is].1).into_keys().collect::<Vec<_>>();
            (!fields.is_empty()).then(|| format!("{} ({})", quoted(now[is].0), fields.join(", ")))
        });

        self.note(subject, "added", listed(&added));
        self.note(subject, "removed", listed(&removed));
        self.note(subject, "edited", edited.collect::<Vec<_>>().join(", "));
        if !kept().map(|(was, _)| was).is_sorted() {
            self.notices.push(Notice { subject, text: format!("{subject} reordered") });
        }
        self.added.extend(added);
        self.removed.extend(removed);
    }

    fn note(&mut self, subject: &'static str, how: &str, which: String) {
        if !which.is_empty() {
            self.notices.push(Notice { subject, text: format!("{subject} {how}: {which}") });
        }
    }
}

fn tables(grid: &Grid) -> [(&'static str, Rows<'_>); 7] {
    let Grid { buses, lines, generators, stations, conductors, spans, cables, farms } = grid;
    let bus = |number: usize| json!(buses[number].id);
    let mut routes = vec![Vec::new(); lines.len()];
    for span in spans {
        routes[span.line].push(row(span, [("line", Value::Null)]));
    }
    let lines = lines.iter().zip(routes).map(|(line, route)| {
        let names = [("from_bus", bus(line.from_bus)), ("to_bus", bus(line.to_bus))];
        (&*line.id, row(line, names.into_iter().chain([("spans", route.into())])))
    });
    let farms = farms.iter().map(|farm| {
        let wind = farm
            .wind
            .as_ref()
            .map(|wind| row(wind, [("station", json!(stations[wind.station].id))]));
        let generator = json!(farm.generator.map(|unit| &generators[unit].id));
        let names = [
            ("cable", json!(cables[farm.cable].id)),
            ("generator", generator),
            ("wind", wind.into()),
        ];
        (&*farm.id, row(farm, names))
    });
    let units = generators.iter().map(|unit| (&*unit.id, row(unit, [("bus", bus(unit.bus))])));
    [
        ("buses", buses.iter().map(|bus| (&*bus.id, json!(bus))).collect()),
        ("lines", lines.collect()),
        ("conductors", conductors.iter().map(|(name, data)| (&**name, json!(data))).collect()),
        ("stations", stations.iter().map(|station| (&*station.id, json!(station))).collect()),
        ("generators", units.collect()),
        ("cables", cables.iter().map(|cable| (&*cable.id, json!(cable))).collect()),
        ("farms", farms.collect()),
    ]
}

/// An asset with some of its fields replaced.
fn row(asset: &impl Serialize, fields: impl IntoIterator<Item = (&'static str, Value)>) -> Value {
    let mut row = json!(asset);
    fields.into_iter().for_each(|(name, value)| row[name] = value);
    row
}

/// Each field that differs, by its dotted name, with both of its values.
fn changed_fields<'a>(
    before: &'a Value,
    now: &'a Value,
) -> BTreeMap<String, (&'a Value, &'a Value)> {
    let mut changed = BTreeMap::new();
    for (name, is) in now.as_object().into_iter().flatten() {
        match &before[name] {
            was if was == is => {}
            was if was.is_object() && is.is_object() => {
                let inner = changed_fields(was, is).into_iter();
                changed.extend(inner.map(|(field, values)| (format!("{name}.{field}"), values)));
            }
            was => drop(changed.insert(name.clone(), (was, is))),
        }
    }
    changed
}
