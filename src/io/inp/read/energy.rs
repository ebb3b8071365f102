//! [ENERGY]. It changes no flow or head, so a faulty row is passed over with a warning.

use super::{Reader, Row};
use leat_core::network::{Component, Curve, Efficiency};
use leat_core::wording::percent;
use leat_core::{Code, Warning};

/// EPANET holds the efficiency of a pump within these shares.
const LEAST_EFFICIENCY: f64 = 0.01;
const GREATEST_EFFICIENCY: f64 = 1.0;
/// A price or a charge beyond this is no amount of money.
const GREATEST_PRICE: f64 = 1e12;

#[derive(Clone, Copy)]
enum Property {
    Price,
    Pattern,
    Efficiency,
}

const PROPERTIES: [(&str, Property); 3] =
    [("PRICE", Property::Price), ("PATT", Property::Pattern), ("EFFI", Property::Efficiency)];

impl<'a> Reader<'a> {
    pub(super) fn read_energy(&mut self) {
        self.each("ENERGY", "", |reader, row| {
            let known_faults = reader.faults.len();
            reader.energy(row);
            for (at, fault) in reader.faults.split_off(known_faults) {
                let message =
                    format!("{}. The row is ignored, so energy and cost may be wrong", fault.trim_end_matches('.'));
                reader.doubts.add(at, Warning::new(Code::SuspectEnergy, message.replace("?.", "?")));
            }
        });
    }

    /// Changes nothing if the row has a fault.
    fn energy(&mut self, row: &Row<'a>) -> Option<()> {
        // EPANET takes the last field as the value, and the one before it as the property.
        let value = row.fields.len() - 1;
        match self.keyword(row, 0, "first word", &[("GLOB", "GLOBAL"), ("PUMP", "PUMP"), ("DEMA", "DEMAND")])? {
            "DEMAND" => self.network.energy.demand_charge = self.amount(row, 2, "charge")?,
            "GLOBAL" => {
                let (property, index) = self.property(row, 1, value)?;
                match property {
                    Property::Price => self.network.energy.price = self.amount(row, index, "price")?,
                    Property::Pattern => self.network.energy.price_pattern = Some(self.pattern(row, index)?),
                    Property::Efficiency => self.network.energy.efficiency = self.global_efficiency(row, index)?,
                }
            }
            _ => {
                let link = self.link(row, 1, "names")?;
                let Component::Pump(mut pump) = self.network[link].component.clone() else {
                    self.refuse(row, &format!("names {}, which is not a pump", self.network[link].label()));
                    return None;
                };
                let (property, index) = self.property(row, 2, value)?;
                match property {
                    Property::Price => {
                        pump.price = Some(self.amount(row, index, "price")?).filter(|&price| price > 0.0)
                    }
                    Property::Pattern => pump.price_pattern = Some(self.pattern(row, index)?),
                    Property::Efficiency => {
                        pump.efficiency = Some(Efficiency::ByFlow(self.efficiency_curve(row, index)?))
                    }
                }
                self.network.links[link.index()].component = Component::Pump(pump);
            }
        }
        Some(())
    }

    /// The property that a row sets, and the index of its value. It is expected at `usual`.
    fn property(&mut self, row: &Row<'a>, usual: usize, last: usize) -> Option<(Property, usize)> {
        let is_later = last > usual && PROPERTIES.iter().any(|(keyword, _)| row.is(last - 1, keyword));
        let index = if is_later { last - 1 } else { usual };
        self.expect_end(row, index + 2);
        Some((self.keyword(row, index, "property", &PROPERTIES)?, index + 1))
    }

    fn amount(&mut self, row: &Row<'a>, index: usize, what: &str) -> Option<f64> {
        let amount = self.numbers.parse(row.field(index)).filter(|amount| amount.abs() <= GREATEST_PRICE);
        if amount.is_none() {
            self.refuse_field(row, index, what, "a usable number");
        }
        amount
    }

    fn global_efficiency(&mut self, row: &Row<'a>, index: usize) -> Option<f64> {
        let stated = self.amount(row, index, "efficiency")? / 100.0;
        if stated <= 0.0 {
            self.refuse_field(row, index, "efficiency", "above zero");
            return None;
        }
        let used = stated.clamp(LEAST_EFFICIENCY, GREATEST_EFFICIENCY);
        if stated <= LEAST_EFFICIENCY || stated > GREATEST_EFFICIENCY {
            let message = format!(
                "gives an efficiency of {}. Energy and cost are found with {}, as in EPANET, and are probably wrong. \
                 Write the efficiency in per cent, such as 75",
                percent(stated),
                percent(used)
            );
            self.warn(row, Code::SuspectEnergy, &message);
        }
        Some(used)
    }

    fn efficiency_curve(&mut self, row: &Row<'a>, index: usize) -> Option<Curve> {
        let known_faults = self.faults.len();
        let mut curve = self.curve(row, index, [self.units.flow, 0.01]);
        if let Some(defect) = curve.defect("flow") {
            self.refuse(row, &format!("uses an efficiency curve {defect}"));
            self.curves.release(row.field(index));
        }
        if self.faults.len() > known_faults {
            return None;
        }
        if curve.points.iter().all(|point| point[1] <= LEAST_EFFICIENCY) {
            let message = "uses an efficiency curve that never passes 1 %, so energy and cost are probably wrong. \
                           Write the efficiency in per cent, such as 75";
            self.warn(row, Code::SuspectEnergy, message);
        } else if curve.points.iter().any(|point| !(0.0..=GREATEST_EFFICIENCY).contains(&point[1])) {
            self.warn(
                row,
                Code::SuspectEnergy,
                "uses an efficiency curve that leaves the range from 0 to 100 %, and is held within it",
            );
        }
        curve.points.iter_mut().for_each(|point| point[1] = point[1].clamp(0.0, GREATEST_EFFICIENCY));
        Some(curve)
    }
}
