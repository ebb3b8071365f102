//! The latest results of each study.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use axum::body::Bytes;

use super::order::{Finished, Order};
use crate::jobs::lock;
use crate::workspace::OpenFiles;
use leat_core::{Error, Result};

/// A result may be large, so only this many of each study are kept.
const MOST_KEPT: usize = 4;

/// The oldest first.
#[derive(Default)]
pub(crate) struct Runs(Mutex<Vec<Arc<Run>>>);

pub(crate) struct Run {
    pub number: u64,
    pub order: Order,
    /// Those of all the files that were open, since settings may name any of them.
    versions: Vec<u64>,
    pub finished: Mutex<Finished>,
    /// The files that are waiting to be downloaded, by name.
    pub prepared: Mutex<HashMap<String, Bytes>>,
}

fn versions(files: &OpenFiles) -> Vec<u64> {
    files.iter().map(|file| file.version).collect()
}

impl Runs {
    pub fn add(&self, order: Order, files: &OpenFiles, finished: Finished) -> u64 {
        let mut runs = lock(&self.0);
        let number = runs.iter().map(|run| run.number + 1).max().unwrap_or(0);
        let rivals: Vec<usize> = (0..runs.len()).filter(|&at| runs[at].order.study == order.study).collect();
        if rivals.len() >= MOST_KEPT {
            runs.remove(rivals[0]);
        }
        let (versions, finished) = (versions(files), Mutex::new(finished));
        runs.push(Arc::new(Run { number, order, versions, finished, prepared: Mutex::default() }));
        number
    }

    /// The number of a run of this order on these very files. It becomes the newest.
    pub fn find(&self, order: &Order, files: &OpenFiles) -> Option<u64> {
        let (mut runs, versions) = (lock(&self.0), versions(files));
        let position = runs.iter().position(|run| run.order == *order && run.versions == versions)?;
        runs[position..].rotate_left(1);
        runs.last().map(|run| run.number)
    }

    pub fn get(&self, number: u64) -> Result<Arc<Run>> {
        let run = lock(&self.0).iter().find(|run| run.number == number).cloned();
        run.ok_or_else(|| Error::input("this result is no longer kept. Run the study again"))
    }
}
