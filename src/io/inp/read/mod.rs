//! Reads an `.inp` file, a section at a time, in the order in which they depend on each other.
//!
//! A fault does not stop the reading: a stand-in value is used, so that one pass finds them all. A doubtful row that
//! EPANET accepts is read as EPANET reads it, with a warning.

mod controls;
mod doubts;
mod energy;
mod links;
mod map;
mod nodes;
mod options;
mod rules;
mod spaces;
mod status;
mod tables;
mod times;

use hashbrown::{HashMap, HashSet};

use super::carried::{self, CARRIED_SECTIONS, Carried, Field};
use super::rows::{self, Row, SECTIONS, Section};
use super::units::Units;
use super::{comments, quality};
use crate::number::Numbers;
use crate::text::{Lines, offset_in};
use crate::{Detail, Document};
use leat_core::network::{LinkId, Network, NodeId, PatternId, Subject};
use leat_core::wording::did_you_mean;
use leat_core::{Code, Error, Problem, Result, Warning};

/// Looking for a near name reads every id, so only the first few faults get a suggestion.
const MAX_SUGGESTIONS: usize = 20;

struct Reader<'a> {
    text: &'a str,
    sections: Vec<Section<'a>>,
    /// What each row of the present section describes, for messages.
    noun: &'static str,
    network: Network,
    carried: Carried,
    units: Units,
    friction: options::FrictionFormula,
    option_places: options::OptionPlaces,
    default_pattern: Option<PatternId>,
    patterns: HashMap<&'a str, PatternId>,
    curves: tables::Curves<'a>,
    numbers: Numbers<'a>,
    places: Places,
    /// The names of each link's ends, until they are looked up.
    ends: Vec<[&'a str; 2]>,
    /// Links whose rows were refused, so that what refers to them is not blamed too.
    lost_links: HashSet<&'a str>,
    /// Each with its offset in the text.
    faults: Vec<(usize, String)>,
    /// Those in the rows of water quality, which do not stop the hydraulics.
    quality_faults: Vec<(usize, String)>,
    doubts: doubts::Doubts,
}

/// The offset of the row that defines each part of the network.
#[derive(Default)]
struct Places {
    nodes: Vec<u32>,
    links: Vec<u32>,
    patterns: Vec<u32>,
    controls: Vec<u32>,
    rules: Vec<u32>,
}

pub(crate) fn read(name: &str, text: &str, detail: Detail) -> Result<Document> {
    spaces::reconsider(name, text, detail, read_rows(name, text, detail))
}

fn read_rows(name: &str, text: &str, detail: Detail) -> Result<Document> {
    let (preamble, sections) = rows::sections(text);
    if sections.iter().all(|section| section.name.is_none()) {
        return Err(Error::at(name, "has no section such as [JUNCTIONS], so it is not an EPANET input file"));
    }
    let mut reader = Reader::new(text, sections);
    reader.check_outline(preamble);
    reader.read_title();
    reader.read_tables();
    reader.read_options();
    reader.read_times();
    reader.read_nodes_and_pipes();
    reader.read_other_links();
    reader.read_energy();
    reader.read_outflows();
    reader.each("CONTROLS", "control", Reader::control);
    reader.read_rules();
    reader.read_quality();
    if detail == Detail::Whole {
        reader.read_map();
        reader.carry_curves();
        reader.note_uses_of_default_pattern();
        reader.carried.comments = comments::collect(preamble, &reader.sections);
        CARRIED_SECTIONS
            .into_iter()
            .for_each(|section| reader.each(section, "", |reader, row| reader.carry(section, row)));
    }
    reader.finish(name)
}

fn bodies<'a>(sections: &[Section<'a>], name: &str) -> Vec<&'a str> {
    sections.iter().filter(|section| section.name == Some(name)).map(|section| section.body).collect()
}

