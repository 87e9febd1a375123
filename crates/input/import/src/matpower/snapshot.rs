//! A MATPOWER file as the network of one optimal power flow.

use std::path::Path;

use ampstream_case::listed;
use ampstream_opf::Network;

use super::DcModel;
use super::file::CaseFile;
use super::network::Reading;
use crate::{Error, input};

/// The network of a `.m` file, gzipped or not, and notes on what was left out of it.
///
/// Unlike an import, it refuses costs that it would have to change.
pub fn network(path: &Path, dc_model: DcModel) -> Result<(Network, Vec<String>), Error> {
    input::parse(path, |text| parse(text, dc_model))
}

fn parse(text: &str, dc_model: DcModel) -> Result<(Network, Vec<String>), String> {
    let file: CaseFile = text.parse()?;
    let Reading { network, mut remarks, .. } = Reading::of(&file, dc_model)?;
    if !file.has("gencost") && !network.units.is_empty() {
        return Err("has no `mpc.gencost`, so there is no cost to minimise".to_owned());
    }
    let units = network.units.iter().map(|unit| ("G", unit.row, &unit.offer));
    let links = network.links.iter().map(|link| ("DC line ", link.row, &link.offer));
    let changed = units.chain(links).filter(|(.., offer)| !offer.is_faithful);
    if let Some(ids) = listed(changed.map(|(kind, row, _)| format!("{kind}{row}"))) {
        return Err(format!(
            "has costs that are neither convex parabolas nor convex and piecewise linear: {ids}"
        ));
    }
    for (place, (bus, reference)) in network.buses.iter().zip(network.references()).enumerate() {
        let further = "an island has one reference bus, so the angles of the others are free";
        let id = format_args!("B{}", bus.number);
        remarks.note(bus.is_reference && place != reference, further, id);
    }
    for link in &network.links {
        let used = "DC lines are dispatched, which MATPOWER does only after `toggle_dcline`";
        remarks.note(dc_model == DcModel::Matpower, used, format_args!("row {}", link.row));
    }
    Ok((network, remarks.notes()))
}
