//! Follows the hydraulics with water quality, on a second thread where that is possible.

use std::sync::mpsc::{self, SyncSender};
use std::thread::Scope;

use super::QualityRecord;
use crate::solve::Stream;
use leat_core::quality::StepFlows;
use leat_core::simulation::{Observer, State};

/// The hydraulics may be this many events ahead, which bounds the memory.
const MOST_AHEAD: usize = 32;

pub(in crate::solve) enum Event {
    Step(StepFlows),
    Report,
}

/// Hands each step and report time of a run to the record of its quality, and each report time to a stream.
pub(in crate::solve) enum Follower<'a, 's> {
    InStep { record: Option<&'a mut QualityRecord>, stream: Option<&'a mut Stream<'s>> },
    Behind(SyncSender<Event>),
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
                let (sender, events) = mpsc::sync_channel(MOST_AHEAD);
                scope.spawn(move || {
                    for event in events {
                        match event {
                            Event::Step(step) => record.carry(&step),
                            Event::Report => record.report(),
                        }
                    }
                });
                Self::Behind(sender)
            }
            (record, stream) => Self::InStep { record, stream },
        }
    }
}

// Sending fails only if the other thread has panicked, which the scope passes on.
impl Observer for Follower<'_, '_> {
    fn report(&mut self, state: State<'_>) {
        match self {
            Self::Behind(sender) => _ = sender.send(Event::Report),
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
            Self::Behind(sender) => _ = sender.send(Event::Step(StepFlows::of(state, seconds))),
            Self::InStep { record: Some(record), .. } => record.carry(&StepFlows::of(state, seconds)),
            Self::InStep { record: None, .. } => {}
        }
    }
}
