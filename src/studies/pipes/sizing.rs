//! The result of pipe sizing.

use std::path::Path;

use super::problem::SizingProblem;
use super::schedule::{Schedule, money};
use super::{DesignCriteria, PipeSizingSettings, SizedNetwork, branched, looped};
use leat_core::monitor::Monitor;
use leat_core::{Error, Result, Warning};
use leat_io::pipe_catalogue::PipeCatalogue;
use leat_io::{Document, is_layer_path};
use leat_report::title::title;

/// A network with its pipes sized, what they cost, and the pressures and flows that they give.
#[derive(Debug, Clone)]
pub struct PipeSizing {
    pub(super) settings: PipeSizingSettings,
    pub(super) criteria: DesignCriteria,
    pub(super) catalogue: PipeCatalogue,
    pub(super) title: String,
    pub(super) design: SizedNetwork,
    pub(super) schedule: Schedule,
    /// The sized network, with all else that its file said.
    pub(super) document: Document,
    #[doc(hidden)]
    pub warnings: Vec<Warning>,
}

impl PipeSizing {
    pub(super) fn find(
        settings: PipeSizingSettings,
        criteria: DesignCriteria,
        mut document: Document,
        catalogue: PipeCatalogue,
        catalogue_warnings: Vec<Warning>,
        monitor: Monitor<'_>,
    ) -> Result<Self> {
        let design = size(&SizingProblem::new(&document.network, &catalogue, &criteria, monitor)?)?;
        // The warnings of implausible values are made afresh, since the file's diameters are gone.
        let outdated = document.network.slips();
        document.warnings.retain(|warning| !outdated.contains(warning));
        document.network = design.network.clone();
        document.warnings.extend(document.network.slips());
        Ok(Self {
            title: title(&document.network, &document.name),
            warnings: [document.warnings.clone(), catalogue_warnings, design.warnings.clone()].concat(),
            schedule: Schedule::new(&design, &catalogue),
            settings,
            criteria,
            catalogue,
            design,
            document,
        })
    }

    /// The settings with every default filled in. On the same network they give the same result again.
    pub fn settings_used(&self) -> &PipeSizingSettings {
        &self.settings
    }

    /// The cost of the new pipes, in the catalogue's currency.
    pub fn pipe_cost(&self) -> f64 {
        money(self.design.pipe_cost())
    }

    /// The currency as the catalogue writes it, if it does.
    pub fn currency(&self) -> Option<&str> {
        self.catalogue.currency.as_deref()
    }

    /// The name of each size to buy, with its total length in m.
    pub fn lengths_m(&self) -> impl Iterator<Item = (&str, f64)> {
        self.schedule.bill.iter().map(|row| (row.size.as_str(), row.length_m))
    }

    /// The id of the junction with the least pressure to spare, and its lowest pressure in metres of water.
    /// `None` if water reaches no junction.
    pub fn critical_junction(&self) -> Option<(&str, f64)> {
        self.schedule.critical.as_ref().map(|row| (row.id.as_str(), row.pressure_m))
    }

    /// The sized network. The second part of a split pipe `P` is `P.2`, and a parallel pipe is `P.new`.
    pub fn document(&self) -> &Document {
        &self.document
    }

    /// Writes the sized network as [`Document::save`] does. A GIS layer also gets each pipe's size, cost and
    /// greatest flow, and each node's lowest pressure.
    ///
    /// # Errors
    /// If the format cannot hold the network, or the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Vec<Warning>> {
        let path = path.as_ref();
        if is_layer_path(path) { self.save_layer(path) } else { self.document.save(path) }
    }
}

fn size(problem: &SizingProblem<'_>) -> Result<SizedNetwork> {
    if let Some((lengths, method)) = branched::size(problem)? {
        let result = SizedNetwork::checked(problem, &lengths, method);
        // Flows that reverse, or a maximum pressure, can break at another time a limit that holds at the peak.
        // The search then takes over.
        if matches!(result, Ok(_) | Err(Error::Cancelled)) {
            return result;
        }
    }
    let (lengths, method) = looped::size(problem)?;
    SizedNetwork::checked(problem, &lengths, method)
}
