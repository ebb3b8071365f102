//! The state of an extended period simulation, and the order of events at one instant.
//!
//! At each instant, patterns act first, then timed and tank-level controls, then the caller's own actions. The network
//! is solved, and solved again for as long as pressure controls change it. Rules act during the step that follows.

use std::hash::{BuildHasher, Hash, Hasher};

use super::State;
use super::cycle::Cycle;
use super::demands::Demands;
use super::diagnosis::{self, Diagnosis};
use super::tanks::TankState;
use crate::hydraulics::Solver;
use crate::network::{Action, Command, Component, LinkAction, LinkId, Network, NodeId, NodeKind, Status, Stepping};
use crate::physics::Behaviour;
use crate::{Code, Result};

#[derive(Debug, Clone)]
pub(super) struct Engine {
    pub solver: Solver,
    /// Seconds from the start.
    pub time: u64,
    pub demands: Demands,
    pub tanks: Vec<TankState>,
    /// The links whose status or setting can change during a run, in the order of the links.
    controlled: Vec<ControlledLink>,
    /// The links in `controlled` that the solver may still treat as plain pipework, which takes no commands.
    pending_devices: Vec<LinkId>,
    /// What the caller of a run has asked for at the present time, in order.
    caller_actions: Vec<LinkAction>,
    /// The reservoirs whose heads follow a pattern.
    patterned_reservoirs: Vec<NodeId>,
    /// The solutions of the last cycle of the demands, while a run has more cycles to come.
    pub cycle: Option<Cycle>,
    pub diagnosis: Diagnosis,
    /// Whether each state is examined.
    pub is_diagnosed: bool,
    /// The step that accurate stepping tries next.
    pub next_step: u64,
    /// Newton steps since the start.
    pub iterations: u64,
}

/// A link that patterns, controls, rules or the caller can change, with its commanded status and setting.
#[derive(Debug, Clone, Copy)]
struct ControlledLink {
    link: LinkId,
    command: Command,
    /// The command that the solver has.
    solved: Command,
    /// The setting that the link's pattern last gave it.
    by_pattern: Option<Command>,
}

impl ControlledLink {
    fn initial(network: &Network, link: LinkId) -> Self {
        let command = Command::initial(&network[link]);
        Self { link, command, solved: command, by_pattern: None }
    }
}

impl Engine {
    pub fn new(network: &Network) -> Result<Self> {
        let changeable = || {
            let patterned =
                network.links().map(|(link, _)| link).filter(|link| network[*link].component.pattern().is_some());
            let mut links: Vec<LinkId> = network.controlled_links().chain(patterned).collect();
            links.sort_unstable();
            links.dedup();
            links
        };
        let has_head_pattern =
            |node: &NodeId| matches!(network[*node].kind, NodeKind::Boundary { pattern: Some(_), .. });
        let tables = || {
            (
                changeable(),
                Demands::new(network),
                TankState::all(network),
                Diagnosis::new(network),
                network.nodes().map(|(node, _)| node).filter(has_head_pattern).collect(),
            )
        };
        let (solver, (changeable, demands, tanks, diagnosis, patterned_reservoirs)) =
            crate::threads::both(network.links.len(), || Solver::new(network), tables);
        Ok(Self {
            solver: solver?,
            time: 0,
            demands,
            tanks,
            controlled: changeable.into_iter().map(|link| ControlledLink::initial(network, link)).collect(),
            pending_devices: Vec::new(),
            caller_actions: Vec::new(),
            patterned_reservoirs,
            cycle: None,
            diagnosis,
            is_diagnosed: true,
            next_step: u64::MAX,
            iterations: 0,
        })
    }

    /// Goes back to the start. The solver keeps its last solution to begin from.
    pub fn restart(&mut self, network: &Network) {
        (self.time, self.next_step, self.iterations, self.cycle) = (0, u64::MAX, 0, None);
        self.caller_actions.clear();
        self.tanks.iter_mut().for_each(TankState::restart);
        for entry in &mut self.controlled {
            (entry.command, entry.by_pattern) = (Command::initial(&network[entry.link]), None);
        }
        if self.is_diagnosed {
            self.diagnosis.clear();
        }
    }

    pub fn state<'a>(&'a self, network: &'a Network) -> State<'a> {
        State { network, engine: self }
    }

