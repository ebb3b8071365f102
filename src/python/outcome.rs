//! The result of any study, in each of its forms.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use pyo3::prelude::*;

use crate::failure::Result;
use crate::job;
use crate::network::Network;
use crate::warnings::Warnings;
use leat_core::{Error, UnitSystem, Warning};
use leat_io::extension;
use leat_io::output::write_whole;
use leat_studies::registry::Study;

/// The columns of the summary as text.
const WIDTH: usize = 100;

#[pyclass(frozen, module = "leat._native")]
pub(crate) struct Outcome {
    study: Arc<Mutex<Box<dyn Study>>>,
    warnings: Vec<Warning>,
}

fn unit_system(name: &str) -> leat_core::Result<UnitSystem> {
    match name.to_lowercase().as_str() {
        "si" => Ok(UnitSystem::Si),
        "us" => Ok(UnitSystem::Us),
        _ => Err(Error::at("units", format!("is \"{name}\", and must be \"si\" or \"us\""))),
    }
}

fn written(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> leat_core::Result<String> {
    let mut bytes = Vec::new();
    write(&mut bytes).map_err(|error| Error::input(format!("the results cannot be written: {error}")))?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

impl Outcome {
    pub fn of(study: Box<dyn Study>) -> Self {
        Self { warnings: study.outcome().warnings().to_vec(), study: Arc::new(Mutex::new(study)) }
    }

    fn with<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&dyn Study) -> leat_core::Result<T> + Send + 'static,
    ) -> Result<T> {
        let study = Arc::clone(&self.study);
        job::run(py, move |_| work(&**study.lock().unwrap_or_else(PoisonError::into_inner)))
    }
}

#[pymethods]
impl Outcome {
    fn warnings(&self) -> Warnings {
        Warnings(self.warnings.clone())
    }

    fn json(&self, py: Python<'_>) -> Result<String> {
        self.with(py, |study| written(|out| study.outcome().write_json(out)))
    }

    fn summary_text(&self, py: Python<'_>, units: &str) -> Result<String> {
        let units = unit_system(units)?;
        self.with(py, move |study| Ok(study.outcome().summary().to_text(WIDTH, units)))
    }

    /// A fragment, which takes the style of the page that it is put in.
    fn summary_html(&self, py: Python<'_>) -> Result<String> {
        self.with(py, |study| Ok(study.outcome().summary().to_html_fragment(UnitSystem::Si)))
    }

    fn report_html(&self, py: Python<'_>, units: &str) -> Result<String> {
        let units = unit_system(units)?;
        self.with(py, move |study| Ok(study.outcome().report().to_html(units)))
    }

    fn network(&self, py: Python<'_>) -> Result<Option<Network>> {
        self.with(py, |study| Ok(study.document().map(Network::from)))
    }

    fn save(&self, py: Python<'_>, path: PathBuf, units: &str) -> Result<Warnings> {
        let units = unit_system(units)?;
        self.with(py, move |study| {
            let outcome = study.outcome();
            match extension(&path).as_str() {
                "html" | "htm" => write_whole(&path, |out| out.write_all(outcome.report().to_html(units).as_bytes()))?,
                "json" => write_whole(&path, |out| outcome.write_json(out))?,
                "csv" => write_whole(&path, |out| outcome.write_csv(out))?,
                "inp" | "geojson" | "gpkg" => return study.save_network(&path).map(Warnings),
                _ => {
                    return Err(Error::at(
                        path.display(),
                        "a result is saved as .html, .json, .csv, .inp, .geojson or .gpkg",
                    ));
                }
            }
            Ok(Warnings(Vec::new()))
        })
    }
}
