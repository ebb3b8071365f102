//! Predicts the flows after a change, from what like changes did before. Newton's method then starts nearer its goal.
//!
//! When the total demand changes by ΔD and some devices open (σ = 1) or close (σ = −1), the flows start from
//!
//! ```text
//! Q + b·ΔD + Σ σ·c
//! ```
//!
//! The solution then shows the prediction's error ε. If n devices switched, each learns c ← c + σ·ε / n. If none did,
//! b is learnt by recursive least squares: w ← λ·w + ΔD², and b ← b + ε·ΔD / w.

use super::Solver;
use super::device::DeviceStatus;
use super::fast_math::{larger, smaller};
use super::vector_ops::{add_scaled, vectorised};

/// λ, the weight that the earlier changes of demand keep.
const FORGETTING: f64 = 0.5;
/// A change of less than this share of the total demand teaches little, since tank levels move the flows too.
const SMALL_CHANGE: f64 = 1e-3;
/// The most memory that the devices' responses may take, in bytes.
const BUDGET: usize = 8 << 20;

#[derive(Debug, Clone, Default)]
pub(super) struct Predictor {
    /// b, for each edge. It is empty until something has been learnt.
    per_demand: Vec<f64>,
    /// w.
    weight: f64,
    /// c, for each device that has switched: the change in each edge's flow when it opens.
    responses: Vec<Vec<f64>>,
    response_count: usize,
    /// The total demand, and which devices were closed, in the last solution.
    total_demand: f64,
    was_closed: Vec<bool>,
    /// What the present solve has to learn from: ΔD, each device that switched with its σ, and the flows predicted.
    demand_change: f64,
    switched: Vec<(usize, f64)>,
    predicted: Vec<f64>,
}

impl Predictor {
    /// Forgets the last solution, so that the next solve is neither predicted nor learnt from.
    pub fn skip_next(&mut self) {
        self.was_closed.clear();
        self.total_demand = f64::NAN;
    }

    /// Forgets how the flows follow the demand, since it will now change in another place.
    pub fn forget_demands(&mut self) {
        self.per_demand.clear();
        self.weight = 0.0;
        self.skip_next();
    }
}

impl Solver {
    fn total_demand(&self) -> f64 {
        self.demands.wanted - self.demands.injected
    }

    /// Moves the flows of the last solution. The demands and the statuses must be up to date.
    pub(super) fn predict_flows(&mut self) {
        let total_demand = self.total_demand();
        let (predictor, chains) = (&mut self.predictor, self.reduced.chains.count());
        predictor.demand_change = total_demand - predictor.total_demand;
        predictor.switched.clear();
        predictor.predicted.clear();
        for (index, (device, &was_closed)) in self.devices.iter().zip(&predictor.was_closed).enumerate() {
            if was_closed != (device.status == DeviceStatus::Closed) {
                predictor.switched.push((index, if was_closed { 1.0 } else { -1.0 }));
            }
        }
        if predictor.demand_change.is_nan() || (predictor.demand_change == 0.0 && predictor.switched.is_empty()) {
            return;
        }
        let predicted = &mut predictor.predicted;
        predicted.extend_from_slice(&self.edges.flows);
        add_scaled(predicted, predictor.demand_change, &predictor.per_demand);
        for &(device, sign) in &predictor.switched {
            add_scaled(predicted, sign, predictor.responses.get(device).map_or(&[], Vec::as_slice));
        }
        self.edges.flows[..chains].copy_from_slice(&predicted[..chains]);
        let devices = self.edges.flows[chains..].iter_mut().zip(&predicted[chains..]).zip(&self.devices);
        for (((flow, &predicted), device), (coupling, &was_closed)) in
            devices.zip(self.couplings.list.iter().zip(&predictor.was_closed))
        {
            // A set flow stays, as does a pump's starting flow. One that the status forbids would be a bad guide.
            if coupling.stays_open || (!was_closed && device.flow_setting().is_none() && predicted * *flow > 0.0) {
                *flow = predicted;
            }
        }
        self.isolated.stop_dry_flows(&self.reduced, &self.devices, &mut self.edges.flows);
    }

    /// Learns from the solution just found.
    pub(super) fn correct_predictor(&mut self) {
        let total_demand = self.total_demand();
        let predictor = &mut self.predictor;
        predictor.total_demand = total_demand;
        predictor.was_closed.clear();
        predictor.was_closed.extend(self.devices.iter().map(|device| device.status == DeviceStatus::Closed));
        for (device, &flow) in self.devices.iter_mut().zip(&self.edges.flows[self.reduced.chains.count()..]) {
            device.note_flow(flow);
        }
        if predictor.predicted.is_empty() {
            return;
        }
        // This leaves −ε.
        add_scaled(&mut predictor.predicted, -1.0, &self.edges.flows);
        let (excess, edges) = (predictor.predicted.as_slice(), self.edges.flows.len());
        predictor.responses.resize(self.devices.len(), Vec::new());
        for &(device, sign) in &predictor.switched {
            let response = &mut predictor.responses[device];
            if response.is_empty() && (predictor.response_count + 1) * size_of_val(excess) <= BUDGET {
                response.resize(edges, 0.0);
                predictor.response_count += 1;
            }
            add_scaled(response, -sign / predictor.switched.len() as f64, excess);
        }
        if predictor.switched.is_empty() {
            let change = predictor.demand_change;
            predictor.weight = FORGETTING * predictor.weight + change * change;
            let gain = -change / (predictor.weight + (SMALL_CHANGE * total_demand).powi(2) + f64::MIN_POSITIVE);
            predictor.per_demand.resize(edges, 0.0);
            vectorised(
                #[inline(always)]
                || {
                    // No flow changes by more than the demand that causes it.
                    for (share, excess) in predictor.per_demand.iter_mut().zip(excess) {
                        *share = smaller(larger(*share + gain * excess, -1.0), 1.0);
                    }
                },
            );
        }
        predictor.predicted.clear();
    }
}
