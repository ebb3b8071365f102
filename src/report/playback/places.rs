//! The nodes and links that a warning is about.
//!
//! A warning holds only ids, and in many files a node, a link and a rule have the same one.

use std::collections::HashSet;

use leat_core::network::Network;
use leat_core::wording::Text;
use leat_core::{Code, Warning};

/// The warnings that list the ids of links without saying that they are links.
const OF_LINKS: [Code; 9] = [
    Code::DrawnBackwards,
    Code::SuspectRoughness,
    Code::SuspectDiameter,
    Code::SuspectCurve,
    Code::SuspectShare,
    Code::SuspectPower,
    Code::SuspectSetting,
    Code::CheckValveVolume,
    Code::ChangeOverruled,
];

/// A warning with its place on the map.
#[derive(Debug, Clone)]
pub struct PlacedWarning {
    pub(super) text: Text,
    /// Positions in the network.
    pub(super) nodes: Vec<usize>,
    pub(super) links: Vec<usize>,
    pub(super) first_time: Option<u64>,
}

/// Whether a message has these words, and not only the start of a longer id.
fn mentions(message: &str, words: &str) -> bool {
    let ends_an_id = |rest: &str| rest.is_empty() || rest.starts_with([' ', ',', ':', ';', ')', '\'']) || rest == ".";
    message.match_indices(words).any(|(start, _)| ends_an_id(&message[start + words.len()..]))
}

impl PlacedWarning {
    pub(super) fn new(warning: &Warning, network: &Network) -> Self {
        let says = |words: String| mentions(&warning.message, &words);
        let lists_links = OF_LINKS.iter().any(|&code| warning.is(code))
            || warning.ids.iter().all(|id| network.link(id).is_some())
                && warning.ids.iter().any(|id| network.node(id).is_none());
        let (mut nodes, mut links, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
        for id in &warning.ids {
            let is_repeat = !seen.insert(id);
            let is_rule = warning.is(Code::RuleTrueAtStart) || !is_repeat && says(format!("rule {id}"));
            match (network.node(id), network.link(id)) {
                _ if is_rule => {}
                (Some(node), Some(link)) => {
                    let is_link = match is_repeat {
                        true => !links.contains(&link.index()),
                        false => says(network[link].label()) || lists_links && !says(network[node].label()),
                    };
                    if is_link { links.push(link.index()) } else { nodes.push(node.index()) }
                }
                (node, link) => {
                    nodes.extend(node.map(|node| node.index()));
                    links.extend(link.map(|link| link.index()));
                }
            }
        }
        Self { text: warning.text_with_times(), nodes, links, first_time: warning.first_time_s }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use leat_core::network::{Conduit, Friction, Node};

    /// The places of a warning in a network whose nodes and pipes are both named 1, 10 and 2.
    fn places(code: Code, message: &str, ids: &[&str]) -> [Vec<usize>; 2] {
        let mut network = Network::new();
        let nodes = ["1", "10", "2"].map(|id| network.add_node(Node::junction(id, 0.0, 0.0)).unwrap());
        for id in ["1", "10", "2"] {
            network.add_link(id, nodes[0], nodes[1], Conduit::new(1.0, 0.1, Friction::Factor(0.02))).unwrap();
        }
        let placed = PlacedWarning::new(&Warning::new(code, message).naming(ids.iter().copied()), &network);
        [placed.nodes, placed.links]
    }

    #[test]
    fn an_id_that_a_node_and_a_link_share_goes_to_the_one_that_is_meant() {
        assert_eq!(places(Code::NegativePressure, "below zero at 1 and 2", &["1", "2"]), [vec![0, 2], vec![]]);
        assert_eq!(places(Code::SuspectRoughness, "1 and 2 have an odd C", &["1", "2"]), [vec![], vec![0, 2]]);
        assert_eq!(places(Code::CutOff, "unmet at 1: pipe 10 is closed", &["1", "10"]), [vec![0], vec![1]]);
        assert_eq!(places(Code::CutOff, "unmet at 10: pipe 10 is closed", &["10", "10"]), [vec![1], vec![1]]);
        assert_eq!(places(Code::RuleIgnored, "rule 1 cannot open pipe 2", &["1", "2"]), [vec![], vec![2]]);
    }
}
