//! Writes a native network file, an entry to a line.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::ser::Formatter;

use super::operation::{Control, Pattern, Rule};
use super::quality::Quality;
use super::settings::{Energy, Epanet, Options, Times, Water};
use super::values::{Id, Scalar};
use super::{NETWORK_FORMAT, VERSION, links, nodes};
use crate::Document;
use crate::inp::Carried;
use crate::number::tidy;
use crate::origin::Origin;
use leat_core::network::{Component, Network, PatternId};

pub(crate) fn write(document: &Document, out: &mut dyn Write) -> io::Result<()> {
    let network = &document.network;
    let mut members = vec![("format", line(&NETWORK_FORMAT)), ("version", line(&VERSION))];
    members.extend((!network.title.is_empty()).then(|| ("title", line(&network.title))));
    members.extend(network.crs.iter().map(|crs| ("crs", line(crs))));
    members.extend([
        ("water", line(&Water::of(&network.fluid))),
        ("options", line(&Options::of(&network.options))),
        ("times", line(&Times::of(&network.times))),
        ("energy", line(&Energy::of(network))),
    ]);
    members.extend(Quality::of(network).map(|quality| ("quality", line(&quality))));

    for (place, (key, value)) in members.into_iter().enumerate() {
        write!(out, "{}\n  \"{key}\": {value}", if place == 0 { '{' } else { ',' })?;
    }

    write_lists(out, &network.nodes, |node| nodes::write(node, network))?;
    write_lists(out, &network.links, |link| links::write(link, network))?;
    write_lists(out, &network.patterns, |pattern| ("patterns", line(&Pattern::of(pattern))))?;
    write_lists(out, &network.controls, |control| ("controls", line(&Control::of(control, network))))?;
    write_lists(out, &network.rules, |rule| ("rules", line(&Rule::of(rule, network))))?;

    let sections = [
        ("recovery", document.recovery.as_ref().map(indented)),
        ("village", document.village.as_ref().map(indented)),
        ("epanet", (document.carried != Carried::default()).then(|| indented(&Epanet::of(&document.carried)))),
    ];
    for (key, section) in sections {
        if let Some(section) = section {
            write!(out, ",\n  \"{key}\": {section}")?;
        }
    }
    if !document.origin.is_empty() {
        write_origin(&document.origin, out)?;
    }
    out.write_all(b"\n}\n")
}

