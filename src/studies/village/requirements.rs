//! The head that the planner must plan at each node, corrected by what simulation finds.
//!
//! The planner takes each flow as known. With random taps, loops or a pump it is not, so each node has a margin:
//! the head that was planned there, less the head that the simulated design turned out to have.

use super::SupplyTree;
use super::planner::static_heads;
use super::supply_tree::surface;
use crate::equity::{EquityCriteria, House, Tuning};
use leat_core::Result;
use leat_core::network::{Component, Network};

/// A limit on the head at one branch's far end.
struct HeadRequirement {
    branch: usize,
    kind: Kind,
    head: f64,
    margin: f64,
    /// The last correction that was called for, and what multiplies the next.
    last_change: f64,
    gain: f64,
    /// No margin may ask for more than this.
    ceiling: f64,
}

enum Kind {
    /// The house at this place in the list is to get its flow.
    House(usize),
    /// The pipe is not to suck.
    Pressure,
    /// A tank is to fill.
    Level,
}

pub(super) struct HeadRequirements<'a> {
    requirements: Vec<HeadRequirement>,
    tree: &'a SupplyTree,
    houses: &'a [House],
    criteria: &'a EquityCriteria,
}

/// What a simulated design has beyond each requirement, in metres.
pub(super) struct Review {
    spare_heads: Vec<f64>,
    pub is_sound: bool,
}

/// The share of its design flow that the worst house is planned for. It leaves room for rounding and for chance.
fn aim(criteria: &EquityCriteria) -> f64 {
    1.0 - 0.35 * criteria.limit
}

impl<'a> HeadRequirements<'a> {
    pub fn new(network: &Network, tree: &'a SupplyTree, houses: &'a [House], criteria: &'a EquityCriteria) -> Self {
        /// Lost on the way to a junction at about its source's level, where no pipe could keep up the pressure.
        const ALLOWANCE: f64 = 0.5;
        let still = static_heads(network, tree);
        let mut house_at = vec![None; network.nodes.len()];
        houses.iter().enumerate().for_each(|(index, house)| house_at[house.node.index()] = Some(index));
        let (mut requirements, mut is_pumped) = (Vec::new(), Vec::<bool>::new());
        for (index, branch) in tree.branches.iter().enumerate() {
            let far = &network[branch.far];
            let follows_pump =
                surface(&network[branch.near]).is_none() && branch.parent.is_some_and(|parent| is_pumped[parent]);
            is_pumped.push(follows_pump || matches!(network[branch.link].component, Component::Pump(_)));
            let mut add = |kind, head, ceiling| {
                requirements.push(HeadRequirement {
                    branch: index,
                    kind,
                    head,
                    margin: 0.0,
                    last_change: 0.0,
                    gain: 1.0,
                    ceiling,
                })
            };
            if let Some(house) = house_at[branch.far.index()] {
                add(
                    Kind::House(house),
                    far.elevation + criteria.pressure_needed(&houses[house], aim(criteria)),
                    f64::INFINITY,
                );
            }
            match surface(far) {
                _ if branch.load.mean(1.0) <= 0.0 => {}
                Some(_) => add(Kind::Level, still[branch.far.index()], f64::INFINITY),
                None if is_pumped[index] => add(Kind::Pressure, far.elevation, f64::INFINITY),
                None => add(Kind::Pressure, far.elevation, still[branch.far.index()] - ALLOWANCE),
            }
        }
        Self { requirements, tree, houses, criteria }
    }

    /// For each branch's far end.
    pub fn least_heads(&self) -> Vec<f64> {
        let mut heads = vec![f64::NEG_INFINITY; self.tree.branches.len()];
        for requirement in &self.requirements {
            heads[requirement.branch] =
                heads[requirement.branch].max((requirement.head + requirement.margin).min(requirement.ceiling));
        }
        heads
    }

    pub fn review(&self, network: &Network, tuning: &Tuning) -> Result<Review> {
        /// Shortfalls that are not worth another round: of a chance, and in metres.
        const CHANCE_SLACK: f64 = 0.005;
        const HEAD_SLACK: f64 = 0.05;
        let Self { houses, criteria, .. } = *self;
        let for_mean_flow = tuning.spare_heads(network, houses, criteria, aim(criteria))?;
        let mut is_sound = true;
        let spare = |requirement: &HeadRequirement| match requirement.kind {
            Kind::House(index) => {
                let (house, delivery) = (&houses[index], &tuning.deliveries[index]);
                is_sound &= delivery.mean / house.flow >= aim(criteria) - criteria.limit / 20.0
                    && delivery.chance_of_too_little <= 1.0 - criteria.service_quality + CHANCE_SLACK;
                let for_low_flow =
                    tuning.stiffness(index, house) * (delivery.assured / house.flow - criteria.low_share);
                if criteria.is_random() { for_mean_flow[index].min(for_low_flow) } else { for_mean_flow[index] }
            }
            Kind::Pressure => {
                let pressure = tuning.assured_pressures[self.tree.branches[requirement.branch].far.index()];
                is_sound &= pressure >= -HEAD_SLACK || requirement.head + requirement.margin >= requirement.ceiling;
                pressure
            }
            Kind::Level => f64::NAN,
        };
        let spare_heads = self.requirements.iter().map(spare).collect();
        Ok(Review { spare_heads, is_sound })
    }

    /// Moves each margin towards what a review shows. With `only_up`, none is lowered.
    ///
    /// A house's neighbours take up much of any head that it is given, so a correction can fall far short.
    /// One that gained little is doubled, and one that overshot is halved.
    pub fn correct(&mut self, planned_heads: &[f64], review: &Review, only_up: bool) {
        const GAINS: [f64; 2] = [0.5, 8.0];
        for (requirement, spare) in
            self.requirements.iter_mut().zip(&review.spare_heads).filter(|(_, spare)| spare.is_finite())
        {
            let change = planned_heads[requirement.branch] - requirement.head - spare - requirement.margin;
            let factor = match change / std::mem::replace(&mut requirement.last_change, change) {
                ..0.0 => 0.5,
                0.5..1.5 => 2.0,
                _ => 1.0,
            };
            requirement.gain = (requirement.gain * factor).clamp(GAINS[0], GAINS[1]);
            requirement.margin +=
                if only_up { requirement.gain.max(1.2) * change.max(0.0) } else { requirement.gain * change };
        }
    }
}
