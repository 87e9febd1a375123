//! Programs written against a release must still compile and work. See `formats/README.md`.

#![allow(deprecated, unused_imports, clippy::all)]

#[rustfmt::skip]
#[path = "formats/api-0.2.0"]
mod v0_2_0 {
    mod examples;
    mod paths;
}
