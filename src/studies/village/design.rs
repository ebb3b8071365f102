//! The result of a village design.

use std::path::Path;

use super::scheme::WaterBalance;
use super::supply::SupplyDesign;
use super::{VillageCriteria, VillageSettings};
use leat_core::{Result, Warning};
use leat_io::{Document, extension};

/// A village supply: its pipes, each house's restrictor and flow, any solar pump, and the bill of materials.
#[derive(Debug, Clone)]
pub struct VillageDesign {
    pub(super) settings: VillageSettings,
    pub(super) criteria: VillageCriteria,
    pub(super) title: String,
    pub(super) supply: SupplyDesign,
    pub(super) balance: Option<WaterBalance>,
    pub(super) cost_curve: Vec<(f64, Option<f64>)>,
    pub(super) cost_without_dry_limit: Option<f64>,
    pub(super) document: Document,
    #[doc(hidden)]
    pub warnings: Vec<Warning>,
}

impl VillageDesign {
    /// The settings with every default filled in. On the same network they give the same design again.
    ///
    /// `flow` and `tap` stay unset if they were, because their defaults differ from house to house.
    pub fn settings_used(&self) -> &VillageSettings {
        &self.settings
    }

    /// The cost of the whole bill: pipe in whole lengths, fittings, taps, restrictors, tanks and any pumping equipment.
    pub fn total_cost(&self) -> f64 {
        self.supply.bill.total()
    }

    /// The cost of the pipe that is laid.
    pub fn pipe_cost(&self) -> f64 {
        self.supply.bill.cost_of_pipe_laid()
    }

    /// The id of each house, with its own cost and its share of all that serves it. They add up to the total cost.
    pub fn cost_shares(&self) -> impl Iterator<Item = (&str, f64)> {
        let equity = &self.supply.equity;
        equity.shares.iter().map(|share| equity.id(share)).zip(self.supply.cost_shares.iter().copied())
    }

    /// The total cost for each person who lives there today, if their number is set.
    pub fn cost_per_person(&self) -> Option<f64> {
        self.criteria.population.as_ref().map(|people| self.total_cost() / people.today)
    }

    /// The currency of the prices, if the catalogue or the solar settings state it.
    pub fn currency(&self) -> Option<&str> {
        let [of_pipes, of_pump] = self.criteria.currencies();
        of_pipes.or(of_pump)
    }

    /// The spread that the design achieves: (greatest − least) / mean of the taps' flows, each as a share of its
    /// design flow.
    pub fn spread(&self) -> f64 {
        self.supply.equity.spread()
    }

    /// The id of each house, with the mean flow of one of its taps while that is open, in m³/s.
    pub fn tap_flows_m3s(&self) -> impl Iterator<Item = (&str, f64)> {
        let equity = &self.supply.equity;
        equity.shares.iter().map(|share| (equity.id(share), share.after.mean))
    }

    /// Limits on the spread, each with the total cost of its design if there is one. It is empty unless the setting
    /// `cost_curve` is true.
    pub fn cost_curve(&self) -> &[(f64, Option<f64>)] {
        &self.cost_curve
    }

    /// The designed network. Each tap is an emitter on a junction of its own, behind its restrictor.
    pub fn document(&self) -> &Document {
        &self.document
    }

    /// Writes the designed network as [`Document::save`] does. An `.inp` file has one friction formula, so there the
    /// tubing may be given the friction factor that it has at its design flow.
    ///
    /// # Errors
    /// If the format cannot hold the network, or the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Vec<Warning>> {
        let path = path.as_ref();
        if extension(path) != "inp" {
            return self.document.save(path);
        }
        let network = self.supply.equity.network_with_one_formula();
        let mut designed = self.document.with_network(network);
        designed.village = None;
        designed.save(path)
    }
}
