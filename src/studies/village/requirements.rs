//! The head that the planner must plan at each node, corrected by what simulation finds.
//!
//! The planner takes each flow as known. With random taps, loops or a pump it is not, so each node has a margin:
//! the head that was planned there, less the head that the simulated design turned out to have.

use super::planner::static_heads;
use super::supply_tree::surface;
use super::{SupplyTree, VillageCriteria};
use crate::equity::{EquityCriteria, House, Tuning};
use leat_core::Result;
use leat_core::network::Network;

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
    /// The pressure may be under `least` for only `share` of the time, or of the time when this house's tap is open.
    Pressure { least: f64, share: f64, house: Option<usize> },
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

/// In metres: what is lost on the way to a junction at about its source's level, where no pipe could keep up the pressure.
pub(super) const ALLOWANCE: f64 = 0.5;
/// In metres: the head in hand at a tank's inlet, for its valve.
const INLET_HEAD: f64 = 1.0;

/// The share of its design flow that the worst house is planned for. It leaves room for rounding and for chance.
fn aim(criteria: &EquityCriteria) -> f64 {
    1.0 - 0.35 * criteria.limit
}

/// The pressure that is wanted, or half the static pressure where the ground is too high for that.
fn attainable(wanted: f64, static_pressure: f64) -> f64 {
    if wanted <= static_pressure - ALLOWANCE { wanted } else { wanted.min(static_pressure / 2.0) }
}

impl<'a> HeadRequirements<'a> {
    pub fn new(network: &Network, tree: &'a SupplyTree, houses: &'a [House], village: &'a VillageCriteria) -> Self {
        let (criteria, limits, still) = (&village.equity, village.limits, static_heads(network, tree));
        let mut house_at = vec![None; network.nodes.len()];
        houses.iter().enumerate().for_each(|(index, house)| house_at[house.node.index()] = Some(index));
        let (mut requirements, seldom) = (Vec::new(), 1.0 - criteria.service_quality);
        for (index, branch) in tree.branches.iter().enumerate().filter(|(_, branch)| branch.load.mean(1.0) > 0.0) {
            let (far, level) = (&network[branch.far], still[branch.far.index()]);
            let mut add = |kind, head, ceiling| {
                let (margin, last_change, gain) = (0.0, 0.0, 1.0);
                requirements.push(HeadRequirement { branch: index, kind, head, margin, last_change, gain, ceiling });
            };
            if surface(far).is_some() {
                let fall = if branch.is_pumped { 0.0 } else { (still[branch.near.index()] - level).max(0.0) };
                add(Kind::Level, level + (INLET_HEAD + criteria.level_error).min(fall / 2.0), f64::INFINITY);
                continue;
            }
            let (static_pressure, ceiling) = if branch.is_pumped {
                (f64::INFINITY, f64::INFINITY)
            } else {
                (level - far.elevation, level - ALLOWANCE)
            };
            let house = house_at[branch.far.index()];
            if let Some(house) = house {
                let head = far.elevation + criteria.pressure_needed(&houses[house], aim(criteria));
                add(Kind::House(house), head, f64::INFINITY);
            }
            let mut keep = |least: f64, share: f64, house: Option<usize>, ceiling: f64| {
                add(Kind::Pressure { least, share, house }, far.elevation + least, ceiling);
            };
            if house.is_some() && limits.min_pressure > 0.0 {
                keep(limits.min_pressure, seldom, house, f64::INFINITY);
            }
            if let Some(share) = house.and(criteria.max_dry) {
                keep(0.0, share, house, f64::INFINITY);
            }
            if house.is_none() || tree.out_of(branch.far).next().is_some() {
                keep(attainable(criteria.level_error, static_pressure), criteria.max_suction, None, ceiling);
                if limits.transit_pressure > 0.0 {
                    keep(attainable(limits.transit_pressure, static_pressure), seldom, None, ceiling);
                }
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
            Kind::Pressure { least, share, house } => {
                let far = self.tree.branches[requirement.branch].far;
                let pressures =
                    house.map_or(&tuning.pressures[far.index()], |house| &tuning.deliveries[house].pressure);
                let spare = pressures.quantile(share) - least;
                let slack = if least > 0.0 { 1e-3 } else { HEAD_SLACK };
                is_sound &= spare >= -slack || requirement.head + requirement.margin >= requirement.ceiling;
                spare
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