impl<'a> Reader<'a> {
    fn new(text: &'a str, sections: Vec<Section<'a>>) -> Self {
        Self {
            text,
            sections,
            noun: "",
            network: Network::new(),
            carried: Carried::default(),
            units: Units::new("GPM", None, 1.0),
            friction: options::FrictionFormula::HazenWilliams,
            option_places: options::OptionPlaces::default(),
            default_pattern: None,
            patterns: HashMap::new(),
            curves: tables::Curves::default(),
            numbers: Numbers::default(),
            places: Places::default(),
            ends: Vec::new(),
            lost_links: HashSet::new(),
            faults: Vec::new(),
            quality_faults: Vec::new(),
            doubts: doubts::Doubts::default(),
        }
    }

    /// Pipes refer to nothing until they are joined, so a second reader takes them meanwhile.
    fn read_nodes_and_pipes(&mut self) {
        let mut second = Self {
            units: self.units,
            friction: self.friction,
            option_places: self.option_places,
            ..Self::new(self.text, self.sections.clone())
        };
        let links = self.line_count(&["PIPES", "PUMPS", "VALVES"]);
        leat_core::threads::both(links, || self.read_nodes(), || second.read_pipes(links));
        (self.network.links, self.ends, self.places.links) = (second.network.links, second.ends, second.places.links);
        self.numbers.absorb(second.numbers);
        self.faults.extend(second.faults);
        self.doubts.absorb(second.doubts);
    }

