//! `leat design village`.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::cli::example::{Entry, embedded};
use crate::cli::input::Encoding;
use crate::cli::output::{self, Presentation, Units, path_ending_in};
use crate::cli::{Placement, add_new, assignment, beside, quantity};
use crate::design::village::{Scheme, Village as Design};
use crate::formats::native::design::village::VillageSection;
use crate::formats::native::values::{Flow, Share};
use crate::formats::native::{changed, plausibility};
use crate::formats::{Detail, Document, currency, extension, pipe_catalogue};
use crate::physics::Water;
use crate::report::design::village::VillageReport;
use crate::report::solution;
use crate::{Error, Result, Warning};

pub(super) const EXAMPLES: &[Entry] = &[
    embedded!("gufu", "gufu.json", "a made-up solar village of 48 houses, for design village"),
    embedded!("hillside", "hillside.tpo", "a made-up NeatWork survey, for design village"),
    embedded!("village-prices", "village-prices.csv", "made-up prices of small PVC pipe, for design village"),
];

/// Choose pipes, restrictors and any solar pump so that every house gets its share
#[derive(clap::Args)]
#[command(
    after_help = "Example: leat design village survey.tpo --catalog prices.csv -o design.inp --report design.html"
)]
pub(super) struct Village {
    /// A native .json file, a NeatWork .tpo survey, an EPANET .inp file or a GIS file
    network: PathBuf,
    /// A CSV file of pipe sizes and prices [default: the network's list, or else its pipes are kept]
    #[arg(long, visible_alias = "catalogue", value_name = "FILE.csv")]
    catalog: Option<String>,
    /// The greatest (most − least) / mean of the taps' flows [default: 0.1]
    #[arg(long, value_name = "SHARE")]
    spread: Option<Share>,
    /// What each open tap should give, such as 0.1L/s [default: the network's]
    #[arg(long, value_parser = quantity::<Flow>("0.1L/s"))]
    flow: Option<Flow>,
    /// The chance that a tap is open, such as 35% [default: the network's, or else 100%]
    #[arg(long, value_name = "SHARE")]
    open_share: Option<Share>,
    /// What burns a house's surplus head [default: tubing]
    #[arg(long, value_name = "KIND", value_parser = ["tubing", "orifice"])]
    restrictor: Option<String>,
    /// Give the transmission line and each of this many tiers one size
    #[arg(long, value_name = "NUMBER")]
    tiers: Option<u32>,
    /// A year of hourly weather for a solar pump: EPW, TMY3, or CSV from PVGIS or the NSRDB
    #[arg(long, value_name = "FILE")]
    weather: Option<String>,
    /// For the random opening of taps [default: 1]
    #[arg(long, value_name = "NUMBER")]
    seed: Option<u32>,
    /// Change any of the village settings, such as least_bore=3mm or solar.panel.price=300
    #[arg(long, value_name = "KEY=VALUE", value_parser = assignment)]
    set: Vec<Value>,
    /// Write the designed network (.inp, .json or .geojson), or the table of houses (.csv)
    #[arg(short, long, value_name = "FILE", value_parser = path_ending_in(&["inp", "json", "geojson", "csv"]))]
    output: Option<PathBuf>,
    #[command(flatten)]
    placement: Placement,
    #[command(flatten)]
    presentation: Presentation,
    #[arg(from_global)]
    encoding: Encoding,
}

impl Village {
    pub fn run(self, units: Units) -> Result<()> {
        self.protect(&self.network)?;
        let file = self.network.display().to_string();
        let mut document = Document::load(&self.network, Detail::Whole, &self.encoding.context())?;
        document.set_crs(self.placement.crs.as_deref())?;
        output::check_layer(self.output.as_deref(), &document)?;
        let settings = self.settings(document.village.take().unwrap_or_default())?;

        let mut warnings = Vec::new();
        let scheme = self.scheme(&settings, &document, &mut warnings)?;
        // The design supplies what an import lacks of these.
        let supplied = ["demands", if scheme.catalogue.is_some() { "diameters" } else { "demands" }];
        document.origin.require_complete(&file, &supplied)?;
        document.origin.needs.clear();
        warnings.extend(document.warnings.drain(..).filter(|warning| warning.code != "incomplete"));
        add_new(&mut warnings, plausibility::of_settings(&settings));

        let village = Design::design(&document.network, &scheme)?;
        warnings.extend(village.warnings.iter().cloned());
        let table = self.output.as_deref().filter(|path| extension(path) == "csv");
        if let Some(path) = self.output.as_deref().filter(|_| table.is_none()) {
            warnings.extend(save(&document, &village, &settings, path)?);
        }
        let wants_report = self.presentation.report.is_some();
        let costs_of_equity =
            if wants_report { village.costs_of_equity(&document.network, &scheme) } else { Vec::new() };
        let title = &solution::title(&document.network, &file);
        let report = VillageReport {
            title,
            scheme: &scheme,
            village: &village,
            costs_of_equity: &costs_of_equity,
            warnings: &warnings,
        };
        if let Some(path) = table {
            output::write_outcome(path, &report)?;
        }
        self.presentation.show(&report, units)
    }

