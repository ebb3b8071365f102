//! Pipes of almost no bore, by which a benchmark such as the New York tunnels marks where a parallel pipe may be laid.

use std::collections::HashMap;

use leat_core::network::{Link, LinkId, NodeId};
use leat_core::physics::Water;
use leat_core::wording::list;
use leat_core::{Code, Warning};
use leat_io::Document;

/// Removes the placeholders that are wanted, and returns the id of each with that of the existing pipe beside it.
pub(super) fn take_placeholders(document: &mut Document, is_wanted: impl Fn(&str) -> bool) -> Vec<(String, String)> {
    let (network, mut pairs) = (&mut document.network, Vec::new());
    let water = Water::new(&network.fluid);
    let is_placeholder = |link: &Link| link.component.as_conduit().map(|pipe| pipe.resistance(&water).is_impassable());
    let ends = |link: &Link| [link.from.min(link.to), link.from.max(link.to)];
    let existing = network.links.iter().filter(|link| is_placeholder(link) == Some(false));
    let existing: HashMap<[NodeId; 2], String> = existing.map(|link| (ends(link), link.id.to_string())).collect();
    for index in (0..network.links.len()).rev() {
        let link = &network.links[index];
        let beside = existing.get(&ends(link)).filter(|_| is_placeholder(link) == Some(true) && is_wanted(&link.id));
        // One that a control refers to stays.
        if let Some(beside) = beside
            && let Ok(removed) = network.remove_link(LinkId::at(index))
        {
            pairs.insert(0, (removed.id.to_string(), beside.clone()));
        }
    }
    let ids: Vec<&str> = pairs.iter().map(|(placeholder, _)| placeholder.as_str()).collect();
    document.warnings.retain(|warning| warning.ids.is_empty() || !warning.ids.iter().all(|id| ids.contains(&&**id)));
    let message = format!(
        "{}: these have almost no bore, so they are taken out, and the pipe beside each may be doubled",
        list(&ids)
    );
    document.warnings.extend((!ids.is_empty()).then(|| Warning::new(Code::PlaceholderPipes, message).naming(ids)));
    pairs
}
