//! Finds and loads the ONNX Runtime library, once in a process.

use std::env::{self, consts};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::{fmt, fs};

use ort::environment::Environment;
use ort::logging::LogLevel;

/// Version 1.22 passes ort's own check, and then aborts the process.
const OLDEST_MINOR: u32 = 23;
const PATH_VARIABLE: &str = "ORT_DYLIB_PATH";

pub(super) struct Library {
    pub environment: Environment,
    minor: u32,
}

impl Library {
    /// The library, or why there is none.
    pub fn get() -> Result<&'static Self, &'static str> {
        static LIBRARY: OnceLock<Result<Library, String>> = OnceLock::new();
        LIBRARY.get_or_init(Self::find).as_ref().map_err(String::as_str)
    }

    fn find() -> Result<Self, String> {
        disable_telemetry();
        let named = env::var_os(PATH_VARIABLE).filter(|path| !path.is_empty());
        let named = named.map(|path| std::path::absolute(&path).unwrap_or_else(|_| path.into()));
        for path in named.into_iter().chain(beside_executable()).chain(system_names()) {
            let shown = path.display();
            match ort::util::probe(&path) {
                Some(minor) if minor >= OLDEST_MINOR => {
                    return Self::load(&path, minor)
                        .map_err(|error| format!("{shown} did not start: {error}"));
                }
                Some(minor) => tracing::warn!(
                    "{shown} is not used: it is ONNX Runtime 1.{minor}, older than 1.{OLDEST_MINOR}"
                ),
                None if path.is_absolute() => {
                    tracing::warn!("{shown} is not used: it does not load as ONNX Runtime");
                }
                None => {}
            }
        }
        Err(format!("no usable ONNX Runtime library was found ({PATH_VARIABLE} can name one)"))
    }

    fn load(path: &Path, minor: u32) -> Result<Self, super::Failure> {
        // Whatever matters also comes back as an error, so the library's own log is only detail.
        let environment = ort::init_from(path)?
            .with_telemetry(false)
            .with_logger(Arc::new(|_, _, _, _, message| tracing::debug!("{message}")))
            .build()?;
        environment.set_log_level(LogLevel::Warning);
        Ok(Self { environment, minor })
    }
}

impl fmt::Display for Library {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "ONNX Runtime 1.{}", self.minor)
    }
}

/// The library reports its own start before its API can tell it not to. Only this stops that.
#[allow(unsafe_code)]
fn disable_telemetry() {
    const VARIABLE: &str = "ORT_DISABLE_TELEMETRY";
    if env::var_os(VARIABLE).is_none() {
        // SAFETY: Rust's own reads of the environment take a lock. Models ask to be loaded
        // before any thread that could read it from C.
        unsafe { env::set_var(VARIABLE, "1") };
    }
}

/// Libraries in the executable's folder and then in `../lib`, with or without a version.
fn beside_executable() -> Vec<PathBuf> {
    let Ok(executable) = env::current_exe() else { return Vec::new() };
    let stem = format!("{}onnxruntime.", consts::DLL_PREFIX);
    let is_library = |name: &str| name.starts_with(&stem) && name.contains(consts::DLL_SUFFIX);
    let libraries_in = |folder: PathBuf| {
        let entries = fs::read_dir(folder).into_iter().flatten().flatten();
        let mut paths: Vec<_> = entries
            .filter(|entry| entry.file_name().to_str().is_some_and(is_library))
            .map(|entry| entry.path())
            .collect();
        paths.sort();
        paths
    };
    [".", "../lib"].iter().flat_map(|to| libraries_in(executable.with_file_name(to))).collect()
}

/// The names to ask the system's loader for.
fn system_names() -> [PathBuf; 2] {
    let name = format!("{}onnxruntime{}", consts::DLL_PREFIX, consts::DLL_SUFFIX);
    [name.clone().into(), format!("{name}.1").into()]
}
