//! The library's messages name settings by their keys. These hints say which flag sets each key.

use super::output::tell;

/// The end of a key as a message quotes it, and its hint.
const HINTS: &[(&str, &str)] = &[
    ("`crs`", "`crs` is set by --crs, as in --crs EPSG:32736"),
    ("`encoding`", "`encoding` is set by --encoding, as in --encoding windows-1250"),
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
}
