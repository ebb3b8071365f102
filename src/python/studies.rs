//! Turns keyword arguments into the settings of a study, and runs it.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use pyo3::prelude::*;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::failure;
use crate::job;
use crate::network::{Network, in_encoding, parse_json};
use crate::outcome::{Outcome, Study};
use leat_core::{Code, Error, Result, Warning};
use leat_io::files::{Disk, Files, Reader};
use leat_io::native::numbers::mark_metres;
use leat_io::native::source::read_value;
use leat_io::native::values::Seconds;
use leat_io::output::write_whole;
use leat_io::{Context, Document, MemoryFiles, is_layer_path};
use leat_studies::fire_flow::{FireFlow, FireFlowSettings};
use leat_studies::import::{Import, ImportSettings};
use leat_studies::pipes::{PipeSizing, PipeSizingSettings};
use leat_studies::retrofit::{Retrofit, RetrofitSettings};
use leat_studies::solar::SolarSettings;
use leat_studies::surge::{Surge, SurgeSettings};
use leat_studies::village::{VillageDesign, VillageSettings};
use leat_studies::{Settings, StorageSettings};

/// What messages call the keyword arguments.
const SOURCE: &str = "the settings";

/// What a study is given.
struct Request {
    document: Option<Arc<Document>>,
    /// The layers of an import, or the files of a log.
    inputs: Vec<PathBuf>,
    /// A file of settings, which `changes` override.
    file: Option<PathBuf>,
    changes: Value,
}

/// Runs a study by its name. `files` are the data frames among its inputs, each as the text of a file with a name.
#[pyfunction]
#[expect(clippy::too_many_arguments)]
pub(crate) fn run_study(
    py: Python<'_>,
    name: String,
    network: Option<&Network>,
    inputs: Vec<PathBuf>,
    file: Option<PathBuf>,
    changes: &str,
    files: Vec<(String, String)>,
    encoding: Option<String>,
) -> failure::Result<Outcome> {
    let document = network.map(Network::document);
    let request = Request { document, inputs, file, changes: parse_json(changes)? };
    let files = OverDisk(files.into_iter().fold(MemoryFiles::new(), |files, (name, text)| files.with(name, text)));
    job::run(py, move |context| {
        request.run(&name, &in_encoding(context.with_files(&files), encoding.as_deref())?).map(Outcome::of)
    })
}

impl Request {
    fn run(&self, name: &str, context: &Context<'_>) -> Result<Box<dyn Study>> {
        Ok(match name {
            "recover" => Box::new(self.recover(context)?),
            "import" => Box::new(self.settings(ImportSettings::load, context)?.run(&self.inputs, context)?),
            "pipes" => Box::new(self.settings(PipeSizingSettings::load, context)?.run(self.document()?, context)?),
            "village" => Box::new(self.village(context)?),
            "solar" => plain(self.settings(SolarSettings::load, context)?.run(context)?),
            "fire_flow" => {
                Box::new(changed(FireFlowSettings::default(), &self.changes)?.run(self.document()?, context)?)
            }
            "surge" => plain(self.surge(context)?),
            "storage" => Box::new(Plain(self.storage(context)?)),
            _ => return Err(Error::input(format!("there is no study called {name}"))),
        })
    }

    fn document(&self) -> Result<&Document> {
        self.document.as_deref().ok_or_else(|| Error::input("this study needs a network"))
    }

    /// The file's settings, or the defaults, with the changes made.
    fn settings<'a, S: Settings + Default>(
        &'a self,
        load: impl FnOnce(&'a Path, &'a Context<'a>) -> Result<S>,
        context: &'a Context<'a>,
    ) -> Result<S> {
        changed(self.file.as_deref().map_or_else(|| Ok(S::default()), |path| load(path, context))?, &self.changes)
    }

    fn recover(&self, context: &Context<'_>) -> Result<Retrofitted> {
        let load = |path| RetrofitSettings::load(path, context);
        let mut settings = self.file.as_ref().map_or_else(|| Ok(RetrofitSettings::default()), load)?;
        if let Some(document) = &self.document {
            settings = settings.over(document)?;
        }
        // These two mean what the command's flags do: a catalogue is for every site, and a named site keeps its values.
        let mut changes = self.changes.clone();
        if let Some(path) = changes["catalogue"].as_str() {
            settings = settings.with_catalogue(path);
        }
        let ids = serde_json::from_value::<Vec<String>>(changes["sites"].clone()).ok();
        if let (Some(_), Some(changes)) = (&ids, changes.as_object_mut()) {
            changes.remove("sites");
        }
        settings = changed(settings, &changes)?;
        if let Some(ids) = ids {
            settings = settings.with_sites(ids);
        }
        let mut study = match &self.document {
            Some(document) => settings.run(document, context)?,
            None => settings.run_logs(&self.inputs, context)?,
        };
        // The command shows the turbines and then fails. An exception would lose them.
        let unfair = study.fair_shares_error().map(|error| format!("its taps have no table of restrictors: {error}"));
        study.add_warnings(unfair.map(|message| Warning::new(Code::NoFairShares, message)));
        Ok(Retrofitted { study, original: self.document.clone() })
    }

