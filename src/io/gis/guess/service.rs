//! Finds the rows that carry no water: those that are planned, abandoned or disabled, and the pipes of other utilities.

use std::collections::BTreeMap;

use super::super::notes::Notes;
use super::super::vocabulary::{self as words, Service, is_listed, look_up, plain};
use super::layers::distinct;
use super::{Plan, setting};
use crate::gis::mapping::Role;
use crate::native::values::Scalar;
use leat_core::Code;

/// Leaves them out in the layer's `except`, unless the mapping has set that.
pub(super) fn complete(plan: &mut Plan<'_>, notes: &mut Notes) {
    if plan.mapping.except.is_some() || plan.role == Role::Ignored {
        return;
    }
    let (layer, mut except) = (&plan.layer, BTreeMap::new());
    for (column, heading) in layer.table.headings.iter().enumerate() {
        let is_named = |list| is_listed(&plain(heading), list);
        let is_service = words::is_service_field(heading);
        let is_substance = plan.role == Role::Pipes && is_named(words::SUBSTANCE_FIELDS);
        let [is_switch, is_off_switch] = [words::ENABLED_FIELDS, words::DISABLED_FIELDS].map(is_named);
        if !(is_service || is_substance || is_switch || is_off_switch) {
            continue;
        }
        // A heading such as `lining_status` may speak of something else than the asset.
        let is_plain = words::is_plain_status(heading);
        let (values, mut out) = (distinct(layer, column, 1000).unwrap_or_default(), Vec::new());
        // A whole network of reclaimed water is what the user means to import.
        let is_substance =
            is_substance && !values.iter().all(|value| words::is_other_substance(layer.meaning(column, value)));
        for value in values {
            let meaning = layer.meaning(column, &value);
            let (service, truth) =
                (words::service(meaning).filter(|_| is_service && is_plain), look_up(meaning, &words::TRUTHS));
            if service == Some(Service::InForNow) {
                let remedy = setting(&layer.name, &["except", heading], serde_json::json!([value]));
                let message = format!(
                    "in layer {}, rows whose {heading} is \"{meaning}\" are taken to be in service",
                    layer.name
                );
                notes.warn(Code::DoubtfulField, format!("{message}. To leave them out, {remedy}"));
            }
            let is_out = service == Some(Service::Out)
                || (is_substance && words::is_other_substance(meaning))
                || (is_switch && truth == Some(false))
                || (is_off_switch && truth == Some(true));
            out.extend(is_out.then_some(Scalar::Text(value)));
        }
        except.extend((!out.is_empty()).then(|| (heading.clone(), out)));
    }
    plan.mapping.except = Some(except).filter(|columns| !columns.is_empty());
}
