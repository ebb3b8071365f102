//! The head that the programme must plan at each node, corrected by what simulation finds.
//!
//! The programme takes each flow as known. With random taps, loops or a pump it is not, so each node has a margin:
//! the head that was planned there, less the head that the simulated design turned out to have.

use super::Forest;
use super::forest::surface;
use super::programme::static_heads;
use crate::Result;
use crate::network::{Component, Network};
use crate::studies::equity::{House, Terms, Tuning};

/// A limit on the head at one branch's far end.
struct Need {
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

pub(super) struct Needs<'a> {
    needs: Vec<Need>,
    forest: &'a Forest,
    houses: &'a [House],
    terms: &'a Terms,
}

/// What a simulated design has beyond each need, in metres.
pub(super) struct Review {
    spare_heads: Vec<f64>,
    pub is_sound: bool,
}

/// The share of its design flow that the worst house is planned for. It leaves room for rounding and for chance.
fn aim(terms: &Terms) -> f64 {
    1.0 - 0.35 * terms.limit
}

impl<'a> Needs<'a> {
    pub fn new(network: &Network, forest: &'a Forest, houses: &'a [House], terms: &'a Terms) -> Self {
        /// Lost on the way to a junction at about its source's level, where no pipe could keep up the pressure.
        const ALLOWANCE: f64 = 0.5;
        let still = static_heads(network, forest);
        let mut house_at = vec![None; network.nodes.len()];
        houses.iter().enumerate().for_each(|(index, house)| house_at[house.node.index()] = Some(index));
        let (mut needs, mut is_pumped) = (Vec::new(), Vec::<bool>::new());
        for (index, branch) in forest.branches.iter().enumerate() {
            let far = &network[branch.far];
            let follows_pump =
                surface(&network[branch.near]).is_none() && branch.parent.is_some_and(|parent| is_pumped[parent]);
            is_pumped.push(follows_pump || matches!(network[branch.link].component, Component::Pump(_)));
            let mut add = |kind, head, ceiling| {
                needs.push(Need { branch: index, kind, head, margin: 0.0, last_change: 0.0, gain: 1.0, ceiling })
            };
            if let Some(house) = house_at[branch.far.index()] {
                add(
                    Kind::House(house),
                    far.elevation + terms.pressure_needed(&houses[house], aim(terms)),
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
        Self { needs, forest, houses, terms }
    }

    /// For each branch's far end.
    pub fn least_heads(&self) -> Vec<f64> {
        let mut heads = vec![f64::NEG_INFINITY; self.forest.branches.len()];
        for need in &self.needs {
            heads[need.branch] = heads[need.branch].max((need.head + need.margin).min(need.ceiling));
        }
        heads
    }

    pub fn review(&self, network: &Network, tuning: &Tuning) -> Result<Review> {
        /// Shortfalls that are not worth another round: of a chance, and in metres.
        const CHANCE_SLACK: f64 = 0.005;
        const HEAD_SLACK: f64 = 0.05;
        let Self { houses, terms, .. } = *self;
        let for_mean_flow = tuning.spare_heads(network, houses, terms, aim(terms))?;
        let mut is_sound = true;
        let spare = |need: &Need| match need.kind {
            Kind::House(index) => {
                let (house, delivery) = (&houses[index], &tuning.deliveries[index]);
                is_sound &= delivery.mean / house.flow >= aim(terms) - terms.limit / 20.0
                    && delivery.chance_of_too_little <= 1.0 - terms.service_quality + CHANCE_SLACK;
                let for_low_flow = tuning.stiffness(index, house) * (delivery.assured / house.flow - terms.low_share);
                if terms.is_random() { for_mean_flow[index].min(for_low_flow) } else { for_mean_flow[index] }
            }
            Kind::Pressure => {
                let pressure = tuning.assured_pressures[self.forest.branches[need.branch].far.index()];
                is_sound &= pressure >= -HEAD_SLACK || need.head + need.margin >= need.ceiling;
                pressure
            }
            Kind::Level => f64::NAN,
        };
        let spare_heads = self.needs.iter().map(spare).collect();
        Ok(Review { spare_heads, is_sound })
    }

    /// Moves each margin towards what a review shows. With `only_up`, none is lowered.
    ///
    /// A house's neighbours take up much of any head that it is given, so a correction can fall far short.
    /// One that gained little is doubled, and one that overshot is halved.
    pub fn correct(&mut self, planned_heads: &[f64], review: &Review, only_up: bool) {
        const GAINS: [f64; 2] = [0.5, 8.0];
        for (need, spare) in self.needs.iter_mut().zip(&review.spare_heads).filter(|(_, spare)| spare.is_finite()) {
            let change = planned_heads[need.branch] - need.head - spare - need.margin;
            let factor = match change / std::mem::replace(&mut need.last_change, change) {
                ..0.0 => 0.5,
                0.5..1.5 => 2.0,
                _ => 1.0,
            };
            need.gain = (need.gain * factor).clamp(GAINS[0], GAINS[1]);
            need.margin += if only_up { need.gain.max(1.2) * change.max(0.0) } else { need.gain * change };
        }
    }
}
