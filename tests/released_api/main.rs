//! Programs written against a release must still compile and work.
//!
//! Each folder holds a `use` line for every public path of a release, a pattern for each type that
//! may be taken apart in full, and its doc examples as tests. Never edit one.
//!
//! After a release, add its folder, and name it below:
//!
//! ```sh
//! python scripts/freeze_api.py CHECKOUT_OF_THE_RELEASE --out tests/released_api/VERSION
//! ```

#![allow(deprecated, unused_imports, unused_parens, clippy::all)]

#[rustfmt::skip]
#[path = "0.2.0"]
mod v0_2_0 {
    mod examples;
    mod paths;
    mod shapes;
}
