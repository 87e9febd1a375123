//! Takes plotly.js out of its crate, and compresses it for the report to carry.

use std::io::Write;
use std::path::Path;
use std::{env, fs, io};

use flate2::Compression;
use flate2::write::GzEncoder;

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    let tags = plotly::Plot::offline_js_sources();
    let script = (tags.split("</script>").find(|tag| tag.contains("plotly.js v")))
        .and_then(|tag| tag.split_once('>'))
        .ok_or_else(|| io::Error::other("the plotly crate no longer gives its script in a tag"))?;

    let mut packed = GzEncoder::new(Vec::new(), Compression::best());
    packed.write_all(script.1.as_bytes())?;
    let out = env::var_os("OUT_DIR").ok_or_else(|| io::Error::other("OUT_DIR is not set"))?;
    fs::write(Path::new(&out).join("plotly.js.gz"), packed.finish()?)
}
