//! The settings of a study of a log, and how it is run from them.

use std::path::Path;

use super::analysis::RetrofitAnalysis;
use super::logged_year::LoggedYear;
use super::{LogChannel, LogGaps, Retrofit, RetrofitSettings};
use leat_core::network::Network;
use leat_core::physics::Water;
use leat_core::{Error, Result};
use leat_io::logger::{self, LogSettings};
use leat_io::native::values::{Gauge, Id};
use leat_io::{Context, Document};
use leat_report::title::title;

impl RetrofitSettings {
    fn log_mut(&mut self) -> &mut LogSettings {
        self.values.log.get_or_insert_default()
    }

    /// Names the column or the tag of a log that holds a channel, as `FT_112` or, with its unit, `FT_112:m3/h`.
    /// `SHEET#FT_112` and `FILE#FT_112` say where it is.
    #[must_use]
    pub fn with_log_column(mut self, channel: LogChannel, name: &str) -> Self {
        self.log_mut().set_column(channel, name);
        self
    }

    /// Names the column of a log that holds the time. Elapsed time needs a unit, as in `RunTime:min`.
    #[must_use]
    pub fn with_log_time_column(mut self, name: &str) -> Self {
        self.log_mut().columns.get_or_insert_default().time = Some(Id(name.into()));
        self
    }

    /// States a constant pressure before a logged valve, in metres of water.
    #[must_use]
    pub fn with_upstream_pressure(mut self, metres: f64) -> Self {
        self.log_mut().upstream = Some(Gauge::metres(metres));
        self
    }

    /// States a constant pressure after a logged valve, in metres of water.
    #[must_use]
    pub fn with_downstream_pressure(mut self, metres: f64) -> Self {
        self.log_mut().downstream = Some(Gauge::metres(metres));
        self
    }

    /// Sets how the gaps in a log are counted.
    #[must_use]
    pub fn with_log_gaps(mut self, gaps: LogGaps) -> Self {
        self.log_mut().gaps = Some(gaps);
        self
    }

    /// Studies one valve from a CSV file or a workbook of its flow and of the pressure on each side.
    ///
    /// # Errors
    /// If a setting is out of range or needs a network, a file cannot be read, or the job is cancelled.
    pub fn run_log(&self, log: impl AsRef<Path>, context: &Context<'_>) -> Result<Retrofit> {
        self.run_logs([log], context)
    }

    /// Studies one valve from several files. Each may hold any of the channels, for any period, on a clock of its own.
    ///
    /// # Errors
    /// As for [`run_log`](Self::run_log), or if the channels have no time in common.
    pub fn run_logs(
        &self,
        logs: impl IntoIterator<Item = impl AsRef<Path>>,
        context: &Context<'_>,
    ) -> Result<Retrofit> {
        let (blank, mut warnings) = (Document::from(Network::new()), Vec::new());
        let (settings, assumptions) = self.resolve(&blank, context, &mut warnings)?;
        let sites = &assumptions.sites;
        if !assumptions.scenarios.is_empty() || sites.len() > 1 || sites.iter().any(|site| site.head.is_some()) {
            return Err(Error::input(
                "a log is of one site and has no network, so the study can have no scenarios, no pressure_drop and at most one site",
            ));
        }
        let mut files = Vec::new();
        for path in logs {
            context.monitor.check()?;
            files.push(context.read_tables(path, &mut warnings)?);
        }
        let specific_weight = Water::new(&blank.network.fluid).specific_weight();
        let (log, log_warnings) =
            logger::read(&files, &settings.values.log.clone().unwrap_or_default(), specific_weight)?;
        warnings.extend(log_warnings);
        drop(files);

        let id = Path::new(&log.name).file_stem().unwrap_or_default().to_string_lossy();
        let mut analysis = RetrofitAnalysis::of_log(&id, &log, specific_weight, &assumptions, context.monitor)?;
        let title = title(&blank.network, &log.name);
        let year = LoggedYear::new(log, &analysis.sites[0], &assumptions);
        warnings.extend(year.season_warning().filter(|_| assumptions.seasons.is_empty()));
        warnings.append(&mut analysis.warnings);
        Ok(Retrofit { log: Some(year), ..Retrofit::new(title, settings, assumptions, analysis, warnings) })
    }
}
