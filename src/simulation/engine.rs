//! The changing side of a model, and the order of events at one instant.

use super::State;
use super::demands::Demands;
use super::diagnosis::{self, Diagnosis};
use super::tanks::Store;
use crate::Result;
use crate::network::{Action, Command, Component, LinkAction, LinkId, Network, NodeId, NodeKind, Status, Stepping};
use crate::physics::Behaviour;
use crate::solver::Solver;

#[derive(Debug, Clone)]
pub(super) struct Engine {
    pub solver: Solver,
    /// Seconds from the start.
    pub time: u64,
    pub demands: Demands,
    pub stores: Vec<Store>,
    /// What each link that can change has been told, in the order of the links.
    orders: Vec<Order>,
    /// The links in `orders` that the solver may still treat as plain pipework, which takes no commands.
    pending_devices: Vec<LinkId>,
    /// What the caller of a run has asked for at the present time, in order.
    caller_actions: Vec<LinkAction>,
    /// The reservoirs whose heads follow a pattern.
    tidal: Vec<NodeId>,
    pub diagnosis: Diagnosis,
    /// Whether each state is examined.
    pub is_diagnosed: bool,
    /// The step that accurate stepping tries next.
    pub next_step: u64,
    /// Newton steps since the start.
    pub iterations: u64,
}

#[derive(Debug, Clone, Copy)]
struct Order {
    link: LinkId,
    command: Command,
    /// The command that the solver has.
    solved: Command,
    /// The setting that the link's pattern last gave it.
    by_pattern: Option<Command>,
}

impl Order {
    fn initial(network: &Network, link: LinkId) -> Self {
        let command = Command::initial(&network[link]);
        Self { link, command, solved: command, by_pattern: None }
    }
}

impl Engine {
    pub fn new(network: &Network) -> Result<Self> {
        let patterned =
            network.links().map(|(link, _)| link).filter(|link| network[*link].component.pattern().is_some());
        let mut changeable: Vec<LinkId> = network.controlled_links().chain(patterned).collect();
        changeable.sort_unstable();
        changeable.dedup();
        let is_tidal = |node: &NodeId| matches!(network[*node].kind, NodeKind::Boundary { pattern: Some(_), .. });
        let tables = || {
            (
                Demands::new(network),
                Store::all(network),
                Diagnosis::new(network),
                network.nodes().map(|(node, _)| node).filter(is_tidal).collect(),
            )
        };
        let (solver, (demands, stores, diagnosis, tidal)) =
            crate::threads::both(network.links.len(), || Solver::new(network), tables);
        Ok(Self {
            solver: solver?,
            time: 0,
            demands,
            stores,
            orders: changeable.into_iter().map(|link| Order::initial(network, link)).collect(),
            pending_devices: Vec::new(),
            caller_actions: Vec::new(),
            tidal,
            diagnosis,
            is_diagnosed: true,
            next_step: u64::MAX,
            iterations: 0,
        })
    }

    /// Goes back to the start. The solver keeps its last solution to begin from.
    pub fn restart(&mut self, network: &Network) {
        (self.time, self.next_step, self.iterations) = (0, u64::MAX, 0);
        self.caller_actions.clear();
        self.stores.iter_mut().for_each(Store::restart);
        for order in &mut self.orders {
            (order.command, order.by_pattern) = (Command::initial(&network[order.link]), None);
        }
        if self.is_diagnosed {
            self.diagnosis.clear();
        }
    }

    pub fn state<'a>(&'a self, network: &'a Network) -> State<'a> {
        State { network, engine: self }
    }

    pub fn store(&self, node: NodeId) -> Option<&Store> {
        self.stores.binary_search_by_key(&node, |store| store.node).ok().map(|index| &self.stores[index])
    }

    /// Changes the level at which a tank starts.
    pub fn set_initial_level(&mut self, node: NodeId, level: f64) {
        if let Ok(index) = self.stores.binary_search_by_key(&node, |store| store.node) {
            self.stores[index].tank.level = level;
        }
    }

    fn order_index(&self, link: LinkId) -> Option<usize> {
        self.orders.binary_search_by_key(&link, |order| order.link).ok()
    }

    pub fn command(&self, network: &Network, link: LinkId) -> Command {
        self.order_index(link).map_or_else(|| Command::initial(&network[link]), |index| self.orders[index].command)
    }

    /// The commands of all the links that can change.
    pub fn commands(&self) -> impl Iterator<Item = (LinkId, Command)> {
        self.orders.iter().map(|order| (order.link, order.command))
    }

    /// Takes an action on a link. The solver learns of it at the next solve.
    pub fn act(&mut self, network: &Network, link: LinkId, action: Action) {
        if let Some(index) = self.order_index(link) {
            let order = &mut self.orders[index];
            order.command = order.command.after(action, &network[link].component);
        }
    }

