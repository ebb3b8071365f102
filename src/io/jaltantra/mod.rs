//! A project of JalTantra (IIT Bombay): a branched network, its price list and the limits on its design.
//!
//! Its diameters are bores in mm. Its demands are daily means in L/s, which are drawn in its hours of supply.

mod forms;

use self::forms::{Entry, Project};
use crate::Document;
use crate::origin::Origin;
use crate::pipe_catalogue::{PipeCatalogue, PipeSize, SizingTerms};
use crate::table::TableFile;
use leat_core::network::{Conduit, Friction, Network, Node};
use leat_core::wording::rounded;
use leat_core::{Code, Error, Result, Warning};

pub(crate) fn is_project(text: &str) -> bool {
    text.trim_start().starts_with('<') && text.contains("<supplyHours")
}

pub(crate) fn read_xml(name: &str, text: &str) -> Result<Document> {
    Project::of_xml(name, text)?.document()
}

/// `None` if the workbook is not JalTantra's.
pub(crate) fn read_workbook(file: &TableFile) -> Option<Result<Document>> {
    Project::of_workbook(file).map(|project| project.document())
}

/// JalTantra has h = 10.68 L (Q/C)^1.852 / D^4.87, where EPANET and leat have 10.667 and 4.871. This C gives its loss
/// by their formula, and differs from its own by about a thousandth.
fn equivalent_c(c: f64, bore: f64) -> f64 {
    c * (10.6668 / 10.68 * bore.powf(4.87 - 4.871)).powf(1.0 / 1.852)
}

impl Entry {
    fn fault(&self, message: String) -> Error {
        Error::at(&self.place, message)
    }

    fn text(&self, key: &str) -> &str {
        self.values.iter().find(|(name, _)| *name == key).map_or("", |(_, value)| value)
    }

    fn id(&self, key: &str) -> Result<&str> {
        let id = self.text(key);
        if id.is_empty() { Err(self.fault(format!("has no {key}"))) } else { Ok(id.strip_suffix(".0").unwrap_or(id)) }
    }

    fn optional(&self, key: &str) -> Result<Option<f64>> {
        let text = self.text(key);
        let number = text.parse().ok().filter(|number: &f64| number.abs() < 1e12);
        if text.is_empty() || number.is_some() {
            Ok(number)
        } else {
            Err(self.fault(format!("the {key} is \"{text}\", which is not a number")))
        }
    }

    /// JalTantra writes a zero for a value that is not set.
    fn positive(&self, key: &str) -> Result<Option<f64>> {
        match self.optional(key)? {
            Some(..0.0) => Err(self.fault(format!("the {key} is negative"))),
            number => Ok(number.filter(|&number| number > 0.0)),
        }
    }

    fn required(&self, key: &str) -> Result<f64> {
        self.optional(key)?.ok_or_else(|| self.fault(format!("has no {key}")))
    }

    fn is_true(&self, key: &str) -> bool {
        matches!(self.text(key), "true" | "1" | "1.0")
    }
}

impl Project {
    fn document(&self) -> Result<Document> {
        let general = &self.general;
        let designed = [("esr_enabled", "elevated reservoirs"), ("pump_enabled", "pumps")];
        let designed = designed.into_iter().filter(|(key, _)| general.is_true(key)).map(|(_, kind)| kind);
        if let Some(kind) = designed.chain(self.equipment.iter().copied()).next() {
            return Err(general.fault(format!("has {kind}, and only a JalTantra project of pipes alone is read")));
        }
        let mut terms = SizingTerms {
            catalogue: self.catalogue()?,
            min_pressure: general.optional("defaultMinPressure")?.unwrap_or(0.0),
            max_loss: general.positive("maxHeadLossPerKM")?.map(|per_km| per_km / 1e3),
            max_velocity: general.positive("maxWaterSpeed")?,
            ..SizingTerms::default()
        };
        let mut network = Network::new();
        network.title = general.text("name").into();
        let hours = general.positive("supplyHours")?.unwrap_or(24.0);
        self.add_nodes(&mut network, 24.0 / hours, &mut terms)?;
        self.add_pipes(&mut network, &mut terms)?;
        network.validate()?;

        let mut warnings = Vec::new();
        if hours != 24.0 {
            let (hours, factor) = (rounded(hours), rounded(24.0 / hours));
            let message =
                format!("the day's water is drawn in {hours} hours, so each demand is multiplied by {factor}");
            warnings.push(Warning::new(Code::PeakDemand, message));
        }
        for (key, what) in [("minHeadLossPerKM", "least head loss"), ("maxPipePressure", "greatest pipe pressure")] {
            let ignored = general.positive(key)?.map(|_| format!("leat has no use for the project's {what}"));
            warnings.extend(ignored.map(|message| Warning::new(Code::Ignored, message)));
        }
        let is_built = terms.keep.len() + terms.double.len() == network.links.len();
        let origin = if is_built { Origin::default() } else { Origin::lacking_diameters() };
        Ok(Document { warnings, origin, sizing: Some(terms), ..network.into() })
    }