    fn protect(&self, input: &Path) -> Result<()> {
        output::protect(&[Some(input)], &[self.output.as_deref(), self.presentation.report.as_deref()])
    }

    /// The name and text of a file that the settings name.
    fn attachment(&self, path: &str) -> Result<(String, String)> {
        self.protect(Path::new(path))?;
        Ok((path.into(), self.encoding.read(Path::new(path))?))
    }

    /// The network's own settings, with the flags' on top and every path relative to the working folder.
    fn settings(&self, mut settings: VillageSection) -> Result<VillageSection> {
        let of_solar = settings.solar.iter_mut().flat_map(|solar| [&mut solar.weather, &mut solar.pump_catalogue]);
        of_solar.chain([&mut settings.catalogue]).flatten().for_each(|path| *path = beside(&self.network, path));
        let mut flags = json!(VillageSection {
            catalogue: self.catalog.clone(),
            spread: self.spread,
            flow: self.flow,
            open_share: self.open_share,
            tiers: self.tiers,
            seed: self.seed,
            ..VillageSection::default()
        });
        self.weather.as_deref().inspect(|&path| flags["solar"]["weather"] = path.into());
        self.restrictor.as_deref().inspect(|&kind| flags["restrictor"] = kind.into());
        [&flags]
            .into_iter()
            .chain(&self.set)
            .try_fold(settings, |settings, changes| changed(&settings, changes, "--set"))
    }

    fn scheme(&self, settings: &VillageSection, document: &Document, warnings: &mut Vec<Warning>) -> Result<Scheme> {
        let specific_weight = Water::new(&document.network.fluid).specific_weight();
        let mut scheme = Scheme::of(settings)?;
        scheme.catalogue = match &settings.catalogue {
            Some(path) => {
                let (catalogue, doubts) = pipe_catalogue::read(path, &self.attachment(path)?.1, specific_weight)?;
                warnings.extend(doubts);
                Some(catalogue)
            }
            None => {
                settings.listed_pipes(specific_weight).map_err(|message| Error::at(self.network.display(), message))?
            }
        };
        if scheme.tiers.is_some() && scheme.catalogue.is_none() {
            return Err(Error::input("tiers are sized from a --catalog, and none is given"));
        }
        let place = format!("{} or the flags: solar", self.network.display());
        let outputs = [self.output.as_deref(), self.presentation.report.as_deref()];
        let solar = settings.solar.as_ref().map(|solar| {
            crate::cli::input::run_job(self.encoding, &outputs, |context| {
                crate::studies::solar::SolarSite::new(solar, &place, specific_weight, context)
            })
        });
        scheme.solar = solar.transpose()?;
        let of_pipes = scheme.catalogue.as_ref().and_then(|catalogue| catalogue.currency.as_deref());
        match of_pipes.zip(scheme.solar.as_ref().and_then(|solar| solar.currency.as_deref())) {
            Some((pipes, pump)) if currency::code(pipes) != pump => Err(Error::input(format!(
                "the pipes are priced in {pipes}, but the pump and panels in {pump}. Give all prices in one currency"
            ))),
            _ => Ok(scheme),
        }
    }
}

fn save(document: &Document, village: &Design, settings: &VillageSection, path: &Path) -> Result<Vec<Warning>> {
    let (network, village) = match extension(path).as_str() {
        "inp" => (village.equity.network_with_one_formula(), None),
        _ => (village.equity.network.clone(), Some(settings.as_built())),
    };
    Document { network, village, ..document.clone() }.save(path)
}
