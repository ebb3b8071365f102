//! What a study has to say, as data that a terminal or a browser can show.

use serde::Serialize;

use super::chart::Chart;
use super::drawing::{Plan, Profile};
use super::map::Map;
use super::playback::Playback;
use super::table::{Table, row};
use leat_core::Warning;
use leat_core::network::Fluid;
use leat_core::physics::Water;
use leat_core::wording::{Text, UnitSystem, Units};

/// Headings, paragraphs, tables, charts and maps. Their numbers are given units only when the page is shown.
#[derive(Debug, Clone, Serialize)]
pub struct Page {
    pub(super) title: Text,
    pub(super) blocks: Vec<Block>,
    /// Of the water in whose metres its pressures are held, in N/m³.
    specific_weight: f64,
}

#[derive(Debug, Clone, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Block {
    Heading(Text),
    Text(Text),
    Table(Table),
    Chart {
        chart: Chart,
        caption: Text,
    },
    Map {
        map: Map,
        caption: Text,
    },
    /// On a screen it takes the place of the next block, which is a still map.
    Playback(#[serde(skip)] Box<Playback>),
    Plan {
        plan: Plan,
        caption: Text,
    },
    Profile {
        profile: Profile,
        caption: Text,
    },
}

impl Page {
    #[doc(hidden)]
    pub fn new(title: impl Into<Text>) -> Self {
        Self { title: title.into(), blocks: Vec::new(), specific_weight: Units::STANDARD_WEIGHT }
    }

    /// A page whose pressures are in metres of `fluid`.
    #[doc(hidden)]
    pub fn of_fluid(title: impl Into<Text>, fluid: &Fluid) -> Self {
        Self { specific_weight: Water::new(fluid).specific_weight(), ..Self::new(title) }
    }

    /// Its title, in SI units.
    pub fn title(&self) -> String {
        self.title.to_string()
    }

    /// Its tables in order, each with the last heading before it.
    pub fn tables(&self) -> Vec<(String, &Table)> {
        let (mut heading, mut tables) = (self.title(), Vec::new());
        for block in &self.blocks {
            match block {
                Block::Heading(text) => heading = text.to_string(),
                Block::Table(table) => tables.push((heading.clone(), table)),
                Block::Text(_)
                | Block::Chart { .. }
                | Block::Map { .. }
                | Block::Playback(_)
                | Block::Plan { .. }
                | Block::Profile { .. } => {}
            }
        }
        tables
    }

    #[doc(hidden)]
    pub fn title_in(&self, system: UnitSystem) -> String {
        self.title.in_units(self.units(system))
    }

    #[doc(hidden)]
    pub fn units(&self, system: UnitSystem) -> Units {
        Units { system, specific_weight: self.specific_weight }
    }

    #[doc(hidden)]
    pub fn heading(&mut self, text: impl Into<Text>) {
        self.blocks.push(Block::Heading(text.into()));
    }

    #[doc(hidden)]
    pub fn text(&mut self, text: impl Into<Text>) {
        self.blocks.push(Block::Text(text.into()));
    }

    /// Adds a table under a heading, unless it has no rows.
    #[doc(hidden)]
    pub fn section(&mut self, heading: impl Into<Text>, table: Table) {
        if !table.is_empty() {
            self.heading(heading);
            self.table(table);
        }
    }

    #[doc(hidden)]
    pub fn table(&mut self, mut table: Table) {
        table.specific_weight = self.specific_weight;
        self.blocks.push(Block::Table(table));
    }

    #[doc(hidden)]
    pub fn warnings(&mut self, warnings: &[Warning]) {
        self.section("Warnings", Table::new([], warnings.iter().map(|warning| row![warning.text_with_times()])));
    }

    #[doc(hidden)]
    pub fn map(&mut self, map: Option<Map>, caption: impl Into<Text>) {
        match map {
            Some(map) => self.blocks.push(Block::Map { map, caption: caption.into() }),
            None => self.text("The network has no coordinates, so there is no map."),
        }
    }

    /// Adds an interactive map. The `still` one is for print, and for a reader who has no scripts.
    #[doc(hidden)]
    pub fn playback(&mut self, playback: Playback, still: Option<Map>, caption: impl Into<Text>) {
        self.blocks.push(Block::Playback(Box::new(playback)));
        self.map(still, caption);
    }

    #[doc(hidden)]
    pub fn plan(&mut self, plan: Plan, caption: impl Into<Text>) {
        self.blocks.push(Block::Plan { plan, caption: caption.into() });
    }

    #[doc(hidden)]
    pub fn profile(&mut self, profile: Profile, caption: impl Into<Text>) {
        self.blocks.push(Block::Profile { profile, caption: caption.into() });
    }

    /// Adds a chart, unless it has nothing to show.
    #[doc(hidden)]
    pub fn figure(&mut self, chart: impl Into<Option<Chart>>, caption: impl Into<Text>) {
        if let Some(chart) = chart.into().filter(|chart| !chart.is_empty()) {
            self.blocks.push(Block::Chart { chart, caption: caption.into() });
        }
    }
}
