//! Feeds arbitrary bytes to the parser that `LEAT_PARSER` names. It may refuse them, but must not panic or hang.

#![no_main]

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use leat::Document;

static PARSER: LazyLock<String> = LazyLock::new(|| std::env::var("LEAT_PARSER").expect("LEAT_PARSER names a parser"));
static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| tempfile::tempdir().expect("a temporary folder").keep());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let input = FOLDER.join(&*PARSER);
    std::fs::write(&input, bytes).expect("the input is written");
    if let Ok(Some(document)) = leat::fuzzing::read(&PARSER, &input) {
        for name in ["saved.json", "saved.inp"] {
            assert_reads_back(&document, &FOLDER.join(name));
        }
    }
});

/// A format may be unable to hold a network, but whatever leat writes, leat reads.
fn assert_reads_back(document: &Document, path: &Path) {
    if document.save(path).is_ok()
        && let Err(error) = leat::load(path)
    {
        panic!("what was written cannot be read: {error}");
    }
}
