//! Runs work without the GIL, so that other Python threads go on and Ctrl-C is heard.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::Duration;

use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::failure::Result;
use leat_core::threads;
use leat_io::Context;

/// How often a waiting caller looks for Ctrl-C.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);
/// As much as a main thread has, on which the command does the same work.
const STACK_BYTES: usize = 8 << 20;

/// The threads of this process. A child of `fork`, as `multiprocessing` makes, has none of its parent's threads and
/// would wait for ever on rayon's global pool, so all work runs on this one, which such a child makes afresh.
fn pool(_holding_the_gil: Python<'_>) -> PyResult<&'static ThreadPool> {
    static POOL: Mutex<Option<(u32, &ThreadPool)>> = Mutex::new(None);
    let mut known = POOL.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, pool)) = known.filter(|&(process, _)| process == std::process::id()) {
        return Ok(pool);
    }
    let pool = ThreadPoolBuilder::new().stack_size(STACK_BYTES).build();
    let pool = Box::leak(Box::new(pool.map_err(|error| PyOSError::new_err(error.to_string()))?));
    Ok(known.insert((std::process::id(), pool)).1)
}

/// Runs a job on the pool, and waits for it. A signal that raises an exception cancels the job and ends the wait at
/// once. The job owns all that it uses, so it can be left to stop in its own time.
pub(crate) fn run<T: Send + 'static>(
    py: Python<'_>,
    job: impl FnOnce(Context<'_>) -> leat_core::Result<T> + Send + 'static,
) -> Result<T> {
    let (cancel, (sender, mut receiver)) = (Arc::new(AtomicBool::new(false)), mpsc::channel());
    let flag = Arc::clone(&cancel);
    pool(py)?.spawn(move || {
        _ = sender.send(catch_unwind(AssertUnwindSafe(|| job(Context::default().with_cancel(&flag)))));
    });
    loop {
        let receiver = &mut receiver;
        if let Ok(outcome) = py.detach(move || receiver.recv_timeout(SIGNAL_INTERVAL)) {
            return Ok(outcome.unwrap_or_else(|panic| resume_unwind(panic))?);
        }
        if let Err(interruption) = py.check_signals() {
            cancel.store(true, Ordering::Relaxed);
            return Err(interruption.into());
        }
    }
}

/// Runs one steady state or one time step of a network with this many links. Waking another thread would take as long
/// as the work, so it stays on this thread unless the library would share it out.
pub(crate) fn run_brief<T: Send>(
    py: Python<'_>,
    links: usize,
    work: impl FnOnce() -> leat_core::Result<T> + Send,
) -> Result<T> {
    if threads::is_worthwhile(links) {
        let pool = pool(py)?;
        return Ok(py.detach(|| pool.install(work))?);
    }
    Ok(py.detach(work)?)
}
