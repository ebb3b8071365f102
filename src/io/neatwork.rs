//! A NeatWork survey (`.tpo`): nodes, pipe lengths and the terms of the design, with no diameters.

use std::f64::consts::PI;

use super::Document;
use super::native::design::village::VillageSection;
use super::numeral::{self, Mark, Numeral};
use super::table::{Cell, Record, Table};
use crate::origin::{Need, Origin};
use leat_core::network::{Conduit, Friction, Network, Node, STANDARD_GRAVITY, Subject};
use leat_core::wording::{did_you_mean, list};
use leat_core::{Code, Error, Problem, Result, Warning};

/// Stands for the bore until one is designed.
const PLACEHOLDER_BORE: f64 = 0.05;
/// Of PVC, for a catalogue that gives none.
const ROUGHNESS: f64 = 1.5e-6;
const MAX_PROBLEMS: usize = 20;

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Nodes,
    Pipes,
    Properties,
}

/// A row of the survey's table, in its section.
struct Entry<'a> {
    record: &'a Record<'a>,
    section: Section,
    /// Its cells up to the last that is filled. There is at least one.
    cells: Vec<Cell<'a>>,
}

impl Entry<'_> {
    /// Whether it is a phrase alone, such as a sub-heading or a footnote.
    fn is_note(&self) -> bool {
        let first = self.cells[0].spelling();
        let words = first.split_whitespace().filter(|word| word.chars().all(char::is_alphabetic)).count();
        let has_number = self.cells.iter().any(|cell| cell.numeral().is_some());
        !has_number && (first.starts_with(['#', '*']) || (self.cells.len() == 1 && words >= 2))
    }

    /// Its numbers, without the names that start it.
    fn numerals(&self) -> impl Iterator<Item = Numeral> {
        let names = if self.section == Section::Pipes { 2 } else { 1 };
        self.cells.iter().skip(names).filter_map(|cell| cell.numeral())
    }
}

pub(super) fn is_survey(text: &str) -> bool {
    text.trim_start().trim_start_matches('"').starts_with('!')
}

fn table<'a>(name: &'a str, text: &str) -> Table<'a> {
    let is_data = |line: &&str| !is_survey(line);
    let separator = *b"\t;"
        .iter()
        .find(|&&mark| text.lines().filter(is_data).any(|line| line.bytes().filter(|&byte| byte == mark).count() > 1))
        .unwrap_or(&b',');
    Table::of_lines(name, text, separator)
}

fn entries<'a>(table: &'a Table<'_>) -> Result<Vec<Entry<'a>>> {
    let (mut rows, mut section) = (Vec::new(), None);
    for record in &table.rows {
        let mut cells: Vec<Cell<'_>> = record.cells().collect();
        cells.truncate(cells.iter().rposition(|&cell| cell != Cell::Empty).map_or(0, |last| last + 1));
        match cells.first().map(|first| first.spelling().strip_prefix('!')) {
            Some(Some(heading)) => {
                section = Some(match heading.trim().to_lowercase().as_str() {
                    "nodes" => Section::Nodes,
                    "pipes" => Section::Pipes,
                    "default properties" => Section::Properties,
                    _ => {
                        let message = format!(
                            "\"!{heading}\" is no section of a survey. These are: !Nodes, !Pipes, !Default properties. For a .dsg design, give the .tpo file that it was made from"
                        );
                        return Err(Error::at(table.place(record.number), message));
                    }
                });
            }
            // What stands above the first section is a title.
            Some(None) => rows.extend(section.map(|section| Entry { record, section, cells })),
            None => {}
        }
    }
    Ok(rows)
}

#[derive(Default)]
struct Survey<'a> {
    network: Network,
    settings: VillageSection,
    /// The decimal mark, if the survey shows one.
    decimal_mark: Option<Mark>,
    /// For the first number that was read with a mark between thousands.
    guess: Option<Warning>,
    unused: Vec<&'a str>,
    lines: hashbrown::HashMap<Subject, usize>,
}

pub(super) fn read(name: &str, text: &str) -> Result<Document> {
    let table = table(name, text);
    let (notes, rows): (Vec<_>, Vec<_>) = entries(&table)?.into_iter().partition(Entry::is_note);
    let decimal_mark = Mark::shown_by(rows.iter().flat_map(Entry::numerals));
    let (mut survey, mut problems) = (Survey { decimal_mark, ..Survey::default() }, Vec::new());
    for section in [Section::Properties, Section::Nodes, Section::Pipes] {
        for row in rows.iter().filter(|row| row.section == section) {
            if let Err(message) = survey.add(row) {
                problems.push(Problem::at(table.place(row.record.number), message));
            }
            if problems.len() == MAX_PROBLEMS {
                break;
            }
        }
        if !problems.is_empty() {
            return Err(Error::Input(problems));
        }
    }
    let Survey { mut network, settings, guess, unused, lines, .. } = survey;
    let place = |subject| lines.get(&subject).map_or(name.to_owned(), |&line| table.place(line));
    problems.extend(network.faults().into_iter().map(|(subject, message)| Problem::at(place(subject), message)));
    problems.extend(settings.check().err().map(|message| Problem::at(name, message)));
    if network.links.is_empty() {
        problems = vec![Problem::at(name, "has no pipes. A NeatWork survey lists them under !Pipes")];
    }
    if !problems.is_empty() {
        return Err(Error::Input(problems));
    }
    if network.nodes.iter().all(|node| node.position == Some([0.0; 2])) {
        network.nodes.iter_mut().for_each(|node| node.position = None);
    }
    let message = format!("leat has no use for {}", list(&unused));
    let skipped = table.skipped_warning(notes.iter().map(|row| row.record));
    let ignored = (!unused.is_empty()).then(|| Warning::new(Code::Ignored, message));
    let warnings = [ignored, skipped, guess].into_iter().flatten().collect();
    let need = Need {
        code: "diameters".into(),
        message: "the diameters: `leat design village` chooses them from a catalogue".into(),
        ids: Vec::new(),
    };
    let origin = Origin { needs: vec![need], ..Origin::default() };
    Ok(Document { warnings, origin, village: Some(settings), ..network.into() })
}

