//! Prints the grid and every record of a case, to show how its files are read.

use std::path::PathBuf;
use std::process::ExitCode;

use ampstream_case::{Case, Problems};

fn main() -> ExitCode {
    let folder = PathBuf::from(std::env::args_os().nth(1).unwrap_or(".".into()));
    match Case::open(&folder).and_then(|case| print(&case)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(problems) => {
            eprintln!("{problems}");
            ExitCode::from(2)
        }
    }
}

fn print(case: &Case) -> Result<(), Problems> {
    let survey = case.survey()?;
    for warning in case.warnings.iter().chain(&survey.warnings) {
        eprintln!("warning: {warning}");
    }
    println!("{:?}\n{:#?}", case.settings, case.grid);
    for record in case.records(&survey)? {
        println!("{:?}", record?);
    }
    Ok(())
}
