//! The text of a downloaded file.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use encoding_rs::{UTF_8, WINDOWS_1252};
use flate2::bufread::MultiGzDecoder;

use crate::Error;

/// Bytes in a file, once unpacked. `docs/cases.md` states it.
const LIMIT_BYTES: u64 = 256 << 20;
const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];

/// Gives `parse` the text of a file, gzipped or not, with every line ended by `\n`.
pub(crate) fn parse<T>(
    path: &Path,
    parse: impl FnOnce(&str) -> Result<T, String>,
) -> Result<T, Error> {
    let bytes = unpacked(path).map_err(|error| Error::in_file(path, error))?;
    // A byte-order mark overrides the encoding that is named here.
    let text = match UTF_8.decode(&bytes) {
        (text, _, false) => text,
        _ => WINDOWS_1252.decode(&bytes).0,
    };
    parse(&text.replace("\r\n", "\n").replace('\r', "\n")).map_err(|e| Error::in_file(path, e))
}

fn unpacked(path: &Path) -> io::Result<Vec<u8>> {
    let mut file = BufReader::new(File::open(path)?);
    let reader: Box<dyn Read> = match file.fill_buf()?.starts_with(&GZIP_MAGIC) {
        true => Box::new(MultiGzDecoder::new(file)),
        false => Box::new(file),
    };
    let mut bytes = Vec::new();
    if reader.take(LIMIT_BYTES + 1).read_to_end(&mut bytes)? as u64 > LIMIT_BYTES {
        return Err(io::Error::other(format!("is over the limit of {} MiB", LIMIT_BYTES >> 20)));
    }
    Ok(bytes)
}
