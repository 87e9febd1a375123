//! Writing that survives a crash, and folders that only one process may use.

use std::fs::{self, File, TryLockError};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use anyhow::Context;

use crate::bad_input;

/// Puts `bytes` at `path`, whole or not at all. They are first written to a hidden file in
/// `scratch`, a folder on the same disk that this process has locked.
pub fn replace(path: &Path, bytes: &[u8], scratch: &Path) -> anyhow::Result<()> {
    let partial = scratch.join(".writing");
    let write = || -> io::Result<()> {
        let folder = path.parent().unwrap_or(scratch);
        if !folder.exists() {
            fs::create_dir(folder)?;
            File::open(scratch)?.sync_all()?;
        }
        let mut file = File::create(&partial)?;
        file.write_all(bytes)?;
        file.sync_all()?;
        fs::rename(&partial, path)?;
        File::open(folder)?.sync_all()
    };
    // On a full disk, give back the room that the attempt took.
    write()
        .inspect_err(|_| drop(fs::remove_file(&partial)))
        .with_context(|| format!("cannot write {}", path.display()))
}

/// Writes a file that can be made again, whole or not at all, in a folder that need not be locked.
pub fn write_whole(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> anyhow::Result<()> {
    let folder = path.parent().unwrap_or(Path::new("."));
    let attempt = || -> io::Result<()> {
        // A link, a pipe or a device must not be renamed over.
        if path.symlink_metadata().is_ok_and(|existing| !existing.is_file()) {
            let mut out = BufWriter::new(File::create(path)?);
            return write(&mut out).and_then(|()| out.flush());
        }
        let partial = tempfile::Builder::new().make_in(folder, |name| File::create_new(name))?;
        let mut out = BufWriter::new(partial);
        write(&mut out)?;
        Ok(out.into_inner()?.persist(path).map(drop)?)
    };
    attempt().with_context(|| format!("cannot write {}", path.display()))
}

/// Makes a folder if need be, and keeps other processes out of it until the result is dropped.
pub fn lock(folder: &Path) -> anyhow::Result<File> {
    if folder.is_file() {
        return Err(bad_input(format!("{} is a file, not a folder", folder.display())));
    }
    let failed = || format!("cannot write in {}", folder.display());
    let lock = fs::create_dir_all(folder).and_then(|()| File::open(folder)).with_context(failed)?;
    match lock.try_lock() {
        Ok(()) => Ok(lock),
        Err(TryLockError::WouldBlock) => {
            Err(bad_input(format!("{} is in use by another ampstream process", folder.display())))
        }
        Err(TryLockError::Error(error)) => Err(error).with_context(failed),
    }
}