impl<'a> Survey<'a> {
    fn number(&mut self, what: &str, cell: Cell<'_>) -> Result<f64, String> {
        let text = cell.spelling();
        let number = cell.numeral().ok_or_else(|| format!("the {what} is \"{text}\", which is not a number"))?;
        let Some(mark) = self.decimal_mark else { return number.value_alone().ok_or_else(|| numeral::ambiguity(text)) };
        let value = number.value(mark);
        if number.is_grouped_under(mark) && self.guess.is_none() {
            let message = format!("the {what} \"{text}\" is read as {value}, with a mark between thousands");
            self.guess = Some(Warning::new(Code::DecimalMark, message));
        }
        Ok(value)
    }

    fn add(&mut self, row: &Entry<'a>) -> Result<(), String> {
        let wrong_count = |has: &str| format!("has {} cells, where {has}", row.cells.len());
        let subject = match (row.section, &row.cells[..]) {
            (Section::Nodes, &[id, height, x, y, taps, kind]) => {
                self.add_node(id.spelling(), [height, x, y, taps, kind])?
            }
            (Section::Nodes, cells) => {
                let hint =
                    if cells.len() == 7 { ". For a .dsg design, give the .tpo file that it was made from" } else { "" };
                return Err(wrong_count(&format!("a node has six: name, height, x, y, taps, kind{hint}")));
            }
            (Section::Pipes, &[from, to, length]) => self.add_pipe([from, to].map(Cell::spelling), length)?,
            (Section::Pipes, _) => return Err(wrong_count("a pipe has three: from, to, length")),
            (Section::Properties, &[key, value]) => return self.set(key.spelling(), value),
            (Section::Properties, _) => return Err(wrong_count("a property has two: name, value")),
        };
        self.lines.insert(subject, row.record.number);
        Ok(())
    }

    fn add_node(&mut self, id: &str, [height, x, y, taps, kind]: [Cell<'_>; 5]) -> Result<Subject, String> {
        let (height, position) = (self.number("height", height)?, [self.number("x", x)?, self.number("y", y)?]);
        let taps = self.number("number of taps", taps)?;
        if taps.fract() != 0.0 || !(0.0..=1e6).contains(&taps) {
            return Err(format!("{id} has {taps} taps, and must have a whole number from 0 to a million"));
        }
        let mut node = match (self.number("kind", kind)?, taps) {
            (0.0, 0.0) => Node::reservoir(id, height),
            (0.0, _) => return Err(format!("{id} is a source, and cannot have taps")),
            (2.0, 0.0) => return Err(format!("{id} is of kind 2, a tap, but has no taps")),
            (1.0 | 2.0, _) => Node::junction(id, height, 0.0),
            _ => {
                return Err(format!(
                    "{id} is of kind {}. The kinds are 0, a source; 1, a junction; 2, a tap",
                    kind.spelling()
                ));
            }
        };
        node.position = Some(position);
        node.as_junction_mut().into_iter().for_each(|junction| junction.taps = taps as u32);
        self.network.insert_node(node).map(Subject::Node).map_err(|_| format!("another node has the name \"{id}\""))
    }

    fn add_pipe(&mut self, ends: [&str; 2], length: Cell<'_>) -> Result<Subject, String> {
        let pipe = Conduit::new(self.number("length", length)?, PLACEHOLDER_BORE, Friction::Roughness(ROUGHNESS));
        let network = &mut self.network;
        let [from, to] = ends.map(|end| {
            let hint = || did_you_mean(end, network.nodes().map(|(_, id)| id));
            network.node(end).ok_or_else(|| format!("a pipe ends at \"{end}\", which is not a node.{}", hint()))
        });
        Ok(Subject::Link(network.add_link_named(&ends.join("-"), from?, to?, pipe)))
    }

    fn set(&mut self, key: &'a str, value: Cell<'_>) -> Result<(), String> {
        const KEYS: [&str; 9] = [
            "targetflow",
            "faucetcoef",
            "opentaps",
            "pipelength",
            "watertemp",
            "orifcoef",
            "servicequal",
            "seuil",
            "limitbudget",
        ];
        let (value, settings) = (self.number(key, value)?, &mut self.settings);
        match key.to_lowercase().as_str() {
            "targetflow" => settings.flow = Some((1e-3 * value).into()),
            // A tap loses q² / faucetcoef.
            "faucetcoef" => settings.tap = Some(value.max(0.0).sqrt().into()),
            "opentaps" => settings.open_share = Some(value.into()),
            "servicequal" => settings.service_quality = Some(value.into()),
            "pipelength" => settings.stock_length = Some(value.into()),
            "watertemp" => self.network.fluid.temperature = value,
            // An orifice loses (orifcoef / d)⁴ q², which is q² / (2g (Cd A)²).
            "orifcoef" => settings.discharge_coefficient = Some((8.0 / STANDARD_GRAVITY).sqrt() / (PI * value * value)),
            known if KEYS.contains(&known) => self.unused.push(key),
            _ => return Err(format!("\"{key}\" is no property of a survey.{}", did_you_mean(key, KEYS))),
        }
        Ok(())
    }
}
