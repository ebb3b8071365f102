//! The building's use of water, laid out in steps of one flow, one price and one kind of day.

use crate::economics::Tariff;
use leat_core::network::Times;
use leat_io::logger::meter::WaterUsage;

const HOUR: u64 = 3600;
pub(super) const WEEK: u64 = 7 * Times::DAY;
/// A meter's interval longer than this hides the day's peaks, so the profile shapes it.
const LONGEST_UNSHAPED: u64 = 3 * HOUR;

#[derive(Debug, Clone)]
pub(crate) struct Demand {
    pub uses: Vec<WaterUsage>,
    /// The file that they were read from.
    pub meter: Option<String>,
    /// The relative use in each hour of a weekday and of a weekend day. Each has a mean of 1.
    pub profiles: [[f64; 24]; 2],
    /// A weekend day's use over a weekday's.
    pub weekend_factor: f64,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct DemandStep {
    pub seconds: f64,
    pub flow: f64,
    /// 0 on a weekday and 1 at the weekend.
    pub day: usize,
    pub price: f64,
    /// Whether this is the day's highest price, on a day that has more than one.
    pub is_peak: Option<bool>,
}

fn day_at(time: u64) -> usize {
    usize::from(time % WEEK >= 5 * Times::DAY)
}

/// A week at a mean flow.
pub(super) fn typical_week(flow: f64) -> WaterUsage {
    WaterUsage { start: 0, seconds: WEEK, volume: flow * WEEK as f64 }
}

/// The start and length of each part of an interval, cut at every hour and at these times of day.
fn split(usage: WaterUsage, cuts: &[u64]) -> impl Iterator<Item = (u64, u64)> + Clone {
    let (mut time, end) = (usage.start, usage.start + usage.seconds);
    std::iter::from_fn(move || {
        let to_cuts = cuts.iter().map(|cut| (cut + Times::DAY - 1 - time % Times::DAY) % Times::DAY + 1);
        let part = (time, to_cuts.fold(HOUR - time % HOUR, u64::min).min(end - time));
        time += part.1;
        (part.1 > 0).then_some(part)
    })
}

impl Demand {
    pub fn seconds(&self) -> u64 {
        self.uses.iter().map(|one| one.seconds).sum()
    }

    pub fn mean_flow(&self) -> f64 {
        self.uses.iter().map(|one| one.volume).sum::<f64>() / self.seconds() as f64
    }

    pub fn is_shaped(&self) -> bool {
        self.uses.iter().any(|one| one.seconds > LONGEST_UNSHAPED)
    }

    /// Whether it has weekdays, and whether it has weekend days.
    pub fn kinds_of_day(&self) -> [bool; 2] {
        [0, 1].map(|day| self.uses.iter().flat_map(|&one| split(one, &[])).any(|(time, _)| day_at(time) == day))
    }

    fn weight_at(&self, time: u64) -> f64 {
        let day = day_at(time);
        self.profiles[day][(time % Times::DAY / HOUR) as usize] * [1.0, self.weekend_factor][day]
    }

    pub(super) fn steps(&self, tariffs: &[Tariff; 2]) -> Vec<DemandStep> {
        let cuts: Vec<u64> = tariffs.iter().flat_map(|tariff| &tariff.time_of_use).map(|period| period.from).collect();
        let peaks = tariffs.each_ref().map(Tariff::peak_factor);
        let mut steps = Vec::new();
        for &one in &self.uses {
            let parts = split(one, &cuts);
            let weights: f64 = parts.clone().map(|(time, seconds)| self.weight_at(time) * seconds as f64).sum();
            let is_shaped = one.seconds > LONGEST_UNSHAPED && weights > 0.0;
            steps.extend(parts.map(|(time, seconds)| {
                let day = day_at(time);
                let factor = tariffs[day].mean_factor(time % Times::DAY, 1);
                DemandStep {
                    seconds: seconds as f64,
                    flow: one.volume
                        * if is_shaped { self.weight_at(time) / weights } else { 1.0 / one.seconds as f64 },
                    day,
                    price: tariffs[day].export_price * factor,
                    is_peak: peaks[day].map(|peak| factor >= peak),
                }
            }));
        }
        steps
    }
}
