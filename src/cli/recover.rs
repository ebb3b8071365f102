//! `leat recover`.

use std::path::{Path, PathBuf};

use super::Timing;
use super::assumptions::Assumptions;
use super::input::Encoding;
use super::output::{self, Presentation, Units, path_ending_in};
use crate::formats::gis::export::LayerWriter;
use crate::formats::{self, Detail, Document, catalogue, logger};
use crate::network::Network;
use crate::physics::Water;
use crate::recovery::{Findings, Study};
use crate::report::solution;
use crate::report::study::StudyReport;
use crate::studies::equity::EquityReport;
use crate::studies::equity::{Equity, House, Terms};
use crate::{Error, Result, Warning};

/// Find what turbines would earn in place of valves and break-pressure tanks
#[derive(clap::Args)]
#[command(after_help = "Example: leat recover town.inp --export-price 0.14 --report study.html")]
pub(super) struct Recover {
    /// A native .json file, an EPANET .inp file or a GIS file [default: the built-in Loch Turret scheme]
    network: Option<PathBuf>,
    /// Study one valve from a logger's CSV file, with no network
    #[arg(long, value_name = "FILE.csv", conflicts_with_all = ["network", "duration", "stepping", "nodes"])]
    log: Option<PathBuf>,
    #[command(flatten)]
    timing: Timing,
    /// Write the retrofitted network (.inp or .json), or the sites (.csv or .geojson)
    #[arg(short, long, value_name = "FILE", value_parser = path_ending_in(&["inp", "json", "csv", "geojson"]))]
    output: Option<PathBuf>,
    /// Write every junction's surplus head and power
    #[arg(long, value_name = "FILE.csv", value_parser = path_ending_in(&["csv"]))]
    nodes: Option<PathBuf>,
    #[command(flatten)]
    presentation: Presentation,
    #[command(flatten)]
    placement: super::Placement,
    #[command(flatten)]
    assumptions: Assumptions,
    #[arg(from_global)]
    encoding: Encoding,
}

impl Recover {
    pub fn run(self, units: Units) -> Result<()> {
        self.check_outputs()?;
        let mut document = self.document()?;
        output::check_layer(self.output.as_deref(), &document)?;
        let settings = self.assumptions.settings(
            document.recovery.take(),
            self.network.as_deref(),
            self.encoding,
            &mut document.warnings,
        )?;
        let catalogue = settings.catalogue.as_deref().map(Path::new);
        output::protect(&[catalogue], &self.outputs())?;

        let (network, specific_weight) = (&document.network, Water::new(&document.network.fluid).specific_weight());
        let mut study = settings.resolve(network).map_err(|message| match &self.assumptions.study {
            Some(path) => Error::at(format!("{} or the flags", path.display()), message),
            None => Error::input(message),
        })?;
        let mut warnings = document.warnings.clone();
        if let Some(path) = catalogue {
            let text = self.encoding.read_noting(path, &mut warnings)?;
            let (machines, doubts) = catalogue::read(&path.display().to_string(), &text, specific_weight)?;
            study.catalogue = machines;
            warnings.extend(doubts);
        }
        let findings = match &self.log {
            Some(path) => {
                let text = self.encoding.read_noting(path, &mut warnings)?;
                study_log(path, &text, specific_weight, &study, &mut warnings)?
            }
            None => Findings::of_network(network, &study)?,
        };
        warnings.extend(findings.warnings.iter().cloned());
        if let Some(path) =
            self.output.as_deref().filter(|path| matches!(formats::extension(path).as_str(), "inp" | "json"))
        {
            warnings.extend(save_retrofit(&document, &findings, path)?);
        }

        // The turbine study is shown even where the taps cannot be made fair.
        let fair_shares = share_out(&document, &mut warnings);

        let layer = self.output.as_deref().filter(|path| formats::extension(path) == "geojson");
        let writer = layer.map(|_| LayerWriter::new(network, &document.origin)).transpose()?;
        warnings.extend(writer.iter().flat_map(|writer| writer.warnings.clone()));

        let file = self.log.as_ref().or(self.network.as_ref()).map(|path| path.display().to_string());
        let title = solution::title(network, &file.unwrap_or_default());
        let network = self.log.is_none().then_some(network);
        let equity = fair_shares.iter().flatten().next().map(|(equity, terms)| EquityReport { equity, terms });
        let report =
            StudyReport { title: &title, network, study: &study, findings: &findings, equity, warnings: &warnings };
        if let Some(writer) = writer {
            output::deliver(layer, |out| report.write_sites_geojson(out, &writer))?;
        }
        self.deliver(report, units)?;
        fair_shares.map(drop)
    }

