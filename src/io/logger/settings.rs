//! What a user may say about a log: the JSON form of `log` in a study's settings.

use serde::{Deserialize, Serialize};

use crate::native::entry;
use crate::native::values::{Gauge, Id};

/// One of the quantities that are logged at a valve.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum LogChannel {
    /// The flow through the valve.
    Flow,
    /// The pressure before it.
    Upstream,
    /// The pressure after it.
    Downstream,
}

/// How the gaps in a log are counted. Any of these also overrules what would be judged of zeros and repeated values.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schemas", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum LogGaps {
    /// Gaps are left out of the mean. So are the times at which every channel reads zero.
    Skip,
    /// The last reading holds through a gap, and a flow that repeats is believed. This suits a log that has a row only
    /// when a value changes.
    Hold,
    /// No water flows in a gap. Times at which every channel reads zero are believed.
    Zero,
}

entry! {
    /// Each is a heading or a tag, as "NAME" or "NAME:UNIT". "SHEET#NAME" and "FILE#NAME" say where it is.
    #[derive(Default)]
    LogColumns {
        ;
        time: Id,
        flow: Id,
        upstream: Id,
        downstream: Id,
    }

    /// How the files of a logger are read.
    #[derive(Default)]
    LogSettings {
        ;
        /// Default: the columns whose headings name each channel.
        columns: LogColumns,
        /// A constant pressure before the valve, in place of a logged one.
        upstream: Gauge,
        /// A constant pressure after the valve, in place of a logged one.
        downstream: Gauge,
        /// Default: gaps are left out, and an intermittent supply is told from a dead logger by how often it recurs.
        gaps: LogGaps,
    }
}

impl LogChannel {
    pub(super) const ALL: [Self; 3] = [Self::Flow, Self::Upstream, Self::Downstream];
    pub(super) const PRESSURES: [Self; 2] = [Self::Upstream, Self::Downstream];

    /// Its name in messages, such as `upstream pressure`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Flow => "flow",
            Self::Upstream => "upstream pressure",
            Self::Downstream => "downstream pressure",
        }
    }

    /// Its key in the settings.
    pub(super) fn key(self) -> &'static str {
        match self {
            Self::Flow => "flow",
            Self::Upstream => "upstream",
            Self::Downstream => "downstream",
        }
    }
}

impl LogSettings {
    /// Names the column of a channel.
    pub fn set_column(&mut self, channel: LogChannel, name: &str) {
        let columns = self.columns.get_or_insert_default();
        *match channel {
            LogChannel::Flow => &mut columns.flow,
            LogChannel::Upstream => &mut columns.upstream,
            LogChannel::Downstream => &mut columns.downstream,
        } = Some(Id(name.into()));
    }

    pub(super) fn column(&self, channel: LogChannel) -> Option<ColumnName<'_>> {
        let columns = self.columns.as_ref()?;
        let name = match channel {
            LogChannel::Flow => &columns.flow,
            LogChannel::Upstream => &columns.upstream,
            LogChannel::Downstream => &columns.downstream,
        };
        name.as_ref().map(|name| ColumnName(&name.0))
    }

    pub(super) fn time_column(&self) -> Option<ColumnName<'_>> {
        self.columns.as_ref()?.time.as_ref().map(|name| ColumnName(&name.0))
    }

    /// The constant pressure that is stated for a channel, in metres.
    pub(super) fn stated(&self, channel: LogChannel, specific_weight: f64) -> Option<f64> {
        let pressure = match channel {
            LogChannel::Flow => None,
            LogChannel::Upstream => self.upstream,
            LogChannel::Downstream => self.downstream,
        };
        pressure.map(|pressure| pressure.0.metres(specific_weight))
    }
}

/// A column as a setting names it: `NAME` or `NAME:UNIT`, perhaps after `SHEET#` or `FILE#`.
#[derive(Clone, Copy)]
pub(super) struct ColumnName<'s>(pub &'s str);

impl<'s> ColumnName<'s> {
    /// The names and units that it may mean, since a tag may have a colon of its own.
    pub fn meanings(self) -> impl Iterator<Item = (&'s str, Option<&'s str>)> {
        let split = self.0.rsplit_once(':').map(|(name, unit)| (name, Some(unit.trim())));
        [(self.0, None)].into_iter().chain(split)
    }

    /// Whether it may mean this heading, in whichever file.
    pub fn may_mean(self, heading: &str) -> bool {
        let unplaced =
            |name: &'s str| [name].into_iter().chain(name.match_indices('#').map(move |(at, _)| &name[at + 1..]));
        self.meanings().flat_map(|(name, _)| unplaced(name)).any(|name| is_called(heading, name))
    }
}

/// Whether `name` is a heading, with or without its unit. Letter case, spaces and underscores are free.
pub(super) fn is_called(heading: &str, name: &str) -> bool {
    let plain = |text: &str| text.replace(|letter: char| letter == '_' || letter.is_whitespace(), "").to_lowercase();
    let name = plain(name);
    !name.is_empty()
        && [heading, crate::table::split_brackets(heading).0].into_iter().any(|heading| plain(heading) == name)
}
