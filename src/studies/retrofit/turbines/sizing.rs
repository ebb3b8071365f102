//! Finds the kind, size and number of machines that suit a site's whole duty.

use argmin::core::{CostFunction, Executor};
use argmin::solver::neldermead::NelderMead;

use super::{Family, Machine, Pat, PicoSet, Plant, Runner, RunnerKind, Unit};
use crate::retrofit::{Assumptions, Duty, Objective, SiteTerms};
use leat_core::Result;
use leat_core::monitor::Monitor;
use leat_core::no_other_variant;

/// The part-load curves flatter a purpose-built turbine of fewer watts, so none is offered unasked.
const LEAST_RUNNER: f64 = 10e3;
/// The search starts from the best few points of a grid, which is this fine in the logarithms of flow and head.
const GRID_STEP: f64 = 0.2;
const STARTS: usize = 2;
/// The relative widths within which operating points are merged, for the search and for its last refinement.
const COARSE: f64 = 0.05;
const FINE: f64 = 0.005;
/// No plant that may be built has a merit as low as this.
const UNFIT: f64 = -1e12;

/// What a machine is sized for.
#[derive(Clone, Copy)]
pub(crate) struct SizingProblem<'a> {
    pub duty: &'a Duty,
    pub terms: &'a SiteTerms,
    pub assumptions: &'a Assumptions,
    pub holds_pressure: bool,
    pub most_capital: Option<f64>,
    pub monitor: Monitor<'a>,
}

/// Machines of one kind and number, by the logarithms of a unit's flow and head.
#[derive(Clone, Copy)]
struct Sizes<'a> {
    problem: SizingProblem<'a>,
    family: Family,
    count: u32,
}

/// Higher is better. Where no machine pays, the NPV alone would choose none at all, so the loss is taken relative to
/// the capital.
#[deny(clippy::wildcard_enum_match_arm)]
pub(crate) fn merit(plant: &Plant, assumptions: &Assumptions) -> f64 {
    let npv = assumptions.finance.npv(&plant.project);
    match assumptions.objective {
        Objective::Energy => plant.project.energy_kwh,
        Objective::Npv if npv > 0.0 => npv,
        Objective::Npv => npv / plant.project.capital.max(1.0),
        _ => no_other_variant(),
    }
}

impl SizingProblem<'_> {
    fn plant(&self, machine: Machine) -> Result<Plant> {
        self.monitor.check()?;
        Plant::new(machine, self.duty, self.terms, self.assumptions)
    }

    fn machine(&self, unit: Unit, count: u32) -> Machine {
        Machine::new(unit, count, self.assumptions.station_loss)
    }

    fn merit(&self, plant: &Plant) -> f64 {
        let is_flattered = matches!(plant.machine.unit, Unit::Runner(_)) && plant.capacity < LEAST_RUNNER;
        if plant.project.energy_kwh <= 0.0 || (is_flattered && self.terms.family.is_none()) {
            return f64::MIN;
        }
        if let Some(most_capital) = self.most_capital
            && plant.project.capital > most_capital
        {
            // Far below any plant that fits, but leading the search toward one.
            return UNFIT * plant.project.capital / most_capital.max(1.0);
        }
        merit(plant, self.assumptions)
    }

    fn families(&self) -> Vec<Family> {
        let all = match self.terms.family {
            Some(family) => vec![family],
            None if !self.assumptions.catalogue.is_empty() => vec![Family::Catalogue],
            None => [false, true]
                .map(|has_inverter| Family::Pat { has_inverter })
                .into_iter()
                .chain(RunnerKind::ALL.map(Family::Runner))
                .collect(),
        };
        let [flow, head] = self.duty.peaks();
        let is_worth_a_runner = self.terms.family.is_some() || self.duty.specific_weight * flow * head >= LEAST_RUNNER;
        let suits = |family: &Family| match family {
            _ if self.holds_pressure && family.discharges_to_air() => false,
            Family::Runner(kind) => is_worth_a_runner && head >= *kind.heads().start(),
            _ => true,
        };
        all.into_iter().filter(suits).collect()
    }
}