    fn check_outline(&mut self, preamble: &'a str) {
        let has_rows = |mut text: &'a str| {
            let mut row = Row::default();
            row.take_from(&mut text).then(|| row.field(0))
        };
        if let Some(first) = has_rows(preamble) {
            self.doubt(first, Code::IgnoredText, "the text before the first section is ignored".into());
        }
        if let Some(end) = self.sections.iter().position(|section| section.name == Some("END")) {
            let ignored = self.sections.split_off(end);
            if let Some(first) = ignored.iter().skip(1).find_map(|section| has_rows(section.body)) {
                self.doubt(first, Code::IgnoredText, "the sections after [END] are ignored".into());
            }
        }
        let unknown: Vec<&str> =
            self.sections.iter().filter(|section| section.name.is_none()).map(|section| section.heading).collect();
        for heading in unknown {
            let word = heading.trim().trim_matches(['[', ']']);
            self.fault(heading, format!("[{word}] is not a section.{}", did_you_mean(word, SECTIONS)));
        }
    }

    fn read_title(&mut self) {
        let lines = self.bodies("TITLE").into_iter().flat_map(str::lines).map(str::trim);
        self.network.title =
            lines.filter(|line| !line.is_empty() && !line.starts_with(';')).collect::<Vec<_>>().join("\n");
    }

    fn read_quality(&mut self) {
        let bodies = |name: &str| bodies(&self.sections, name);
        for rejection in quality::read(&mut self.network, &mut self.carried, self.units, self.numbers.clone(), bodies) {
            let at = offset_in(self.text, rejection.at);
            self.doubts.add(at, rejection.warning());
            self.quality_faults.extend(rejection.is_fault.then_some((at, rejection.message)));
        }
    }

    fn bodies(&self, name: &str) -> Vec<&'a str> {
        bodies(&self.sections, name)
    }

    /// No fewer than the rows of these sections.
    fn line_count(&self, names: &[&str]) -> usize {
        let bodies = names.iter().flat_map(|name| self.bodies(name));
        bodies.map(|body| memchr::memchr_iter(b'\n', body.as_bytes()).count()).sum()
    }

    fn each(&mut self, section: &str, noun: &'static str, mut read: impl FnMut(&mut Self, &Row<'a>)) {
        self.noun = noun;
        let mut row = Row::default();
        for mut body in self.bodies(section) {
            while row.take_from(&mut body) {
                read(self, &row);
            }
        }
    }

    /// Keeps a row as text, with the decimal commas of its numbers turned to points.
    fn carry(&mut self, section: &'static str, row: &Row<'a>) {
        let line = carried::line(section, row, |kind, field| {
            let with_point = field.replacen(',', ".", 1);
            if kind == Field::Number && with_point.parse::<f64>().is_ok() { with_point } else { field.into() }
        });
        self.carried.lines.entry(section).or_default().push(line);
    }

    fn place(&self, row: &Row<'a>) -> u32 {
        offset_in(self.text, row.field(0)) as u32
    }

    /// `at` is any slice of the line at fault.
    #[cold]
    fn fault(&mut self, at: &'a str, message: String) {
        self.faults.push((offset_in(self.text, at), message));
    }

    /// Records a fault of a row. `predicate` follows the name of what the row describes.
    #[cold]
    fn refuse(&mut self, row: &Row<'a>, predicate: &str) {
        self.fault(row.field(0), format!("{} {predicate}", self.subject(row)));
    }

    /// Records a warning about a row. `predicate` follows the name of what the row describes.
    #[cold]
    fn warn(&mut self, row: &Row<'a>, code: Code, predicate: &str) {
        let id = (!matches!(self.noun, "" | "control" | "rule")).then(|| row.field(0));
        let warning = Warning::new(code, format!("{} {predicate}", self.subject(row))).naming(id);
        self.doubts.add(self.place(row) as usize, warning);
    }

    fn subject(&self, row: &Row<'a>) -> String {
        match self.noun {
            "" => format!("\"{}\"", row.fields.join(" ")),
            "control" | "rule" => format!("this {}", self.noun),
            noun => format!("{noun} {}", row.field(0)),
        }
    }

    /// Records a warning. `at` is any slice of its line.
    #[cold]
    fn doubt(&mut self, at: &'a str, code: Code, message: String) {
        self.doubts.add(offset_in(self.text, at), Warning::new(code, message));
    }

    /// Warns of fields beyond the first `count`.
    #[inline]
    fn expect_end(&mut self, row: &Row<'a>, count: usize) {
        if row.fields.len() > count {
            let (spare, read) = (row.field(count), row.fields[..count].join(" "));
            let message = format!("\"{spare}\" after \"{read}\" is ignored, as are any other spare fields");
            self.doubt(row.field(0), Code::SpareFields, message);
        }
    }

    /// The number in a field. `what` names it in a message.
    #[inline]
    fn number(&mut self, row: &Row<'a>, index: usize, what: &str) -> f64 {
        self.numbers.parse(row.field(index)).unwrap_or_else(|| self.stand_in(row, index, what))
    }

    /// What is used for a field that holds no number. EPANET reads an empty pair of quotes as zero.
    #[cold]
    fn stand_in(&mut self, row: &Row<'a>, index: usize, what: &str) -> f64 {
        if row.fields.get(index) == Some(&"") {
            return self.assume(row, what, 0.0);
        }
        self.refuse_field(row, index, what, "a number");
        1.0
    }

    /// The number in a field that should be there, but for which EPANET has a default.
    #[inline]
    fn number_or_assume(&mut self, row: &Row<'a>, index: usize, what: &str, default: f64) -> f64 {
        if index < row.fields.len() { self.number(row, index, what) } else { self.assume(row, what, default) }
    }

    #[cold]
    fn assume(&mut self, row: &Row<'a>, what: &str, default: f64) -> f64 {
        self.warn(row, Code::MissingValue, &format!("has no {what}, so {default} is used, as in EPANET"));
        default
    }

    #[inline]
    fn number_or(&mut self, row: &Row<'a>, index: usize, what: &str, default: f64) -> f64 {
        if index < row.fields.len() { self.number(row, index, what) } else { default }
    }

    #[cold]
    fn refuse_field(&mut self, row: &Row<'a>, index: usize, what: &str, expected: &str) {
        let is_reported = self.faults.last().is_some_and(|(at, _)| *at == self.place(row) as usize);
        match row.fields.get(index) {
            Some(field) => self.refuse(row, &format!("has \"{field}\" for its {what}, which is not {expected}")),
            None if is_reported => {}
            None => self.refuse(row, &format!("has no {what}")),
        }
    }

    /// The value for the first keyword that a field starts with.
    fn keyword<T: Copy>(&mut self, row: &Row<'a>, index: usize, what: &str, choices: &[(&str, T)]) -> Option<T> {
        let found = choices.iter().find(|(keyword, _)| row.is(index, keyword)).map(|&(_, value)| value);
        if found.is_none() {
            let keywords: Vec<&str> = choices.iter().map(|&(keyword, _)| keyword).collect();
            self.refuse_field(row, index, what, &format!("one of {}", keywords.join(", ")));
        }
        found
    }

    /// Records a name that nothing has. `verb` says how the row uses it.
    #[cold]
    fn refuse_name(&mut self, row: &Row<'a>, index: usize, verb: &str, kind: &str, names: fn(&Self) -> Vec<&str>) {
        let Some(name) = row.fields.get(index) else { return self.refuse_field(row, index, kind, "") };
        let hint = if self.faults.len() < MAX_SUGGESTIONS { did_you_mean(name, names(self)) } else { String::new() };
        match index {
            0 => self.fault(name, format!("{} \"{name}\", which is not a {kind}.{hint}", verb)),
            _ => self.refuse(row, &format!("{verb} \"{name}\", which is not a {kind}.{hint}")),
        }
    }

    #[inline]
    fn node(&mut self, row: &Row<'a>, index: usize, verb: &str) -> Option<NodeId> {
        let node = self.network.node(row.field(index));
        if node.is_none() {
            self.refuse_name(row, index, verb, "node", |reader| reader.network.nodes().map(|(_, id)| id).collect());
        }
        node
    }

    fn link(&mut self, row: &Row<'a>, index: usize, verb: &str) -> Option<LinkId> {
        let link = self.network.link(row.field(index));
        if link.is_none() && !self.lost_links.contains(row.field(index)) {
            self.refuse_name(row, index, verb, "link", |reader| reader.network.links().map(|(_, id)| id).collect());
        }
        link
    }

    fn finish(mut self, name: &str) -> Result<Document> {
        if let Some((number, message)) = self.numbers.doubt() {
            self.fault(number, message);
        }
        let unread: HashSet<usize> = self.faults.iter().map(|&(at, _)| at).collect();
        let mut unplaced = Vec::new();
        for (subject, message) in self.network.faults() {
            let at = match subject {
                Subject::Node(node) => self.places.nodes[node.index()],
                Subject::Link(link) => self.places.links[link.index()],
                Subject::Pattern(index) => self.places.patterns[index],
                Subject::Control(index) => self.places.controls[index],
                Subject::Rule(index) => self.places.rules[index],
                Subject::Whole => {
                    unplaced.push(Problem::at(name, message));
                    continue;
                }
            };
            // A row that could not be read holds stand-in values, which are not its writer's fault.
            if !unread.contains(&(at as usize)) {
                self.faults.push((at as usize, message));
            }
        }
        let lines = Lines::new(if self.faults.is_empty() && self.doubts.is_empty() { "" } else { self.text });
        let place = |at| format!("{name}:{}", lines.at(at));
        if !(self.faults.is_empty() && unplaced.is_empty()) {
            self.faults.sort_by_key(|&(at, _)| at);
            let placed = self.faults.into_iter().map(|(at, message)| Problem::at(place(at), message));
            return Err(Error::Input(placed.chain(unplaced).collect()));
        }
        self.quality_faults.sort_by_key(|&(at, _)| at);
        let quality_faults =
            self.quality_faults.into_iter().map(|(at, message)| Problem::at(place(at), message)).collect();
        Ok(Document {
            warnings: self.doubts.finish(place),
            quality_faults,
            carried: self.carried,
            ..Document::from(self.network)
        })
    }
}
