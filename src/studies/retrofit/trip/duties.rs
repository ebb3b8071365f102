//! The steady states at which a site's trip is worst.
//!
//! The surge grows with the runners' flow, so one state is that of their greatest flow, when the zone below has its
//! lowest pressures too. The pressure above is often highest at night, with less flow. So the other state is that in
//! which the inlet's pressure and a rough surge have the greatest sum.

use std::sync::Arc;

use leat_core::Result;
use leat_core::monitor::Monitor;
use leat_core::network::{LinkId, Network};
use leat_core::simulation::{Model, Observer, State};
use leat_surge::SteadyState;

/// The rough surge, in metres for each m/s in the site's own bore: Joukowsky's, for a quarter of the flow in metal pipe.
const RISE_PER_VELOCITY: f64 = 25.0;
/// A later state must be worse by this share of the flow, or by this many metres, to take an earlier one's place.
const MORE_FLOW: f64 = 1.005;
const MORE_HEAD: f64 = 0.2;
/// The second state is simulated only if its sum is higher than the first's by this many metres.
const WORTH_A_RUN: f64 = 1.0;

#[derive(Default)]
pub(super) struct WorstDuties {
    /// None if the machine never runs.
    pub states: Vec<Arc<SteadyState>>,
    /// The highest steady pressure before the site at any time, in metres.
    pub highest_inlet_pressure: f64,
}

#[derive(Clone)]
struct Candidate {
    flow: f64,
    /// The inlet's pressure and the rough surge together.
    peak: f64,
    state: Arc<SteadyState>,
}

struct Watch {
    link: Option<LinkId>,
    /// The area of the narrowest pipe at the inlet, in m².
    area: f64,
    most_flow: Option<Candidate>,
    highest_peak: Option<Candidate>,
    highest_inlet_pressure: f64,
}

struct Watcher(Vec<Watch>);

impl Observer for Watcher {
    fn interval(&mut self, state: State<'_>, _: u64) {
        let mut copy = None;
        for watch in &mut self.0 {
            let Some(link) = watch.link else { continue };
            let Some(pressure) = state.pressure(state.network()[link].from) else { continue };
            watch.highest_inlet_pressure = watch.highest_inlet_pressure.max(pressure);
            let Some(flow) = leat_surge::runners_at(state, link).map(|runners| runners.flow) else { continue };
            let peak = pressure + RISE_PER_VELOCITY * flow / watch.area;
            let mut candidate = || {
                let state = Arc::clone(copy.get_or_insert_with(|| Arc::new(SteadyState::of(state))));
                Some(Candidate { flow, peak, state })
            };
            if watch.most_flow.as_ref().is_none_or(|worst| flow > MORE_FLOW * worst.flow) {
                watch.most_flow = candidate();
            }
            if watch.highest_peak.as_ref().is_none_or(|worst| peak > worst.peak + MORE_HEAD) {
                watch.highest_peak = candidate();
            }
        }
    }
}

impl WorstDuties {
    /// Runs the network, and gives the worst duties of each of `links`.
    pub fn of_all(network: &Network, links: &[Option<LinkId>], monitor: Monitor<'_>) -> Result<Vec<Self>> {
        let watch = |&link: &Option<LinkId>| {
            let at_inlet = network
                .links
                .iter()
                .filter(|other| link.is_some_and(|link| other.ends().contains(&network[link].from)));
            let area =
                at_inlet.filter_map(|other| Some(other.component.as_conduit()?.area())).fold(f64::INFINITY, f64::min);
            Watch { link, area, most_flow: None, highest_peak: None, highest_inlet_pressure: 0.0 }
        };
        let mut watcher = Watcher(links.iter().map(watch).collect());
        Model::new(network.clone())?.without_diagnosis().run_monitored(&mut watcher, monitor)?;
        let finish = |Watch { most_flow, highest_peak, highest_inlet_pressure, .. }: Watch| {
            let second = highest_peak
                .filter(|second| most_flow.as_ref().is_some_and(|first| second.peak > first.peak + WORTH_A_RUN));
            Self {
                states: most_flow.into_iter().chain(second).map(|worst| worst.state).collect(),
                highest_inlet_pressure,
            }
        };
        Ok(watcher.0.into_iter().map(finish).collect())
    }
}
