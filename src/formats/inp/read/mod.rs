//! Reads an `.inp` file, a section at a time, in the order in which they depend on each other.
//!
//! A fault does not stop the reading: a stand-in value is used, so that one pass finds them all.

mod controls;
mod links;
mod map;
mod nodes;
mod options;
mod rules;
mod tables;
mod times;

use hashbrown::{HashMap, HashSet};

use super::rows::{self, Row, SECTIONS, Section};
use super::units::Units;
use super::{CARRIED_SECTIONS, Carried};
use crate::formats::number::Numbers;
use crate::formats::text::{Lines, offset_in};
use crate::formats::{Detail, Document};
use crate::network::{LinkId, Network, NodeId, PatternId, Subject};
use crate::wording::did_you_mean;
use crate::{Error, Problem, Result, Warning};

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
    doubts: Vec<(usize, &'static str, String)>,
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

pub(in crate::formats) fn read(name: &str, text: &str, detail: Detail) -> Result<Document> {
    let (preamble, sections) = rows::sections(text);
    if sections.iter().all(|section| section.name.is_none()) {
        return Err(Error::at(name, "has no section such as [JUNCTIONS], so it is not an EPANET input file"));
    }
    let mut reader = Reader::new(text, sections);
    reader.check_outline(preamble);
    reader.read_title();
    reader.read_tables();
    reader.read_options();
    reader.each("TIMES", "", Reader::time_option);
    reader.read_nodes_and_pipes();
    reader.read_other_links();
    reader.read_outflows();
    reader.each("CONTROLS", "control", Reader::control);
    reader.read_rules();
    if detail == Detail::Whole {
        reader.read_map();
        reader.carry_unused_curves();
        CARRIED_SECTIONS
            .into_iter()
            .for_each(|section| reader.each(section, "", |reader, row| reader.carry(section, row)));
    }
    let lone_comments = if detail == Detail::Whole { rows::lone_comments(text) } else { 0 };
    reader.finish(name).map(|document| Document { lone_comments, ..document })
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
            default_pattern: None,
            patterns: HashMap::new(),
            curves: tables::Curves::default(),
            numbers: Numbers::default(),
            places: Places::default(),
            ends: Vec::new(),
            lost_links: HashSet::new(),
            faults: Vec::new(),
            doubts: Vec::new(),
        }
    }

    /// Pipes refer to nothing until they are joined, so a second reader takes them meanwhile.
    fn read_nodes_and_pipes(&mut self) {
        let mut second =
            Self { units: self.units, friction: self.friction, ..Self::new(self.text, self.sections.clone()) };
        let links = self.line_count(&["PIPES", "PUMPS", "VALVES"]);
        crate::threads::both(links, || self.read_nodes(), || second.read_pipes(links));
        (self.network.links, self.ends, self.places.links) = (second.network.links, second.ends, second.places.links);
        self.numbers.absorb(second.numbers);
        self.faults.extend(second.faults);
        self.doubts.extend(second.doubts);
    }

    fn check_outline(&mut self, preamble: &'a str) {
        let has_rows = |mut text: &'a str| {
            let mut row = Row::default();
            row.take_from(&mut text).then(|| row.field(0))
        };
        if let Some(first) = has_rows(preamble) {
            self.doubt(first, "ignored_text", "the text before the first section is ignored".into());
        }
        if let Some(end) = self.sections.iter().position(|section| section.name == Some("END")) {
            let ignored = self.sections.split_off(end);
            if let Some(first) = ignored.iter().skip(1).find_map(|section| has_rows(section.body)) {
                self.doubt(first, "ignored_text", "the sections after [END] are ignored".into());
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

    fn bodies(&self, name: &str) -> Vec<&'a str> {
        self.sections.iter().filter(|section| section.name == Some(name)).map(|section| section.body).collect()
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

    /// Keeps a row as text, with any decimal commas turned to points.
    fn carry(&mut self, section: &'static str, row: &Row<'a>) {
        let fields = row.fields.iter().map(|&field| match field {
            _ if field.is_empty() || field.contains([' ', '\t', ';']) => format!("\"{field}\""),
            _ if field.replacen(',', ".", 1).parse::<f64>().is_ok() => field.replace(',', "."),
            _ => field.to_owned(),
        });
        let comment = (!row.comment.is_empty()).then(|| format!(";{}", row.comment));
        self.carried.lines.entry(section).or_default().push(fields.chain(comment).collect::<Vec<_>>().join(" "));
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
        let subject = match self.noun {
            "" => format!("\"{}\"", row.fields.join(" ")),
            "control" | "rule" => format!("this {}", self.noun),
            noun => format!("{noun} {}", row.field(0)),
        };
        self.fault(row.field(0), format!("{subject} {predicate}"));
    }

    /// Records a warning, unless it repeats the last one's kind.
    #[cold]
    fn doubt(&mut self, at: &'a str, code: &'static str, message: String) {
        if code == "ignored_text" || self.doubts.iter().all(|(_, other, _)| *other != code) {
            self.doubts.push((offset_in(self.text, at), code, message));
        }
    }

    /// Warns of fields beyond the first `count`.
    #[inline]
    fn expect_end(&mut self, row: &Row<'a>, count: usize) {
        if row.fields.len() > count {
            let (spare, read) = (row.field(count), row.fields[..count].join(" "));
            let message = format!("\"{spare}\" after \"{read}\" is ignored, as are any other spare fields");
            self.doubt(row.field(0), "spare_fields", message);
        }
    }

    /// The number in a field. `what` names it in a message.
    #[inline]
    fn number(&mut self, row: &Row<'a>, index: usize, what: &str) -> f64 {
        self.numbers.parse(row.field(index)).unwrap_or_else(|| {
            self.refuse_field(row, index, what, "a number");
            1.0
        })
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
        let doubts =
            self.doubts.into_iter().map(|(at, code, message)| Warning::new(code, format!("{}: {message}", place(at))));
        Ok(Document { warnings: doubts.collect(), carried: self.carried, ..Document::from(self.network) })
    }
}
