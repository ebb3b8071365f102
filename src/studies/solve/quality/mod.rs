//! Water quality in a run: the choice of analysis, and what is kept of its results.

mod follower;
mod pages;
mod record;

use std::str::FromStr;

pub(super) use follower::Follower;
use leat_core::network::{Analysis, Network, NodeId};
use leat_core::wording::did_you_mean;
use leat_core::{Code, Error, Result, Warning};
use leat_io::Document;
pub(super) use record::{QualityRecord, QualitySummary};

/// An analysis that is asked for in place of the file's own.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum QualityChoice {
    None,
    Age,
    Chemical,
    /// With the id of the node that is traced.
    Trace(String),
}

impl FromStr for QualityChoice {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (word, node) = text.split_once(':').unwrap_or((text, ""));
        match (word.trim().to_lowercase().as_str(), node) {
            ("none", "") => Ok(Self::None),
            ("age", "") => Ok(Self::Age),
            ("chemical", "") => Ok(Self::Chemical),
            ("trace", node) if !node.is_empty() => Ok(Self::Trace(node.into())),
            _ => Err("it must be none, age, chemical or trace:NODE".into()),
        }
    }
}

impl QualityChoice {
    /// The node that a trace names.
    pub fn traced(network: &Network, id: &str) -> Result<NodeId> {
        network.node(id).ok_or_else(|| {
            let hint = did_you_mean(id, network.nodes().map(|(_, id)| id));
            Error::input(format!("\"{id}\" cannot be traced, since it is not a node.{hint}"))
        })
    }

    /// Makes it the network's analysis. The network must have its final duration.
    ///
    /// # Errors
    /// If the file has faults in its rows of water quality, or the traced node does not exist.
    pub(super) fn apply(&self, document: &mut Document) -> Result<()> {
        let network = &mut document.network;
        let analysis = match self {
            Self::None => None,
            _ if !document.quality_faults.is_empty() => return Err(Error::Input(document.quality_faults.clone())),
            Self::Age => Some(Analysis::Age),
            Self::Chemical => Some(Analysis::Chemical),
            Self::Trace(id) => Some(Analysis::Trace(Self::traced(network, id)?)),
        };
        let own = std::mem::replace(&mut network.quality.analysis, analysis);
        document.warnings.extend(own.zip(analysis).and_then(|(own, chosen)| misread_start(network, own, chosen)));
        document.warnings.extend(why_pointless(network).map(|why| Warning::new(Code::QualityNotSimulated, why)));
        Ok(())
    }
}

/// Why the network's analysis would show nothing but the start, if that is so.
pub(super) fn why_pointless(network: &Network) -> Option<String> {
    match network.quality.analysis? {
        Analysis::Chemical if !network.has_chemical() => {
            Some("there is no chemical to carry, since no node has an initial quality or a source".into())
        }
        _ if network.times.duration == 0 => Some("the run has no duration in which the water could move".into()),
        _ => None,
    }
}

/// Warns if initial qualities that the file gives for its `own` analysis mean something else in the `chosen` one.
fn misread_start(network: &Network, own: Analysis, chosen: Analysis) -> Option<Warning> {
    let meaning = |analysis| match analysis {
        Analysis::Age => "ages in hours",
        Analysis::Trace(_) => "per cents",
        _ => "concentrations",
    };
    let is_trace = matches!(chosen, Analysis::Trace(_));
    let used = network.nodes.iter().filter(|node| !is_trace || node.as_tank().is_some());
    let highest = used.map(|node| node.initial_quality).fold(0.0, f64::max);
    (highest > 0.0 && meaning(own) != meaning(chosen)).then(|| {
        let place = if is_trace { " in tanks" } else { "" };
        let message = format!(
            "the file's initial qualities{place}, of up to {highest}, are {}, but are read as {}, as in EPANET",
            meaning(own),
            meaning(chosen)
        );
        Warning::new(Code::InitialQuality, message)
    })
}
