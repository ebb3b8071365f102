//! An extended period simulation whose loop the caller owns.

use std::borrow::BorrowMut;

use super::cycle::Cycle;
use super::{Model, State};
use crate::network::{Action, LinkAction, LinkId, Status};
use crate::{Result, Warning};

/// An extended period simulation in progress, which the caller advances one time step at a time.
///
/// [`Model::start`] gives a run that borrows its model, and [`Run::new`] can also take a model to own. To stop a
/// run, drop it. Nothing that a run does changes the network, so the next run starts from the same state.
///
/// ```
/// use leat::{Conduit, Friction, Model, Network, Node, Status, Tank};
///
/// let mut network = Network::new();
/// let tank = network.add_node(Node::tank("tank", 30.0, Tank::cylinder(10.0, 3.0, 4.0)))?;
/// let village = network.add_node(Node::junction("village", 0.0, 0.005))?;
/// let main = network.add_link("main", tank, village, Conduit::new(500.0, 0.1, Friction::HazenWilliams(120.0)))?;
/// network.set_duration(6 * 3600);
///
/// let mut model = Model::new(network)?;
/// let mut run = model.start();
/// let mut delivered = 0.0;
/// while let Some(step) = run.advance()? {
///     delivered += step.state().flow(main) * step.duration() as f64;
///     if run.time() == 2 * 3600 {
///         run.set_status(main, Status::Closed)?;
///     }
/// }
/// assert!((delivered - 0.005 * 7200.0).abs() < 1e-6);
/// # Ok::<(), leat::Error>(())
/// ```
///
/// # Instants and steps
///
/// [`solve`](Self::solve) gives the state at the present instant, which is what reports show.
/// [`advance`](Self::advance) gives the state that stands for a whole step, which is what volumes, energy and the
/// transport of a substance need. With [`Stepping::Accurate`](crate::network::Stepping::Accurate) the two differ while tank
/// levels move, because a step's flows are taken from within the step and not from its start.
///
/// # Changing a link
///
/// A change of status or setting acts as a simple control would at the present time, after the network's own timed
/// and tank-level controls. It holds until a control, a rule or the link's pattern changes the link again. A pattern
/// does so at the next step.
#[derive(Debug, Clone)]
pub struct Run<M> {
    model: M,
    phase: Phase,
    is_finished: bool,
}

/// What the model's solver holds.
#[derive(Debug, Clone, Copy)]
enum Phase {
    /// Nothing that is valid at the present instant.
    Unsolved,
    /// The state at the present instant.
    Solved,
    /// The state that stands for the last step. The model's clock is still at the start of that step.
    Stepped { seconds: u64 },
}

/// One time step of a [`Run`].
#[derive(Debug, Clone, Copy)]
pub struct Step<'a> {
    state: State<'a>,
    duration: u64,
}

impl<'a> Step<'a> {
    /// The state that stands for the whole step. Its [`time`](State::time) is the start of the step.
    pub fn state(self) -> State<'a> {
        self.state
    }

    /// The length of the step, in seconds.
    pub fn duration(self) -> u64 {
        self.duration
    }
}

impl<M: BorrowMut<Model>> Run<M> {
    /// Starts a run of a `Model` or a `&mut Model` at time zero. Nothing is solved yet.
    pub fn new(mut model: M) -> Self {
        let Model { network, engine } = model.borrow_mut();
        engine.restart(network);
        engine.cycle = Cycle::new(network, engine.demands.patterns());
        Self { model, phase: Phase::Unsolved, is_finished: false }
    }

    /// The model that is being run.
    pub fn model(&self) -> &Model {
        self.model.borrow()
    }

    /// Ends the run, and gives its model back.
    pub fn into_model(self) -> M {
        self.model
    }

    /// The present time, in seconds from the start. This is the end of the last step, and the start of the next.
    pub fn time(&self) -> u64 {
        match self.phase {
            Phase::Unsolved | Phase::Solved => self.model().engine.time,
            Phase::Stepped { seconds } => self.model().engine.time + seconds,
        }
    }

