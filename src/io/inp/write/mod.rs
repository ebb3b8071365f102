//! Writes an `.inp` file that EPANET 2.3 runs.

mod elements;
mod equivalents;
mod names;
mod operation;
mod quality;

use std::collections::BTreeMap;
use std::fmt::{Display, Write};

use encoding_rs::{Encoding, UTF_8};

use super::carried::{self, Carried, Field};
use super::comments;
use super::rows::{Row, SECTIONS};
use super::units::{self, Units};
use crate::Document;
use crate::number::tidy;
use leat_core::network::{Component, Curve, Friction, LinkId, Network, NodeId, PatternId, Pump, PumpDrive};
use leat_core::physics::Water;
use leat_core::wording::{clock, list};
use leat_core::{Code, Result, Warning};
use names::Names;

/// EPANET reads 1,023 bytes of a line, with its ending, and takes the rest for another row.
const LONGEST_LINE: usize = 1020;

struct Writer<'a> {
    network: &'a Network,
    carried: &'a Carried,
    encoding: &'static Encoding,
    /// The pattern that the original file left demands to follow.
    default_pattern: Option<PatternId>,
    units: Units,
    sections: BTreeMap<&'static str, String>,
    nodes: Names,
    links: Names,
    patterns: Names,
    curve_names: Names,
    /// The id that each curve had, its points in the file's units, and its id in the file.
    curves: Vec<(&'a str, Vec<[f64; 2]>, String)>,
    /// The first word of each line that had to be broken.
    broken: Vec<String>,
}

/// Adds a row of fields to a section.
macro_rules! row {
    ($writer:expr, $section:literal, $($field:expr),+) => {{
        let line = $crate::inp::write::join(&[$(&$field),+]);
        $writer.push($section, &line);
    }};
}
use row;

fn join(fields: &[&dyn Display]) -> String {
    fields.iter().fold(String::new(), |mut line, field| {
        _ = write!(line, " {:<11}", field.to_string());
        line
    })
}

/// A description as the end of a row.
fn comment(text: Option<&str>) -> String {
    text.map_or_else(String::new, |text| format!(";{}", text.replace(char::is_control, " ")))
}

/// The file's bytes, in the encoding that the network came in if that has every character.
pub(crate) fn write(document: &Document) -> Result<(Vec<u8>, Vec<Warning>)> {
    let encoding = document.carried.encoding.map_or(UTF_8, Encoding::output_encoding);
    let (text, warnings) = write_text(document, encoding)?;
    if let (bytes, _, false) = encoding.encode(&text) {
        return Ok((bytes.into_owned(), warnings));
    }
    let missing = text.matches(|letter: char| !letter.is_ascii()).find(|letter| encoding.encode(letter).2);
    let message =
        format!("{} has no \"{}\", so the file is written in UTF-8", encoding.name(), missing.unwrap_or_default());
    let (text, mut warnings) = write_text(document, UTF_8)?;
    warnings.push(Warning::new(Code::ChangedEncoding, message));
    Ok((text.into_bytes(), warnings))
}

