//! Text files in any common encoding and with any line ending.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::limits;

/// A file's text with every line ended by `\n`, the last too. UTF-16 comes out as UTF-8, and
/// anything else as it is, for [`decode`].
pub(crate) fn open(path: &Path) -> io::Result<Box<dyn Read + Send>> {
    let mut file = File::open(path)?;
    let mut start = Vec::new();
    file.by_ref().take(4).read_to_end(&mut start)?;
    file.rewind()?;
    let unmarked_utf16 = match start[..] {
        [1..=127, 0, _, 0] => Some(UTF_16LE),
        [0, 1..=127, 0, _] => Some(UTF_16BE),
        _ => None,
    };
    let decoded = DecodeReaderBytesBuilder::new()
        .encoding(unmarked_utf16)
        .utf8_passthru(true)
        .strip_bom(true)
        .build(file);
    Ok(Box::new(Newlines { inner: decoded.chain(&b"\n"[..]), after_return: false, line_bytes: 0 }))
}

/// Bytes as UTF-8 or, failing that, as Windows-1252. Only the latter is `Cow::Owned`.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes)
        .map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::Borrowed)
}

/// Turns `\r\n` and `\r` into `\n`, and stops at what cannot be lines of text.
struct Newlines<R> {
    inner: R,
    after_return: bool,
    line_bytes: usize,
}

impl<R: Read> Read for Newlines<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let read = self.inner.read(buffer)?;
            let mut kept = 0;
            for at in 0..read {
                let byte = buffer[at];
                if !(self.after_return && byte == b'\n') {
                    buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                    self.line_bytes = if buffer[kept] == b'\n' { 0 } else { self.line_bytes + 1 };
                    kept += 1;
                }
                self.after_return = byte == b'\r';
            }
            if buffer[..kept].contains(&0) {
                return Err(io::Error::other(
                    "is not text in UTF-8, UTF-16 or a Windows code page",
                ));
            }
            if self.line_bytes > limits::LINE_BYTES {
                let cause = format!("has a line over the limit of {} bytes", limits::LINE_BYTES);
                return Err(io::Error::other(cause));
            }
            if kept > 0 || read == 0 {
                return Ok(kept);
            }
        }
    }
}
