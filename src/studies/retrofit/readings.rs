//! The flow and head at every site in every step of one run.

use super::duty::{Duty, DutyBuilder};
use super::sites::Site;
use crate::economics::Tariff;
use crate::spool::Columns;
use leat_core::Result;
use leat_core::simulation::State;
use leat_io::logger::Reading;

/// The numbers that a run keeps in memory: 2 MB of them.
const VALUES_IN_MEMORY: usize = 1 << 18;
// The table's columns: these two, and then a flow and a head for each site.
const TIME_OF_DAY: usize = 0;
const SECONDS: usize = 1;
const FIRST_FLOW: usize = 2;

#[derive(Debug)]
pub(crate) struct Readings {
    table: Columns,
    directions: Vec<Direction>,
    /// The seconds that the readings stand for. A single instant counts as one.
    span: u64,
}

/// Finds whether a site loses more energy against its direction than along it.
#[derive(Debug)]
struct Direction {
    /// A stated head has no sign, and is lost whichever way the water flows.
    has_stated_head: bool,
    /// Sums of flow × head × time, in m⁴.
    forward: f64,
    backward: f64,
}

impl Direction {
    fn add(&mut self, Reading { flow, head, seconds, .. }: Reading) {
        for (sign, sum) in [(1.0, &mut self.forward), (-1.0, &mut self.backward)] {
            if sign * flow > 0.0 && (self.has_stated_head || sign * head > 0.0) {
                *sum += (flow * head).abs() * seconds.max(1) as f64;
            }
        }
    }

    /// The factors of flow and head that turn a reading to the main direction.
    fn signs(&self) -> (f64, f64) {
        match self.backward > self.forward {
            true => (-1.0, if self.has_stated_head { 1.0 } else { -1.0 }),
            false => (1.0, 1.0),
        }
    }
}

impl Readings {
    pub fn new(sites: &[Site]) -> Self {
        let direction =
            |site: &Site| Direction { has_stated_head: site.stated_head.is_some(), forward: 0.0, backward: 0.0 };
        Self {
            table: Columns::new(FIRST_FLOW + 2 * sites.len(), VALUES_IN_MEMORY),
            directions: sites.iter().map(direction).collect(),
            span: 0,
        }
    }

    /// Reads every site in a state that lasts for `seconds`.
    pub fn record(&mut self, sites: &[Site], state: State<'_>, seconds: u64) -> Result<()> {
        if sites.is_empty() {
            return Ok(());
        }
        let mut row = Vec::with_capacity(FIRST_FLOW + 2 * sites.len());
        for (site, direction) in sites.iter().zip(&mut self.directions) {
            let reading = site.read(state, seconds);
            if row.is_empty() {
                row.extend([reading.time_of_day as f64, seconds as f64]);
            }
            row.extend([reading.flow, reading.head]);
            direction.add(reading);
        }
        self.span += seconds.max(1);
        self.table.push(&row)
    }

    /// A site's duty, less `residual` metres of head.
    pub fn duty(&self, site: usize, residual: f64, tariff: &Tariff, specific_weight: f64) -> Result<Duty> {
        let mut duty = DutyBuilder::new(self.span, residual, tariff, specific_weight);
        for block in 0..self.table.blocks() {
            for reading in self.in_block(site, block)? {
                duty.add(reading);
                duty.limit_samples();
            }
        }
        Ok(duty.finish())
    }

    /// A site's readings in one block of steps, turned to its main direction.
    fn in_block(&self, site: usize, block: usize) -> Result<Vec<Reading>> {
        let part = |column| self.table.part(column, block);
        let (times, seconds) = (part(TIME_OF_DAY)?, part(SECONDS)?);
        let (flows, heads) = (part(FIRST_FLOW + 2 * site)?, part(FIRST_FLOW + 2 * site + 1)?);
        let (flow_sign, head_sign) = self.directions[site].signs();
        let reading = |step: usize| Reading {
            time_of_day: times[step] as u64,
            seconds: seconds[step] as u64,
            flow: flow_sign * flows[step],
            head: head_sign * heads[step],
        };
        Ok((0..times.len()).map(reading).collect())
    }
}
