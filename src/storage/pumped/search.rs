//! Tries every combination of parts at every site.

use std::rc::Rc;

use super::design::{Design, Fitted, Layout, Sizing};
use super::fault::{Fault, Faults};
use super::shortlist::{Candidate, Choice, Shortlist};
use super::study::{MachineOffer, Site, Study};
use crate::physics::Water;
use crate::wording::{count, rounded};

pub(crate) struct Search {
    pub sites: Vec<SiteSearch>,
    /// The best of all sites by cost over efficiency, best first.
    pub ranking: Vec<Design>,
    /// The designs that no other beats in both cost and efficiency, cheapest first.
    pub front: Vec<Design>,
}

pub(crate) struct SiteSearch {
    pub site: Rc<Site>,
    pub tried: u64,
    pub feasible: u64,
    /// How many combinations have each of [`Fault::ALL`]. One may have several.
    pub faults: [u64; Fault::ALL.len()],
    /// Its best design, or the reasons why the one that comes nearest fails.
    pub best: Result<Design, Vec<String>>,
}

/// The layouts of all sites, which a [`Choice`] refers to.
struct Space<'a> {
    study: &'a Study,
    water: Water,
    layouts: Vec<Layout>,
}

pub(super) fn search(study: &Study) -> Search {
    let mut space = Space { study, water: Water::new(&study.fluid), layouts: Vec::new() };
    let mut shortlist = Shortlist::new(study.ranking_length);
    let sites = study.sites.iter().map(|site| space.search_site(site, &mut shortlist)).collect();
    let [ranking, front] = shortlist
        .finish()
        .map(|kept| kept.iter().filter_map(|candidate| space.design(candidate.choice).ok()).collect());
    Search { sites, ranking, front }
}

impl<'a> Space<'a> {
    fn search_site(&mut self, site: &Rc<Site>, shortlist: &mut Shortlist) -> SiteSearch {
        let first = self.layouts.len();
        self.layouts.extend(Layout::all(self.study, site));
        let (mut tried, mut feasible, mut faults) = (0, 0, [0; Fault::ALL.len()]);
        let mut best: Option<Candidate> = None;
        let mut nearest: Option<(Choice, (bool, f64))> = None;
        for layout in first..self.layouts.len() {
            self.try_layout(layout, |choice, sizing| {
                tried += 1;
                match sizing {
                    Ok(sizing) => {
                        let candidate =
                            Candidate { choice, cost: sizing.cost(), efficiency: sizing.cycle.efficiency() };
                        feasible += 1;
                        shortlist.offer(candidate);
                        best = best.filter(|best| best.rank(&candidate).is_lt()).or(Some(candidate));
                    }
                    Err(found) => {
                        found.kinds().for_each(|fault| faults[fault as usize] += 1);
                        let distance = found.distance();
                        nearest = nearest.filter(|&(_, least)| least <= distance).or(Some((choice, distance)));
                    }
                }
            });
        }
        let best = match best.map(|best| best.choice).or(nearest.map(|(choice, _)| choice)) {
            Some(choice) => self.design(choice).map_err(|faults| self.explain(choice, &faults, tried)),
            None => Err(vec!["the catalogue has no parts for it".into()]),
        };
        SiteSearch { site: site.clone(), tried, feasible, faults, best }
    }

    /// The pipe's losses depend only on the layout and the flow, so they are found outside the loops.
    fn try_layout(&self, index: usize, mut visit: impl FnMut(Choice, Result<Sizing, Faults>)) {
        let (layout, parts) = (&self.layouts[index], &self.study.catalogue);
        let fit = |offers: &'a [Rc<MachineOffer>]| -> Vec<Fitted<'a>> {
            offers.iter().map(|offer| Fitted::new(offer, &layout.waterway, &self.water)).collect()
        };
        let (pumps, turbines) = (fit(&parts.pumps), fit(&parts.turbines));
        for (wall, &wall_offer) in parts.walls.iter().enumerate() {
            for (turbine, &fitted_turbine) in turbines.iter().enumerate() {
                for (pump, &fitted_pump) in pumps.iter().enumerate() {
                    let sizing =
                        Sizing::new(self.study, &self.water, layout, wall_offer, [fitted_pump, fitted_turbine]);
                    visit(Choice { layout: index, wall, turbine, pump }, sizing);
                }
            }
        }
    }

    fn design(&self, choice: Choice) -> Result<Design, Faults> {
        let (layout, parts) = (self.layouts[choice.layout].clone(), &self.study.catalogue);
        let (wall, pump, turbine) =
            (parts.walls[choice.wall], &parts.pumps[choice.pump], &parts.turbines[choice.turbine]);
        let machines = [pump, turbine].map(|offer| Fitted::new(offer, &layout.waterway, &self.water));
        let sizing = Sizing::new(self.study, &self.water, &layout, wall, machines)?;
        Ok(Design { layout, wall, pump: pump.clone(), turbine: turbine.clone(), sizing })
    }

    fn explain(&self, choice: Choice, faults: &Faults, tried: u64) -> Vec<String> {
        let (layout, parts) = (&self.layouts[choice.layout], &self.study.catalogue);
        let opening = (tried > 1).then(|| {
            format!(
                "none of its {tried} combinations works. The nearest has {} of {} m, a wall of {} m, \
                 a pump of {} m³/s and a turbine of {} m³/s",
                count(layout.waterway.count as usize, "pipe"),
                rounded(layout.pipe.diameter),
                rounded(parts.walls[choice.wall].height),
                rounded(parts.pumps[choice.pump].machine.flow),
                rounded(parts.turbines[choice.turbine].machine.flow),
            )
        });
        opening.into_iter().chain(faults.explain()).collect()
    }
}
