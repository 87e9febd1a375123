//! Replays a case under three policies, and prints what each saves against static ratings.
//!
//! ```sh
//! cargo run --release -- demo --case-only --out demo
//! cargo run --release --example compare_policies -- demo/case results
//! ```

use std::path::PathBuf;

use ampstream::{Case, Policy, Quantile, Replay};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let paths: Vec<_> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [case, out] = &paths[..] else { return Err("give a case and a result folder".into()) };

    let policies = [Policy::Static, Policy::Quantile(Quantile::Q05), Policy::CostOptimal];
    let results = Replay::new(Case::open(case)?).policies(policies).run(out)?;

    let summary = results.summary();
    let baseline = summary.policy("static").ok_or("the case has nothing to dispatch")?;
    for each in &summary.policies {
        let saved_per_h = baseline.total_cost_per_h - each.total_cost_per_h;
        println!("{:<12} saves {saved_per_h:>8.0} an hour", each.policy);
    }
    Ok(())
}
