//! Chooses the columns that hold each channel, and finds their units.

use super::headings::{is_downstream, is_flow, is_remark, is_upstream};
use super::layout::{LogTable, listings, with_remedy};
use super::settings::ColumnName;
use super::{LogChannel, LogSettings};
use crate::TableFile;
use crate::table::split_brackets;
use crate::units::{self, FLOW, PRESSURE, WATER_COLUMN};
use leat_core::wording::{file_name, list};
use leat_core::{Code, Error, Problem, Result, Warning};

/// A column that holds a channel, or a part of it such as one month.
pub(super) struct Source {
    pub channel: LogChannel,
    /// The position of its table.
    pub table: usize,
    pub column: usize,
    /// The unit that a setting gives it.
    stated_unit: Option<String>,
    /// The size of its unit, in m³/s or in metres of water.
    pub size: f64,
}

impl Source {
    /// As `"FT_112" in m3/h, of scada.xlsx, sheet "May"`.
    pub fn describe(&self, tables: &[LogTable<'_>]) -> String {
        let LogTable { file, table, .. } = &tables[self.table];
        let unit = self.stated_unit.as_ref().map_or(String::new(), |unit| format!(" as {unit}"));
        let sheet = table.name.strip_prefix(file).unwrap_or_default();
        format!("\"{}\"{unit} in {}{sheet}", table.headings[self.column], file_name(file))
    }
}

impl LogChannel {
    fn is_named_by(self, heading: &str) -> bool {
        match self {
            Self::Flow => is_flow(heading),
            Self::Upstream => is_upstream(heading),
            Self::Downstream => is_downstream(heading),
        }
    }

    /// The size of a unit, in m³/s or in metres of water.
    pub(super) fn unit(self, unit: &str, specific_weight: f64) -> Option<f64> {
        match self {
            Self::Flow => FLOW.unit(unit),
            _ => PRESSURE.unit(unit).map(|pascals| pascals / specific_weight).or(WATER_COLUMN.unit(unit)),
        }
    }

    fn unknown_unit(self, unit: &str) -> String {
        units::unknown_unit(unit, if self == Self::Flow { &[FLOW] } else { &[PRESSURE, WATER_COLUMN] })
    }

    fn setting(self) -> String {
        format!("log.columns.{}", self.key())
    }
}

/// A table's position, a column, and any unit that a setting gives it.
type Candidate<'s> = (usize, usize, Option<&'s str>);

/// The columns of every channel that is not stated, with those of the flow first.
pub(super) fn choose(tables: &[LogTable<'_>], settings: &LogSettings, specific_weight: f64) -> Result<Vec<Source>> {
    let named = LogChannel::ALL.map(|channel| settings.column(channel).map(|name| by_setting(tables, name)));
    let taken: Vec<Candidate<'_>> = named.iter().flatten().flatten().copied().collect();
    let (mut sources, mut problems) = (Vec::<Source>::new(), Vec::new());
    for (channel, named) in LogChannel::ALL.into_iter().zip(named) {
        let (name, setting) = (channel.name(), channel.setting());
        if settings.stated(channel, specific_weight).is_some() {
            if named.is_some() {
                return Err(Error::input(format!("the {name} has both a column and a stated value. Give only one")));
            }
            continue;
        }
        let candidates = named.unwrap_or_else(|| by_heading(tables, channel, &taken));
        if candidates.is_empty() {
            problems.push(Problem::new(missing(channel, settings.column(channel))));
        }
        if let Some(pair) = candidates.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            let table = &tables[pair[0].0].table;
            let [one, other] = [0, 1].map(|at| &table.headings[pair[at].1]);
            let message = format!("both \"{one}\" and \"{other}\" could be the {name}. Choose one in `{setting}`");
            problems.push(Problem::at(table.name, message));
            continue;
        }
        for (table, column, unit) in candidates {
            let own = &tables[table].table;
            if let Some(other) = sources.iter().find(|source| (source.table, source.column) == (table, column)) {
                let (heading, other) = (&own.headings[column], other.channel.name());
                let message = format!("\"{heading}\" cannot be both the {other} and the {name}. Set `{setting}`");
                problems.push(Problem::at(own.name, message));
                continue;
            }
            let size = |unit: &str| channel.unit(unit, specific_weight);
            let size = match unit {
                Some(unit) => size(unit).ok_or_else(|| Error::at(&setting, channel.unknown_unit(unit))),
                None => own
                    .unit(column, size, |unit| channel.unknown_unit(unit))
                    .map_err(|fault| with_remedy(fault, &setting)),
            };
            match size {
                Ok(size) => sources.push(Source { channel, table, column, stated_unit: unit.map(Into::into), size }),
                Err(Error::Input(faults)) => problems.extend(faults),
                Err(other) => return Err(other),
            }
        }
    }
    if problems.is_empty() { Ok(sources) } else { Err(Error::Input([problems, listings(tables)].concat())) }
}

