//! How each layer was read, for the summary of an import.

use serde::Serialize;

use super::guess::{Certainty, Plan};
use super::mapping::{Field, word};

/// A column is shown by this many values, from among the first of this many.
const SAMPLE: [usize; 2] = [3, 200];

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
    /// Every column that has values.
    #[serde(skip)]
    pub columns: Vec<ColumnSample>,
    /// What a column may hold in a layer of its role.
    #[serde(skip)]
    pub choices: Vec<FieldChoice>,
}

#[derive(Debug, Serialize)]
pub struct ColumnSample {
    pub name: String,
    /// A few of its values, each once.
    pub values: Vec<String>,
}

#[derive(Debug, Serialize)]
pub struct FieldChoice {
    pub field: Field,
    /// The units that it may be in.
    pub units: Vec<&'static str>,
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
            columns: (0..plan.layer.table.headings.len()).filter_map(|column| ColumnSample::of(plan, column)).collect(),
            choices: plan.role.fields().iter().map(|&field| FieldChoice { field, units: field.units() }).collect(),
        }
    }
}

impl ColumnSample {
    fn of(plan: &Plan<'_>, column: usize) -> Option<Self> {
        let ([shown, searched], mut values) = (SAMPLE, Vec::<String>::new());
        for cell in plan.layer.cells(column).take(searched) {
            if values.len() < shown && values.iter().all(|value| value != cell.spelling()) {
                values.push(cell.spelling().into());
            }
        }
        (!values.is_empty()).then(|| Self { name: plan.layer.table.headings[column].clone(), values })
    }
}
