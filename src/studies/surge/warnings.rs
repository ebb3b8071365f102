//! What the reader of a surge should know.

use leat_core::network::Network;
use leat_core::wording::{Quantity, count, percent, rounded, text};
use leat_core::{Code, Warning};
use leat_surge::Device;

use super::assessment::PipeAssessment;
use super::{SURGE_ALLOWANCE, SurgeRun};

/// Pressures within this many metres of a limit are at it.
const ROUNDING: f64 = 0.01;

impl SurgeRun {
    /// The broken limits come first, and then what was assumed.
    pub fn warnings(&self, network: &Network) -> Vec<Warning> {
        let mut warnings = self.broken_limits(network);
        warnings.extend(self.drained_storage(network));
        warnings.extend(self.transient.still_growing.map(|node| {
            let (id, seconds) = (network[node].id(), rounded(self.transient.grid.duration()));
            let message = format!("the envelope at {id} is still growing after {seconds} s. Give a longer `duration`");
            Warning::new(Code::SurgeUnfinished, message).naming([id])
        }));
        warnings.extend(self.coarse_time_step());
        warnings.extend(self.setup.warnings.iter().cloned());
        let turbines: Vec<&str> = self
            .setup
            .rotors
            .iter()
            .filter(|rotor| rotor.runner.is_some())
            .map(|rotor| network[rotor.link].id())
            .collect();
        if !turbines.is_empty() {
            let message = "the model of a runaway has not been checked against a measured trip. Ask the maker for the \
                           runaway speed and flow";
            warnings.push(Warning::new(Code::RunawayUnvalidated, message).naming(turbines));
        }
        warnings
    }

    fn broken_limits(&self, network: &Network) -> Vec<Warning> {
        let (assessment, mut warnings) = (&self.assessment, Vec::new());
        let pipes_where = |is_broken: &dyn Fn(&PipeAssessment) -> bool| -> Vec<&str> {
            assessment.pipes.iter().filter(|pipe| is_broken(pipe)).map(|pipe| network[pipe.link].id()).collect()
        };
        if let Some(worst) = assessment.most_stressed().filter(|worst| worst.excess() > 0.0) {
            let pipes = pipes_where(&|pipe| pipe.excess() > 0.0);
            let message = text!(
                "the surge takes {} above {} times the rating. The worst is {}, with {} against {} rating of {}",
                count(pipes.len(), "pipe"),
                rounded(SURGE_ALLOWANCE),
                network[worst.link].id(),
                Quantity::Pressure.of(worst.highest).decimals(1),
                if worst.is_rating_assumed { "an assumed" } else { "a" },
                Quantity::Pressure.of(worst.rating).decimals(0)
            );
            let mut warning = Warning::new(Code::SurgeOverRating, message).naming(pipes);
            if worst.is_rating_assumed {
                warning.append(". Give the real one as `rating`");
            }
            warnings.push(warning);
        }

        let lowest = &assessment.lowest;
        let is_reached = lowest.pressure_m < lowest.steady_pressure_m - ROUNDING;
        let vapour = self.steady.water.vapour_pressure_head(network.fluid.temperature) + ROUNDING;
        // The lowest point may be a junction between valves, with no pipe to name.
        let named = |pipes: Vec<&str>| -> Vec<String> {
            let ids = if pipes.is_empty() { Vec::from_iter(lowest.id()) } else { pipes };
            ids.into_iter().map(Into::into).collect()
        };
        if is_reached && lowest.pressure_m < -ROUNDING {
            let ids = named(pipes_where(&|pipe| pipe.lowest_reached < -ROUNDING));
            let message = text!(
                "the pressure falls below zero in {}, so dirty water may be drawn in. The lowest is {}",
                count(ids.len(), "pipe"),
                lowest.in_words()
            );
            warnings.push(Warning::new(Code::SurgeBelowZero, message).naming(ids));
        }
        if is_reached && lowest.pressure_m <= vapour {
            let ids = named(pipes_where(&|pipe| pipe.lowest_reached <= vapour));
            let pipes = count(ids.len(), "pipe");
            let message = match self.setup.event.has_cavitation {
                true => format!(
                    "the column breaks at the vapour pressure in {pipes}. The spike of the first collapse can be trusted, \
                     but later ones depend on the grid"
                ),
                false => format!(
                    "the pressure falls below the vapour pressure in {pipes}, which is impossible. With `cavitation` off, \
                     the run misses the spike as the column rejoins"
                ),
            };
            warnings.push(Warning::new(Code::SurgeAtVapour, message).naming(ids));
        }
        warnings
    }

    pub fn drains_protection(&self, network: &Network) -> bool {
        self.drained_storage(network).iter().any(|warning| warning.is(Code::ProtectionDrained))
    }

    /// The model lets no tank or vessel run dry or spill, so its results end where one would.
    fn drained_storage(&self, network: &Network) -> Vec<Warning> {
        let mut warnings = Vec::new();
        let uses = self.transient.devices.iter().zip(&self.setup.vessel_volumes);
        for ((node, device), (used, volume)) in self.setup.event.devices.iter().zip(uses) {
            let (id, lowest) = (network[*node].id(), self.transient.nodes[node.index()].min_head);
            let message = match (device, volume) {
                (Device::SurgeTank { .. }, _) if lowest < network[*node].elevation => {
                    text!("the surge tank on {} runs empty, and would let air in", id)
                }
                (_, Some(volume)) if used.largest_gas_volume > *volume => text!(
                    "the gas in the vessel at {} swells to {}, and would enter the pipes",
                    id,
                    Quantity::Volume.of(used.largest_gas_volume)
                ),
                _ => continue,
            };
            warnings.push(Warning::new(Code::ProtectionDrained, message).naming([id]));
        }
        for (node, envelope) in network.nodes.iter().zip(&self.transient.nodes) {
            let Some(tank) = node.as_tank() else { continue };
            for (code, what, beyond) in [
                (Code::TankEmpty, "lowest", node.elevation + tank.min_level - envelope.min_head),
                (Code::TankOverflows, "highest", envelope.max_head - node.elevation - tank.max_level),
            ] {
                if beyond > 5.0 * ROUNDING {
                    let message =
                        format!("the surge takes {} past its {what} level, which the run ignores", node.label());
                    warnings.push(Warning::new(code, message).naming([node.id()]));
                }
            }
        }
        warnings
    }

    fn coarse_time_step(&self) -> Option<Warning> {
        /// The share of the pipes' length that may be bent or rigid, and the fewest steps in a change.
        const MOST_MISFIT: f64 = 0.05;
        const FEWEST_STEPS: f64 = 3.0;
        let (grid, ramp) = (self.transient.grid, self.setup.event.shortest_ramp());
        let step = rounded(self.setup.event.time_step?);
        let message = if grid.mean_bend + grid.rigid_share > MOST_MISFIT {
            let [bend, rigid] = [grid.mean_bend, grid.rigid_share].map(|share| percent((share * 1e3).round() / 1e3));
            format!(
                "a step of {step} s bends the wave speeds by {bend} on average, and makes {rigid} of the length rigid"
            )
        } else if ramp > 0.0 && ramp < FEWEST_STEPS * grid.time_step {
            format!("a step of {step} s cannot follow a change that takes {} s", rounded(ramp))
        } else {
            return None;
        };
        Some(Warning::new(Code::CoarseTimeStep, format!("{message}. Leave `time_step` out to have one chosen")))
    }
}
