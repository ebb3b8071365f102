//! How each layer was read, for the summary of an import.

use serde::Serialize;

use super::guess::{Certainty, Plan};
use super::mapping::word;

#[derive(Debug, Serialize)]
pub struct LayerSummary {
    pub name: String,
    pub role: String,
    pub certainty: Certainty,
    /// The evidence for its role.
    pub role_from: &'static str,
    pub rows: usize,
    pub fields: Vec<FieldSummary>,
    /// The columns that have values and play no part.
    pub unread: Vec<String>,
}

#[derive(Debug, Serialize)]
pub struct FieldSummary {
    pub field: String,
    pub column: String,
    pub certainty: Certainty,
    pub unit: Option<String>,
    /// How the unit is known.
    pub unit_from: Option<&'static str>,
}

impl LayerSummary {
    pub(super) fn of(plan: &Plan<'_>) -> Self {
        let heading = |column: usize| plan.layer.table.headings[column].clone();
        let fields = plan.columns.iter().map(|(field, &column)| FieldSummary {
            field: word(field),
            column: heading(column),
            certainty: plan.certainties[field],
            unit: plan
                .mapping
                .units
                .as_ref()
                .and_then(|units| units.get(field))
                .filter(|unit| !unit.is_empty())
                .cloned(),
            unit_from: plan.grounds.get(field).copied(),
        });
        Self {
            name: plan.layer.name.clone(),
            role: word(plan.role),
            certainty: plan.verdict.certainty,
            role_from: plan.verdict.basis,
            rows: plan.layer.table.rows.len(),
            fields: fields.collect(),
            unread: plan.unread_columns().into_iter().map(heading).collect(),
        }
    }
}
