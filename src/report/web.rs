//! The sources of the interactive map, which the app serves and a report holds.

macro_rules! sources {
    ($($name:literal),* $(,)?) => { &[$(($name, include_str!(concat!("web/", $name)))),*] };
}

/// The name and the text of each module and of the style sheet. A module follows those that it imports.
pub const SOURCES: &[(&str, &str)] = sources![
    "map.css",
    "types.js",
    "dom.js",
    "format.js",
    "palette.js",
    "geometry.js",
    "camera.js",
    "symbols.js",
    "raster.js",
    "labels.js",
    "painter.js",
    "overlay.js",
    "gestures.js",
    "search.js",
    "map.js",
    "layer.js",
    "lists.js",
    "legend.js",
    "timeline.js",
    "chart.js",
    "panel.js",
    "viewer.js",
    "embedded.js",
];

/// The style of a page's text, tables and drawings.
pub const PAGE_STYLE: &str = include_str!("page.css");
/// The module that pans and zooms a page's still maps.
pub const STILL_MAPS: &str = include_str!("web/still.js");

pub(crate) fn still_script() -> String {
    STILL_MAPS.replace("export ", "") + "enlivenStillMaps(document);\n"
}

fn of_kind(extension: &str) -> impl Iterator<Item = &'static str> {
    SOURCES.iter().filter(move |(name, _)| name.ends_with(extension)).map(|(_, source)| *source)
}

pub(crate) fn style() -> String {
    of_kind(".css").collect()
}

/// The modules as one script, since a file that is opened from a disk cannot import. They therefore keep each import
/// on one line, rename nothing that they import, and share no name.
pub(crate) fn script() -> String {
    let is_code =
        |line: &&str| !["import ", "export {}", "/**", "* ", "*/", "//"].iter().any(|start| line.starts_with(start));
    let lines = of_kind(".js").flat_map(str::lines).map(str::trim).filter(|line| !["", "*"].contains(line));
    lines.filter(is_code).flat_map(|line| [line.strip_prefix("export ").unwrap_or(line), "\n"]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_modules_declare_the_same_name() {
        let mut names = std::collections::HashSet::new();
        for line in of_kind(".js").flat_map(str::lines).map(|line| line.strip_prefix("export ").unwrap_or(line)) {
            if let ["const" | "let" | "function" | "class", name, ..] = line.split([' ', '(']).collect::<Vec<_>>()[..] {
                assert!(names.insert(name), "{name} is declared twice");
            }
        }
    }

    #[test]
    fn each_module_imports_only_those_before_it_and_on_one_line() {
        for (position, (name, source)) in SOURCES.iter().enumerate() {
            for line in source.lines().filter(|line| line.starts_with("import ")) {
                let is_met =
                    SOURCES[..position].iter().any(|(earlier, _)| line.ends_with(&format!("\"./{earlier}\";")));
                assert!(is_met && !line.contains(" as "), "{name}: {line}");
            }
        }
    }
}
