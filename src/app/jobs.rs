//! Long work. A route starts a job and answers with its [`Ticket`]; the page then asks how it is going until it ends.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use axum::extract::{Path, State};
use axum::routing::get;
use axum::{Json, Router};
use serde::Serialize;
use serde_json::value::{RawValue, to_raw_value};
use tokio::sync::watch;

use crate::Session;
use crate::failure::{Failure, Reply};
use leat_core::{Error, Progress, Result};
use leat_io::Context;

/// As much as a main thread has, on which the command does the same work.
pub(crate) const STACK_BYTES: usize = 8 << 20;
/// A question about a job waits this long for its end, before it is answered with the progress.
const PATIENCE: Duration = Duration::from_millis(200);
/// A page that was closed never collects its jobs, so the oldest beyond this many are dropped.
const MOST_JOBS: usize = 32;

pub(crate) fn routes() -> Router<Session> {
    Router::new().route("/jobs/{job}", get(status).delete(cancel))
}

#[derive(Default)]
pub(crate) struct Jobs {
    by_number: Mutex<BTreeMap<u64, Arc<Job>>>,
    started: AtomicU64,
}

#[derive(Default)]
struct Job {
    is_cancelled: AtomicBool,
    progress: Mutex<Option<Progress>>,
    end: watch::Sender<Option<Status>>,
}

#[derive(Clone, Serialize)]
#[serde(tag = "state", rename_all = "snake_case")]
enum Status {
    Running { stage: Option<&'static str>, share: Option<f64> },
    Done { value: Box<RawValue> },
    Failed { failure: Failure },
}

/// The number by which the page follows a job.
#[derive(Serialize)]
pub(crate) struct Ticket {
    job: u64,
}

/// Locks a mutex. A job that panicked must not take the others with it.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Does brief work on another thread, so that the server goes on answering.
pub(crate) async fn off_thread<T: Send + 'static>(work: impl FnOnce() -> Result<T> + Send + 'static) -> Reply<T> {
    let panicked = |error| Error::input(format!("leat has a fault of its own, which is worth reporting: {error}"));
    Ok(tokio::task::spawn_blocking(work).await.map_err(panicked)??)
}

impl Session {
    /// Starts a job. Its context has the files that are open now, and no others. What it returns goes to the page.
    pub(crate) fn start_job<T: Serialize>(
        &self,
        work: impl FnOnce(&Context<'_>) -> Result<T> + Send + 'static,
    ) -> Json<Ticket> {
        let (files, job) = (self.workspace.files(), Arc::new(Job::default()));
        let ticket = self.jobs.add(Arc::clone(&job));
        let worker = Arc::clone(&job);
        let run = move || {
            let report = |progress| *lock(&worker.progress) = Some(progress);
            let context =
                Context::default().with_files(&files).with_progress(&report).with_cancel(&worker.is_cancelled);
            to_raw_value(&work(&context)?).map_err(|error| Error::input(error.to_string()))
        };
        tokio::spawn(async move {
            job.end.send_replace(Some(match off_thread(run).await {
                Ok(value) => Status::Done { value },
                Err(failure) => Status::Failed { failure },
            }));
        });
        Json(ticket)
    }
}

impl Jobs {
    fn add(&self, job: Arc<Job>) -> Ticket {
        let number = self.started.fetch_add(1, Ordering::Relaxed);
        let mut jobs = lock(&self.by_number);
        jobs.insert(number, job);
        if jobs.len() > MOST_JOBS {
            let ended = jobs.iter().find(|(_, job)| job.end.borrow().is_some()).map(|(&number, _)| number);
            jobs.retain(|&number, _| Some(number) != ended);
        }
        Ticket { job: number }
    }
}

async fn status(State(session): State<Session>, Path(number): Path<u64>) -> Json<Status> {
    let Some(job) = lock(&session.jobs.by_number).get(&number).cloned() else {
        return Json(Status::Failed { failure: Error::input("this job is no longer kept. Run it again").into() });
    };
    _ = tokio::time::timeout(PATIENCE, job.end.subscribe().wait_for(Option::is_some)).await;
    let (end, progress) = (job.end.borrow().clone(), *lock(&job.progress));
    Json(end.unwrap_or_else(|| Status::Running {
        stage: progress.map(|progress| progress.stage),
        share: progress.filter(|progress| progress.total > 0).map(|at| at.done as f64 / at.total as f64),
    }))
}

async fn cancel(State(session): State<Session>, Path(number): Path<u64>) -> Json<()> {
    if let Some(job) = lock(&session.jobs.by_number).get(&number) {
        job.is_cancelled.store(true, Ordering::Relaxed);
    }
    Json(())
}
