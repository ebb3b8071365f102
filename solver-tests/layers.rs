//! Each module of `src/core/` uses only those before it. The compiler holds the layers between the crates.

use std::path::Path;

use crate::support::project_file;

const LAYERS: &[&str] = &["network", "physics", "hydraulics", "quality", "simulation"];

fn assert_none_named(path: &Path, later: &[&str]) {
    if path.is_dir() {
        return path.read_dir().unwrap().for_each(|entry| assert_none_named(&entry.unwrap().path(), later));
    }
    let text = std::fs::read_to_string(path).unwrap();
    let text: String = text.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    for layer in later {
        assert!(!text.contains(&format!("crate::{layer}")), "{} uses {layer}", path.display());
    }
}

#[test]
fn imports_point_one_way() {
    for (index, layer) in LAYERS.iter().enumerate() {
        assert_none_named(Path::new(&project_file(&format!("src/core/{layer}"))), &LAYERS[index + 1..]);
    }
}