/// Writes a list for each key that `entry` gives, in the order in which the keys first appear. The first list goes
/// straight to `out`, since it is often most of the file.
fn write_lists<T: Sync>(
    out: &mut dyn Write,
    items: &[T],
    entry: impl Fn(&T) -> (&'static str, String) + Sync,
) -> io::Result<()> {
    const BETWEEN: &str = ",\n    ";
    let Some((first, others)) = items.split_first() else { return Ok(()) };
    let (first_key, first) = entry(first);
    write!(out, ",\n  \"{first_key}\": [\n    {first}")?;
    let mut later: Vec<(&str, String)> = Vec::new();
    map_in_order(others, entry, |(key, entry)| {
        match later.iter_mut().find(|(other, _)| other == key) {
            Some((_, list)) => list.extend([BETWEEN, entry]),
            None if *key == first_key => write!(out, "{BETWEEN}{entry}")?,
            None => later.push((key, entry.clone())),
        }
        Ok(())
    })?;
    for (key, list) in later {
        write!(out, "\n  ],\n  \"{key}\": [\n    {list}")?;
    }
    out.write_all(b"\n  ]")
}

/// Maps each item, and hands the results to `take` in order. The pool's threads map a batch while this one takes the last.
#[cfg(feature = "gis")]
fn map_in_order<T: Sync, U: Send>(
    items: &[T],
    map: impl Fn(&T) -> U + Sync,
    mut take: impl FnMut(&U) -> io::Result<()>,
) -> io::Result<()> {
    use rayon::prelude::*;
    let mut batches = items.chunks(1 << 13);
    let mut ready: Vec<U> = batches.next().into_iter().flatten().map(&map).collect();
    let mut next = Vec::new();
    for batch in batches {
        rayon::in_place_scope(|scope| {
            scope.spawn(|_| batch.par_iter().with_min_len(1024).map(&map).collect_into_vec(&mut next));
            ready.iter().try_for_each(&mut take)
        })?;
        std::mem::swap(&mut ready, &mut next);
    }
    ready.iter().try_for_each(take)
}

#[cfg(not(feature = "gis"))]
fn map_in_order<T, U>(
    items: &[T],
    map: impl Fn(&T) -> U,
    mut take: impl FnMut(&U) -> io::Result<()>,
) -> io::Result<()> {
    items.iter().try_for_each(|item| take(&map(item)))
}

fn write_origin(origin: &Origin, out: &mut dyn Write) -> io::Result<()> {
    out.write_all(b",\n  \"gis\": {\n    \"needs\": ")?;
    write_block(out, ['[', ']'], &origin.needs, |out, need| out.write_all(line(need).as_bytes()))?;
    write!(out, ",\n    \"filled\": {},\n    \"unserved\": {}", line(&origin.filled), line(&origin.unserved))?;
    for (key, attributes) in [("nodes", &origin.nodes), ("links", &origin.links)] {
        write!(out, ",\n    \"{key}\": ")?;
        write_block(out, ['{', '}'], attributes, |out, (id, row)| {
            serde_json::to_writer(&mut *out, id)?;
            write!(out, ": {row}")
        })?;
    }
    if !origin.ground.is_empty() {
        out.write_all(b",\n    \"ground\": ")?;
        write_block(out, ['{', '}'], &origin.ground, |out, (id, ground)| {
            write!(out, "{}: {}", line(id), line(ground))
        })?;
    }
    out.write_all(b"\n  }")
}

/// Writes entries between brackets, one to a line.
fn write_block<T>(
    out: &mut dyn Write,
    [open, close]: [char; 2],
    entries: impl IntoIterator<Item = T>,
    write_entry: impl Fn(&mut dyn Write, T) -> io::Result<()>,
) -> io::Result<()> {
    let mut is_empty = true;
    write!(out, "{open}")?;
    for entry in entries {
        out.write_all(if std::mem::take(&mut is_empty) { b"\n      " } else { b",\n      " })?;
        write_entry(out, entry)?;
    }
    write!(out, "{}{close}", if is_empty { "" } else { "\n    " })
}

/// JSON on one line, with a space after each comma and colon.
pub(super) fn line(value: &impl Serialize) -> String {
    struct Spaced;
    impl Formatter for Spaced {
        fn begin_array_value<W: io::Write + ?Sized>(&mut self, out: &mut W, is_first: bool) -> io::Result<()> {
            out.write_all(if is_first { b"" } else { b", " })
        }

        fn begin_object_key<W: io::Write + ?Sized>(&mut self, out: &mut W, is_first: bool) -> io::Result<()> {
            self.begin_array_value(out, is_first)
        }

        fn begin_object_value<W: io::Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
            out.write_all(b": ")
        }
    }
    let mut bytes = Vec::with_capacity(256);
    value
        .serialize(&mut serde_json::Serializer::with_formatter(&mut bytes, Spaced))
        .expect("entries have only text for keys");
    String::from_utf8(bytes).expect("JSON is UTF-8")
}

fn indented(value: &impl Serialize) -> String {
    serde_json::to_string_pretty(value).expect("entries have only text for keys").replace('\n', "\n  ")
}

pub(super) fn not_zero<T: From<f64>>(value: f64) -> Option<T> {
    (value != 0.0).then(|| value.into())
}

pub(super) fn pattern_id(network: &Network, pattern: Option<PatternId>) -> Option<Id> {
    pattern.map(|pattern| Id(network.patterns[pattern.index()].id.to_string()))
}

pub(super) fn setting(value: f64, component: &Component) -> Scalar {
    if component.is_set_by_pressure() { Scalar::metres(value) } else { Scalar::Number(tidy(value)) }
}
