//! What the page asks for: a study, its files, and what was typed in its form.

use std::sync::Arc;

use serde::Deserialize;
use serde_json::Value;

use crate::form::{self, Schema};
use leat_core::network::Subject;
use leat_core::{Error, Result};
use leat_io::native::source::read_value;
use leat_io::native::values::Time;
use leat_io::{Context, Document};
use leat_studies::registry::{self, Request, Study, StudyEntry};

#[derive(Default, PartialEq, Deserialize)]
pub(crate) struct Order {
    pub study: String,
    pub network: Option<String>,
    /// The layers of an import, or the files of a log.
    #[serde(default)]
    pub inputs: Vec<String>,
    /// A file of settings.
    pub settings: Option<String>,
    #[serde(default)]
    typed: serde_json::Map<String, Value>,
}

/// The form, once it has been read.
pub(crate) struct Changes {
    pub settings: Value,
    /// Each key that is no setting of the study, with its text.
    pub options: Vec<(&'static str, String)>,
}

/// A study that has been run, and the words of the command that repeats it.
pub(crate) struct Finished {
    pub study: Box<dyn Study>,
    pub command: Vec<String>,
}

impl Order {
    /// That of the map, which solves a network by its own route.
    pub fn to_solve(network: &str) -> Self {
        Self { study: "solve".into(), network: Some(network.into()), ..Self::default() }
    }

    pub fn study(&self) -> Result<&'static StudyEntry> {
        registry::find(&self.study)
    }

    pub fn in_its_encoding<'a>(&self, context: &Context<'a>) -> Result<Context<'a>> {
        match self.typed.get("encoding").and_then(Value::as_str) {
            Some(name) => context.with_encoding(name).map_err(|error| Error::at("encoding", error.to_string())),
            None => Ok(*context),
        }
    }

    /// Its files, with no changes.
    pub fn request(&self, context: &Context<'_>) -> Result<Request> {
        Ok(Request {
            document: self.network.as_ref().map(|name| context.load(name).map(Arc::new)).transpose()?,
            inputs: self.inputs.iter().map(Into::into).collect(),
            file: self.settings.as_ref().map(Into::into),
            changes: Value::Null,
        })
    }

    /// Its files, with every change made.
    pub fn changed_request(&self, context: &Context<'_>) -> Result<(Request, Changes)> {
        let (study, mut request) = (self.study()?, self.request(context)?);
        let mut settings = Schema::of(study, &request, context)?.read(&self.typed.clone().into())?;
        let mut take = |key| Some((key, settings.as_object_mut()?.shift_remove(key)?.as_str()?.to_owned()));
        let options: Vec<_> = form::options(study, &request).into_iter().filter_map(&mut take).collect();
        if let Some(document) = &mut request.document {
            options.iter().try_for_each(|(key, text)| apply(key, text, Arc::make_mut(document)))?;
        }
        request.changes = settings.clone();
        Ok((request, Changes { settings, options }))
    }

    pub fn run(&self, context: &Context<'_>) -> Result<Finished> {
        let context = &self.in_its_encoding(context)?;
        let (request, changes) = self.changed_request(context)?;
        let command = super::command::words(self.study()?, self, &changes);
        Ok(Finished { study: (self.study()?.run)(&request, context)?, command })
    }

    /// Every file that it names outside its form. The first is what it is about.
    pub fn files(&self) -> impl Iterator<Item = &String> {
        self.network.iter().chain(&self.inputs).chain(&self.settings)
    }
}

/// Changes a network as the command's flag of this name does.
fn apply(option: &str, text: &str, document: &mut Document) -> Result<()> {
    match option {
        "crs" => document.set_crs(Some(text)),
        "duration" => {
            let Time(seconds) = read_value(&text.into(), option)?;
            document.network.set_duration(seconds);
            document.network.validate_part(Subject::Whole)
        }
        _ => Ok(()),
    }
}
