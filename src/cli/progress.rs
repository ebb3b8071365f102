//! Shows how far a long run has got, on a terminal only.

use std::io::IsTerminal;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::simulation::{Observer, State};

/// A run that ends sooner than this shows nothing.
const PATIENCE: Duration = Duration::from_millis(500);

pub(super) struct Progress {
    start: Instant,
    bar: Option<ProgressBar>,
}

impl Progress {
    pub fn on_terminal() -> Option<Self> {
        std::io::stderr().is_terminal().then(|| Self { start: Instant::now(), bar: None })
    }
}

impl Observer for Progress {
    fn interval(&mut self, state: State<'_>, _: u64) {
        if self.start.elapsed() > PATIENCE {
            let bar = self.bar.get_or_insert_with(|| {
                let style = ProgressStyle::with_template("simulating {wide_bar} {percent} %, {eta} left");
                ProgressBar::new(state.network().times.duration)
                    .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
                    .with_finish(ProgressFinish::AndClear)
            });
            bar.set_position(state.time());
        }
    }
}
