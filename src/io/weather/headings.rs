//! The headings of weather tables, in English, Spanish, French, Portuguese, German and Italian.

use crate::table::{Table, plain_words, split_brackets};
use crate::units::{self, IRRADIANCE};
use leat_core::Result;

/// The names of a column, each as its words run together, without accents.
#[derive(Clone, Copy)]
pub(super) struct Names {
    /// Those of the standard formats.
    pub usual: &'static [&'static str],
    /// These count only where no heading has a usual name. Spaces separate them.
    others: &'static str,
}

pub(super) const GHI: Names = Names {
    usual: &["ghi", "gh", "gi", "globalhorizontalirradiance", "globalhorizontalradiation"],
    others: "global globalhorizontal globalirradiance globalradiation globalsolarradiation globalhorizontalirradiation \
             irradiance solarirradiance solarradiation shortwaveradiation globhor allskysfcswdwn \
             radiacionglobal radiacionsolar irradiancia irradianciaglobal irradianciaglobalhorizontal \
             rayonnementglobal rayonnementsolaire radiacaoglobal radiacaosolar globalstrahlung \
             radiazioneglobale radiazionesolare irraggiamento",
};
pub(super) const DNI: Names = Names {
    usual: &["dni", "gbn", "directnormalirradiance", "directnormalradiation"],
    others: "directnormal beamnormal radiaciondirectanormal irradianciadirectanormal",
};
pub(super) const DHI: Names = Names {
    usual: &["dhi", "gdh", "gdi", "diffusehorizontalirradiance", "diffusehorizontalradiation"],
    others: "dif diffuse diffusehorizontal diffuseirradiance diffuseradiation diffhor radiaciondifusa irradianciadifusa \
             rayonnementdiffus radiacaodifusa diffusstrahlung radiazionediffusa",
};
/// The beam horizontal irradiance, which PVGIS may give in place of the GHI.
pub(super) const BEAM_HORIZONTAL: Names = Names { usual: &["gbi"], others: "" };
pub(super) const TEMPERATURE: Names = Names {
    usual: &["temperature", "temp", "t2m", "drybulb", "drybulbtemperature", "tempair", "airtemperature", "tamb"],
    others: "ambient ambienttemperature ambienttemp ambientairtemperature tempamb ambtemp airtemp tair ta \
             outdoortemperature outsidetemperature outdoortemp outsidetemp drybulbtemp temperature2m \
             temperatura temperaturaambiente temperaturaaire temperaturaar temperaturaaria temperatureambiante \
             temperatureair temperatureexterieure temperatur lufttemperatur aussentemperatur umgebungstemperatur",
};
pub(super) const DATE: Names = Names { usual: &["date"], others: "fecha datum data" };
pub(super) const TIME: Names = Names {
    usual: &["time", "timestamp", "datetime"],
    others: "localtime fechahora datahora dataora dateheure horodatage zeit uhrzeit zeitstempel",
};
pub(super) const CALENDAR: [Names; 5] = [
    Names { usual: &["year"], others: "yr ano annee jahr anno" },
    Names { usual: &["month"], others: "mo mes mois monat mese" },
    Names { usual: &["day"], others: "dy dia jour tag giorno" },
    Names { usual: &["hour"], others: "hr hora heure stunde ora" },
    Names { usual: &["minute"], others: "minuto" },
];

/// Words that change nothing in a name.
const FILLERS: [&str; 14] =
    ["mean", "average", "avg", "media", "moyenne", "and", "y", "e", "et", "de", "del", "do", "dell", "l"];

fn is_unit(text: &str) -> bool {
    IRRADIANCE.unit(&text.to_lowercase().replace('_', "/").replace("wh", "w")).is_some()
        || units::to_celsius(text).is_ok()
}

impl Names {
    /// A heading's unit, if it has a usual name. The brackets of PVGIS's `G(h)` are part of the name.
    fn unit_if_usual(self, heading: &str) -> Option<&str> {
        let is_named = |text: &str| self.usual.contains(&plain_words(text).concat().as_str());
        let (name, unit) = split_brackets(heading);
        if is_named(heading) { Some("") } else { unit.filter(|_| is_named(name)) }
    }

    /// A heading's unit, if it has any of the names. The unit needs no brackets, as in `Ambient temp °C`.
    fn unit_if_named(self, heading: &str) -> Option<&str> {
        let is_named = |text: &str| {
            let name: String = plain_words(text).into_iter().filter(|word| !FILLERS.contains(&word.as_str())).collect();
            self.usual.iter().copied().chain(self.others.split_whitespace()).any(|known| known == name)
        };
        let cuts = heading.match_indices([' ', '_']).take(8).map(|(at, _)| (&heading[..at], &heading[at + 1..]));
        let (name, unit) = split_brackets(heading);
        let mut readings = [(name, unit.unwrap_or_default())].into_iter().chain(cuts.filter(|(_, unit)| is_unit(unit)));
        readings.find(|(name, _)| is_named(name)).map(|(_, unit)| unit)
    }

    pub fn is_in(self, heading: &str) -> bool {
        self.unit_if_usual(heading).or_else(|| self.unit_if_named(heading)).is_some()
    }

    /// The one column that has one of these names, with its unit.
    pub fn column<'t>(self, table: &'t Table<'_>, what: &str) -> Result<Option<(usize, &'t str)>> {
        for unit_of in [Self::unit_if_usual, Self::unit_if_named] {
            if let Some(index) = table.column(what, |heading| unit_of(self, heading).is_some())? {
                return Ok(unit_of(self, &table.headings[index]).map(|unit| (index, unit)));
            }
        }
        Ok(None)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_air_is_told_from_the_panel() {
        for (heading, unit) in [("Ambient temperature", ""), ("Température de l'air [°C]", "°C"), ("air_temp_F", "F")]
        {
            assert_eq!(TEMPERATURE.unit_if_named(heading), Some(unit), "{heading}");
        }
        assert_eq!(GHI.unit_if_named("Radiación global W/m²"), Some("W/m²"));
        assert!(
            !["Module temperature (°C)", "Dew point temp", "Temp max"].iter().any(|heading| TEMPERATURE.is_in(heading))
        );
    }
}
