//! XML as a tree of elements, for KML and GPX.
//!
//! Namespaces are dropped and not checked, since phones and GPS receivers often use a prefix that they never declare.

use encoding_rs::{Encoding, UTF_8};
use quick_xml::escape::{resolve_predefined_entity, unescape};
use quick_xml::events::{BytesStart, Event};

use crate::text::Lines;
use leat_core::{Error, Result};

/// Readers walk the tree by recursion, so its depth has a bound.
const MAX_DEPTH: usize = 100;

#[derive(Default)]
pub(crate) struct Element {
    pub name: String,
    pub line: usize,
    pub children: Vec<Element>,
    attributes: Vec<(String, String)>,
    text: String,
}

impl Element {
    fn new(tag: &BytesStart<'_>, line: usize) -> Self {
        let attributes = tag
            .attributes()
            .with_checks(false)
            .map_while(Result::ok)
            .map(|attribute| {
                let value = &*attribute.value;
                (attribute.key.local_name().as_ref().into(), unescape(value).as_deref().unwrap_or(value).into())
            })
            .collect();
        Self { name: tag.local_name().as_ref().into(), line, attributes, ..Self::default() }
    }

    pub fn text(&self) -> &str {
        self.text.trim()
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.trim())
    }

    pub fn all<'s>(&'s self, name: &'s str) -> impl Iterator<Item = &'s Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.name == name)
    }

    /// The text of a child, which is empty if there is no such child.
    pub fn text_of(&self, name: &str) -> &str {
        self.child(name).map_or("", Self::text)
    }
}

/// The code page that a file's XML declaration names, unless that is UTF-8, which files claim wrongly too often.
pub(super) fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let Ok(Event::Decl(declaration)) = quick_xml::Reader::from_reader(&bytes[..bytes.len().min(200)]).read_event()
    else {
        return None;
    };
    Encoding::for_label_no_replacement(declaration.encoding()?.ok()?.as_bytes())
        .filter(|encoding| encoding.output_encoding() != UTF_8)
}

/// The root element. No entity that the file defines is expanded.
pub(crate) fn parse(file: &str, text: &str) -> Result<Element> {
    let (lines, mut reader) = (Lines::new(text), quick_xml::Reader::from_str(text));
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().allow_dangling_amp = true;
    let mut open: Vec<Element> = Vec::new();
    loop {
        let line = lines.at(reader.buffer_position() as usize);
        let fault = |cause: String| Error::at(format!("{file}:{line}"), cause);
        let content = match reader.read_event().map_err(|error| fault(format!("is damaged XML: {error}")))? {
            Event::Start(_) if open.len() == MAX_DEPTH => {
                return Err(fault(format!("has elements more than {MAX_DEPTH} deep")));
            }
            Event::Start(tag) => {
                open.push(Element::new(&tag, line));
                continue;
            }
            Event::End(_) => {
                let closed = open.pop().unwrap_or_default();
                let Some(parent) = open.last_mut() else { return Ok(closed) };
                parent.children.push(closed);
                continue;
            }
            Event::Text(text) => String::from(&*text),
            Event::CData(text) => String::from(&*text),
            Event::GeneralRef(reference) => match reference.resolve_char_ref() {
                Ok(Some(letter)) => letter.into(),
                _ => {
                    let name = &*reference;
                    resolve_predefined_entity(name).map_or_else(|| format!("&{name};"), Into::into)
                }
            },
            Event::Eof => return Err(fault("is cut short: it ends before its last element does".into())),
            _ => continue,
        };
        if let Some(element) = open.last_mut().filter(|element| !element.text.is_empty() || !content.trim().is_empty())
        {
            element.text.push_str(&content);
        }
    }
}
