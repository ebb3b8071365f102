//! The bill of materials.

use super::prices::Price;
use super::works::{Part, PartKind};
use super::{LaidPipe, VillageCriteria};
use crate::equity::{HouseSupply, Restrictor};
use crate::solar::Installation;
use leat_core::wording::{Quantity, Text, text};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Trade {
    Pipes,
    /// With the valves and the taps.
    Fittings,
    Restrictors,
    Tanks,
    Pumping,
}

#[derive(Debug, Clone, serde::Serialize)]
pub(super) struct BillItem {
    pub trade: Trade,
    #[serde(serialize_with = "in_si_units")]
    pub name: Text,
    /// What is to be bought.
    pub quantity: f64,
    /// "m", or "each".
    pub unit: &'static str,
    pub cost: f64,
    pub unit_price: f64,
    pub price_is_estimated: bool,
    /// For pipe: the length that is laid, and the whole lengths or rolls that cover it.
    pub laid_m: Option<f64>,
    pub pieces: Option<u64>,
    pub piece_length_m: Option<f64>,
    /// These order the items of a trade.
    #[serde(skip)]
    kind: Option<PartKind>,
    #[serde(skip)]
    bore: f64,
}

fn in_si_units<S: serde::Serializer>(text: &Text, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(text)
}

impl BillItem {
    fn new(trade: Trade, name: Text, bore: f64, (quantity, unit): (f64, &'static str), price: Price) -> Self {
        Self {
            trade,
            name,
            quantity,
            unit,
            cost: quantity * price.amount,
            unit_price: price.amount,
            price_is_estimated: price.is_estimated,
            laid_m: None,
            pieces: None,
            piece_length_m: None,
            kind: None,
            bore,
        }
    }

    fn round_up_to_whole_pieces(&mut self) {
        self.laid_m = Some(self.quantity);
        if let Some(length) = self.piece_length_m {
            let pieces = (self.quantity / length - 1e-9).ceil();
            (self.pieces, self.quantity) = (Some(pieces as u64), pieces * length);
            self.cost = self.quantity * self.unit_price;
        }
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Bill {
    pub items: Vec<BillItem>,
}

impl Bill {
    pub(super) fn new(
        criteria: &VillageCriteria,
        pipes: &[LaidPipe],
        parts: &[Part],
        houses: &[HouseSupply],
        installation: Option<&Installation>,
    ) -> Self {
        let mut bill = Self::default();
        for LaidPipe { size, length, .. } in pipes {
            let (name, price) = (text!("pipe, {}", &size.name), Price::stated(size.price));
            let piece_length_m = Some(size.sold_length.unwrap_or(criteria.stock_length)).filter(|&length| length > 0.0);
            bill.add(BillItem {
                piece_length_m,
                ..BillItem::new(Trade::Pipes, name, size.bore, (*length, "m"), price)
            });
        }
        bill.items.iter_mut().for_each(BillItem::round_up_to_whole_pieces);
        for Part { kind, name, count, price, bore, .. } in parts {
            let is_tank = matches!(kind, PartKind::Tank | PartKind::BreakPressureTank);
            let (trade, amount) = (if is_tank { Trade::Tanks } else { Trade::Fittings }, (f64::from(*count), "each"));
            bill.add(BillItem { kind: Some(*kind), ..BillItem::new(trade, name.clone(), *bore, amount, *price) });
        }
        houses.iter().for_each(|house| bill.add_restrictor(&house.restrictor, house.house.taps.into()));
        installation.inspect(|installation| bill.add_pumping(installation));
        bill.items.sort_by(|a, b| (a.trade, a.kind).cmp(&(b.trade, b.kind)).then(b.bore.total_cmp(&a.bore)));
        bill
    }

    fn add_restrictor(&mut self, restrictor: &Restrictor, taps: f64) {
        let mut add = |noun: &str, bore: f64, amount, price: f64| {
            let name = text!("{}, {} bore", noun, Quantity::Diameter.of(bore));
            self.add(BillItem::new(Trade::Restrictors, name, bore, amount, Price::stated(price)));
        };
        match restrictor {
            Restrictor::None => {}
            Restrictor::Tubing { tube, length } => add("tubing", tube.bore, (taps * length, "m"), tube.price),
            Restrictor::Orifices { bores, price, .. } => {
                bores.iter().for_each(|&bore| add("orifice", bore, (taps, "each"), *price));
            }
        }
    }

    fn add_pumping(&mut self, installation: &Installation) {
        let panels = f64::from(installation.panels);
        let mut add = |name: Text, quantity, price| {
            self.add(BillItem::new(Trade::Pumping, name, 0.0, (quantity, "each"), Price::stated(price)));
        };
        add(text!("pump, {}", &installation.pump.name), 1.0, installation.pump.price);
        add("solar panel".into(), panels, installation.panel_cost / panels);
        if installation.other_cost > 0.0 {
            add("controller, cables and the rest".into(), 1.0, installation.other_cost);
        }
    }

    fn add(&mut self, new: BillItem) {
        let shown = new.name.to_string();
        match self.items.iter_mut().find(|item| item.bore == new.bore && item.name.to_string() == shown) {
            Some(item) => (item.quantity, item.cost) = (item.quantity + new.quantity, item.cost + new.cost),
            None => self.items.push(new),
        }
    }

    pub fn cost_of(&self, trade: Trade) -> f64 {
        self.items.iter().filter(|item| item.trade == trade).fold(0.0, |sum, item| sum + item.cost)
    }

    /// Of the pipe that is laid, without what is left over from whole lengths.
    pub fn cost_of_pipe_laid(&self) -> f64 {
        self.items.iter().fold(0.0, |sum, item| sum + item.laid_m.unwrap_or(0.0) * item.unit_price)
    }

    pub fn total(&self) -> f64 {
        self.items.iter().fold(0.0, |sum, item| sum + item.cost)
    }
}