    /// Whether the present time is one of the network's report times.
    pub fn is_report_time(&self) -> bool {
        self.model().network.times.is_reported(self.time())
    }

    /// Whether the run has reached the end of its duration, and has no step left to give.
    pub fn is_finished(&self) -> bool {
        self.is_finished
    }

    /// What a reader of the run so far should know: one entry for each condition.
    pub fn warnings(&self) -> Vec<Warning> {
        self.model().warnings()
    }

    /// The state at the present instant. It is solved once, and again only after a link is changed, so asking for it
    /// does not alter the run.
    ///
    /// # Errors
    /// If no state satisfies the equations. The run stays at this time, so the caller may change a link and try again.
    pub fn solve(&mut self) -> Result<State<'_>> {
        if !matches!(self.phase, Phase::Solved) {
            self.discard_solution();
            let Model { network, engine } = self.model.borrow_mut();
            engine.solve_instant(network)?;
            self.phase = Phase::Solved;
        }
        Ok(self.model().last_state())
    }

    /// Takes the next time step, or returns `None` at the end of the run.
    ///
    /// A step ends at the next hydraulic, pattern or report step, or sooner if a tank fills or empties, a control or
    /// a rule acts, or accuracy needs it. The steps cover the whole duration. A run of no duration has one step, of
    /// zero seconds.
    ///
    /// # Errors
    /// If no state satisfies the equations. The run stays at this time, so the caller may change a link and try again.
    pub fn advance(&mut self) -> Result<Option<Step<'_>>> {
        self.advance_until(u64::MAX)
    }

    /// As [`advance`](Self::advance), but the step ends at `time` at the latest, and `None` is returned once the run
    /// has reached `time`. Call it in a loop to bring a run to any second.
    ///
    /// # Errors
    /// As for [`advance`](Self::advance).
    pub fn advance_until(&mut self, time: u64) -> Result<Option<Step<'_>>> {
        if self.is_finished || self.time() >= time {
            return Ok(None);
        }
        self.solve()?;
        let Model { network, engine } = self.model.borrow_mut();
        if engine.time >= network.times.duration {
            engine.diagnosis.check_water_balance(network, &engine.tanks);
            (self.is_finished, engine.cycle) = (true, None);
            return Ok((network.times.duration == 0).then(|| Step { state: engine.state(network), duration: 0 }));
        }
        // If the step fails, the solver no longer holds the instant's state.
        self.phase = Phase::Unsolved;
        let seconds = engine.take_step(network, time - engine.time)?;
        self.phase = Phase::Stepped { seconds };
        Ok(Some(Step { state: engine.state(network), duration: seconds }))
    }

    /// Opens or closes any link from the present time, or makes a valve `Active` again. See [`Action::Status`].
    ///
    /// The first change to a plain pipe makes the solver analyse the network again, which takes about as long as
    /// [`Model::new`]. Changes made at the same time share one analysis.
    ///
    /// # Errors
    /// If the network has no such link.
    pub fn set_status(&mut self, link: LinkId, status: Status) -> Result<()> {
        self.act(LinkAction::new(link, Action::Status(status)))
    }

    /// Changes a link's [setting](crate::network::Component::setting) from the present time, and puts it in force.
    ///
    /// # Errors
    /// If the link has no setting, or the setting makes no sense. The run is then unchanged.
    pub fn set_setting(&mut self, link: LinkId, setting: f64) -> Result<()> {
        self.act(LinkAction::new(link, Action::Setting(setting)))
    }

    fn act(&mut self, action: LinkAction) -> Result<()> {
        self.model().network.validate_action(action)?;
        self.discard_solution();
        let Model { network, engine } = self.model.borrow_mut();
        engine.add_caller_action(network, action);
        Ok(())
    }

    /// Brings the model's clock to the present time, at which it has yet to be solved.
    fn discard_solution(&mut self) {
        let time = self.time();
        self.model.borrow_mut().engine.time = time;
        self.phase = Phase::Unsolved;
    }
}