fn missing(channel: LogChannel, named: Option<ColumnName<'_>>) -> String {
    let (name, key, setting) = (channel.name(), channel.key(), channel.setting());
    match named {
        Some(named) => format!("no column is called \"{}\", as `{setting}` says", named.0),
        None if channel == LogChannel::Flow => {
            format!("no heading names the flow, as \"flow (L/s)\" would. Name its column in `{setting}`")
        }
        None => format!(
            "no heading names the {name}, as \"{key} (bar)\" would. Name its column in `{setting}`, add its file, \
             or state it in `log.{key}`"
        ),
    }
}

/// The columns that a setting names. It may also name a file or a sheet that has only one.
fn by_setting<'s>(tables: &[LogTable<'_>], name: ColumnName<'s>) -> Vec<Candidate<'s>> {
    let by_column = tables.iter().enumerate().flat_map(|(at, table)| {
        let columns: Vec<usize> = table.value_columns().collect();
        table.named(name, &columns).into_iter().map(move |(column, unit)| (at, column, unit))
    });
    let by_place = tables.iter().enumerate().filter_map(|(at, table)| {
        let places = table.places();
        let is_here = |name: &str| places.iter().any(|place| place.to_lowercase() == name.trim().to_lowercase());
        let (_, unit) = name.meanings().find(|(name, _)| is_here(name))?;
        Some((at, table.lone_column()?, unit))
    });
    let found: Vec<_> = by_column.collect();
    if found.is_empty() { by_place.collect() } else { found }
}

/// The columns whose headings name a channel, and the lone columns of the sheets and files that are named after it.
/// A flow may also be known by its unit alone.
pub(super) fn by_heading(
    tables: &[LogTable<'_>],
    channel: LogChannel,
    taken: &[Candidate<'_>],
) -> Vec<Candidate<'static>> {
    let heading = |&(table, column, _): &Candidate<'_>| tables[table].table.headings[column].as_str();
    // `None` if the heading has no unit in brackets.
    let unit_fits =
        |candidate: &Candidate<'_>| Some(channel.unit(split_brackets(heading(candidate)).1?, 1.0).is_some());
    let is_named_by_place = |candidate: &Candidate<'_>| {
        let table = &tables[candidate.0];
        let channel_of = |name: &str| LogChannel::ALL.into_iter().find(|channel| channel.is_named_by(name));
        // The sheet's name comes first, and then the file's.
        let places = table.places().into_iter().take(1 + usize::from(table.table.sheet.is_some()));
        channel_of(heading(candidate)).is_none()
            && unit_fits(candidate) != Some(false)
            && places.filter_map(|place| channel_of(&place)).next() == Some(channel)
            && table.lone_column() == Some(candidate.1)
    };
    let free = || {
        let all = tables
            .iter()
            .enumerate()
            .flat_map(|(at, table)| table.value_columns().map(move |column| (at, column, None)));
        all.filter(|candidate| !taken.iter().any(|taken| (taken.0, taken.1) == (candidate.0, candidate.1)))
    };
    let mut found: Vec<_> = free().filter(|one| channel.is_named_by(heading(one)) || is_named_by_place(one)).collect();
    // `Inlet chlorine (mg/L)` is no rival to `Inlet (bar)`.
    if found.iter().any(|one| unit_fits(one) != Some(false)) {
        found.retain(|one| unit_fits(one) != Some(false));
    }
    if found.is_empty() && channel == LogChannel::Flow {
        return free().filter(|one| unit_fits(one) == Some(true) && !is_remark(heading(one))).collect();
    }
    found
}

pub(super) fn unused_files_warning(
    files: &[TableFile],
    tables: &[LogTable<'_>],
    sources: &[Source],
) -> Option<Warning> {
    let is_used = |name: &&str| sources.iter().any(|source| tables[source.table].file == *name);
    let unused: Vec<&str> = files.iter().map(TableFile::name).filter(|name| !is_used(name)).collect();
    let message = format!("nothing is read from {}: no column there is taken as a flow or a pressure", list(&unused));
    (!unused.is_empty()).then(|| Warning::new(Code::UnusedLog, message))
}
