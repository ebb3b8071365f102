//! Reads [QUALITY], [SOURCES], [REACTIONS], [MIXING] and the options of water quality.

use std::ops::RangeInclusive;

use super::{Rejection, is_option};
use crate::inp::carried::{self, Carried};
use crate::inp::rows::Row;
use crate::inp::units::Units;
use crate::number::Numbers;
use crate::units::DAY;
use leat_core::network::{
    Analysis, Friction, LinkId, Mixing, Network, NodeId, QualityOptions, QualitySource, Reactions, SourceKind,
    WallOrder,
};
use leat_core::wording::{did_you_mean, rounded};

/// Looking for a near name reads every id, so only the first few faults get a suggestion.
const MAX_SUGGESTIONS: usize = 20;
/// A diffusivity above this is relative to chlorine's, and one below it is in the file's units.
pub(in crate::inp) const LEAST_RELATIVE_DIFFUSIVITY: f64 = 1e-4;

/// Why a row is not taken, as words that follow it.
enum Refusal {
    Fault(String),
    Ignored(String),
}

type Outcome<T = ()> = Result<T, Refusal>;

struct Reader<'a, 'n> {
    network: &'n mut Network,
    carried: &'n mut Carried,
    units: Units,
    numbers: Numbers<'a>,
    rejections: Vec<Rejection<'a>>,
}

/// Puts the rows into a network that has its nodes, links and patterns. `bodies` gives the texts of a section, and
/// `numbers` has seen the rest of the file.
pub(in crate::inp) fn read<'a>(
    network: &mut Network,
    carried: &mut Carried,
    units: Units,
    numbers: Numbers<'a>,
    bodies: impl Fn(&str) -> Vec<&'a str>,
) -> Vec<Rejection<'a>> {
    let mut reader = Reader { network, carried, units, numbers, rejections: Vec::new() };
    let mut request = None;
    reader.each("OPTIONS", &bodies, |reader, row| match is_option(row) {
        true if row.is(0, "DIFF") => reader.diffusivity(row),
        true => reader.analysis(row).map(|()| request = Some(as_text("OPTIONS", row))),
        false => Ok(()),
    });
    reader.each("QUALITY", &bodies, Reader::initial_quality);
    reader.each("SOURCES", &bodies, Reader::source);
    // The order of the wall reaction gives the unit of its coefficients, wherever it stands.
    reader.each("REACTIONS", &bodies, |reader, row| if row.is(0, "ORDER") { reader.order(row) } else { Ok(()) });
    reader.each("REACTIONS", &bodies, |reader, row| if row.is(0, "ORDER") { Ok(()) } else { reader.reaction(row) });
    reader.each("MIXING", &bodies, Reader::mixing);

    let Reader { network, carried, rejections, .. } = reader;
    if let Some(request) = request.filter(|_| rejections.iter().any(|rejection| rejection.is_fault)) {
        let reactions = std::mem::take(&mut network.quality).reactions;
        network.quality.reactions = reactions;
        carried.lines.entry("OPTIONS").or_default().push(request);
    }
    rejections
}

fn as_text(section: &str, row: &Row<'_>) -> String {
    carried::line(section, row, |_, field| field.into())
}

fn keyword<T: Copy>(row: &Row<'_>, index: usize, what: &str, choices: &[(&str, T)]) -> Outcome<T> {
    // EPANET looks at four letters.
    let found = choices.iter().find(|(keyword, _)| row.is(index, &keyword[..keyword.len().min(4)]));
    found.map(|&(_, value)| value).ok_or_else(|| {
        let keywords: Vec<&str> = choices.iter().map(|&(keyword, _)| keyword).collect();
        Refusal::Fault(format!(
            "has \"{}\" for its {what}, which is not one of {}",
            row.field(index),
            keywords.join(", ")
        ))
    })
}

fn require_fields(row: &Row<'_>, count: usize) -> Outcome {
    if row.fields.len() < count { Err(Refusal::Ignored("lacks a value".into())) } else { Ok(()) }
}

