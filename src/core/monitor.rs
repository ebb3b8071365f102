//! How a long job reports its progress, and learns that it is cancelled.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use crate::{Error, Result};

/// How far one stage of a job has come.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done, such as `simulating`.
    pub stage: &'static str,
    /// The work that is done, in the stage's own units.
    pub done: u64,
    /// The whole of the stage's work. A search may end before it has done that much.
    pub total: u64,
}

/// The caller's side of a long job. The default reports to nobody and is never cancelled.
#[derive(Clone, Copy, Default)]
pub struct Monitor<'a> {
    pub on_progress: Option<&'a (dyn Fn(Progress) + Sync)>,
    pub cancel: Option<&'a AtomicBool>,
}

impl<'a> Monitor<'a> {
    /// Begins a stage of `total` units of work.
    pub fn stage(self, name: &'static str, total: u64) -> Stage<'a> {
        Stage { monitor: self, name, total, done: AtomicU64::new(0) }
    }

    /// For work inside a stage, which can be cancelled but has no progress of its own to report.
    pub fn quiet(self) -> Self {
        Self { on_progress: None, ..self }
    }

    /// Fails if the job is cancelled.
    pub fn check(self) -> Result<()> {
        if self.cancel.is_some_and(|cancel| cancel.load(Ordering::Relaxed)) { Err(Error::Cancelled) } else { Ok(()) }
    }
}

/// One stage of a job. Several threads may advance it.
pub struct Stage<'a> {
    monitor: Monitor<'a>,
    name: &'static str,
    total: u64,
    done: AtomicU64,
}

impl<'a> Stage<'a> {
    /// The monitor for work inside this stage. See [`Monitor::quiet`].
    pub fn inner(&self) -> Monitor<'a> {
        self.monitor.quiet()
    }

    /// Reports that `work` more units are done, and fails if the job is cancelled.
    pub fn advance(&self, work: u64) -> Result<()> {
        if let Some(report) = self.monitor.on_progress {
            let done = self.done.fetch_add(work, Ordering::Relaxed) + work;
            report(Progress { stage: self.name, done: done.min(self.total), total: self.total });
        }
        self.monitor.check()
    }
}
