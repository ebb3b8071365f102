//! The cheapest pump and panels that meet the daily demand in every month.

use super::climate::MONTHS;
use super::pump::{Duty, OperatingPump, Shortfall, SolarPump};
use super::site::SolarSite;
use leat_core::monitor::Monitor;
use leat_core::wording::{count, litres_per_second, rounded};
use leat_core::{Error, Result};

pub(super) const MAX_PANELS: u32 = 10_000;
/// A long catalogue would bury the first reasons.
const MOST_REASONS: usize = 12;

/// A pump and its panels.
#[derive(Debug, Clone)]
pub(crate) struct Installation {
    pub duty: Duty,
    pub pump: SolarPump,
    pub panels: u32,
    /// The rated power of all the panels, in W.
    pub array_power: f64,
    pub panel_cost: f64,
    pub other_cost: f64,
}

impl Installation {
    pub fn cost(&self) -> f64 {
        self.pump.price + self.panel_cost + self.other_cost
    }

    /// The head that a valve must dissipate at the design flow to keep the pump within its range.
    pub fn throttled_head(&self) -> f64 {
        (self.pump.min_head - self.duty.head).max(0.0)
    }
}

impl SolarSite {
    /// The cheapest installation. Where the number of panels is fixed and none is enough, the one that gives most.
    pub fn size(&self, duty: Duty, monitor: Monitor<'_>) -> Result<Installation> {
        if ![duty.daily_volume, duty.flow, duty.head].iter().all(|value| value.is_finite() && *value > 0.0) {
            return Err(Error::input("a solar pump needs a daily volume, a flow and a head above zero"));
        }
        let (mut offers, mut reasons) = (Vec::new(), Vec::new());
        let stage = monitor.stage("choosing the pump", self.pumps.len() as u64);
        for pump in &self.pumps {
            match self.offer(pump, duty) {
                Ok(offer) => offers.push(offer),
                Err(reason) => reasons.push(format!("{} {reason}", pump.name)),
            }
            stage.advance(1)?;
        }
        let rank = |(deficit, installation): &(f64, Installation)| (*deficit, installation.cost());
        let best = offers.into_iter().reduce(|best, next| if rank(&next) < rank(&best) { next } else { best });
        best.map(|(_, installation)| installation).ok_or_else(|| {
            if reasons.len() > MOST_REASONS {
                let others = reasons.split_off(MOST_REASONS);
                reasons.push(format!("and {} more", others.len()));
            }
            let message = format!(
                "no pump in the catalogue gives {} at {} m, and {} m³ a day in every month\n{}",
                litres_per_second(duty.flow),
                rounded(duty.head),
                rounded(duty.daily_volume),
                reasons.join("\n")
            );
            Error::infeasible(message, self.pumps.iter().map(|pump| pump.name.as_str()))
        })
    }

    /// A pump with its panels and the m³ that they lack in the worst month, or why it will not do.
    fn offer(&self, pump: &SolarPump, duty: Duty) -> Result<(f64, Installation), String> {
        let operating = pump.on(duty, self.specific_weight).map_err(|shortfall| match shortfall {
            Shortfall::Head => format!("reaches {} m at most", rounded(pump.max_head)),
            Shortfall::Flow(flow) => format!("gives {} at most", litres_per_second(flow)),
        })?;
        let (panels, deficit) = match self.panels {
            Some(panels) => (panels, (duty.daily_volume - self.worst_month(&operating, panels).1).max(0.0)),
            None => (self.fewest_panels(&operating, duty.daily_volume)?, 0.0),
        };
        let array_power = f64::from(panels) * self.array.panel.power;
        let panel_cost = f64::from(panels) * self.array.panel.price;
        Ok((
            deficit,
            Installation { duty, pump: pump.clone(), panels, array_power, panel_cost, other_cost: self.other_cost },
        ))
    }

    fn fewest_panels(&self, operating: &OperatingPump<'_>, daily_volume: f64) -> Result<u32, String> {
        let most_strings = MAX_PANELS / self.panels_in_series;
        let mut strings = 1;
        // More panels never give less, so each month need only raise what the months before it asked for.
        for (month, calendar) in MONTHS.iter().enumerate() {
            let volume = |strings: u32| self.daily_volume(operating, strings * self.panels_in_series, month);
            let mut too_few = strings;
            while volume(strings) < daily_volume {
                if strings == most_strings {
                    let panels = count((strings * self.panels_in_series) as usize, "panel");
                    let most = rounded(volume(strings));
                    return Err(format!("gives {most} m³ a day in {}, even with {panels}", calendar.name));
                }
                (too_few, strings) = (strings, most_strings.min(2 * strings));
            }
            while strings - too_few > 1 {
                let middle = too_few.midpoint(strings);
                if volume(middle) < daily_volume {
                    too_few = middle;
                } else {
                    strings = middle;
                }
            }
        }
        Ok(strings * self.panels_in_series)
    }

    /// The volume pumped on a month's mean day, in m³.
    pub(super) fn daily_volume(&self, operating: &OperatingPump<'_>, panels: u32, month: usize) -> f64 {
        self.panel_power[month].iter().map(|(power, seconds)| operating.flow(f64::from(panels) * power) * seconds).sum()
    }

    /// The month that gives the least water, and its m³ a day.
    pub(super) fn worst_month(&self, operating: &OperatingPump<'_>, panels: u32) -> (usize, f64) {
        let volumes = (0..MONTHS.len()).map(|month| (month, self.daily_volume(operating, panels, month)));
        volumes.fold((0, f64::INFINITY), |worst, next| if next.1 < worst.1 { next } else { worst })
    }
}