/// Whether an id lies between two others: by number if both are positive numbers, and else as text.
fn is_in_range(id: &str, [first, last]: [&str; 2]) -> bool {
    let number = |id: &str| {
        let digits = id.find(|letter: char| !letter.is_ascii_digit()).unwrap_or(id.len());
        id[..digits].parse::<u64>().unwrap_or(0)
    };
    match [first, last].map(number) {
        [low, high] if low > 0 && high > 0 => (low..=high).contains(&number(id)),
        _ => (first..=last).contains(&id),
    }
}

impl<'a> Reader<'a, '_> {
    fn each(
        &mut self,
        section: &'static str,
        bodies: &impl Fn(&str) -> Vec<&'a str>,
        mut read: impl FnMut(&mut Self, &Row<'a>) -> Outcome,
    ) {
        let mut row = Row::default();
        for mut body in bodies(section) {
            while row.take_from(&mut body) {
                let (predicate, is_fault) = match read(self, &row) {
                    Ok(()) => continue,
                    Err(Refusal::Fault(predicate)) => (predicate, true),
                    Err(Refusal::Ignored(predicate)) => (predicate, false),
                };
                let message = format!("\"{}\" in [{section}] {predicate}", row.fields.join(" "));
                self.rejections.push(Rejection { at: row.field(0), message, is_fault });
                self.carried.lines.entry(section).or_default().push(as_text(section, &row));
            }
        }
    }

    /// The number in a field, times its unit.
    fn number(&mut self, text: &'a str, what: &str, unit: f64, range: RangeInclusive<f64>) -> Outcome<f64> {
        let fault = |problem: &str| Refusal::Fault(format!("has \"{text}\" for its {what}, which {problem}"));
        let mut numbers = self.numbers.clone();
        let value = unit * numbers.parse(text).ok_or_else(|| fault("is not a number"))?;
        match numbers.doubt() {
            Some((doubtful, message)) if doubtful == text => {
                return Err(Refusal::Fault(format!("is unclear: {message}")));
            }
            Some(_) => {}
            None => self.numbers = numbers,
        }
        match range.into_inner() {
            (low, high) if (low..=high).contains(&value) => Ok(value),
            (0.0, _) if value < 0.0 => Err(fault("cannot be negative")),
            (low, high) => Err(fault(&format!("must be from {} to {}", rounded(low / unit), rounded(high / unit)))),
        }
    }

    fn last_number(&mut self, row: &Row<'a>, what: &str, unit: f64, range: RangeInclusive<f64>) -> Outcome<f64> {
        self.number(row.field(row.fields.len() - 1), what, unit, range)
    }

    fn unknown<'i>(&self, id: &str, kind: &str, ids: impl Iterator<Item = &'i str>) -> Refusal {
        let hint = if self.rejections.len() < MAX_SUGGESTIONS { did_you_mean(id, ids) } else { String::new() };
        Refusal::Fault(format!("names \"{id}\", which is not a {kind}.{hint}"))
    }

    fn node(&self, id: &str) -> Outcome<NodeId> {
        self.network.node(id).ok_or_else(|| self.unknown(id, "node", self.network.nodes().map(|(_, id)| id)))
    }

    /// The node with one id, or every node between two.
    fn nodes(&self, ids: &[&str]) -> Outcome<Vec<NodeId>> {
        let [first, last, ..] = *ids else { return Ok(vec![self.node(ids[0])?]) };
        let nodes = self.network.nodes().filter(|(_, id)| is_in_range(id, [first, last]));
        Ok(nodes.map(|(node, _)| node).collect())
    }

    fn links(&self, ids: &[&str]) -> Outcome<Vec<LinkId>> {
        let [first, last, ..] = *ids else {
            let names = self.network.links().map(|(_, id)| id);
            return Ok(vec![self.network.link(ids[0]).ok_or_else(|| self.unknown(ids[0], "link", names))?]);
        };
        let links = self.network.links().filter(|(_, id)| is_in_range(id, [first, last]));
        Ok(links.map(|(link, _)| link).collect())
    }

    fn analysis(&mut self, row: &Row<'a>) -> Outcome {
        require_fields(row, 2)?;
        let analysis = match () {
            _ if row.is(1, "NONE") => None,
            _ if row.is(1, "AGE") => Some(Analysis::Age),
            _ if row.is(1, "TRACE") && row.fields.len() < 3 => return Err(Refusal::Fault("names no node".into())),
            _ if row.is(1, "TRACE") => Some(Analysis::Trace(self.node(row.field(2))?)),
            _ => Some(Analysis::Chemical),
        };
        let (quality, usual) = (&mut self.network.quality, QualityOptions::default());
        quality.analysis = analysis;
        quality.chemical = if analysis == Some(Analysis::Chemical) { row.field(1).into() } else { usual.chemical };
        quality.unit = row.optional(2).filter(|_| !row.is(1, "TRACE")).map_or(usual.unit, Into::into);
        Ok(())
    }

    fn diffusivity(&mut self, row: &Row<'a>) -> Outcome {
        require_fields(row, 2)?;
        let value = self.number(row.field(1), "value", 1.0, Reactions::AMOUNTS)?;
        let is_relative = value > LEAST_RELATIVE_DIFFUSIVITY;
        let unit = if is_relative { Reactions::CHLORINE_DIFFUSIVITY } else { self.units.length.powi(2) };
        self.network.quality.reactions.diffusivity = value * unit;
        Ok(())
    }

    fn initial_quality(&mut self, row: &Row<'a>) -> Outcome {
        require_fields(row, 2)?;
        let last = row.fields.len().min(3) - 1;
        let quality = self.number(row.field(last), "initial quality", 1.0, Reactions::AMOUNTS)?;
        let nodes = self.nodes(&row.fields[..last])?;
        if nodes.is_empty() {
            return Err(Refusal::Ignored("gives a range of ids in which there is no node".into()));
        }
        nodes.into_iter().for_each(|node| self.network.nodes[node.index()].initial_quality = quality);
        Ok(())
    }

    fn source(&mut self, row: &Row<'a>) -> Outcome {
        use SourceKind::{Concentration, FlowPaced, Mass, Setpoint};
        let node = self.node(row.field(0))?;
        // The kind may be left out.
        let has_kind = row.field(1).starts_with(char::is_alphabetic);
        let kinds = [("CONCEN", Concentration), ("MASS", Mass), ("SETPOINT", Setpoint), ("FLOWPACED", FlowPaced)];
        let kind = if has_kind { keyword(row, 1, "kind", &kinds)? } else { Concentration };
        let index = 1 + usize::from(has_kind);
        let strength = row.fields.get(index).ok_or_else(|| Refusal::Fault("has no strength".into()))?;
        let strength = self.number(strength, "strength", Units::source_strength(kind), Reactions::AMOUNTS)?;
        let mut source = QualitySource::new(kind, strength);
        if let Some(id) = row.optional(index + 1) {
            let names = self.network.patterns().map(|(_, id)| id);
            source.pattern = Some(self.network.pattern(id).ok_or_else(|| self.unknown(id, "pattern", names))?);
        }
        self.network.nodes[node.index()].set_quality_source(Some(source));
        Ok(())
    }

    fn order(&mut self, row: &Row<'a>) -> Outcome {
        require_fields(row, 3)?;
        let order = self.last_number(row, "order", 1.0, Reactions::ORDERS)?;
        let reactions = &mut self.network.quality.reactions;
        match (keyword(row, 1, "reaction", &["BULK", "TANK", "WALL"].map(|word| (word, word)))?, order) {
            ("BULK", _) => reactions.bulk_order = order,
            ("TANK", _) => reactions.tank_order = order,
            (_, 0.0) => reactions.wall_order = WallOrder::Zero,
            (_, 1.0) => reactions.wall_order = WallOrder::First,
            _ => return Err(Refusal::Fault("gives the wall an order that is neither 0 nor 1".into())),
        }
        Ok(())
    }

    fn reaction(&mut self, row: &Row<'a>) -> Outcome {
        require_fields(row, 3)?;
        let words = ["ORDER", "GLOBAL", "BULK", "WALL", "TANK", "LIMITING", "ROUGHNESS"].map(|word| (word, word));
        let word = keyword(row, 0, "first word", &words)?;
        if word == "LIMITING" {
            self.network.quality.reactions.limit = self.last_number(row, "limit", 1.0, Reactions::AMOUNTS)?;
            return Ok(());
        }
        let is_wall = match word {
            "GLOBAL" => keyword(row, 1, "reaction", &[("BULK", false), ("WALL", true)])?,
            _ => matches!(word, "WALL" | "ROUGHNESS"),
        };
        let unit = if is_wall { self.units.wall(self.network.quality.reactions.wall_order) } else { DAY.recip() };
        let value = self.last_number(row, "coefficient", unit, Reactions::COEFFICIENTS)?;
        let ids = &row.fields[1..row.fields.len() - 1];
        match word {
            "GLOBAL" if is_wall => self.network.quality.reactions.wall_coefficient = value,
            "GLOBAL" => self.network.quality.reactions.bulk_coefficient = value,
            "ROUGHNESS" => self.correlate(value),
            "TANK" => return self.give_tanks(ids, value),
            _ => return self.give_pipes(ids, value, is_wall),
        }
        Ok(())
    }

    fn correlate(&mut self, factor: f64) {
        let mut pipes = self.network.links.iter().filter_map(|link| link.component.as_conduit());
        let is_darcy = factor != 0.0 && pipes.any(|pipe| matches!(pipe.friction, Friction::Roughness(_)));
        let reactions = &mut self.network.quality.reactions;
        (reactions.roughness_correlation, reactions.has_us_roughness_ratio) = (factor, is_darcy && self.units.is_us());
    }

    fn give_tanks(&mut self, ids: &[&str], coefficient: f64) -> Outcome {
        let mut outcome = Err(Refusal::Ignored("names no tank".into()));
        for node in self.nodes(ids)? {
            if let Ok(tank) = self.network.tank_mut(node) {
                (tank.bulk_coefficient, outcome) = (Some(coefficient), Ok(()));
            }
        }
        outcome
    }

    fn give_pipes(&mut self, ids: &[&str], coefficient: f64, is_wall: bool) -> Outcome {
        let mut outcome = Err(Refusal::Ignored("names no pipe".into()));
        for link in self.links(ids)? {
            if let Ok(pipe) = self.network.pipe_mut(link) {
                let mut own = pipe.reactions();
                *(if is_wall { &mut own.wall } else { &mut own.bulk }) = Some(coefficient);
                pipe.set_reactions(own);
                outcome = Ok(());
            }
        }
        outcome
    }

    fn mixing(&mut self, row: &Row<'a>) -> Outcome {
        require_fields(row, 2)?;
        let node = self.node(row.field(0))?;
        let whole = Mixing::TwoCompartments { inlet_share: 1.0 };
        let models = [
            ("MIXED", Mixing::Complete),
            ("2COMP", whole),
            ("FIFO", Mixing::FirstInFirstOut),
            ("LIFO", Mixing::LastInFirstOut),
        ];
        let mut mixing = keyword(row, 1, "model", &models)?;
        if let (Mixing::TwoCompartments { inlet_share }, Some(text)) = (&mut mixing, row.optional(2)) {
            // EPANET reads a share of zero as the whole tank.
            let share = self.number(text, "share of the volume", 1.0, 0.0..=1.0)?;
            *inlet_share = if share == 0.0 { 1.0 } else { share };
        }
        self.network.tank_mut(node).map_err(|_| Refusal::Ignored("names no tank".into()))?.mixing = mixing;
        Ok(())
    }
}
