//! A JalTantra project as it is written, from its XML or from its workbook.

use crate::gis::xml::{self, Element};
use crate::table::{Record, TableFile};
use leat_core::Result;

/// Some values by their names in the XML, and where they stand.
#[derive(Default)]
pub(super) struct Entry {
    pub place: String,
    pub values: Vec<(&'static str, String)>,
}

#[derive(Default)]
pub(super) struct Project {
    pub general: Entry,
    pub nodes: Vec<Entry>,
    pub pipes: Vec<Entry>,
    pub prices: Vec<Entry>,
    pub positions: Vec<Entry>,
    /// The kinds of equipment that it has, which are not read.
    pub equipment: Vec<&'static str>,
}

/// The name of each value in the XML, and its label in the workbook.
type Labels = &'static [(&'static str, &'static str)];

const GENERAL: Labels = &[
    ("name", "network name"),
    ("defaultMinPressure", "minimum node pressure"),
    ("defaultRoughness", "default pipe roughness"),
    ("minHeadLossPerKM", "minimum headloss per km"),
    ("maxHeadLossPerKM", "maximum headloss per km"),
    ("maxWaterSpeed", "maximum water speed"),
    ("maxPipePressure", "maximum pipe pressure"),
    ("supplyHours", "number of supply hours"),
    ("nodeID", "source node id"),
    ("nodeName", "source node name"),
    ("elevation", "source elevation"),
    ("head", "source head"),
    ("esr_enabled", "esr enabled"),
    ("pump_enabled", "pump enabled"),
];
const NODE: Labels = &[
    ("nodeID", "node id"),
    ("nodeName", "node name"),
    ("elevation", "elevation"),
    ("demand", "demand"),
    ("minPressure", "min. pressure"),
];
const PIPE: Labels = &[
    ("pipeID", "pipe id"),
    ("startNode", "start node"),
    ("endNode", "end node"),
    ("length", "length"),
    ("diameter", "diameter"),
    ("roughness", "roughness"),
    ("parallelAllowed", "parallel allowed"),
];
const PRICE: Labels = &[("diameter", "diameter"), ("roughness", "roughness"), ("cost", "cost")];
const POSITION: Labels = &[("nodeid", "node id"), ("latitude", "latitude"), ("longitude", "longitude")];

fn descendants(element: &Element) -> Vec<&Element> {
    std::iter::once(element).chain(element.children.iter().flat_map(descendants)).collect()
}

impl Project {
    pub fn of_xml(file: &str, text: &str) -> Result<Self> {
        let root = xml::parse(file, text)?;
        let all = descendants(&root);
        let named = |tag: &'static str| all.iter().filter(move |element| element.name.eq_ignore_ascii_case(tag));
        let entries = |tag, labels: Labels| -> Vec<Entry> {
            let entry = |element: &&Element| {
                let values = labels.iter().filter_map(|&(key, _)| Some((key, element.attribute(key)?.into())));
                Entry { place: format!("{file}:{}", element.line), values: values.collect() }
            };
            named(tag).map(entry).collect()
        };
        let mut general = Entry { place: file.into(), ..entries("source", GENERAL).pop().unwrap_or_default() };
        general.values.extend(GENERAL.iter().filter_map(|&(key, _)| Some((key, named(key).next()?.text().into()))));
        let kinds = [("manual_pumps", "pumps"), ("valves", "valves")];
        let present = kinds.into_iter().filter(|&(tag, _)| named(tag).any(|list| !list.children.is_empty()));
        Ok(Self {
            general,
            nodes: entries("node", NODE),
            pipes: entries("pipe", PIPE),
            prices: entries("pipeCost", PRICE),
            positions: entries("map_node", POSITION),
            equipment: present.map(|(_, kind)| kind).collect(),
        })
    }

    /// `None` if it is not JalTantra's.
    pub fn of_workbook(file: &TableFile) -> Option<Self> {
        let sheet = file.sheets().iter().find(|sheet| sheet.rows.iter().any(|row| &row[0] == "NODE DATA"))?;
        let has_label = |cell: &str, label: &str| cell.to_lowercase().starts_with(label);
        let is_title = |row: &Record<'_>| row[0].ends_with(" DATA") || has_label(&row[0], "map source");
        let entries = |title: &str, labels: Labels| -> Vec<Entry> {
            let mut rows =
                sheet.rows.iter().skip_while(|row| &row[0] != title).skip(1).take_while(|row| !is_title(row));
            let header = rows.next();
            let column = |label| header?.iter().position(|heading| has_label(heading, label));
            let entry = |row: &Record<'_>| {
                let values = labels.iter().filter_map(|&(key, label)| Some((key, row[column(label)?].into())));
                Entry { place: format!("{}: row {}", sheet.label, row.number), values: values.collect() }
            };
            rows.map(entry).collect()
        };
        let value = |&(key, label): &(&'static str, &str)| {
            let row = sheet.rows.iter().find(|row| has_label(&row[0], label))?;
            Some((key, row.iter().skip(1).find(|cell| !cell.is_empty())?.into()))
        };
        let kinds = [("MANUAL PUMPS DATA", "pumps"), ("VALVES DATA", "valves")];
        let present = kinds.into_iter().filter(|(title, _)| !entries(title, &[]).is_empty());
        Some(Self {
            general: Entry { place: sheet.label.clone(), values: GENERAL.iter().filter_map(value).collect() },
            nodes: entries("NODE DATA", NODE),
            pipes: entries("PIPE DATA", PIPE),
            prices: entries("COMMERCIAL PIPE DATA", PRICE),
            positions: entries("MAP NODE DATA", POSITION),
            equipment: present.map(|(_, kind)| kind).collect(),
        })
    }
}
