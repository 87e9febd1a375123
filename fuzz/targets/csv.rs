//! A table of a case, whose name is the first line, as `check` and `replay` read it.

#![no_main]

use std::fs;
use std::num::NonZeroUsize;
use std::sync::LazyLock;

use ampstream_case::{Case, Problems};
use ampstream_fuzz::{CASE, assert_sound, case_folder};
use ampstream_grid::Time;
use tempfile::TempDir;

static FOLDER: LazyLock<TempDir> = LazyLock::new(case_folder);
static SOUND: LazyLock<Case> = LazyLock::new(|| Case::open(FOLDER.path()).unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let name = bytes.iter().take_while(|&&byte| byte.is_ascii_lowercase() || byte == b'_');
    let name: String = name.take(20).map(|&byte| char::from(byte)).collect();
    let Some(table) = bytes[name.len()..].strip_prefix(b"\n") else { return };
    let (file, sound) = (format!("{name}.csv"), &*SOUND);
    let path = FOLDER.path().join(&file);

    fs::write(&path, table).unwrap();
    let asset_table = CASE.iter().find(|(name, _)| *name == file);
    let outcome = match asset_table {
        Some(_) => Case::open(FOLDER.path()).map(drop),
        None => read_series(sound),
    };
    assert!(outcome.err().is_none_or(|problems| !problems.to_string().is_empty()));
    match asset_table {
        Some((_, text)) => fs::write(&path, text).unwrap(),
        None => fs::remove_file(&path).unwrap(),
    }
});

fn read_series(case: &Case) -> Result<(), Problems> {
    let survey = case.survey_all(NonZeroUsize::MIN)?;
    let mut made = Time::PLAUSIBLE.start;
    for record in case.records(&survey).expect("the survey passed") {
        let record = record.expect("the survey passed");
        assert_sound(&case.grid, &record);
        assert!(made <= record.made() && Time::PLAUSIBLE.contains(record.time));
        made = record.made();
    }
    Ok(())
}
