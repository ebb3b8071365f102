//! The result of a solar pump study.

use std::io::{self, Write};

use serde::{Serialize, Serializer};
use serde_json::json;

use super::pages::SolarPages;
use super::settings::SolarSettings;
use super::site::SolarSite;
use super::sizing::Installation;
use super::supply::Supply;
use leat_core::Warning;
use leat_report::outcome::{serialize_result, write_json_line};
use leat_report::{Outcome, page::Page, table::Table};

/// The least-cost pump and array for a duty, and the water that they give.
#[derive(Debug, Clone)]
pub struct SolarDesign {
    pub(super) settings: SolarSettings,
    pub(super) site: SolarSite,
    pub(super) installation: Installation,
    pub(super) supply: Supply,
}

impl SolarDesign {
    /// The settings with every default filled in. Running them gives this design again.
    /// The tilt, the azimuth and the number of panels stay open unless they were given.
    pub fn settings_used(&self) -> &SolarSettings {
        &self.settings
    }

    /// The name of the chosen pump.
    pub fn pump(&self) -> &str {
        &self.installation.pump.name
    }

    /// The number of panels.
    pub fn panels(&self) -> u32 {
        self.installation.panels
    }

    /// The rated power of the whole array, in W.
    pub fn array_power_w(&self) -> f64 {
        self.installation.array_power
    }

    /// The tilt of the array, in degrees from horizontal.
    pub fn tilt_deg(&self) -> f64 {
        self.site.array.tilt
    }

    /// The direction that the array faces, in degrees clockwise from north.
    pub fn azimuth_deg(&self) -> f64 {
        self.site.array.azimuth
    }

    /// The cost of the pump, the panels and the other works.
    pub fn cost(&self) -> f64 {
        self.installation.cost()
    }

    /// The code of the currency of the prices, if any names one.
    pub fn currency(&self) -> Option<&str> {
        self.site.currency.as_deref()
    }

    /// The volume that can be pumped on each month's mean day, in m³, from January to December.
    pub fn mean_daily_volumes_m3(&self) -> [f64; 12] {
        std::array::from_fn(|month| self.supply.months[month].volume)
    }

    /// The number of days in the weather file that give less than the demand. `None` without a weather file.
    pub fn days_short(&self) -> Option<usize> {
        self.supply.run.as_ref().map(|run| run.days_short)
    }

    /// The least storage that covers those days, in m³.
    /// `None` without a weather file, or if the whole file gives less than the demand.
    pub fn storage_m3(&self) -> Option<f64> {
        self.supply.run.as_ref()?.storage
    }

    fn pages(&self) -> SolarPages<'_> {
        SolarPages { site: &self.site, installation: &self.installation, supply: &self.supply }
    }

    fn page(&self, has_charts: bool) -> Page {
        let (mut page, pages) = (Page::new(self.settings.title()), self.pages());
        pages.add_installation(&mut page);
        pages.add_months(&mut page);
        pages.add_supply(&mut page, has_charts);
        page.section("Assumptions", Table::of_pairs(pages.assumptions()));
        page
    }
}

impl Serialize for SolarDesign {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut body = self.pages().json();
        body["settings"] = json!(self.settings);
        serialize_result(serializer, "leat-solar-design", &body, self.warnings())
    }
}

impl Outcome for SolarDesign {
    fn summary(&self) -> Page {
        self.page(false)
    }

    fn report(&self) -> Page {
        let mut page = self.page(true);
        page.warnings(self.warnings());
        page
    }

    fn warnings(&self) -> &[Warning] {
        &self.supply.warnings
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        write_json_line(out, self)
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        self.pages().write_csv(out)
    }
}
