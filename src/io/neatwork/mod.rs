//! A NeatWork survey (`.tpo`): nodes, pipe lengths and the terms of the design, with no diameters.

mod prices;

use std::f64::consts::PI;

pub(crate) use self::prices::read_database;
use super::Document;
use super::native::design::village::VillageSection;
use super::numeral::{self, Mark, Numeral};
use super::table::{Cell, Record, Table};
use crate::origin::Origin;
use crate::survey::unsized_pipe;
use leat_core::network::{Demand, Network, Node, NodeId, STANDARD_GRAVITY, Subject};
use leat_core::wording::{did_you_mean, list, percent};
use leat_core::{Code, Error, Problem, Result, Warning};

const MAX_PROBLEMS: usize = 20;

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Nodes,
    Pipes,
    Properties,
    Clients,
    Diameters,
    Orifices,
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

/// Up to the last that is not empty.
fn filled_cells<'a>(record: &'a Record<'_>) -> Vec<Cell<'a>> {
    let mut cells: Vec<Cell<'_>> = record.cells().collect();
    cells.truncate(cells.iter().rposition(|&cell| cell != Cell::Empty).map_or(0, |last| last + 1));
    cells
}

fn entries<'a>(table: &'a Table<'_>) -> Result<Vec<Entry<'a>>> {
    let (mut rows, mut section) = (Vec::new(), None);
    for record in &table.rows {
        let cells = filled_cells(record);
        match cells.first().map(|first| first.spelling().strip_prefix('!')) {
            Some(Some(heading)) => {
                section = match heading.trim().to_lowercase().as_str() {
                    "nodes" => Some(Section::Nodes),
                    "pipes" => Some(Section::Pipes),
                    "default properties" => Some(Section::Properties),
                    "clients" => Some(Section::Clients),
                    "diameters" => Some(Section::Diameters),
                    "orifices" => Some(Section::Orifices),
                    "commentaires" | "comments" | "comentarios" => None,
                    _ => {
                        let message = format!(
                            "\"!{heading}\" is no section of a survey. These are: !Nodes, !Pipes, !Default properties, !Clients, !Diameters, !Orifices, !Comments. For a .dsg design, give the .tpo file that it was made from"
                        );
                        return Err(Error::at(table.place(record.number), message));
                    }
                };
            }
            // What stands above the first section is a title, and comments are in none.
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
    /// The node of each tap, the chance that it is open, and its flow.
    clients: Vec<(NodeId, f64, f64)>,
    lines: hashbrown::HashMap<Subject, usize>,
}

pub(super) fn read(name: &str, text: &str) -> Result<Document> {
    let table = table(name, text);
    let (notes, rows): (Vec<_>, Vec<_>) = entries(&table)?.into_iter().partition(Entry::is_note);
    let decimal_mark = Mark::shown_by(rows.iter().flat_map(Entry::numerals));
    let (mut survey, mut problems) = (Survey { decimal_mark, ..Survey::default() }, Vec::new());
    for section in
        [Section::Properties, Section::Nodes, Section::Pipes, Section::Clients, Section::Diameters, Section::Orifices]
    {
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
    let of_clients = survey.serve_clients();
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
    network.crs = is_in_degrees(&network).then(|| "EPSG:4326".into());
    let message = format!("leat has no use for {}", list(&unused));
    let skipped = table.skipped_warning(notes.iter().map(|row| row.record));
    let ignored = (!unused.is_empty()).then(|| Warning::new(Code::Ignored, message));
    let warnings = [ignored, skipped, guess, of_clients].into_iter().flatten().collect();
    Ok(Document { warnings, origin: Origin::lacking_diameters(), village: Some(settings), ..network.into() })
}

/// Whether the pipes are as long as they would be if the coordinates were longitudes and latitudes.
fn is_in_degrees(network: &Network) -> bool {
    const METRES_IN_A_DEGREE: f64 = 111e3;
    let (mut drawn, mut stated) = (0.0, 0.0);
    for link in &network.links {
        let [Some([x0, y0]), Some([x1, y1])] = link.ends().map(|end| network[end].position) else { return false };
        if x0.abs().max(x1.abs()) > 180.0 || y0.abs().max(y1.abs()) > 90.0 {
            return false;
        }
        drawn += ((x1 - x0) * y0.to_radians().cos()).hypot(y1 - y0) * METRES_IN_A_DEGREE;
        stated += link.component.as_conduit().map_or(0.0, |pipe| pipe.length);
    }
    (0.5..1.5).contains(&(drawn / stated))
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
            (Section::Clients, &[_, node, open, flow]) => return self.add_client(node.spelling(), open, flow),
            (Section::Clients, _) => return Err(wrong_count("a client has four: name, node, chance open, flow")),
            (Section::Diameters, cells) => {
                self.settings.pipes.get_or_insert_default().push(prices::pipe(cells)?);
                return Ok(());
            }
            (Section::Orifices, cells) => {
                let bore = self.number("bore", cells[0])?;
                self.settings.orifices.get_or_insert_default().push(bore.into());
                return Ok(());
            }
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
        let pipe = unsized_pipe(self.number("length", length)?);
        let network = &mut self.network;
        let [from, to] = ends.map(|end| {
            let hint = || did_you_mean(end, network.nodes().map(|(_, id)| id));
            network.node(end).ok_or_else(|| format!("a pipe ends at \"{end}\", which is not a node.{}", hint()))
        });
        Ok(Subject::Link(network.add_link_named(&ends.join("-"), from?, to?, pipe)))
    }

    fn add_client(&mut self, id: &str, open: Cell<'_>, flow: Cell<'_>) -> Result<(), String> {
        let node = self.network.node(id).filter(|&node| self.network[node].as_junction().is_some());
        let node = node.ok_or_else(|| format!("a client is at \"{id}\", which is not a junction or a tap"))?;
        let client = (node, self.number("chance that it is open", open)?, 1e-3 * self.number("flow", flow)?);
        if !(client.1 > 0.0 && client.1 <= 1.0 && client.2 > 0.0) {
            return Err("a client needs a chance above 0 and at most 1, and a flow above zero".into());
        }
        self.clients.push(client);
        Ok(())
    }

    /// Gives each node with clients a tap for each. Their flows, if they differ, become the nodes' demands.
    fn serve_clients(&mut self) -> Option<Warning> {
        let &(_, first_chance, first_flow) = self.clients.first()?;
        let usual_flow = self.settings.flow.map_or(first_flow, f64::from);
        let has_one_flow = self.clients.iter().all(|&(.., flow)| flow == usual_flow);
        let mut flows = vec![Vec::new(); self.network.nodes.len()];
        self.clients.iter().for_each(|&(node, _, flow)| flows[node.index()].push(flow));
        for (node, flows) in self.network.nodes.iter_mut().zip(flows) {
            let Some(junction) = node.as_junction_mut() else { continue };
            junction.taps = if flows.is_empty() { junction.taps } else { flows.len() as u32 };
            let total = if flows.is_empty() { usual_flow * f64::from(junction.taps) } else { flows.iter().sum() };
            junction.demands.extend((!has_one_flow && total > 0.0).then(|| Demand::steady(total)));
        }
        self.settings.flow = has_one_flow.then_some(usual_flow.into());
        let chances = self.clients.iter().map(|&(_, chance, _)| chance);
        let greatest = chances.clone().fold(0.0, f64::max);
        self.settings.open_share = Some(greatest.into());
        let message = format!(
            "the clients are open for different shares of the time, and all are given the greatest, {}",
            percent(greatest)
        );
        chances.into_iter().any(|chance| chance != first_chance).then(|| Warning::new(Code::AssumedTaps, message))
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
