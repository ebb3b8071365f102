//! What a whole project costs, item by item, and how far out that may be.
//!
//! The machine's price is from a published correlation. The other items are estimates. They depend on the flow and the
//! power and not on the kind of machine, so that machines compare on a like basis. Their sum lies within a factor of
//! 1.5 of three built projects, and within about 2 of ORNL's correlation for conduit projects, from 3 kW to 1 MW.

use serde::Serialize;

use super::correlations::{CostModel, WORKS_FOR_A_PUMP};
use super::{Machine, Pat, Unit};
use crate::economics::Currency;
use crate::retrofit::{Assumptions, SiteTerms};
use leat_core::Result;

// The estimates are in EUR of 2026.
pub(crate) const INVERTER_EUR_PER_KW: f64 = 250.0;
/// The chamber, valves, meter and pipework for the reference flow in m³/s, and the exponent for other flows.
const CHAMBER: f64 = 40_000.0;
const REFERENCE_FLOW: f64 = 0.02;
const CHAMBER_EXPONENT: f64 = 0.75;
/// The share by which each further unit's branch adds to the chamber.
const FURTHER_BRANCH: f64 = 0.1;
/// The panel, protection and telemetry, and the grid connection, each at 1 kW. They grow as the root of the power.
const CONTROLS: f64 = 8_000.0;
const CONNECTION: f64 = 4_000.0;
/// The accuracy of a screening estimate (AACE class 5), as factors.
pub(crate) const ESTIMATE_RANGE: [f64; 2] = [0.5, 2.0];

pub(crate) const ITEMS: [&str; 7] =
    ["machine", "chamber and pipework", "controls", "connection", "surge protection", "design", "contingency"];
const PROTECTION_ITEM: usize = 4;

/// Where a figure comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Source {
    /// The user's own quote or catalogue.
    Given,
    Published,
    Estimated,
}

#[derive(Debug, Clone, Copy)]
struct Item {
    amount: f64,
    source: Source,
}

impl Item {
    fn estimated(amount: f64) -> Self {
        Self { amount, source: Source::Estimated }
    }

    fn unless_quoted(self, quote: Option<f64>) -> Self {
        quote.map_or(self, |amount| Self { amount, source: Source::Given })
    }
}

/// In the study's money.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Cost {
    /// The machine, with any inverter.
    pub equipment: f64,
    pub capital: f64,
    /// The least and the most that the capital is likely to be.
    pub range: [f64; 2],
    /// In the order of [`ITEMS`]. A quote for the whole has none.
    pub items: Option<[(f64, Source); 7]>,
    /// The correlation used, with what brought its price to the study's money.
    pub model: Option<(CostModel, f64)>,
    /// The works as a multiple of the machine's price, where they are not itemised.
    pub civil_factor: Option<f64>,
}

/// A machine with the figures that its costs depend on.
struct Pricing<'a> {
    machine: &'a Machine,
    /// One unit's flow and head.
    rating: [f64; 2],
    /// The most that the whole plant passes and makes.
    flow: f64,
    kilowatts: f64,
    terms: &'a SiteTerms,
    assumptions: &'a Assumptions,
}

pub(crate) fn estimate_currency() -> Currency {
    Currency { code: "EUR".into(), year: 2026 }
}

impl Cost {
    /// Whether the capital has an item for protection against a trip.
    pub fn has_protection(&self) -> bool {
        self.items.is_some_and(|items| items[PROTECTION_ITEM].0 > 0.0)
    }

    /// `rating` is one unit's flow and head, and the others are the most that the whole plant passes and makes.
    pub fn of(
        machine: &Machine,
        rating: [f64; 2],
        [flow, kilowatts]: [f64; 2],
        terms: &SiteTerms,
        assumptions: &Assumptions,
    ) -> Result<Self> {
        let mut cost = match terms.quotes.capital {
            Some(capital) => {
                Self { equipment: capital, capital, range: [capital; 2], items: None, model: None, civil_factor: None }
            }
            None => {
                let pricing = Pricing { machine, rating, flow, kilowatts, terms, assumptions };
                let mut cost = pricing.cost(assumptions.costs.model)?;
                // The single correlations lie far below built projects, so their range reaches up to the itemised cost.
                if assumptions.costs.model.is_some() && !terms.only_compares {
                    let rough = SiteTerms { only_compares: true, ..terms.clone() };
                    cost.range[1] = cost.range[1].max(Pricing { terms: &rough, ..pricing }.cost(None)?.capital);
                }
                cost
            }
        };
        if let Some(factors) = assumptions.costs.range {
            cost.range = factors.map(|factor| factor * cost.capital);
        }
        Ok(cost)
    }
}