    fn usual_roughness(&self) -> Result<f64> {
        Ok(self.general.positive("defaultRoughness")?.unwrap_or(140.0))
    }

    fn catalogue(&self) -> Result<Option<PipeCatalogue>> {
        let usual_roughness = self.usual_roughness()?;
        let size = |entry: &Entry| {
            let bore = entry.positive("diameter")?.ok_or_else(|| entry.fault("has no diameter".into()))?;
            Ok(PipeSize {
                name: format!("{} mm", rounded(bore)),
                bore: bore / 1e3,
                price: entry.positive("cost")?.unwrap_or(0.0),
                hazen_williams: Some(equivalent_c(entry.positive("roughness")?.unwrap_or(usual_roughness), bore / 1e3)),
                ..PipeSize::default()
            })
        };
        let sizes = self.prices.iter().map(size).collect::<Result<Vec<_>>>()?;
        Ok((!sizes.is_empty()).then(|| PipeCatalogue::new(sizes, None)))
    }

    fn add_nodes(&self, network: &mut Network, peak_factor: f64, terms: &mut SizingTerms) -> Result<()> {
        let mut add = |entry: &Entry, mut node: Node| {
            node.set_description(Some(entry.text("nodeName")).filter(|name| !name.is_empty()));
            network.insert_node(node).map(drop).map_err(|_| entry.fault("another node has its id".into()))
        };
        let (source, ground) = (&self.general, self.general.required("elevation")?);
        add(source, Node::boundary(source.id("nodeID")?, ground, source.required("head")? - ground))?;
        for entry in &self.nodes {
            let (id, demand) = (entry.id("nodeID")?, entry.positive("demand")?.unwrap_or(0.0));
            add(entry, Node::junction(id, entry.required("elevation")?, 1e-3 * demand * peak_factor))?;
            terms.pressure_at.extend(entry.positive("minPressure")?.map(|least| (id.into(), least)));
        }
        for entry in &self.positions {
            if let Some(node) = network.node(entry.id("nodeid")?) {
                network.nodes[node.index()].position =
                    Some([entry.required("longitude")?, entry.required("latitude")?]);
                network.crs = Some("EPSG:4326".into());
            }
        }
        Ok(())
    }

    fn add_pipes(&self, network: &mut Network, terms: &mut SizingTerms) -> Result<()> {
        /// In metres. It stands for the bore of a new pipe.
        const PLACEHOLDER_BORE: f64 = 0.1;
        let usual_roughness = self.usual_roughness()?;
        for entry in &self.pipes {
            let end = |key| {
                let id = entry.id(key)?;
                network.node(id).ok_or_else(|| entry.fault(format!("the pipe ends at \"{id}\", which is not a node")))
            };
            let (id, from, to) = (entry.id("pipeID")?, end("startNode")?, end("endNode")?);
            let bore = entry.positive("diameter")?.map(|millimetres| millimetres / 1e3);
            let stated = entry.positive("roughness")?.unwrap_or(usual_roughness);
            let friction = Friction::HazenWilliams(bore.map_or(stated, |bore| equivalent_c(stated, bore)));
            let pipe = Conduit::new(entry.required("length")?, bore.unwrap_or(PLACEHOLDER_BORE), friction);
            network.add_link(id, from, to, pipe).map_err(|_| entry.fault("another pipe has its id".into()))?;
            if bore.is_some() {
                if entry.is_true("parallelAllowed") { &mut terms.double } else { &mut terms.keep }.push(id.into());
            }
        }
        Ok(())
    }
}