    pub fn tank(&self, node: NodeId) -> Option<&TankState> {
        self.tanks.binary_search_by_key(&node, |tank| tank.node).ok().map(|index| &self.tanks[index])
    }

    /// Changes the level at which a tank starts.
    pub fn set_initial_level(&mut self, node: NodeId, level: f64) {
        if let Ok(index) = self.tanks.binary_search_by_key(&node, |tank| tank.node) {
            self.tanks[index].properties.level = level;
        }
    }

    fn controlled_index(&self, link: LinkId) -> Option<usize> {
        self.controlled.binary_search_by_key(&link, |entry| entry.link).ok()
    }

    pub fn command(&self, network: &Network, link: LinkId) -> Command {
        self.controlled_index(link)
            .map_or_else(|| Command::initial(&network[link]), |index| self.controlled[index].command)
    }

    /// The commands of all the links that can change.
    pub fn commands(&self) -> impl Iterator<Item = (LinkId, Command)> {
        self.controlled.iter().map(|entry| (entry.link, entry.command))
    }

    /// Puts back what [`Self::commands`] gave.
    pub fn restore_commands(&mut self, commands: &[(LinkId, Command)]) {
        for (entry, &(_, command)) in self.controlled.iter_mut().zip(commands) {
            entry.command = command;
        }
    }

    /// Takes an action on a link. The solver learns of it at the next solve.
    pub fn act(&mut self, network: &Network, link: LinkId, action: Action) {
        if let Some(index) = self.controlled_index(link) {
            let entry = &mut self.controlled[index];
            entry.command = entry.command.after(action, &network[link].component);
        }
    }

    /// Takes an action on any link at the present time, after the patterns and the controls that are due.
    pub fn add_caller_action(&mut self, network: &Network, action: LinkAction) {
        if let Err(index) = self.controlled.binary_search_by_key(&action.link, |entry| entry.link) {
            self.controlled.insert(index, ControlledLink::initial(network, action.link));
            self.pending_devices.push(action.link);
        }
        self.caller_actions.push(action);
    }

    /// Whether any link has been told something that the last solution does not reflect.
    pub fn has_new_commands(&self) -> bool {
        self.controlled.iter().any(|entry| !entry.command.is_same(entry.solved))
    }

    /// Takes back every command given since the last solve.
    pub fn withdraw_commands(&mut self) {
        self.controlled.iter_mut().for_each(|entry| entry.command = entry.solved);
    }

    /// Tells the solver of a change to a link's component.
    pub fn refresh_link(&mut self, network: &Network, link: LinkId) {
        let command = self.solved_command(network, link);
        let behaviour = Behaviour::new(&network[link].component, command, self.solver.water());
        self.solver.set_behaviour(link.index(), behaviour);
    }

    /// Chooses a time step of at most `limit` seconds from the solved instant, and moves the tanks over it.
    /// Returns its length. The clock stays at the step's start, and the solver keeps the flows that stand for it.
    pub fn take_step(&mut self, network: &Network, limit: u64) -> Result<u64> {
        if self.time == 0 {
            self.warn_of_rules_already_true(network);
        }
        let planned = match network.times.stepping {
            Stepping::Epanet => self.epanet_step(network, limit)?,
            Stepping::Accurate => self.accurate_step(network, limit)?,
        };
        self.caller_actions.clear();
        // Rules can cut the step short.
        let seconds = self.advance_under_rules(network, planned);
        self.diagnosis.follow_levels(network, &self.tanks, self.time);
        self.diagnosis.check_pattern_change(network, self.time, seconds);
        Ok(seconds)
    }

    /// The command under which the last solution was found.
    pub fn solved_command(&self, network: &Network, link: LinkId) -> Command {
        self.controlled_index(link)
            .map_or_else(|| Command::initial(&network[link]), |index| self.controlled[index].solved)
    }

