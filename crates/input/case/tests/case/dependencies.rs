//! What a program has to build in order to read a case.

use std::process::Command;

/// Whether building a package takes the solver.
fn needs_clarabel(package: &str) -> bool {
    let tree = Command::new(env!("CARGO"))
        .args(["tree", "--frozen", "--edges", "normal", "--prefix", "none", "--package", package])
        .output()
        .unwrap();
    assert!(tree.status.success(), "{}", String::from_utf8_lossy(&tree.stderr));
    String::from_utf8_lossy(&tree.stdout).lines().any(|line| line.starts_with("clarabel "))
}

#[test]
fn reading_a_case_takes_no_solver() {
    assert!(needs_clarabel("ampstream-dispatch"));
    assert!(!needs_clarabel("ampstream-case"));
}
