//! Follows the hydraulics with water quality, on a second thread where that is possible.

use std::sync::mpsc::{self, SyncSender};
use std::thread::Scope;

use super::QualityRecord;
use crate::solve::Stream;
use leat_core::quality::StepFlows;
use leat_core::simulation::{Observer, State};

/// Events are sent in batches, since waking a thread takes as long as a small network's step.
const BATCH: usize = 16;
/// The hydraulics may be this many batches ahead, which bounds the memory.
const MOST_AHEAD: usize = 2;

enum Event {
    Step(StepFlows),
    Report,
}

/// Sends events to the other thread. The last of them go when it is dropped.
pub(in crate::solve) struct Outbox {
    sender: SyncSender<Vec<Event>>,
    batch: Vec<Event>,
}

impl Outbox {
    fn push(&mut self, event: Event) {
        self.batch.push(event);
        if self.batch.len() == BATCH {
            self.flush();
        }
    }

    fn flush(&mut self) {
        // Sending fails only if the other thread has panicked, which the scope passes on.
        _ = self.sender.send(std::mem::take(&mut self.batch));
    }
}

impl Drop for Outbox {
    fn drop(&mut self) {
        self.flush();
    }
}

/// Hands each step and report time of a run to the record of its quality, and each report time to a stream.
pub(in crate::solve) enum Follower<'a, 's> {
    InStep { record: Option<&'a mut QualityRecord>, stream: Option<&'a mut Stream<'s>> },
    Behind(Outbox),
}

impl<'a, 's> Follower<'a, 's> {
    /// A stream needs each state and its quality together, so then the hydraulics wait. The record is complete once
    /// the follower has been dropped and the scope has ended.
    pub fn new(
        scope: &'a Scope<'a, '_>,
        record: Option<&'a mut QualityRecord>,
        stream: Option<&'a mut Stream<'s>>,
    ) -> Self {
        match (record, stream) {
            (Some(record), None) if rayon::current_num_threads() > 1 => {
                let (sender, batches) = mpsc::sync_channel(MOST_AHEAD);
                scope.spawn(move || {
                    for event in batches.into_iter().flatten() {
                        match event {
                            Event::Step(step) => record.carry(&step),
                            Event::Report => record.report(),
                        }
                    }
                });
                Self::Behind(Outbox { sender, batch: Vec::new() })
            }
            (record, stream) => Self::InStep { record, stream },
        }
    }
}

impl Observer for Follower<'_, '_> {
    fn report(&mut self, state: State<'_>) {
        match self {
            Self::Behind(outbox) => outbox.push(Event::Report),
            Self::InStep { record, stream } => {
                if let Some(record) = record {
                    record.report();
                }
                if let Some(stream) = stream {
                    stream(state, record.as_ref().map(|record| &record.transport));
                }
            }
        }
    }

    fn interval(&mut self, state: State<'_>, seconds: u64) {
        match self {
            Self::Behind(outbox) => outbox.push(Event::Step(StepFlows::of(state, seconds))),
            Self::InStep { record: Some(record), .. } => record.carry(&StepFlows::of(state, seconds)),
            Self::InStep { record: None, .. } => {}
        }
    }
}
