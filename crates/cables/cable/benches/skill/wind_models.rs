//! Compares wind models by the temperatures and overloads that their paths foretell.

use std::collections::BTreeMap;
use std::error::Error;
use std::path::Path;
use std::{array, fs};

use ampstream_cable::{HORIZON_H, Model};
use ampstream_case::{Case, Table};
use ampstream_grid::Time;

use crate::History;

const LEADS_H: [usize; 4] = [6, 12, 24, 48];

type Shares = [f64; HORIZON_H];
/// The conductor in °C, the drop in K, and 1 if a limit has been passed; or their means over paths.
type Course = [[f64; 3]; LEADS_H.len()];

/// Prints a row for each file that `ampstream-wind compare --paths` wrote into a folder.
pub fn compare(
    case: &Case,
    model: &Model,
    history: &History,
    folder: &Path,
) -> Result<(), Box<dyn Error>> {
    let mut files =
        fs::read_dir(folder)?.map(|it| Ok(it?.path())).collect::<std::io::Result<Vec<_>>>()?;
    files.sort();
    let (ambient_c, installed_mw) =
        (case.grid.cables[0].ambient_c, case.grid.farms[0].installed_mw());
    let follow = |first: usize, mw: [f64; HORIZON_H]| -> Course {
        let mut heat = history.heats[first].clone();
        let hours = mw.map(|mw| model.advance(&mut heat, mw / model.mw_per_amp(), ambient_c));
        LEADS_H.map(|lead| {
            let is_over = hours[..lead].iter().any(|hour| hour.over_h > 0.0);
            [hours[lead - 1].conductor_c, hours[lead - 1].drop_k, is_over.into()]
        })
    };

    println!("\n| Model | Issues | Conductor's RMSE, K | Drop's RMSE, K | Accuracy | FPR |");
    for file in files {
        let mut pairs = Vec::new();
        for (issued, paths) in read(case, &file)? {
            let Some(&first) = history.scored.get(&issued) else { continue };
            let courses: Vec<_> =
                paths.iter().map(|path| follow(first, path.map(|s| s * installed_mw))).collect();
            let expected: Course = array::from_fn(|lead| {
                array::from_fn(|what| mean(courses.iter().map(|course| course[lead][what])))
            });
            pairs.push((expected, follow(first, array::from_fn(|h| history.hours[first + h].0))));
        }
        let name = file.file_stem().unwrap_or_default().display();
        println!("| {name} | {} | {} |", pairs.len(), cells(&pairs).join(" | "));
    }
    Ok(())
}

/// The scores of `(expected, actual)` courses. An overload is called from a chance of 50 %.
fn cells(pairs: &[(Course, Course)]) -> [String; 4] {
    let by_lead = |digits: usize, score: &dyn Fn(usize) -> f64| {
        [0, 1, 2, 3].map(|lead| format!("{:.digits$}", score(lead))).join(", ")
    };
    let rmse = |lead: usize, what: usize| {
        mean(pairs.iter().map(|(ours, actual)| (ours[lead][what] - actual[lead][what]).powi(2)))
            .sqrt()
    };
    let calls = |lead: usize| {
        pairs.iter().map(move |(ours, actual)| (ours[lead][2] >= 0.5, actual[lead][2] == 1.0))
    };
    [
        by_lead(1, &|lead| rmse(lead, 0)),
        by_lead(1, &|lead| rmse(lead, 1)),
        by_lead(2, &|lead| mean(calls(lead).map(|(call, truth)| (call == truth).into()))),
        by_lead(2, &|lead| mean(calls(lead).filter(|it| !it.1).map(|(call, _)| call.into()))),
    ]
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

/// The paths of each issue.
fn read(case: &Case, file: &Path) -> Result<BTreeMap<Time, Vec<Shares>>, Box<dyn Error>> {
    let names: [&str; 1 + HORIZON_H] =
        array::from_fn(|at| if at == 0 { "issued" } else { format!("h{at}").leak() });
    let (mut table, [issued, hours @ ..]) = Table::open(file, names, &[])?;
    let mut issues = BTreeMap::<_, Vec<_>>::new();
    while table.next_row() {
        let Some(issued) = table.time(issued, &case.calendar) else { continue };
        let path = hours.map(|hour| table.number(hour).unwrap_or(f64::NAN));
        issues.entry(issued).or_default().push(path);
    }
    table.finish()?;
    Ok(issues)
}
