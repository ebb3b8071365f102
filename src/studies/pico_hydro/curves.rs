//! Performance curves: how the wheel behaves away from its design point, and how the storage grows or shrinks.

use super::air::AirVessel;
use super::inputs::PicoInputs;
use super::rig::{NARROWEST_NOZZLE, OperatingPoint, Rig};
use super::{HeadCase, PicoDesign};

/// The intervals along a curve.
const INTERVALS: u32 = 40;
/// More lines than this crowd a chart.
const MOST_LINES: usize = 5;

#[derive(Debug, Clone)]
pub(super) struct PerformanceCurves {
    /// The load in ohms and the power in watts, with the design's nozzle and head.
    pub power_by_load: Vec<(f64, f64)>,
    /// For some of the other designs: its head, and its operating points over the range of heads.
    pub designs: Vec<(f64, Vec<OperatingPoint>)>,
    /// For several nozzles with the design's load: its diameter, and its operating points over the range of heads.
    pub nozzles: Vec<(f64, Vec<OperatingPoint>)>,
    /// For each of the study's efficiencies: the head, and the volume that holds the energy.
    pub volume_by_head: Vec<Vec<(f64, f64)>>,
    /// The air vessel over a range of pressures.
    pub vessels: Vec<AirVessel>,
}

fn evenly_spaced(from: f64, to: f64) -> impl Iterator<Item = f64> + Clone {
    (0..=INTERVALS).map(move |step| from + (to - from) * f64::from(step) / f64::from(INTERVALS))
}

impl PerformanceCurves {
    pub fn new(inputs: &PicoInputs, design: &PicoDesign, by_head: &[HeadCase]) -> Self {
        // The range holds all the study's heads, and at least half to one and a half times the design's.
        let lowest = inputs.heads.iter().copied().fold(0.5 * inputs.head, f64::min);
        let highest = inputs.heads.iter().copied().fold(1.5 * inputs.head, f64::max);
        let heads = evenly_spaced(lowest.max(inputs.depth), highest);
        let over_heads = |rig: &Rig| heads.clone().map(|head| rig.moved_to(inputs, head).point()).collect();
        let rig_with = |load, bore| Rig::new(&PicoInputs { load: Some(load), ..inputs.clone() }, inputs.head, bore);

        let (load, bore) = (design.rig.load, design.point.jet.diameter());
        let designs = by_head.iter().filter_map(|case| Some((case.head, &case.design.as_ref().ok()?.rig)));
        let bores = [0.5, 0.75, 1.0, 1.25].map(|share| share * bore);
        let bores = bores.into_iter().filter(|bore| (NARROWEST_NOZZLE..=inputs.widest_nozzle()).contains(bore));
        let volumes =
            |&efficiency: &f64| heads.clone().map(|head| (head, inputs.water_for(head, efficiency))).collect();
        let pressures = evenly_spaced(
            inputs.pressures[0].min(3.0 * inputs.air.min_pressure),
            inputs.pressures.iter().copied().fold(4.0 * inputs.air.min_pressure, f64::max),
        );
        Self {
            power_by_load: evenly_spaced(0.0, 4.0 * load)
                .map(|load| (load, rig_with(load, bore).point().power()))
                .collect(),
            designs: designs
                .step_by(by_head.len().div_ceil(MOST_LINES))
                .map(|(head, rig)| (head, over_heads(rig)))
                .collect(),
            nozzles: bores.map(|bore| (bore, over_heads(&rig_with(load, bore)))).collect(),
            volume_by_head: inputs.efficiencies.iter().map(volumes).collect(),
            vessels: pressures.map(|pressure| inputs.air.vessel(inputs.energy, pressure)).collect(),
        }
    }
}