    /// Applies the patterns and controls at the present time, and solves the steady state.
    pub fn solve_instant(&mut self, network: &Network) -> Result<()> {
        let has_new_demands = self.demands.advance(network, self.time);
        if has_new_demands {
            self.demands.write(self.solver.demands_mut());
        }
        self.follow_patterns(network);
        self.apply_controls(network);
        for index in 0..self.caller_actions.len() {
            let LinkAction { link, action } = self.caller_actions[index];
            self.act(network, link, action);
        }
        self.warn_of_undone_commands(network);
        for tank in &self.tanks {
            self.solver.set_level(tank.node, tank.head());
            self.solver.set_tank(tank.node, tank.limits(network.times.stepping), 0.0);
        }
        self.give_commands(network)?;
        let period = network.times.pattern_period(self.time);
        let operation = (has_new_demands && self.cycle.is_some()).then(|| self.operation(network));
        if let Some((cycle, operation)) = self.cycle.as_ref().zip(operation) {
            cycle.recall(period, operation, &mut self.solver);
        }
        self.solve_as_commanded(network)?;
        if let Some((cycle, operation)) = self.cycle.as_mut().zip(operation) {
            cycle.remember(period, operation, &self.solver);
        }
        self.apply_pressure_controls(network)?;
        if self.is_diagnosed {
            let mut diagnosis = std::mem::take(&mut self.diagnosis);
            diagnosis.examine(self.state(network));
            self.diagnosis = diagnosis;
        }
        Ok(())
    }

    /// A hash of the commands, and of which tanks are full or empty.
    fn operation(&self, network: &Network) -> u64 {
        let mut hasher = foldhash::fast::FixedState::default().build_hasher();
        self.commands().for_each(|(_, command)| (command.status, command.setting.to_bits()).hash(&mut hasher));
        self.tanks.iter().for_each(|tank| tank.limits(network.times.stepping).hash(&mut hasher));
        hasher.finish()
    }

    /// Solves under the present commands.
    pub fn solve(&mut self, network: &Network) -> Result<()> {
        self.give_commands(network)?;
        self.solve_as_commanded(network)
    }

    fn give_commands(&mut self, network: &Network) -> Result<()> {
        if !self.pending_devices.is_empty() {
            (self.solver.make_devices(network, &self.pending_devices))
                .map_err(|failure| diagnosis::no_solution(network, self.time, &failure))?;
            // A new device starts as the network has it, which an edit of the model may have changed.
            for link in std::mem::take(&mut self.pending_devices) {
                self.refresh_link(network, link);
            }
        }
        for index in 0..self.controlled.len() {
            let entry = &mut self.controlled[index];
            if std::mem::replace(&mut entry.solved, entry.command) != entry.command {
                let link = entry.link;
                self.refresh_link(network, link);
            }
        }
        Ok(())
    }

    fn solve_as_commanded(&mut self, network: &Network) -> Result<()> {
        let outcome = self.solver.solve(network);
        self.iterations += u64::from(self.solver.convergence().iterations);
        outcome.map_err(|failure| diagnosis::no_solution(network, self.time, &failure))?;
        self.tanks.iter_mut().for_each(|tank| tank.inflow = self.solver.outflow(tank.node));
        Ok(())
    }

    fn follow_patterns(&mut self, network: &Network) {
        for &node in &self.patterned_reservoirs {
            if let NodeKind::Boundary { head, pattern } = network[node].kind {
                self.solver.set_level(node, head * network.multiplier(pattern, self.time));
            }
        }
        for entry in &mut self.controlled {
            let component = &network[entry.link].component;
            let Some(pattern) = component.pattern() else { continue };
            let multiplier = network.multiplier(Some(pattern), self.time);
            if let Component::Pump(_) = component {
                let was_overruled = entry.by_pattern.is_some_and(|given| !given.is_same(entry.command));
                let overruling = entry.command;
                entry.command = entry.command.after(Action::Setting(multiplier), component);
                entry.by_pattern = Some(entry.command);
                if was_overruled && !overruling.is_same(entry.command) {
                    self.diagnosis.undone.push(entry.link);
                }
            } else if entry.command.status == Status::Active {
                // A valve that a control has shut or opened wide stays so.
                entry.command.setting = multiplier * component.setting().unwrap_or(0.0);
            }
        }
    }

    /// Warns of each pump whose pattern overrode a control or a rule, unless a control has just put that right.
    fn warn_of_undone_commands(&mut self, network: &Network) {
        while let Some(link) = self.diagnosis.undone.pop() {
            let entry = self.controlled_index(link).map(|index| self.controlled[index]);
            if entry.is_some_and(|entry| entry.by_pattern == Some(entry.command)) {
                self.diagnosis.log.link(Code::PatternUndoesControl, &network[link], link, self.time, || {
                    "has a speed pattern, which undoes what a control or rule told it".into()
                });
            }
        }
    }
}
