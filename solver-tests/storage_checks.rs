//! The checks that every storage study must pass, as a library and under US units.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use leat::studies::{Settings, StorageSettings};
use leat::{Context, Error, MemoryFiles, Outcome, Progress, UnitSystem};
use serde::Serialize;
use serde_json::{Value, json};

use crate::support::Folder;

/// Checks a study's result against the command's, runs its `settings_used` again, and follows and cancels it.
pub fn assert_library_shape<S: Settings, R: Outcome + Serialize + Send + 'static>(
    settings: &S,
    run: impl Fn(&S, &Context<'_>) -> leat::Result<R>,
    settings_used: impl Fn(&R) -> &S,
) {
    let reports = Mutex::new(Vec::new());
    let record = |progress: Progress| reports.lock().unwrap().push(progress);
    let result = run(settings, &Context::default().with_progress(&record)).unwrap();
    let reports = reports.into_inner().unwrap();
    assert!(!reports.is_empty());
    for report in &reports {
        assert!(reports.iter().any(|last| last.stage == report.stage && last.done == last.total), "{report:?}");
    }

    let document = json!(result);
    assert_eq!(document["settings"], json!(settings_used(&result)));
    assert_eq!(json!(run(settings_used(&result), &Context::default()).unwrap()), document);
    for file in [json!(settings), document["settings"].clone()] {
        let printed = Folder::with("study.json", file.to_string()).json(&["store", "study.json"]);
        assert_alike(&printed.0, &document);
    }

    let cancel = AtomicBool::new(false);
    let stop = |_: Progress| cancel.store(true, Ordering::Relaxed);
    let stopped = run(settings, &Context::default().with_progress(&stop).with_cancel(&cancel));
    assert!(matches!(stopped, Err(Error::Cancelled)));
}

/// Quantities are saved to twelve digits, so saved settings give the same numbers but for their last digits.
fn assert_alike(found: &Value, expected: &Value) {
    match (found, expected) {
        (Value::Object(found), Value::Object(expected)) => {
            assert!(found.keys().eq(expected.keys()));
            found.values().zip(expected.values()).for_each(|(found, expected)| assert_alike(found, expected));
        }
        (Value::Array(found), Value::Array(expected)) => {
            assert_eq!(found.len(), expected.len());
            found.iter().zip(expected).for_each(|(found, expected)| assert_alike(found, expected));
        }
        (Value::Number(found), Value::Number(expected)) => {
            let [found, expected] = [found, expected].map(|number| number.as_f64().unwrap());
            assert!((found - expected).abs() <= 1e-8 * expected.abs().max(1.0), "{found} is not {expected}");
        }
        _ => assert_eq!(found, expected),
    }
}

/// Checks that a study's summary and report have no SI length, area, volume, flow or pressure under US units.
/// Gives the summary.
pub fn assert_no_si_units(study: &str, changes: Value) -> String {
    const SI_UNITS: [&str; 11] = ["m", "mm", "m²", "cm²", "m³", "m³/s", "L/s", "litres", "m/s", "MPa", "metre"];
    let files = MemoryFiles::new().with("study.json", study);
    let context = Context::default().with_files(&files);
    let settings = StorageSettings::load("study.json", &context).unwrap().merged(&changes, "the test").unwrap();
    let outcome = settings.run(&context).unwrap();
    let (summary, html) = (outcome.summary().to_text(200, UnitSystem::Us), outcome.report().to_html(UnitSystem::Us));
    let body = html.split_once("<body").unwrap().1;
    for text in [summary.as_str(), body] {
        for line in text.split(['\n', '<', '>']) {
            assert!(!line.split([' ', ',', ';', ':', '.']).any(|word| SI_UNITS.contains(&word)), "{line}");
        }
    }
    summary
}
