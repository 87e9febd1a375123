//! Reads and checks a case folder.
