//! [OPTIONS].

use super::{Reader, Row};
use crate::inp::quality;
use crate::inp::units::{self, FLOW_UNITS, PRESSURE_UNITS, Units};
use leat_core::Code;
use leat_core::network::{Constants, DarcyFormula, PressureLimits, Stepping};
use leat_core::wording::did_you_mean;

#[derive(Clone, Copy)]
pub(super) enum FrictionFormula {
    HazenWilliams,
    DarcyWeisbach,
    Manning,
}

/// The offsets of the options that EPANET's defaults for a pipe follow only if they come before its row.
#[derive(Clone, Copy, Default)]
pub(super) struct OptionPlaces {
    pub units: u32,
    pub friction: u32,
}

/// Each option's first word, and how many of its letters EPANET looks at.
const HYDRAULIC: [(&str, usize); 11] = [
    ("UNITS", 4),
    ("PRESSURE", 4),
    ("HEADLOSS", 5),
    ("SPECIFIC", 4),
    ("VISCOSITY", 4),
    ("PATTERN", 4),
    ("DEMAND", 4),
    ("EMITTER", 4),
    ("BACKFLOW", 4),
    ("MINIMUM", 4),
    ("REQUIRED", 3),
];
/// The quality reader takes two of these. The rest concern EPANET's own methods, and change no result here.
const OTHERS: [(&str, usize); 19] = [
    ("ACCURACY", 4),
    ("TRIALS", 5),
    ("UNBALANCED", 4),
    ("CHECKFREQ", 5),
    ("MAXCHECK", 4),
    ("DAMPLIMIT", 4),
    ("HEADERROR", 5),
    ("FLOWCHANGE", 5),
    ("HTOL", 4),
    ("QTOL", 4),
    ("RQTOL", 5),
    ("QUALITY", 4),
    ("DIFFUSIVITY", 4),
    ("TOLERANCE", 5),
    ("SEGMENTS", 4),
    ("MAP", 3),
    ("HYDRAULICS", 4),
    ("VERIFY", 4),
    ("PRECISION", 4),
];

/// How far the required pressure is above the minimum unless it is stated, in the file's units.
const USUAL_PRESSURE_RANGE: f64 = 0.1;

/// The options that can only be put into SI units once all have been read.
struct Pending<'a> {
    specific_gravity: f64,
    viscosity: f64,
    default_pattern: &'a str,
    is_pressure_driven: bool,
    minimum: f64,
    required: Option<f64>,
    exponent: f64,
}

impl<'a> Reader<'a> {
    pub(super) fn read_options(&mut self) {
        let mut pending = Pending {
            specific_gravity: 1.0,
            viscosity: 1.0,
            default_pattern: "1",
            is_pressure_driven: false,
            minimum: 0.0,
            required: None,
            exponent: 0.5,
        };
        self.network.options.emitter_backflow = true;
        self.network.times.stepping = Stepping::Epanet;
        self.each("OPTIONS", "", |reader, row| reader.option(row, &mut pending));

        if self.carried.flow_units.is_none() {
            let message = "no UNITS option is given, so flows are read in GPM, lengths in feet and bores in inches";
            self.doubt(self.text, Code::AssumedUnits, message.into());
        }
        let flow_units = *self.carried.flow_units.get_or_insert("GPM");
        self.units = Units::new(flow_units, self.carried.pressure_units, pending.specific_gravity);
        let viscosity_unit = if pending.viscosity > 1e-3 { units::VISCOSITY } else { self.units.length.powi(2) };
        let fluid = &mut self.network.fluid;
        fluid.density = Some(pending.specific_gravity * units::SPECIFIC_WEIGHT / units::GRAVITY);
        fluid.viscosity = Some(pending.viscosity * viscosity_unit);
        fluid.gravity = units::GRAVITY;
        fluid.darcy_formula = DarcyFormula::SwameeJain;
        fluid.constants = Constants::Epanet;

        self.default_pattern = self.patterns.get(pending.default_pattern).copied();
        if self.default_pattern.is_some() || pending.default_pattern != "1" {
            self.carried.default_pattern = Some(pending.default_pattern.into());
        }
        if self.default_pattern.is_none() && pending.default_pattern != "1" {
            let hint =
                did_you_mean(pending.default_pattern, self.network.patterns.iter().map(|pattern| pattern.id.as_str()));
            let message = format!(
                "the default pattern \"{}\" does not exist, so demands with none of their own are steady.{hint}",
                pending.default_pattern
            );
            self.doubt(pending.default_pattern, Code::NoDefaultPattern, message);
        }
        if pending.is_pressure_driven {
            let [minimum, required] =
                [pending.minimum, pending.required.unwrap_or(pending.minimum + USUAL_PRESSURE_RANGE)]
                    .map(|limit| limit * self.units.pressure);
            self.network.options.pressure_limits =
                Some(PressureLimits::new(minimum, required).with_exponent(pending.exponent));
        } else {
            self.each("OPTIONS", "", |reader, row| {
                let is_limit = row.is(0, "MINI") || row.is(0, "REQ") || (row.is(0, "PRES") && row.is(1, "EXP"));
                if is_limit && row.fields.len() > 2 {
                    reader.carry("OPTIONS", row);
                }
            });
        }
    }

