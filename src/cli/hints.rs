//! The library's messages name settings by their keys. These hints say which flag sets each key.

use super::output::tell;

/// The end of a key as a message quotes it, and its hint.
const HINTS: &[(&str, &str)] = &[
    ("`crs`", "`crs` is set by --crs, as in --crs EPSG:32736"),
    ("`encoding`", "`encoding` is set by --encoding, as in --encoding windows-1250"),
    ("`log.columns.time`", "`log.columns.time` is set by --column time=NAME"),
    ("`log.columns.flow`", "`log.columns.flow` is set by --column flow=NAME:UNIT, with a unit such as L/s or m3/h"),
    (
        "`log.columns.upstream`",
        "`log.columns.upstream` is set by --column upstream=NAME:UNIT, with a unit such as bar or m",
    ),
    ("`log.columns.downstream`", "`log.columns.downstream` is set by --column downstream=NAME:UNIT"),
    ("`log.upstream`", "`log.upstream` is set by --upstream, as in --upstream 8bar; --log may be repeated"),
    ("`log.downstream`", "`log.downstream` is set by --downstream, as in --downstream 35m"),
    ("`log.gaps`", "`log.gaps` is set by --gaps skip, --gaps hold or --gaps zero"),
    ("`at`", "`at` is set by --at, as in --at 7h"),
    ("`wave_speed`", "`wave_speed` is set by --wave-speed, as in --wave-speed 400m/s"),
    ("`rating`", "`rating` is set by --rating, as in --rating 16bar"),
    ("`time_step`", "`time_step` is set by --time-step, as in --time-step 0.01s"),
    ("`sites`", "`sites` is set by --sites, as in --sites PRV-1,PRV-2"),
    ("`at_peak`", "`at_peak` is set by --at peak"),
    ("`required_flow`", "`required_flow` is set by --required, as in --required 25L/s"),
    ("`add_tanks`", "`add_tanks` is set by --add-tanks"),
    ("`max_dry`", "`max_dry` is set by --max-dry, as in --max-dry 1%"),
    ("`people`", "`people` is set by --people"),
    ("`sources`", "`sources` is set by leat import --source NODE=HEAD"),
    ("`total_demand`", "`total_demand` is set by leat import --demand FLOW"),
    ("`customer_demand`", "`customer_demand` is set by leat import --customer-demand FLOW"),
    ("`terrain`", "`terrain` is set by leat import --terrain FILE"),
    ("`elevation`", "`elevation` is set by leat import --elevation LENGTH"),
    ("`terrain_unit`", "`terrain_unit` is set by leat import --set terrain_unit=UNIT"),
    (".decimal_mark`", "`decimal_mark` is set by leat import --set layers.LAYER.decimal_mark=MARK"),
];

/// Gives the hint for each key that these messages name, once.
pub(super) fn tell_for<'a>(messages: impl Iterator<Item = &'a str> + Clone) {
    for (key, hint) in HINTS {
        if messages.clone().any(|message| message.contains(key)) {
            tell("hint", hint);
        }
    }
    for (_, flag) in messages.filter_map(split_off_assignment) {
        tell("hint", &format!("that is set by leat import {flag}"));
    }
}

/// A message that ends with "set `KEY=VALUE`", with the flag for that in its place.
pub(super) fn with_flag(message: &str) -> Option<String> {
    split_off_assignment(message).map(|(start, flag)| format!("{start}add {flag}"))
}

fn split_off_assignment(message: &str) -> Option<(&str, String)> {
    let (start, assignment) = message.strip_suffix('`')?.rsplit_once("set `")?;
    let is_plain = assignment.chars().all(|letter| letter.is_alphanumeric() || "._-=/".contains(letter));
    let quoted = if is_plain { assignment.into() } else { format!("'{}'", assignment.replace('\'', r"'\''")) };
    (assignment.starts_with("layers") || assignment.starts_with("z_unit=")).then(|| (start, format!("--set {quoted}")))
}
