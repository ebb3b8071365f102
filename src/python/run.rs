//! An extended period simulation that Python advances.

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;

use crate::failure::Result;
use crate::job;
use crate::network::find_link;
use crate::quantity::{Quantity, Record, status_of};
use crate::warnings::Warnings;
use leat_core::simulation::{self, Model};

#[pyclass(module = "leat._native")]
pub(crate) struct Run(simulation::Run<Model>);

impl Run {
    pub fn of(model: Model) -> Self {
        Self(simulation::Run::new(model))
    }

    fn link_count(&self) -> usize {
        self.0.model().network().links.len()
    }
}

#[pymethods]
impl Run {
    #[getter]
    fn time(&self) -> u64 {
        self.0.time()
    }

    #[getter]
    fn is_finished(&self) -> bool {
        self.0.is_finished()
    }

    fn warnings(&self) -> Warnings {
        Warnings(self.0.warnings())
    }

    fn solve(&mut self, py: Python<'_>, keep: Vec<PyBackedStr>) -> Result<Record> {
        let quantities = Quantity::named(&keep)?;
        job::run_brief(py, self.link_count(), || Record::of(&quantities, self.0.solve()?))
    }

    /// Returns the start of the step, its length and its results.
    fn advance(
        &mut self,
        py: Python<'_>,
        until: Option<u64>,
        keep: Vec<PyBackedStr>,
    ) -> Result<Option<(u64, u64, Record)>> {
        let quantities = Quantity::named(&keep)?;
        job::run_brief(py, self.link_count(), || {
            let Some(step) = self.0.advance_until(until.unwrap_or(u64::MAX))? else { return Ok(None) };
            Ok(Some((step.state().time(), step.duration(), Record::of(&quantities, step.state())?)))
        })
    }

    fn set_status(&mut self, id: &str, code: f64) -> Result<()> {
        Ok(self.0.set_status(find_link(self.0.model().network(), id)?, status_of(code)?)?)
    }

    fn set_setting(&mut self, id: &str, setting: f64) -> Result<()> {
        Ok(self.0.set_setting(find_link(self.0.model().network(), id)?, setting)?)
    }
}
