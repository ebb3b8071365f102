//! Makes the water balance of each pocket add up.
//!
//! No level feeds a pocket, so it has only what valves and injections give it. Where that is
//! less than its demands, each gets the same share. Valves then see its heads as far below all
//! real ones, or far above if it has too much, and that tells them whether to open.

use super::Solver;

/// How far an undetermined head stands from real ones, in metres.
pub(super) const FAR: f64 = 1e8;
/// Flows that differ by less than this balance.
pub(super) const BALANCE: f64 = 1e-8;

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(super) enum Supply {
    /// Nothing comes in.
    #[default]
    Dry,
    /// Fixed demands take all that comes in, and get this share of what they want.
    Short(f64),
    /// Pressure-dependent outlets take the rest, and so set the heads.
    Floating,
    /// Exactly what every outlet wants comes in.
    Matched,
    /// More comes in than can leave; injections are cut to this share.
    Surplus(f64),
}

impl Supply {
    pub fn has_heads(self) -> bool {
        self == Self::Floating
    }

    /// What to add to a head before a valve compares it with another.
    pub fn shift(self) -> f64 {
        match self {
            Self::Dry => -3.0 * FAR,
            Self::Short(share) => (share - 2.0) * FAR,
            Self::Floating => 0.0,
            Self::Matched => -FAR / 2.0,
            Self::Surplus(_) => FAR,
        }
    }

    /// The part of a fixed demand, or of an injection, that takes place.
    pub fn served(self, demand: f64) -> f64 {
        match self {
            Self::Dry => 0.0,
            Self::Short(share) if demand > 0.0 => share * demand,
            Self::Surplus(share) if demand < 0.0 => share * demand,
            _ => demand,
        }
    }
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Pocket {
    pub supply: Supply,
    /// The sum of its fixed demands.
    pub wanted: f64,
    pub injected: f64,
    /// The most that its pressure-dependent outlets can take.
    pub capacity: f64,
    /// What those at heads that a valve holds take instead.
    pinned: f64,
    /// Through its borders: all that comes in, and that less all that goes out.
    gross_inflow: f64,
    net_inflow: f64,
    /// Whether any of its outlets responds to the head in this iteration.
    pub has_slack: bool,
}

impl Pocket {
    fn judge(&self) -> Supply {
        let available = self.net_inflow + self.injected - self.pinned;
        let most = self.wanted + self.capacity;
        match () {
            _ if self.gross_inflow + self.injected <= BALANCE => Supply::Dry,
            _ if (available - most).abs() <= BALANCE => Supply::Matched,
            _ if available <= 0.0 => Supply::Short(0.0),
            _ if available <= self.wanted + BALANCE => Supply::Short((available / self.wanted).min(1.0)),
            _ if available < most => Supply::Floating,
            _ if most + self.pinned <= self.net_inflow => Supply::Surplus(0.0),
            _ => Supply::Surplus((most + self.pinned - self.net_inflow) / self.injected),
        }
    }

    /// What is left for its pressure-dependent outlets.
    pub fn spare(&self) -> f64 {
        self.net_inflow + self.injected - self.wanted
    }

    /// The flow that is forced in (or, if negative, out) with nowhere to go.
    pub fn imbalance(&self) -> f64 {
        match self.supply {
            Supply::Dry | Supply::Short(0.0) => (self.net_inflow + self.injected).min(0.0),
            Supply::Surplus(0.0) => self.net_inflow - self.wanted - self.capacity,
            _ => 0.0,
        }
    }
}

impl Solver {
    pub(super) fn supply_at(&self, slot: u32) -> Option<Supply> {
        self.zones.pocket_of(slot).map(|pocket| self.pockets[pocket].supply)
    }

    /// FlowTotals what each pocket asks for. Needed after the pockets or the demands change.
    pub(super) fn total_pocket_demands(&mut self) {
        for (index, pocket) in self.pockets.iter_mut().enumerate() {
            (pocket.wanted, pocket.injected, pocket.capacity, pocket.pinned) = (0.0, 0.0, 0.0, 0.0);
            for demand in self.zones.nodes_of(index).map(|node| self.fixed_demands[node]) {
                pocket.wanted += demand.max(0.0);
                pocket.injected -= demand.min(0.0);
            }
        }
        if !self.pockets.is_empty() {
            for tap in &self.taps {
                let Some(pocket) = self.zones.pocket_of(tap.slot) else { continue };
                match self.holders[tap.slot as usize] {
                    Some(_) => self.pockets[pocket].pinned += tap.lawful_flow(self.heads[tap.slot as usize]),
                    None => self.pockets[pocket].capacity += tap.law.max_flow,
                }
            }
        }
    }

    /// Shares out what flows into each pocket now.
    pub(super) fn balance_pockets(&mut self) {
        if self.pockets.is_empty() {
            return;
        }
        for pocket in &mut self.pockets {
            (pocket.gross_inflow, pocket.net_inflow) = (0.0, 0.0);
        }
        let chain_borders = self.zones.borders.iter().map(|&chain| chain as usize);
        for edge in chain_borders.chain(self.chains.count()..self.edges.len()) {
            let [from, to] = self.edges[edge].ends.map(|slot| self.zones.pocket_of(slot));
            for (pocket, inflow) in [(from, -self.flows[edge]), (to, self.flows[edge])] {
                if let Some(pocket) = pocket.filter(|_| from != to) {
                    self.pockets[pocket].gross_inflow += inflow.max(0.0);
                    self.pockets[pocket].net_inflow += inflow;
                }
            }
        }
        let mut has_dried = false;
        for (index, pocket) in self.pockets.iter_mut().enumerate() {
            let supply = pocket.judge();
            if supply != pocket.supply {
                self.stale.loads |= pocket.wanted + pocket.injected > 0.0;
                has_dried |= supply == Supply::Dry;
                pocket.supply = supply;
            }
            let anchor = self.zones.anchor(index) as usize;
            self.mobility[anchor] = f64::from(supply.has_heads() && self.holders[anchor].is_none());
            if !supply.has_heads() && self.holders[anchor].is_none() && self.heads[anchor].abs() > FAR / 100.0 {
                // A wild step on the way here left it, and it would outweigh the shift.
                self.heads[anchor] = 0.0;
            }
        }
        if has_dried {
            self.still_dry_pockets();
        }
    }

    /// Stops the water in dry pockets, which Newton's method would only slow by half each time.
    fn still_dry_pockets(&mut self) {
        for edge in 0..self.edges.len() {
            let [from, to] = self.edges[edge].ends.map(|slot| self.zones.pocket_of(slot));
            let is_set = edge.checked_sub(self.chains.count()).is_some_and(|at| self.devices[at].set_flow().is_some());
            if from == to && !is_set && from.is_some_and(|pocket| self.pockets[pocket].supply == Supply::Dry) {
                self.flows[edge] = 0.0;
            }
        }
    }
}