fn write_text(document: &Document, encoding: &'static Encoding) -> Result<(String, Vec<Warning>)> {
    let default_pattern = document.carried.default_pattern.as_deref();
    let (network, mut warnings) = equivalents::within_epanet(&document.network, default_pattern.unwrap_or("1"))?;
    let (carried, water) = (&document.carried, Water::new(&network.fluid));
    let flow_units = carried.flow_units.unwrap_or("LPS");
    let specific_gravity = tidy(water.specific_weight() / units::SPECIFIC_WEIGHT);
    let carried_curves = carried.lines.get("CURVES").into_iter().flatten().map(|line| Row::around(line, 0).field(0));
    let mut writer = Writer {
        network: &network,
        carried,
        encoding,
        default_pattern: network
            .patterns
            .iter()
            .position(|pattern| Some(pattern.id.as_str()) == default_pattern)
            .map(PatternId::at),
        units: Units::new(flow_units, carried.pressure_units, specific_gravity),
        sections: BTreeMap::new(),
        nodes: Names::new(network.nodes.iter().map(|node| node.id.as_str()), encoding),
        links: Names::new(network.links.iter().map(|link| link.id.as_str()), encoding),
        patterns: Names::new(
            network.patterns.iter().map(|pattern| pattern.id.as_str()).chain(default_pattern),
            encoding,
        ),
        curve_names: Names::new(carried_curves, encoding),
        curves: Vec::new(),
        broken: Vec::new(),
    };
    for line in network.title.lines() {
        let is_safe = !line.trim_start().starts_with(['[', ';']);
        writer.push("TITLE", &format!("{}{}", if is_safe { "" } else { "- " }, &comment(Some(line))[1..]));
    }
    row!(writer, "OPTIONS", "UNITS", flow_units);
    if let Some(unit) = carried.pressure_units {
        row!(writer, "OPTIONS", "PRESSURE", unit);
    }
    row!(writer, "OPTIONS", "SPECIFIC GRAVITY", specific_gravity);
    if let Some(id) = default_pattern {
        row!(writer, "OPTIONS", "PATTERN", writer.patterns.of(id));
    }
    writer.options(&water);
    writer.times();
    network.nodes.iter().for_each(|node| writer.node(node));
    network.links.iter().for_each(|link| writer.link(link));
    writer.operation();
    for (&section, lines) in &carried.lines {
        lines.iter().for_each(|line| writer.carry(section, line));
    }
    writer.quality();
    writer.restore_comments();

    let renamed = [&writer.nodes, &writer.links, &writer.patterns, &writer.curve_names]
        .into_iter()
        .flat_map(|names| &names.renamed);
    let (ids, changes): (Vec<_>, Vec<_>) = renamed.map(|(old, new)| (old, format!("\"{old}\" as {new}"))).unzip();
    if !ids.is_empty() {
        warnings.push(
            Warning::new(Code::Renamed, format!("ids that EPANET cannot read are written anew: {}", list(&changes)))
                .naming(ids),
        );
    }
    if !writer.broken.is_empty() {
        let message = format!(
            "EPANET cannot read so long a line, so the text of {} runs on below, where it is no part of a description",
            list(&writer.broken)
        );
        warnings.push(Warning::new(Code::LongText, message));
    }
    let has_power = |component: &Component| matches!(component, Component::Pump(pump) if matches!(**pump, Pump { drive: PumpDrive::Power(_), .. }));
    let powered: Vec<&str> =
        network.links.iter().filter(|link| has_power(&link.component)).map(|link| link.id.as_str()).collect();
    if !writer.units.is_us() && !powered.is_empty() {
        let message =
            format!("{}: EPANET 2.3.5 makes a constant-power pump 34 % too strong in SI units", list(&powered));
        warnings.push(Warning::new(Code::EpanetFault, message).naming(powered));
    }
    if document.recovery.is_some() {
        warnings.push(Warning::new(
            Code::LeftOut,
            "an .inp file has no place for the recovery settings. Keep them in a study file",
        ));
    }
    if document.village.is_some() {
        warnings.push(Warning::new(Code::LeftOut, "an .inp file has no place for the village settings"));
    }
    let mut walls = network.links.iter().filter_map(|link| Some(link.component.as_conduit()?.wall()));
    if walls.any(|wall| wall.thickness.or(wall.wave_speed).or(wall.rating).is_some()) {
        let message = "an .inp file has no place for the pipes' materials, walls, wave speeds and ratings";
        warnings.push(Warning::new(Code::LeftOut, message));
    }
    let written = SECTIONS.iter().filter_map(|name| Some(format!("[{name}]\n{}\n", writer.sections.get(name)?)));
    Ok((written.chain(["[END]\n".into()]).collect(), warnings))
}

impl<'a> Writer<'a> {
    fn push(&mut self, section: &'static str, line: &str) {
        let (text, mut line) = (self.sections.entry(section).or_default(), line.trim_end());
        let is_title = section == "TITLE" && !line.starts_with(';');
        // Only a title or a comment can be broken.
        if line.len() > LONGEST_LINE && (is_title || line.find(';').is_some_and(|at| at < LONGEST_LINE / 2)) {
            let owner = line.split_whitespace().next().filter(|_| !is_title).unwrap_or("the title");
            self.broken.push(owner.into());
            while line.len() > LONGEST_LINE - 2 {
                let end = (0..=LONGEST_LINE - 2).rfind(|&at| line.is_char_boundary(at)).unwrap_or_default();
                text.extend([&line[..end], if is_title { "\n- " } else { "\n;" }]);
                line = &line[end..];
            }
        }
        text.extend([line, "\n"]);
    }

    /// Adds a row that was kept as text, with the new id of any element that it names.
    fn carry(&mut self, section: &'static str, line: &str) {
        let line = carried::line(section, &Row::around(line, 0), |kind, field| {
            let id = match kind {
                Field::Node => self.nodes.of(field),
                Field::Link => self.links.of(field),
                Field::Pattern => self.patterns.of(field),
                Field::Curve => self.curve_names.of(field),
                Field::Number | Field::Text | Field::Word => field,
            };
            id.into()
        });
        self.push(section, &format!(" {line}"));
    }