impl Pricing<'_> {
    /// What brings a price to the study's money. A comparison of machines needs no exact exchange rate.
    fn factor(&self, currency: &Currency, source: &str) -> Result<f64> {
        let money = &self.assumptions.money;
        match self.terms.only_compares {
            true => Ok(money.rough_factor(currency).unwrap_or(1.0)),
            false => money.factor(currency, source),
        }
    }

    /// The price of all the units, and the correlation that gave it.
    fn machine(&self, model: Option<CostModel>) -> Result<(Item, Option<(CostModel, f64)>)> {
        let count = f64::from(self.machine.count);
        Ok(match (&self.machine.unit, self.terms.quotes.machine) {
            (_, Some(amount)) => (Item { amount, source: Source::Given }, None),
            (Unit::Stock(stock), None) => {
                let amount = count * stock.price * self.factor(&stock.currency, "the catalogue")?;
                (Item { amount, source: Source::Given }, None)
            }
            (unit, None) => {
                let model = model.unwrap_or(CostModel::for_machine(unit));
                let factor = self.factor(&model.currency(), model.scope())?;
                let amount = count * factor * model.price(unit, self.rating, self.kilowatts / count);
                (Item { amount, source: Source::Published }, Some((model, factor)))
            }
        })
    }

    fn inverter(&self) -> Result<f64> {
        Ok(match (&self.machine.unit, self.assumptions.costs.inverter_cost) {
            (Unit::Pat(Pat { has_inverter: true, .. }), Some(cost)) => self.kilowatts * cost,
            (Unit::Pat(Pat { has_inverter: true, .. }), None) => {
                self.kilowatts * INVERTER_EUR_PER_KW * self.factor(&estimate_currency(), "the inverter's estimate")?
            }
            _ => 0.0,
        })
    }

    /// It costs nothing if none is needed, or if nothing relates the currency to the euro and there is no quote.
    fn protection(&self) -> Item {
        let euro = self.assumptions.money.rough_factor(&estimate_currency()).unwrap_or(0.0);
        let quote = self.terms.protection_eur.and(self.assumptions.surge.protection_cost);
        Item::estimated(euro * self.terms.protection_eur.unwrap_or(0.0)).unless_quoted(quote)
    }

    /// With a `model` or a civil factor, all the works are a multiple of the price. Otherwise they are itemised.
    fn cost(&self, model: Option<CostModel>) -> Result<Cost> {
        let (costs, quotes) = (&self.assumptions.costs, &self.terms.quotes);
        let ((machine, correlation), inverter) = (self.machine(model)?, self.inverter()?);
        // Where nothing relates the currency to the euro, the works can only be a multiple of the machine.
        let euro = self
            .assumptions
            .money
            .rough_factor(&estimate_currency())
            .filter(|_| model.is_none() && costs.civil_factor.is_none());
        let usual_factor = correlation.map_or(WORKS_FOR_A_PUMP, |(model, _)| model.civil_factor());
        let civil_factor = costs.civil_factor.or(euro.is_none().then_some(usual_factor));
        let (euro, [design_share, contingency_share]) = euro.map_or((0.0, [0.0; 2]), |euro| (euro, costs.overheads));

        let count = f64::from(self.machine.count);
        let chamber = CHAMBER * (self.flow / REFERENCE_FLOW).powf(CHAMBER_EXPONENT);
        let chamber = euro * chamber * (1.0 + FURTHER_BRANCH * (count - 1.0));
        let chamber = civil_factor.map_or(chamber, |factor| factor * machine.amount);
        let direct = [
            machine,
            Item::estimated(chamber + costs.civil_cost).unless_quoted(quotes.chamber),
            Item::estimated(euro * CONTROLS * self.kilowatts.sqrt() + inverter).unless_quoted(quotes.controls),
            Item::estimated(euro * CONNECTION * self.kilowatts.sqrt()).unless_quoted(quotes.connection),
            self.protection(),
        ];
        let direct_cost = |factor: f64| -> f64 {
            direct
                .iter()
                .map(|item| if item.source == Source::Given { item.amount } else { factor * item.amount })
                .sum()
        };
        let with_overheads = |direct_cost: f64| direct_cost * (1.0 + design_share) * (1.0 + contingency_share);
        let design = Item::estimated(design_share * direct_cost(1.0));
        let contingency = Item::estimated(contingency_share * (direct_cost(1.0) + design.amount));
        let [machine, chamber, controls, connection, protection] = direct;
        Ok(Cost {
            equipment: machine.amount + inverter,
            capital: with_overheads(direct_cost(1.0)),
            range: ESTIMATE_RANGE.map(|factor| with_overheads(direct_cost(factor))),
            items: Some(
                [machine, chamber, controls, connection, protection, design, contingency]
                    .map(|item| (item.amount, item.source)),
            ),
            model: correlation,
            civil_factor,
        })
    }
}
