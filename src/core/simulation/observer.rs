//! What receives the states of a run.

use super::State;

/// Receives the states of a simulation as they are found.
///
/// A closure that takes a [`State`] is an observer of the report times.
pub trait Observer {
    /// The state at a report time.
    fn report(&mut self, _state: State<'_>) {}

    /// The state that stands for the next `seconds`. These cover the whole run, so use them to
    /// add up volumes or energy. A run of no duration gives its one state with zero seconds.
    fn interval(&mut self, _state: State<'_>, _seconds: u64) {}
}

impl<F: FnMut(State<'_>)> Observer for F {
    fn report(&mut self, state: State<'_>) {
        self(state);
    }
}

/// Several observers of one run.
pub struct Observers<'a>(Vec<&'a mut dyn Observer>);

#[doc(hidden)]
impl<'a> Observers<'a> {
    pub fn of(first: &'a mut dyn Observer) -> Self {
        Self(vec![first])
    }

    pub fn and(mut self, next: &'a mut dyn Observer) -> Self {
        self.0.push(next);
        self
    }

    pub fn and_any(self, next: &'a mut Option<impl Observer>) -> Self {
        next.iter_mut().fold(self, |all, next| all.and(next))
    }
}

impl Observer for Observers<'_> {
    fn report(&mut self, state: State<'_>) {
        self.0.iter_mut().for_each(|observer| observer.report(state));
    }

    fn interval(&mut self, state: State<'_>, seconds: u64) {
        self.0.iter_mut().for_each(|observer| observer.interval(state, seconds));
    }
}
