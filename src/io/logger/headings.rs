//! What the headings of a log say that its columns hold.

use crate::table::{names, plain_words, split_brackets};
use crate::units::FLOW;

// The words of headings, without their accents.
const DATE: &[&str] = &["date", "day", "datum", "fecha"];
const TIME: &[&str] = &[
    "time",
    "timestamp",
    "datetime",
    "t",
    "ts",
    "elapsed",
    "hour",
    "hours",
    "hora",
    "heure",
    "horodatage",
    "horodate",
    "zeit",
    "uhrzeit",
    "zeitstempel",
    "ora",
    "orario",
    "horario",
];
const FLOW_RATE: &[&str] = &[
    "flow",
    "flowrate",
    "inflow",
    "outflow",
    "q",
    "discharge",
    "caudal",
    "debit",
    "vazao",
    "durchfluss",
    "volumenstrom",
    "portata",
];
const UPSTREAM: &[&str] = &[
    "upstream",
    "up",
    "inlet",
    "us",
    "p1",
    "pin",
    "pup",
    "before",
    "arriba",
    "entrada",
    "amont",
    "entree",
    "montante",
    "vordruck",
    "eingangsdruck",
    "monte",
    "ingresso",
    "eingang",
    "zulauf",
    "antes",
    "avant",
];
const DOWNSTREAM: &[&str] = &[
    "downstream",
    "down",
    "outlet",
    "out",
    "ds",
    "p2",
    "pout",
    "pdown",
    "after",
    "abajo",
    "salida",
    "aval",
    "sortie",
    "jusante",
    "saida",
    "hinterdruck",
    "nachdruck",
    "ausgangsdruck",
    "valle",
    "uscita",
    "ausgang",
    "ablauf",
    "despues",
    "depois",
    "apres",
];
/// Loggers put a column of remarks beside each channel, under the same name.
const REMARK: &[&str] = &["quality", "status", "flag", "alarm", "total", "totaliser", "totalizer"];

fn has_word(heading: &str, wanted: &[&str]) -> bool {
    names(heading, wanted) && !names(heading, REMARK)
}

pub(super) fn is_date(heading: &str) -> bool {
    (has_word(heading, DATE) || heading.eq_ignore_ascii_case("data")) && !is_time(heading) && !is_flow(heading)
}

pub(super) fn is_time(heading: &str) -> bool {
    // With other words these may be a running time or a temperature.
    let is_alone = || matches!(&plain_words(split_brackets(heading).0)[..], [word] if ["tiempo", "temps", "tempo"].contains(&&**word));
    (has_word(heading, TIME) || is_alone()) && !is_flow(heading) && !names(heading, &["zone", "step", "interval"])
}

pub(super) fn is_flow(heading: &str) -> bool {
    // "Gasto" is a flow in Mexico, and an expense elsewhere.
    let has_flow_unit = || split_brackets(heading).1.is_some_and(|unit| FLOW.unit(unit).is_some());
    (has_word(heading, FLOW_RATE) || (has_word(heading, &["gasto"]) && has_flow_unit()))
        && !has_word(heading, &["pressure"])
}

pub(super) fn is_upstream(heading: &str) -> bool {
    let is_inward = has_word(heading, &["in"]) && !is_downstream(heading) && !is_time(heading);
    (is_inward || has_word(heading, UPSTREAM) || heading.to_lowercase().contains("u/s")) && !is_flow(heading)
}

pub(super) fn is_downstream(heading: &str) -> bool {
    (has_word(heading, DOWNSTREAM) || heading.to_lowercase().contains("d/s")) && !is_flow(heading)
}

pub(super) fn is_clock(heading: &str) -> bool {
    is_time(heading) || is_date(heading)
}

pub(super) fn is_remark(heading: &str) -> bool {
    names(heading, REMARK)
}

/// Whether a heading is one of these words and no more, but for its unit.
fn is_only(heading: &str, wanted: &[&str]) -> bool {
    wanted.contains(&plain_words(split_brackets(heading).0).concat().as_str())
}

/// Whether it heads the names of the channels, in an export that has a row for each value.
pub(super) fn is_tag(heading: &str) -> bool {
    let words = "tag tagname tagid channel channelname parameter variable sensor sensorid point pointname signal name \
                 canal parametro parametre kanal canale";
    is_only(heading, &words.split_whitespace().collect::<Vec<_>>())
}

pub(super) fn is_bare_value(heading: &str) -> bool {
    is_only(heading, &["value", "reading", "valor", "valeur", "wert", "messwert", "valore"])
}

pub(super) fn is_unit(heading: &str) -> bool {
    is_only(heading, &["unit", "units", "uom", "engunits", "unidad", "unidade", "unite", "einheit", "unita"])
}