/// `None` where no machine that may be used makes any energy.
pub(crate) fn best_plant(problem: SizingProblem<'_>) -> Result<Option<Plant>> {
    if problem.duty.samples.is_empty() {
        return Ok(None);
    }
    let (condensed, finely_condensed) = (problem.duty.condensed(COARSE), problem.duty.condensed(FINE));
    let mut plants = Vec::new();
    let mut finalists = Vec::new();
    for family in problem.families() {
        let is_single = matches!(family, Family::Constant | Family::Runner(_));
        for count in 1..=if is_single { 1 } else { problem.assumptions.max_units } {
            match family {
                Family::Constant => {
                    let [flow, head] = problem.duty.peaks();
                    let unit = Unit::Constant { efficiency: problem.assumptions.constant_efficiency(), flow, head };
                    plants.push(problem.plant(problem.machine(unit, count))?);
                }
                Family::Catalogue => {
                    for stock in problem
                        .assumptions
                        .catalogue
                        .iter()
                        .filter(|stock| !(problem.holds_pressure && stock.discharges_to_air))
                    {
                        plants.push(problem.plant(problem.machine(Unit::Stock(stock.clone()), count))?);
                    }
                }
                Family::Pat { .. } | Family::Runner(_) | Family::PicoPelton => {
                    let (merit, size) =
                        Sizes { problem: SizingProblem { duty: &condensed, ..problem }, family, count }.search()?;
                    let problem = SizingProblem { duty: &finely_condensed, ..problem };
                    finalists.push((merit, Sizes { problem, family, count }, size));
                }
            }
        }
    }
    // The condensed duty may have misjudged a close race, so the first two run on a finer one.
    finalists.sort_by(|a, b| b.0.total_cmp(&a.0));
    finalists.truncate(2);
    finalists.sort_by_key(|(_, sizes, _)| sizes.count);
    for (_, sizes, size) in finalists {
        plants.push(problem.plant(sizes.machine(&sizes.refine(&size, 0.03).1))?);
    }
    // A later plant has more units, and must be clearly better to be preferred.
    let merits = plants.into_iter().map(|plant| (problem.merit(&plant), plant)).filter(|(merit, _)| *merit > UNFIT);
    Ok(merits
        .reduce(|best, next| if next.0 > best.0 + 1e-4 * best.0.abs() { next } else { best })
        .map(|(_, plant)| plant))
}

impl Sizes<'_> {
    fn machine(&self, size: &[f64]) -> Machine {
        let (flow, head) = (size[0].exp(), size[1].exp());
        let unit = match self.family {
            Family::Runner(kind) => {
                let highest = self.problem.duty.peaks()[1].min(*kind.heads().end());
                Unit::Runner(Runner::new(kind, flow, head.min(highest).max(*kind.heads().start())))
            }
            Family::PicoPelton => {
                let SizingProblem { duty, assumptions, .. } = self.problem;
                Unit::Pico(PicoSet::new(assumptions.pico_wheel, flow, head.min(duty.peaks()[1]), duty.specific_weight))
            }
            family => {
                let has_inverter = family == Family::Pat { has_inverter: true };
                Unit::Pat(Pat::new(
                    flow,
                    head,
                    has_inverter,
                    self.problem.assumptions.efficiency,
                    self.problem.duty.outlet,
                ))
            }
        };
        self.problem.machine(unit, self.count)
    }

    fn merit(&self, size: &[f64]) -> Result<f64> {
        self.problem.plant(self.machine(size)).map(|plant| self.problem.merit(&plant))
    }

    /// The merit has a peak for each cluster in the duty, so a grid finds where to start.
    fn search(&self) -> Result<(f64, Vec<f64>)> {
        let duty = self.problem.duty;
        let [most_flow, most_head] = duty.peaks();
        let capped_flow = self.problem.terms.capacity_cap.map(|cap| cap / (duty.specific_weight * duty.mean_head()));
        let usual_flow = capped_flow.map_or(duty.mean_flow(), |capped| capped.min(duty.mean_flow()));
        let axis = |least: f64, most: f64| {
            let steps = ((most / least).ln() / GRID_STEP).ceil().clamp(1.0, 30.0) as u32;
            (0..=steps).map(move |step| most.ln() - (most / least).ln() * f64::from(step) / f64::from(steps))
        };
        let share = 1.0 / f64::from(self.count);
        let least_share = if self.problem.most_capital.is_some() { 0.05 } else { 0.4 };
        let mut grid = Vec::new();
        for flow in axis(least_share * share * usual_flow, 1.3 * share * most_flow) {
            for head in axis(0.5 * duty.mean_head(), 1.2 * most_head) {
                grid.push((self.merit(&[flow, head])?, vec![flow, head]));
            }
        }
        grid.sort_by(|a, b| b.0.total_cmp(&a.0));
        let refined = grid.iter().take(STARTS).map(|(_, size)| self.refine(size, GRID_STEP / 2.0));
        Ok(refined.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default())
    }

    /// Nelder and Mead's method, from a simplex with sides of `reach`.
    fn refine(&self, size: &[f64], reach: f64) -> (f64, Vec<f64>) {
        let simplex = vec![size.to_vec(), vec![size[0] + reach, size[1]], vec![size[0], size[1] - reach]];
        let found = Executor::new(*self, NelderMead::new(simplex)).configure(|state| state.max_iters(40)).run().ok();
        found
            .and_then(|found| Some((-found.state.best_cost, found.state.best_param?)))
            .unwrap_or((f64::MIN, size.to_vec()))
    }
}

impl CostFunction for Sizes<'_> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, size: &Vec<f64>) -> Result<f64, argmin::core::Error> {
        Ok(-self.merit(size).unwrap_or(f64::MIN))
    }
}
