//! Narrows a network to what WNTR's reader of `.inp` files takes in its right sense.
//!
//! That reader is for EPANET 2.2. It takes every pressure as metres or psi whatever the file says, and passes over the
//! word that disables a control.

use crate::Document;
use crate::inp::Carried;
use leat_core::network::Component;
use leat_core::wording::list;
use leat_core::{Code, Warning};

/// The options and times that have no unit of length or flow, and that change nothing here.
const PLAIN_KEYWORDS: [&str; 8] =
    ["TRIALS", "ACCURACY", "UNBALANCED", "CHECKFREQ", "MAXCHECK", "DAMPLIMIT", "TOLERANCE", "QUALITY"];

impl Document {
    /// A copy to be saved as an `.inp` file for WNTR, the flow units that its own file had, and what was left out.
    /// The junctions' own pressure limits are left out in silence, since the caller can set them in WNTR's model.
    #[doc(hidden)]
    pub fn for_wntr(&self) -> (Self, Option<&'static str>, Vec<Warning>) {
        let mut network = self.network.clone();
        let mut warnings = Vec::new();
        let mut leave_out = |what: &str, ids: Vec<String>| {
            let message = format!("WNTR has no place for {what}: {}", list(&ids));
            warnings.extend((!ids.is_empty()).then(|| Warning::new(Code::LeftOut, message).naming(ids)));
        };
        let leaking = network.links.iter_mut().filter_map(|link| match &mut link.component {
            Component::Conduit(pipe) if pipe.leak().is_some() => {
                pipe.set_leak(None);
                Some(link.id.to_string())
            }
            _ => None,
        });
        leave_out("the leakage of pipes, so they do not leak there", leaking.collect());
        let disabled = network.controls.extract_if(.., |control| !control.enabled);
        let mut ids: Vec<_> = disabled.map(|control| self.network[control.action.link].id.to_string()).collect();
        ids.extend(network.rules.extract_if(.., |rule| !rule.enabled).map(|rule| rule.id.to_string()));
        leave_out("controls and rules that are disabled", ids);
        let mut emitters = Vec::new();
        for node in &mut network.nodes {
            if let Some(junction) = node.as_junction_mut() {
                junction.set_pressure_limits(None);
                emitters.extend(junction.open_emitter().map(|_| node.id.to_string()));
            }
        }
        if !std::mem::replace(&mut network.options.emitter_backflow, true) {
            leave_out("the bar on backflow through emitters, so under negative pressure they draw water in", emitters);
        }

        let mut lines = self.carried.lines.clone();
        lines.retain(|section, lines| {
            let is_plain =
                |line: &String| PLAIN_KEYWORDS.iter().any(|word| line.trim_start().to_uppercase().starts_with(word));
            lines.retain(|line| *section == "TAGS" || (["OPTIONS", "TIMES"].contains(section) && is_plain(line)));
            !lines.is_empty()
        });
        let default_pattern = self.carried.default_pattern.clone().filter(|id| network.pattern(id).is_some());
        let carried = Carried { lines, default_pattern, ..Carried::default() };
        // WNTR keeps a roughness correlation in the units of its file, so those cannot then be changed.
        let flow_units = self.carried.flow_units.filter(|_| network.quality.reactions.roughness_correlation == 0.0);
        (Self { carried, ..Self::from(network) }, flow_units, warnings)
    }
}
