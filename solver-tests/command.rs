//! What all the commands share: usage, outputs and examples.

use crate::support::{Folder, project_file, project_text};

fn town() -> Folder {
    Folder::with("town.json", project_text("networks/hill-town.json"))
}

#[test]
fn bad_usage_has_status_2() {
    for arguments in [
        &["solve"][..],
        &["solve", "town.json", "--duration", "48"],
        &["solve", "town.json", "-o", "out.xls"],
        &["example", "none"],
    ] {
        assert_eq!(town().run(arguments).status, 2, "{arguments:?}");
    }
}

#[test]
fn csv_has_the_same_numbers_as_json() {
    let folder = town();
    let results = folder.json(&["solve", "town.json", "--duration", "2h", "-o", "out.csv"]);
    let csv = folder.read("out.csv");
    assert_eq!(csv.lines().count(), 1 + 3 * (10 + 11));
    assert!(csv.contains(&format!("\n3600,node,Mill,{},", results.head("Mill", 1).unwrap())));
    assert!(csv.contains(&format!("\n7200,link,Hill PRV,,,,{},active\n", results.flow("Hill PRV", 2))));
}

#[test]
fn the_schemas_in_the_docs_are_those_of_the_code() {
    let listed = Folder::new().run(&["example"]).stdout;
    let names: Vec<&str> = listed.split_whitespace().filter_map(|word| word.strip_suffix("-schema")).collect();
    assert!(names.len() >= 3, "{listed}");
    for name in names {
        let generated = Folder::new().run(&["example", &format!("{name}-schema")]).stdout;
        assert!(
            generated == project_text(&format!("docs/{name}.schema.json")),
            "run: leat example {name}-schema -o docs/{name}.schema.json"
        );
    }
}

/// Each page's commands run in order in one folder. Its JSON examples are saved under the name
/// that follows `json` on their opening line.
#[test]
fn the_commands_in_the_docs_work() {
    let manual = std::fs::read_dir(project_file("docs")).unwrap().map(|entry| entry.unwrap().file_name());
    let pages = manual.map(|name| format!("docs/{}", name.display())).filter(|name| name.ends_with(".md"));
    for page in pages.chain(["README.md".into()]) {
        let (folder, text, mut count) = (Folder::new(), project_text(&page), 0);
        for (opening, body) in text.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n')) {
            if let Some(name) = opening.strip_prefix("json ") {
                folder.write(name, body);
            }
            for line in body.lines().filter_map(|line| line.trim_start().strip_prefix("leat ")) {
                let output = folder.run(&line.split('#').next().unwrap().split_whitespace().collect::<Vec<_>>());
                assert_eq!(output.status, 0, "{page}: leat {line}\n{}", output.stderr);
                count += 1;
            }
        }
        assert!(count > 0 || !text.contains("\nleat example "), "{page}");
    }
}
