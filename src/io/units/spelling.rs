//! Other ways of writing a unit, in English, Spanish, French, Portuguese, German and Italian.

use std::collections::HashMap;
use std::sync::LazyLock;

/// Each unit with its other spellings, which have no accents, points or spaces. Letter case is free.
const SPELLINGS: &[(&str, &str)] = &[
    ("s", "sec secs second seconds seg segs segundo segundos seconde secondes sek sekunde sekunden secondo secondi"),
    ("min", "mins mn minute minutes minuto minutos minuti minuten"),
    ("h", "hr hrs hs hour hours hora horas heure heures std stunde stunden ora ore"),
    ("d", "day days dia dias j jr jour jours tag tage giorno giorni"),
    ("w", "wk week weeks semana semanas semaine semaines woche wochen settimana settimane"),
    ("mo", "month months mes meses mois monat monate mese mesi"),
    ("y", "yr yrs year years annum an ans annee annees ano anos jahr jahre anno anni"),
    ("m", "metre metres meter meters metros metri mt mts mtr mtrs msnm masl mamsl maod mngf mslm"),
    ("km", "kms kilometre kilometres kilometer kilometers kilometros"),
    ("cm", "centimetre centimetres centimeter centimeters centimetros"),
    ("mm", "millimetre millimetres millimeter millimeters milimetros millimetri"),
    ("um", "micron microns"),
    ("ft", "feet foot ' pies pieds"),
    ("in", "inch inches \" '' pulg plg pulgada pulgadas pol polegada polegadas po pouce pouces zoll pollici"),
    ("mi", "mile miles"),
    ("m2", "sqm squaremetres squaremeters"),
    ("ft2", "sqft squarefeet"),
    ("ha", "hectare hectares hectareas"),
    ("acre", "acres"),
    ("L", "litre litres liter liters litro litros litri lt lts ltr ltrs dm3"),
    ("m3", "kL cum cbm mc kilolitre kilolitres kiloliter kiloliters cubicmetre cubicmetres cubicmeter cubicmeters"),
    ("m3", "metrocubico metroscubicos metrecube metrescubes kubikmeter metricubi"),
    ("ML", "megalitre megalitres megaliter megaliters"),
    ("ft3", "cf cuft cubicfoot cubicfeet"),
    ("CCF", "hcf 100cf 100ft3 100cuft"),
    ("gal", "gals gallon gallons usgal usgallon usgallons galon galones galoes"),
    ("kgal", "1000gal 1000gallons thousandgallons"),
    ("MG", "mgal milliongallons"),
    ("impgal", "igal ukgal ukgallons impgallons imperialgallon imperialgallons"),
    ("acre-ft", "af acft ac-ft acreft acrefeet acre-feet acre-foot"),
    ("m3/s", "m3s cumec cumecs"),
    ("m3/h", "m3h m3hr mch"),
    ("m3/d", "m3d m3j m3day kld"),
    ("m3/y", "m3/a"),
    ("L/min", "lmin"),
    ("cfs", "cusec cusecs"),
    ("ft3/min", "cfm"),
    ("gpm", "usgpm"),
    ("gal/h", "gph usgph"),
    ("gal/d", "gpd usgpd"),
    ("impgal/min", "igpm"),
    ("mH2O", "mws mwg mcda mwater mofwater mofhead metresofwater metersofwater metreshead metershead"),
    ("mH2O", "metresofhead metersofhead mdeagua metrosdecolumnadeagua"),
    ("ftH2O", "ftwc fthd fthead ftofwater ftofhead feetofwater feetofhead"),
    ("kPa", "kpag kn/m2"),
    ("MPa", "n/mm2"),
    ("mbar", "hpa"),
    ("bar", "bars bares barg baru"),
    ("psi", "psig lb/in2 lbs/in2 lbf/in2 lb/pulg2 lbs/pulg2 lb/plg2 lbs/plg2"),
    ("kgf/cm2", "kp/cm2 kgcm2 kgfcm2 ksc kg/sqcm"),
    ("W", "wp wc watt watts wattpeak watt-peak vatios"),
    ("kW", "kwp kwc kwe kwel kilowatt kilowatts"),
    ("hp", "bhp horsepower"),
    ("CV", "ps ch"),
    ("ft/s", "fps"),
    ("W/m2", "wm2"),
    ("%", "percent pct porciento porcento pourcent prozent percento"),
    // A rate is for a year, and a panel's temperature coefficient for a kelvin, whether or not they say so.
    ("%", "%/y %/a %pa %ayear %/k %/c %/degc %/oc %/degk"),
];

/// The unit that `word` is another spelling of.
pub(super) fn usual(word: &str) -> Option<&'static str> {
    static INDEX: LazyLock<HashMap<String, &str>> = LazyLock::new(|| {
        let pairs = |&(usual, others): &(&'static str, &'static str)| {
            others.split(' ').map(move |other| (other.to_ascii_lowercase(), usual))
        };
        SPELLINGS.iter().flat_map(pairs).collect()
    });
    INDEX.get(&word.to_ascii_lowercase()).copied()
}

/// A unit in ASCII, with no points or spaces and with a stroke for "per": `m³·h⁻¹` and `m3 por h.` become `m3/h`.
pub(super) fn plain(written: &str) -> String {
    let mut unit = deunicode::deunicode(&written.replace('·', " ").replace(['µ', 'μ'], "u")).replace('^', "");
    for per in [" per ", " Per ", " PER ", " por ", " par ", " pro ", " al "] {
        unit = unit.replace(per, "/");
    }
    let quotient = unit.split_once([' ', '.']).and_then(|(above, below)| match below.split_once('-')? {
        (below, "1") => Some(format!("{above}/{below}")),
        (below, power @ ("2" | "3")) => Some(format!("{above}/{below}{power}")),
        _ => None,
    });
    quotient.unwrap_or(unit).replace([' ', '.'], "")
}
