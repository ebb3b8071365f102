//! The exhaustive search, which tries every combination of parts at every site.

use std::sync::Arc;

use super::constraints::{Constraint, Violations};
use super::design::{InstalledMachine, Layout, PumpedDesign, ReservoirSizing};
use super::inputs::{MachineOffer, PumpedInputs, Site};
use super::shortlist::{Candidate, Combination, Shortlist};
use leat_core::Result;
use leat_core::monitor::{Monitor, Stage};
use leat_core::physics::Water;
use leat_core::wording::{Quantity, Text, count, text};

/// Progress is reported after about this many combinations.
const BATCH: usize = 10_000;

pub(crate) struct SearchResult {
    pub sites: Vec<SiteSearch>,
    /// The best of all sites by cost over efficiency, best first.
    pub ranking: Vec<PumpedDesign>,
    /// The designs that no other beats in both cost and efficiency, cheapest first.
    pub pareto_front: Vec<PumpedDesign>,
}

#[derive(Debug, Clone)]
pub(crate) struct SiteSearch {
    pub site: Arc<Site>,
    pub tried: u64,
    pub feasible: u64,
    /// How many combinations violate each of [`Constraint::ALL`]. One may violate several.
    pub violations: [u64; Constraint::ALL.len()],
    /// Its best design, or the reasons why the one that comes nearest fails.
    pub best: Result<PumpedDesign, Vec<Text>>,
}

/// The layouts of all sites, which a [`Combination`] refers to.
struct DesignSpace<'a> {
    inputs: &'a PumpedInputs,
    water: Water,
    layouts: Vec<Layout>,
    progress: Stage<'a>,
}

pub(super) fn search(inputs: &PumpedInputs, monitor: Monitor<'_>) -> Result<SearchResult> {
    let progress = monitor.stage("trying designs", inputs.combination_count() as u64);
    let mut space = DesignSpace { inputs, water: Water::new(&inputs.fluid), layouts: Vec::new(), progress };
    let mut shortlist = Shortlist::new(inputs.ranking_length);
    let sites = inputs.sites.iter().map(|site| space.search_site(site, &mut shortlist)).collect::<Result<_>>()?;
    let [ranking, pareto_front] = shortlist
        .finish()
        .map(|kept| kept.iter().filter_map(|candidate| space.design(candidate.combination).ok()).collect());
    Ok(SearchResult { sites, ranking, pareto_front })
}

impl<'a> DesignSpace<'a> {
    fn search_site(&mut self, site: &Arc<Site>, shortlist: &mut Shortlist) -> Result<SiteSearch> {
        let first = self.layouts.len();
        self.layouts.extend(Layout::all(self.inputs, site));
        let (mut tried, mut feasible, mut violations) = (0, 0, [0; Constraint::ALL.len()]);
        let mut best: Option<Candidate> = None;
        let mut nearest: Option<(Combination, (bool, f64))> = None;
        for layout in first..self.layouts.len() {
            self.try_layout(layout, |combination, sizing| {
                tried += 1;
                match sizing {
                    Ok(sizing) => {
                        let candidate =
                            Candidate { combination, cost: sizing.cost(), efficiency: sizing.cycle.efficiency() };
                        feasible += 1;
                        shortlist.offer(candidate);
                        best = best.filter(|best| best.rank(&candidate).is_lt()).or(Some(candidate));
                    }
                    Err(found) => {
                        for constraint in found.kinds() {
                            violations[constraint as usize] += 1;
                        }
                        let distance = found.distance();
                        nearest = nearest.filter(|&(_, least)| least <= distance).or(Some((combination, distance)));
                    }
                }
            })?;
        }
        let best = match best.map(|best| best.combination).or(nearest.map(|(combination, _)| combination)) {
            Some(combination) => {
                self.design(combination).map_err(|violations| self.explain(combination, &violations, tried))
            }
            None => Err(vec!["the catalogue has no parts for it".into()]),
        };
        Ok(SiteSearch { site: site.clone(), tried, feasible, violations, best })
    }

    /// The pipe's losses depend only on the layout and the flow, so they are found outside the loops.
    fn try_layout(
        &self,
        index: usize,
        mut visit: impl FnMut(Combination, Result<ReservoirSizing, Violations>),
    ) -> Result<()> {
        let (layout, parts) = (&self.layouts[index], &self.inputs.catalogue);
        let fit = |offers: &'a [Arc<MachineOffer>]| -> Vec<InstalledMachine<'a>> {
            offers.iter().map(|offer| InstalledMachine::new(offer, &layout.waterway, &self.water)).collect()
        };
        let (pumps, turbines) = (fit(&parts.pumps), fit(&parts.turbines));
        let mut unreported = 0;
        for (wall, &wall_offer) in parts.walls.iter().enumerate() {
            for (turbine, &fitted_turbine) in turbines.iter().enumerate() {
                for (pump, &fitted_pump) in pumps.iter().enumerate() {
                    let sizing = ReservoirSizing::new(
                        self.inputs,
                        &self.water,
                        layout,
                        wall_offer,
                        [fitted_pump, fitted_turbine],
                    );
                    visit(Combination { layout: index, wall, turbine, pump }, sizing);
                }
                unreported += pumps.len();
                if unreported >= BATCH {
                    self.progress.advance(std::mem::take(&mut unreported) as u64)?;
                }
            }
        }
        self.progress.advance(unreported as u64)
    }

    fn design(&self, combination: Combination) -> Result<PumpedDesign, Violations> {
        let (layout, parts) = (self.layouts[combination.layout].clone(), &self.inputs.catalogue);
        let (wall, pump, turbine) =
            (parts.walls[combination.wall], &parts.pumps[combination.pump], &parts.turbines[combination.turbine]);
        let machines = [pump, turbine].map(|offer| InstalledMachine::new(offer, &layout.waterway, &self.water));
        let sizing = ReservoirSizing::new(self.inputs, &self.water, &layout, wall, machines)?;
        Ok(PumpedDesign { layout, wall, pump: pump.clone(), turbine: turbine.clone(), sizing })
    }

    fn explain(&self, combination: Combination, violations: &Violations, tried: u64) -> Vec<Text> {
        let (layout, parts) = (&self.layouts[combination.layout], &self.inputs.catalogue);
        let opening = (tried > 1).then(|| {
            text!(
                "none of its {} combinations works. The nearest has {} of {}, a wall of {}, \
                 a pump of {} and a turbine of {}",
                tried.to_string(),
                count(layout.waterway.count as usize, "pipe"),
                Quantity::Length.of(layout.pipe.diameter),
                Quantity::Length.of(parts.walls[combination.wall].height),
                Quantity::LargeFlow.of(parts.pumps[combination.pump].machine.flow),
                Quantity::LargeFlow.of(parts.turbines[combination.turbine].machine.flow),
            )
        });
        opening.into_iter().chain(violations.explain()).collect()
    }
}