    fn outputs(&self) -> [Option<&Path>; 3] {
        [&self.output, &self.nodes, &self.presentation.report].map(Option::as_deref)
    }

    fn check_outputs(&self) -> Result<()> {
        if let (Some(path), Some(_)) = (&self.output, &self.log) {
            let refuse = |message| Err(Error::at(path.display(), message));
            match formats::extension(path).as_str() {
                "csv" => {}
                "geojson" => return refuse("a log has no place on a map. Write a .csv file"),
                _ => return refuse("a log has no network to retrofit. Write a .csv file, or print --format json"),
            }
        }
        output::protect(&[&self.network, &self.log, &self.assumptions.study].map(Option::as_deref), &self.outputs())
    }

    fn document(&self) -> Result<Document> {
        let mut document = match (&self.network, &self.log) {
            (Some(path), _) if formats::extension(path) == "csv" => {
                return Err(Error::at(path.display(), "is no network. For a logger's file, write --log before it"));
            }
            (Some(path), _) => Document::load_complete(path, Detail::Whole, &self.encoding.context())?,
            (None, Some(_)) => return Ok(Network::new().into()),
            (None, None) => {
                output::tell(
                    "note",
                    "no network was given, so this is the built-in Loch Turret scheme; `leat example loch-turret` prints it",
                );
                Document::parse("loch-turret.json", super::example::LOCH_TURRET)?
            }
        };
        document.set_crs(self.placement.crs.as_deref())?;
        self.timing.apply(&mut document.network)?;
        Ok(document)
    }

    fn deliver(&self, report: StudyReport<'_>, units: Units) -> Result<()> {
        if let Some(path) = self.output.as_deref().filter(|path| formats::extension(path) == "csv") {
            output::write_outcome(path, &report)?;
        }
        if let Some(path) = &self.nodes {
            output::deliver(Some(path), |out| report.write_nodes_csv(out))?;
        }
        self.presentation.show(&report, units)
    }
}

/// The restrictors of a network with taps.
fn share_out(document: &Document, warnings: &mut Vec<Warning>) -> Result<Option<(Equity, Terms)>> {
    let network = &document.network;
    if document.village.is_none() && !House::any_in(network) {
        return Ok(None);
    }
    let terms = Terms::of(&document.village.clone().unwrap_or_default())?;
    match Equity::design(network, &terms, Default::default(), warnings) {
        Ok(equity) => {
            warnings.extend(equity.warnings.iter().cloned());
            Ok(Some((equity, terms)))
        }
        // Taps that an import found on a map are no request for a design.
        Err(error) if document.village.is_none() && !document.origin.is_empty() => {
            let cause = error.to_string().lines().next().unwrap_or_default().to_owned();
            warnings.push(Warning::new("no_fair_shares", format!("its taps have no table of restrictors: {cause}")));
            Ok(None)
        }
        Err(error) => Err(error),
    }
}

fn study_log(
    path: &Path,
    text: &str,
    specific_weight: f64,
    study: &Study,
    warnings: &mut Vec<Warning>,
) -> Result<Findings> {
    if !study.scenarios.is_empty() || study.sites.len() > 1 || study.sites.iter().any(|site| site.head.is_some()) {
        return Err(Error::input(
            "a log is of one site and has no network, so the study can have no scenarios, no pressure_drop and at most one site",
        ));
    }
    let (readings, doubts) = logger::read(&path.display().to_string(), text, specific_weight)?;
    warnings.extend(doubts);
    Findings::of_log(&path.file_stem().unwrap_or_default().to_string_lossy(), &readings, specific_weight, study)
}

fn save_retrofit(document: &Document, findings: &Findings, path: &Path) -> Result<Vec<Warning>> {
    let Some(proof) = findings.network.as_ref().and_then(|found| found.proof.as_ref()) else {
        let unchanged = Warning::new(
            "no_retrofit",
            format!("no site has a machine to build into the network, so {} is the network as it is", path.display()),
        );
        return Ok([vec![unchanged], document.save(path)?].concat());
    };
    Document { network: proof.network.clone(), ..document.clone() }.save(path)
}
