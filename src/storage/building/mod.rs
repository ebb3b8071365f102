//! Storage in a tall building, by a roof tank or by gravity pistons, after Walker (2021).

mod break_even;
mod plant;
mod sensitivity;
pub(crate) mod study;

pub(crate) use break_even::BreakEven;
pub(crate) use plant::{COST_ITEMS, Plant};
pub(crate) use sensitivity::{CHANGES, Sensitivity};
use study::{Scheme, Study};

use super::trial::Trial;
use crate::physics::Water;
use crate::wording::rounded;
use crate::{Error, Result, Warning};

pub(crate) struct Findings {
    pub schemes: Vec<SchemeFindings>,
    /// The position of the scheme with the least levelised cost at the study's height, and its plant.
    pub chosen: (usize, Plant),
    pub trial: Trial,
    pub warnings: Vec<Warning>,
}

pub(crate) struct SchemeFindings {
    pub scheme: Scheme,
    /// At the study's height, or why it cannot work there.
    pub plant: Result<Plant, String>,
    pub sensitivities: Vec<Sensitivity>,
    /// At each height of the range at which it works.
    pub sweep: Vec<Plant>,
    /// Against each rival.
    pub break_even: Vec<BreakEven>,
}

pub(crate) fn find(study: &Study) -> Result<Findings> {
    let mut warnings = Vec::new();
    let schemes: Vec<_> = study.schemes.iter().map(|&scheme| examine(study, scheme, &mut warnings)).collect();
    let working = schemes.iter().enumerate().filter_map(|(index, scheme)| Some((index, scheme.plant.clone().ok()?)));
    let Some(chosen) = working.min_by(|a, b| a.1.levelised_cost.total_cmp(&b.1.levelised_cost)) else {
        let reason = |found: &SchemeFindings| Some(format!("{}: {}", found.scheme.name(), found.plant.as_ref().err()?));
        let lines: Vec<String> = schemes.iter().filter_map(reason).collect();
        return Err(Error::infeasible(lines.join("\n"), study.schemes.iter().map(Scheme::name)));
    };
    let Plant { cycle, waterway, .. } = &chosen.1;
    warnings.extend(cycle.velocity_warning(&Water::new(&study.fluid)));
    let trial = Trial::run(cycle, waterway, &study.fluid)?;
    Ok(Findings { schemes, chosen, trial, warnings })
}

fn examine(study: &Study, scheme: Scheme, warnings: &mut Vec<Warning>) -> SchemeFindings {
    let name = scheme.name();
    let plant = Plant::new(study, scheme, study.height);
    if let Err(reason) = &plant {
        let message = format!("{name}: impossible at {} m, since {reason}", rounded(study.height));
        warnings.push(Warning::new("scheme_impossible", message).naming([&name]));
    }
    let (mut sweep, mut gaps) = (Vec::new(), Vec::new());
    for &height in &study.heights {
        match Plant::new(study, scheme, height) {
            Ok(plant) => sweep.push(plant),
            Err(reason) => gaps.push((height, reason)),
        }
    }
    // A scheme that works nowhere has been explained above.
    if let Some((height, reason)) = gaps.first().filter(|_| plant.is_ok() || !sweep.is_empty()) {
        let message = format!(
            "{name}: left out at {} of the {} heights. At {} m, {reason}",
            gaps.len(),
            study.heights.len(),
            rounded(*height)
        );
        warnings.push(Warning::new("heights_left_out", message).naming([&name]));
    }
    let against = |rival| BreakEven::new(study, scheme, rival, plant.as_ref().ok());
    SchemeFindings {
        scheme,
        sensitivities: plant.iter().flat_map(|plant| sensitivity::sensitivities(study, scheme, plant)).collect(),
        break_even: study.rivals.iter().map(against).collect(),
        plant,
        sweep,
    }
}