    fn restore_comments(&mut self) {
        for (&section, comments) in &self.carried.comments {
            let rename = |id: &str| match section {
                "CURVES" => self
                    .curves
                    .iter()
                    .find(|(old, ..)| *old == id)
                    .map_or(self.curve_names.of(id), |(.., new)| new)
                    .into(),
                "REACTIONS" => id.to_uppercase(),
                "PATTERNS" => self.patterns.of(id).into(),
                "PIPES" | "PUMPS" | "VALVES" | "STATUS" | "LEAKAGE" | "VERTICES" => self.links.of(id).into(),
                _ => self.nodes.of(id).into(),
            };
            let body = self.sections.remove(section).unwrap_or_default();
            for line in comments::restore(section, &body, comments, rename) {
                self.push(section, &line);
            }
        }
    }

    fn node_id(&self, node: NodeId) -> &str {
        self.nodes.of(&self.network[node].id)
    }

    fn link_id(&self, link: LinkId) -> &str {
        self.links.of(&self.network[link].id)
    }

    fn pattern_id(&self, pattern: Option<PatternId>) -> &str {
        pattern.map_or("", |pattern| self.patterns.of(&self.network.patterns[pattern.index()].id))
    }

    /// Writes a curve in these units, unless it has been written, and returns its id.
    fn curve(&mut self, curve: &'a Curve, units: [f64; 2], owner: &str) -> String {
        let points: Vec<_> = curve.points.iter().map(|[x, y]| [tidy(x / units[0]), tidy(y / units[1])]).collect();
        if let Some((.., id)) = self.curves.iter().find(|(id, other, _)| *id == curve.id && *other == points) {
            return id.clone();
        }
        let id = self.curve_names.claim(if curve.id.is_empty() { owner } else { &curve.id });
        let mut stated_type = self.carried.curve_types.get(curve.id.as_str()).map(String::as_str);
        for [x, y] in &points {
            row!(self, "CURVES", id, x, y, stated_type.take().unwrap_or_default());
        }
        self.curves.push((&curve.id, points, id.clone()));
        id
    }

    fn options(&mut self, water: &Water) {
        let (options, units) = (&self.network.options, self.units);
        let formula = match equivalents::friction_in_use(self.network) {
            Some(Friction::Roughness(_)) => "D-W",
            Some(Friction::Manning(_)) => "C-M",
            _ => "H-W",
        };
        row!(self, "OPTIONS", "HEADLOSS", formula);
        let relative = water.viscosity / units::VISCOSITY;
        row!(
            self,
            "OPTIONS",
            "VISCOSITY",
            tidy(if relative > 1e-3 { relative } else { water.viscosity / units.length.powi(2) })
        );
        row!(self, "OPTIONS", "DEMAND MULTIPLIER", options.demand_multiplier);
        row!(self, "OPTIONS", "EMITTER EXPONENT", options.emitter_exponent);
        // Versions before 2.3 refuse this option, so it is left out where it changes nothing and no file stated it.
        let has_emitters = self
            .network
            .nodes
            .iter()
            .filter_map(|node| node.as_junction())
            .any(|junction| junction.open_emitter().is_some());
        if (has_emitters || self.carried.flow_units.is_some()) && !options.emitter_backflow {
            row!(self, "OPTIONS", "BACKFLOW ALLOWED", "NO");
        }
        if let Some(limits) = options.pressure_limits {
            row!(self, "OPTIONS", "DEMAND MODEL", "PDA");
            row!(self, "OPTIONS", "MINIMUM PRESSURE", tidy(limits.minimum / units.pressure));
            // A range of 0.1 is EPANET's default, but rounding can make it refuse that range when it is stated.
            if ((limits.required - limits.minimum) / units.pressure - 0.1).abs() > 1e-9 {
                row!(self, "OPTIONS", "REQUIRED PRESSURE", tidy(limits.required / units.pressure));
            }
            row!(self, "OPTIONS", "PRESSURE EXPONENT", limits.exponent);
        }
        let energy = &self.network.energy;
        row!(self, "ENERGY", "GLOBAL EFFICIENCY", tidy(100.0 * energy.efficiency));
        row!(self, "ENERGY", "GLOBAL PRICE", energy.price);
        row!(self, "ENERGY", "DEMAND CHARGE", energy.demand_charge);
        if energy.price_pattern.is_some() {
            row!(self, "ENERGY", "GLOBAL PATTERN", self.pattern_id(energy.price_pattern));
        }
    }

    fn times(&mut self) {
        let times = &self.network.times;
        let options = [
            ("DURATION", times.duration),
            ("HYDRAULIC TIMESTEP", times.hydraulic_step),
            ("PATTERN TIMESTEP", times.pattern_step),
            ("PATTERN START", times.pattern_start),
            ("REPORT TIMESTEP", times.report_step),
            ("REPORT START", times.report_start),
            ("START CLOCKTIME", times.start_clock),
        ];
        for (name, seconds) in options.into_iter().chain(times.rule_step.map(|step| ("RULE TIMESTEP", step))) {
            row!(self, "TIMES", name, clock(seconds));
        }
    }
}
