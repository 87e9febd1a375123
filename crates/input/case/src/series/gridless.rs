//! What can be found wrong with the series of a case whose grid or settings cannot be read.

use std::num::NonZeroUsize;
use std::path::Path;

use ampstream_grid::{AnySeries, description};

use crate::folder::Folder;
use crate::problems::Problems;
use crate::table::{Layout, Table, TableFile};
use crate::{Case, Survey};

impl Case {
    /// Opens and surveys a case, to find as many of its problems as one pass can.
    ///
    /// If it cannot be opened, its series are still checked for all that does not depend on the
    /// grid or the time zone: their layout, times, numbers and the plausibility of the weather and
    /// of cable sensors.
    pub fn check(folder: &Path) -> Result<(Self, Survey), Problems> {
        Self::check_all(folder).map(|(case, survey)| (case, survey.convert()))
    }

    /// The same, with the tables of all series in the survey.
    pub fn check_all(folder: &Path) -> Result<(Self, Survey<AnySeries>), Problems> {
        let mut problems = match Self::open(folder) {
            Ok(case) => return case.survey_all(NonZeroUsize::MIN).map(|survey| (case, survey)),
            Err(problems) => problems,
        };
        let Ok(folder) = Folder::list(folder) else { return Err(problems) };
        for series in AnySeries::ALL {
            for (is_forecast, times) in [(false, &["time"][..]), (true, &["time", "issued"])] {
                let file = folder.table(&series.table(is_forecast));
                if let Some(file) = problems.absorb(file).flatten() {
                    problems.absorb(check_cells(&file, series, times));
                }
            }
        }
        Err(problems)
    }
}

fn check_cells(
    file: &TableFile,
    series: AnySeries,
    times: &[&'static str],
) -> Result<(), Problems> {
    let description = series.description();
    let is_wide = matches!(description.layout, description::Layout::Wide { .. });
    let (fields, names) =
        if is_wide { Default::default() } else { (description.fields, series.quantities()) };
    let layout = Layout { required: times, optional: names, assets: None };
    let mut table = Table::with_layout(file, &layout)?;
    let others = if is_wide { table.other_columns() } else { Vec::new() };
    // Without the assets' names, a column is taken to hold readings once it has shown a number.
    let mut holds_readings = vec![false; others.len()];
    while table.next_row() {
        for name in times {
            table.column(name).and_then(|column| table.stamp(column));
        }
        for field in fields {
            if let Some(column) = table.column(field.name)
                && let Some(value) = table.reading(column, field)
                && let Some(Err(cause)) = field.plausible_anywhere(value)
            {
                table.refuse::<()>(column, cause);
            }
        }
        for (&(column, _), holds_readings) in others.iter().zip(&mut holds_readings) {
            *holds_readings |= table.is_number(column);
            if *holds_readings {
                table.number(column);
            }
        }
    }
    table.verdict()
}
