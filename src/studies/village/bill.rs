//! The bill of materials.

use super::{LaidPipe, VillageCriteria};
use crate::equity::Restrictor;
use crate::solar::Installation;
use leat_core::wording::{Quantity, Text, text};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Trade {
    Pipes,
    Fittings,
    Restrictors,
    Pumping,
}

#[derive(Debug, Clone, serde::Serialize)]
pub(super) struct BillItem {
    pub trade: Trade,
    #[serde(serialize_with = "in_si_units")]
    pub name: Text,
    pub quantity: f64,
    /// "m", or "each".
    pub unit: &'static str,
    pub cost: f64,
    /// Orders the items of a trade.
    #[serde(skip)]
    bore: f64,
}

fn in_si_units<S: serde::Serializer>(text: &Text, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(text)
}

#[derive(Debug, Clone, Default)]
pub(super) struct Bill {
    pub items: Vec<BillItem>,
}

impl Bill {
    /// Each restrictor comes with the number of taps that have it.
    pub(super) fn new<'a>(
        criteria: &VillageCriteria,
        pipes: &[LaidPipe],
        restrictors: impl Iterator<Item = (&'a Restrictor, u32)>,
        installation: Option<&Installation>,
    ) -> Self {
        let mut bill = Self::default();
        for LaidPipe { size, length, .. } in pipes {
            bill.add(Trade::Pipes, text!("pipe, {}", &size.name), size.bore, (*length, "m"), size.price);
            bill.add(
                Trade::Fittings,
                text!("fitting, {}", &size.name),
                size.bore,
                (1.0, "each"),
                criteria.fitting_price(size),
            );
        }
        let named = |what: &str, bore: f64| text!("{}, {} bore", what, Quantity::Diameter.of(bore));
        for (restrictor, taps) in restrictors {
            let taps = f64::from(taps);
            match restrictor {
                Restrictor::None => {}
                Restrictor::Tubing { tube, length } => {
                    bill.add(
                        Trade::Restrictors,
                        named("tubing", tube.bore),
                        tube.bore,
                        (taps * length, "m"),
                        tube.price,
                    );
                }
                Restrictor::Orifices { bores, price, .. } => {
                    for &bore in bores {
                        bill.add(Trade::Restrictors, named("orifice", bore), bore, (taps, "each"), *price);
                    }
                }
            }
        }
        if let Some(installation) = installation {
            let panels = f64::from(installation.panels);
            let mut add = |name: Text, quantity, price| bill.add(Trade::Pumping, name, 0.0, (quantity, "each"), price);
            add(text!("pump, {}", &installation.pump.name), 1.0, installation.pump.price);
            add("solar panel".into(), panels, installation.panel_cost / panels);
            if installation.other_cost > 0.0 {
                add("controller, cables and the rest".into(), 1.0, installation.other_cost);
            }
        }
        bill.items.sort_by(|a, b| a.trade.cmp(&b.trade).then(b.bore.total_cmp(&a.bore)));
        bill
    }

    fn add(&mut self, trade: Trade, name: Text, bore: f64, (quantity, unit): (f64, &'static str), price: f64) {
        let shown = name.to_string();
        match self.items.iter_mut().find(|item| item.name.to_string() == shown) {
            Some(item) => (item.quantity, item.cost) = (item.quantity + quantity, item.cost + quantity * price),
            None => self.items.push(BillItem { trade, name, quantity, unit, cost: quantity * price, bore }),
        }
    }

    pub fn cost_of(&self, trade: Trade) -> f64 {
        self.items.iter().filter(|item| item.trade == trade).fold(0.0, |sum, item| sum + item.cost)
    }

    pub fn total(&self) -> f64 {
        self.items.iter().fold(0.0, |sum, item| sum + item.cost)
    }
}
