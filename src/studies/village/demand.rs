//! The water that a village needs in a day, and when.

use crate::equity::{EquityCriteria, House};
use leat_core::wording::{Quantity, count, text};
use leat_core::{Code, Warning};
use leat_io::native::design::village::VillageSection;
use leat_io::number::tidy;
use leat_io::units::DAY;

pub(super) const HOURS: usize = 24;
pub(super) const HOUR: f64 = 3600.0;
/// Per cent of the day's use in each hour from midnight: a quarter from 6 to 8, and a quarter from 16 to 18.
const USUAL_PATTERN: [f64; HOURS] =
    [0., 0., 0., 0., 0., 3., 12.5, 12.5, 7., 5., 4., 4., 5., 4., 4., 5., 12.5, 12.5, 6., 3., 0., 0., 0., 0.];
/// In m³/s: 45 litres a day.
const USUAL_PER_PERSON: f64 = 0.045 / DAY;

/// The people to be served.
#[derive(Debug, Clone)]
pub(super) struct Population {
    pub today: f64,
    /// In m³/s.
    pub per_person: f64,
    /// In a year.
    pub growth: f64,
    pub years: u32,
    /// The share of the day's use in each hour.
    pub pattern: [f64; HOURS],
}

impl Population {
    pub fn of(section: &VillageSection) -> Option<Self> {
        let hours = section.daily_pattern.as_deref().unwrap_or(&USUAL_PATTERN);
        let total: f64 = hours.iter().sum();
        Some(Self {
            today: section.people?.into(),
            // The default has the digits that saved settings keep, so that they give the very same design.
            per_person: section.per_person.map_or(tidy(USUAL_PER_PERSON), f64::from),
            growth: section.growth.map_or(0.0, f64::from),
            years: section.design_years.unwrap_or(20),
            pattern: std::array::from_fn(|hour| hours[hour] / total),
        })
    }

    /// At the end of the design period.
    pub fn future(&self) -> f64 {
        self.today * (1.0 + self.growth).powi(self.years as i32)
    }

    /// In m³.
    pub fn daily_volume(&self) -> f64 {
        self.future() * self.per_person * DAY
    }

    /// The mean flow of the busiest hour, in m³/s.
    pub fn peak_flow(&self) -> f64 {
        self.daily_volume() * self.pattern.into_iter().fold(0.0, f64::max) / HOUR
    }

    /// Sets the taps' flow and the chance that one is open so that they give the peak hour's demand, unless those are
    /// stated. `has_flows` says whether the houses have demands of their own.
    pub fn suit_taps(
        &self,
        section: &VillageSection,
        houses: &[House],
        has_flows: bool,
        criteria: &mut EquityCriteria,
    ) -> Option<Warning> {
        /// In m³/s. More splashes out of a bucket.
        const GREATEST_FLOW: f64 = 2.5e-4;
        /// People draw water together more than the hourly mean shows.
        const LEAST_OPEN_SHARE: f64 = 0.2;
        let taps: u32 = houses.iter().map(|house| house.taps).sum();
        let mut all_open: f64 = houses.iter().map(|house| f64::from(house.taps) * house.flow).sum();
        if section.flow.is_none() && !has_flows {
            // To the next 0.01 L/s.
            let needed = (self.peak_flow() / criteria.open_share / f64::from(taps) * 1e5).ceil() / 1e5;
            let flow = needed.min(GREATEST_FLOW).max(all_open / f64::from(taps));
            (criteria.flow, all_open) = (Some(flow), flow * f64::from(taps));
        }
        if section.open_share.is_none() {
            let share = ((100.0 * self.peak_flow() / all_open).ceil() / 100.0).max(LEAST_OPEN_SHARE);
            // Taps that are this busy have queues, and so stay open.
            criteria.open_share = if share > 0.8 { 1.0 } else { share };
        }
        let given = all_open * criteria.open_share;
        (given < 0.95 * self.peak_flow()).then(|| {
            let [given, needed] = [given, self.peak_flow()].map(|flow| Quantity::Flow.of(flow));
            let message = text!(
                "the design lets {} give {}, and the peak hour needs {}, so people will queue. Add taps, or raise `flow` or `open_share`",
                count(taps as usize, "tap"),
                given,
                needed
            );
            Warning::new(Code::TooFewTaps, message)
        })
    }
}

/// The share of the day's total in each hour, for an even flow that lasts `seconds` around noon.
pub(super) fn even_around_noon(seconds: f64) -> [f64; HOURS] {
    let (start, end) = ((DAY - seconds) / 2.0, (DAY + seconds) / 2.0);
    std::array::from_fn(|hour| (end.min((hour + 1) as f64 * HOUR) - start.max(hour as f64 * HOUR)).max(0.0) / seconds)
}