    fn village(&self, context: &Context<'_>) -> Result<VillageDesign> {
        let mut document = self.document()?.clone();
        let settings = match &self.file {
            Some(path) => VillageSettings::load(path, context)?,
            None => VillageSettings::take_from(&mut document),
        };
        changed(settings, &self.changes)?.run(&document, context)
    }

    fn surge(&self, context: &Context<'_>) -> Result<Surge> {
        let load = |path| SurgeSettings::load(path, context);
        let mut settings = self.file.as_ref().map_or_else(|| Ok(SurgeSettings::default()), load)?;
        // These three mean what the command's flags do.
        let mut changes = self.changes.clone();
        let closing: BTreeMap<String, Seconds> = take(&mut changes, "close")?;
        let opening: BTreeMap<String, Seconds> = take(&mut changes, "open")?;
        let tripping: Vec<String> = take(&mut changes, "trip")?;
        settings = closing.iter().fold(settings, |settings, (id, time)| settings.closing(id, time.0));
        settings = opening.iter().fold(settings, |settings, (id, time)| settings.opening(id, time.0));
        settings = tripping.iter().fold(settings, |settings, id| settings.tripping(id));
        changed(settings, &changes)?.run(self.document()?, context)
    }

    fn storage(&self, context: &Context<'_>) -> Result<Box<dyn leat_report::Outcome + Send>> {
        let path =
            self.file.as_ref().ok_or_else(|| Error::input("a storage study needs its file or its dictionary"))?;
        let settings = StorageSettings::load(path, context)?;
        match in_metres(&self.changes, || settings.schema()) {
            Some(changes) => settings.merged(&changes, SOURCE)?.run(context),
            None => settings.run(context),
        }
    }
}

fn changed<S: Settings>(settings: S, changes: &Value) -> Result<S> {
    match in_metres(changes, S::schema) {
        Some(changes) => settings.merged(&changes, SOURCE),
        None => Ok(settings),
    }
}

/// Takes out a keyword that is no key of the settings.
fn take<T: DeserializeOwned + Default>(changes: &mut Value, key: &str) -> Result<T> {
    let given = changes.as_object_mut().and_then(|changes| changes.remove(key));
    given.map_or_else(|| Ok(T::default()), |value| read_value(&value, &format!("{SOURCE}: {key}")))
}

/// The changes with a unit on each pressure, if there are any. Merging none would still round the file's values.
fn in_metres(changes: &Value, schema: impl FnOnce() -> Value) -> Option<Value> {
    let mut changes = Value::Object(changes.as_object().filter(|changes| !changes.is_empty())?.clone());
    mark_metres(&schema(), &mut changes);
    Some(changes)
}

/// Files in memory, and behind them the disk.
struct OverDisk(MemoryFiles);

impl Files for OverDisk {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Reader + '_>> {
        self.0.open(path).or_else(|_| Disk.open(path))
    }
}

/// A study that makes no network.
struct Plain(Box<dyn leat_report::Outcome + Send>);

fn plain(outcome: impl leat_report::Outcome + Send + 'static) -> Box<dyn Study> {
    Box::new(Plain(Box::new(outcome)))
}

impl Study for Plain {
    fn outcome(&self) -> &dyn leat_report::Outcome {
        &*self.0
    }
}

/// Makes a study of each result that has a document, and says how it writes that.
macro_rules! with_document {
    ($($result:ty: $save:expr;)*) => {$(
        impl Study for $result {
            fn outcome(&self) -> &dyn leat_report::Outcome {
                self
            }

            fn document(&self) -> Option<Document> {
                Some(<$result>::document(self).clone())
            }

            fn save_network(&self, path: &Path) -> Result<Vec<Warning>> {
                $save(self, path)
            }
        }
    )*};
}

with_document! {
    Import: |import: &Import, path| import.document().save(path);
    PipeSizing: PipeSizing::save;
    VillageDesign: VillageDesign::save;
}

impl Study for FireFlow {
    fn outcome(&self) -> &dyn leat_report::Outcome {
        self
    }

    fn save_network(&self, path: &Path) -> Result<Vec<Warning>> {
        if !is_layer_path(path) {
            return Err(Error::at(path.display(), "an .inp file holds no fire flows. Write a .geojson or .gpkg file"));
        }
        self.save_layer(path)
    }
}

struct Retrofitted {
    study: Retrofit,
    /// `None` in the study of a log.
    original: Option<Arc<Document>>,
}

impl Study for Retrofitted {
    fn outcome(&self) -> &dyn leat_report::Outcome {
        &self.study
    }

    fn document(&self) -> Option<Document> {
        let mut document = self.original.as_ref()?.with_network(self.study.retrofitted_network()?.clone());
        document.recovery = None;
        Some(document)
    }

    fn save_network(&self, path: &Path) -> Result<Vec<Warning>> {
        if !is_layer_path(path) {
            return self.study.save_network(path);
        }
        let (layer, warnings) = self.study.sites_layer(path)?;
        write_whole(path, |out| out.write_all(&layer)).map(|()| warnings)
    }
}