    fn option(&mut self, row: &Row<'a>, pending: &mut Pending<'a>) {
        let all = HYDRAULIC.into_iter().chain(OTHERS);
        let Some((option, _)) = all.clone().find(|&(option, letters)| row.is(0, &option[..letters])) else {
            let hint = did_you_mean(row.field(0), all.map(|(option, _)| option));
            return match row.fields.len() {
                1 => self.warn(row, Code::IgnoredRow, &format!("is not an option, and is ignored.{hint}")),
                _ => self.refuse(row, &format!("is not an option.{hint}")),
            };
        };
        let value_index = match option {
            "SPECIFIC" | "DEMAND" | "EMITTER" | "BACKFLOW" | "MINIMUM" | "REQUIRED" => 2,
            "PRESSURE" if row.is(1, "EXP") => 2,
            _ => 1,
        };
        if row.fields.len() <= value_index && HYDRAULIC.iter().any(|&(other, _)| other == option) {
            let hint = if value_index == 2 { ". The name of this option has two words" } else { "" };
            return self.warn(row, Code::IgnoredRow, &format!("lacks a name or a value, and is ignored{hint}"));
        }
        match option {
            "UNITS" => self.option_places.units = self.place(row),
            "VISCOSITY" | "PATTERN" => self.expect_end(row, 2),
            "SPECIFIC" | "DEMAND" | "EMITTER" | "MINIMUM" | "REQUIRED" => self.expect_end(row, 3),
            _ => {}
        }
        match option {
            "UNITS" if row.field(1).eq_ignore_ascii_case("SI") => self.carried.flow_units = Some("LPS"),
            "UNITS" => {
                self.carried.flow_units = self.keyword(row, 1, "unit", &FLOW_UNITS.map(|(name, _)| (name, name)))
            }
            "PRESSURE" if row.is(1, "EXP") => pending.exponent = self.number(row, 2, "value"),
            "PRESSURE" if row.is(1, "METRE") => self.carried.pressure_units = Some("METERS"),
            "PRESSURE" => {
                self.carried.pressure_units = self.keyword(row, 1, "unit", &PRESSURE_UNITS.map(|name| (name, name)))
            }
            "HEADLOSS" => {
                use FrictionFormula::{DarcyWeisbach, HazenWilliams, Manning};
                let formulas = [("H-W", HazenWilliams), ("D-W", DarcyWeisbach), ("C-M", Manning)];
                self.friction = self.keyword(row, 1, "formula", &formulas).unwrap_or(self.friction);
                self.option_places.friction = self.place(row);
            }
            "SPECIFIC" => {
                pending.specific_gravity = self.number(row, 2, "value");
                if pending.specific_gravity <= 0.0 {
                    self.refuse_field(row, 2, "value", "above zero");
                    pending.specific_gravity = 1.0;
                }
                if !row.is(1, "GRAV") {
                    let message = format!("SPECIFIC {} is read as SPECIFIC GRAVITY, as EPANET reads it", row.field(1));
                    self.doubt(row.field(0), Code::SuspectOption, message);
                }
            }
            "VISCOSITY" => pending.viscosity = self.number(row, 1, "value"),
            "PATTERN" => pending.default_pattern = row.field(1),
            "DEMAND" if row.is(1, "MODEL") => {
                pending.is_pressure_driven =
                    self.keyword(row, 2, "model", &[("DDA", false), ("PDA", true)]) == Some(true);
            }
            "DEMAND" => self.network.options.demand_multiplier = self.number(row, 2, "value"),
            "EMITTER" if row.is(1, "EXP") || !row.field(2).starts_with(char::is_alphabetic) => {
                self.network.options.emitter_exponent = self.number(row, 2, "value")
            }
            "EMITTER" | "BACKFLOW" => {
                self.network.options.emitter_backflow =
                    self.keyword(row, 2, "value", &[("YES", true), ("NO", false)]) != Some(false);
            }
            "MINIMUM" => {
                pending.minimum = self.number(row, 2, "value");
                // EPANET cannot tell a required pressure of this value from its default, which follows the minimum.
                pending.required = pending.required.filter(|&required| required != USUAL_PRESSURE_RANGE);
            }
            "REQUIRED" => pending.required = Some(self.number(row, 2, "value")),
            _ if quality::is_option(row) => {}
            _ => self.carry("OPTIONS", row),
        }
    }
}