    /// Takes an action on any link at the present time, after the patterns and the controls that are due.
    pub fn add_caller_action(&mut self, network: &Network, action: LinkAction) {
        if let Err(index) = self.orders.binary_search_by_key(&action.link, |order| order.link) {
            self.orders.insert(index, Order::initial(network, action.link));
            self.pending_devices.push(action.link);
        }
        self.caller_actions.push(action);
    }

    /// Whether any link has been told something that the last solution does not reflect.
    pub fn has_new_commands(&self) -> bool {
        self.orders.iter().any(|order| !order.command.is_same(order.solved))
    }

    /// Takes back every command given since the last solve.
    pub fn withdraw_commands(&mut self) {
        self.orders.iter_mut().for_each(|order| order.command = order.solved);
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
        self.diagnosis.follow_levels(network, &self.stores, self.time);
        self.diagnosis.check_pattern_change(network, self.time, seconds);
        Ok(seconds)
    }

    /// The command under which the last solution was found.
    pub fn solved_command(&self, network: &Network, link: LinkId) -> Command {
        self.order_index(link).map_or_else(|| Command::initial(&network[link]), |index| self.orders[index].solved)
    }

    /// Finds the state at the present time.
    pub fn settle(&mut self, network: &Network) -> Result<()> {
        self.follow_patterns(network);
        self.apply_controls(network);
        for index in 0..self.caller_actions.len() {
            let LinkAction { link, action } = self.caller_actions[index];
            self.act(network, link, action);
        }
        self.warn_of_undone_commands(network);
        for store in &self.stores {
            self.solver.set_level(store.node, store.head());
            self.solver.set_tank(store.node, store.limits(network.times.stepping), 0.0);
        }
        self.solve(network)?;
        self.apply_pressure_controls(network)?;
        if self.is_diagnosed {
            let mut diagnosis = std::mem::take(&mut self.diagnosis);
            diagnosis.examine(self.state(network));
            self.diagnosis = diagnosis;
        }
        Ok(())
    }

    /// Solves under the present commands.
    pub fn solve(&mut self, network: &Network) -> Result<()> {
        if !self.pending_devices.is_empty() {
            (self.solver.make_devices(network, &self.pending_devices))
                .map_err(|failure| diagnosis::no_solution(network, self.time, &failure))?;
            // A new device starts as the network has it, which an edit of the model may have changed.
            for link in std::mem::take(&mut self.pending_devices) {
                self.refresh_link(network, link);
            }
        }
        for index in 0..self.orders.len() {
            let order = &mut self.orders[index];
            if std::mem::replace(&mut order.solved, order.command) != order.command {
                let link = order.link;
                self.refresh_link(network, link);
            }
        }
        let outcome = self.solver.solve(network);
        self.iterations += u64::from(self.solver.convergence().iterations);
        outcome.map_err(|failure| diagnosis::no_solution(network, self.time, &failure))?;
        self.stores.iter_mut().for_each(|store| store.inflow = self.solver.outflow(store.node));
        Ok(())
    }

    fn follow_patterns(&mut self, network: &Network) {
        if self.demands.advance(network, self.time) {
            self.demands.write(self.solver.demands_mut());
        }
        for &node in &self.tidal {
            if let NodeKind::Boundary { head, pattern } = network[node].kind {
                self.solver.set_level(node, head * network.multiplier(pattern, self.time));
            }
        }
        for order in &mut self.orders {
            let component = &network[order.link].component;
            let Some(pattern) = component.pattern() else { continue };
            let multiplier = network.multiplier(Some(pattern), self.time);
            if let Component::Pump(_) = component {
                let was_overruled = order.by_pattern.is_some_and(|given| !given.is_same(order.command));
                let overruling = order.command;
                order.command = order.command.after(Action::Setting(multiplier), component);
                order.by_pattern = Some(order.command);
                if was_overruled && !overruling.is_same(order.command) {
                    self.diagnosis.undone.push(order.link);
                }
            } else if order.command.status == Status::Active {
                // A valve that a control has shut or opened wide stays so.
                order.command.setting = multiplier * component.setting().unwrap_or(0.0);
            }
        }
    }

    /// Warns of each pump whose pattern overrode a control or a rule, unless a control has just put that right.
    fn warn_of_undone_commands(&mut self, network: &Network) {
        while let Some(link) = self.diagnosis.undone.pop() {
            let order = self.order_index(link).map(|index| self.orders[index]);
            if order.is_some_and(|order| order.by_pattern == Some(order.command)) {
                self.diagnosis.log.link("pattern_undoes_control", &network[link], link, self.time, || {
                    "has a speed pattern, which undoes what a control or rule told it".into()
                });
            }
        }
    }
}
