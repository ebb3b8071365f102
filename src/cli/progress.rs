//! A progress bar for jobs that turn out to be long.

use std::io::IsTerminal;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use leat_core::Progress;

/// A job that ends sooner shows no bar.
const PATIENCE: Duration = Duration::from_secs(2);

/// The bar is cleared when this is dropped.
pub(super) struct LazyBar {
    start: Instant,
    /// The bar, and the stage that it shows.
    shown: Mutex<Option<(ProgressBar, &'static str)>>,
}

impl LazyBar {
    pub fn on_terminal() -> Option<Self> {
        std::io::stderr().is_terminal().then(|| Self { start: Instant::now(), shown: Mutex::new(None) })
    }

    pub fn show(&self, Progress { stage, done, total, .. }: Progress) {
        if self.start.elapsed() < PATIENCE {
            return;
        }
        // If another thread is drawing, this report can be missed.
        let Ok(mut shown) = self.shown.try_lock() else { return };
        shown.take_if(|(bar, shown_stage)| *shown_stage != stage || bar.length() != Some(total));
        let (bar, _) = shown.get_or_insert_with(|| {
            let style = ProgressStyle::with_template("{msg} {wide_bar} {percent} %, {eta} left");
            let bar = ProgressBar::new(total).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
            (bar.with_message(stage).with_position(done).with_finish(ProgressFinish::AndClear), stage)
        });
        bar.set_position(done);
    }
}
