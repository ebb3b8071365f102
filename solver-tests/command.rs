//! What all the commands share: usage, outputs and examples.

use std::process::Command;

use crate::support::{Folder, assert_close, project_file, project_text};

fn town() -> Folder {
    Folder::with("town.json", project_text("networks/hill-town.json"))
}

/// A run of each command that prints tables, on the files in `networks/`.
const RUNS: [&str; 11] = [
    "solve hill-town.json --duration 0s",
    "recover loch-turret-thesis.json",
    "import valley-pipes.geojson valley-points.geojson",
    "design pipes ridge-villages.json --catalog pe-prices.csv --min-pressure 10m",
    "design village hillside.tpo --catalog village-prices.csv --open-share 100%",
    "design solar solar-pump.json",
    "surge hill-town.json --event hill-town-trip.json",
    "store pumped-storage.json",
    "store building-storage.json",
    "store wastewater.json",
    "store pico-hydro.json",
];

fn examples() -> Folder {
    let folder = Folder::new();
    for entry in std::fs::read_dir(project_file("networks")).unwrap().map(Result::unwrap) {
        folder.write(entry.file_name().to_str().unwrap(), std::fs::read(entry.path()).unwrap());
    }
    folder
}

fn words(line: &str) -> Vec<&str> {
    line.split_whitespace().collect()
}

/// As a shell splits a line: what stands in double quotes is one argument.
fn arguments(line: &str) -> Vec<&str> {
    line.split('"').enumerate().flat_map(|(at, part)| if at % 2 == 0 { words(part) } else { vec![part] }).collect()
}

/// The numbers in the first row of `text` that starts with `name`.
#[track_caller]
fn row(text: &str, name: &str) -> Vec<f64> {
    let rest = text.lines().find_map(|line| line.trim_start().strip_prefix(name)).unwrap_or_else(|| panic!("{text}"));
    rest.split_whitespace().filter_map(|word| word.replace(',', "").parse().ok()).collect()
}

#[test]
fn every_table_fits_the_terminal_and_loses_no_figure() {
    let folder = examples();
    for run in RUNS.into_iter().chain(["example"]) {
        let [narrow, wide] = ["50", "400"].map(|columns| folder.run_in(&[("COLUMNS", columns)], &words(run)).stdout);
        let widest = |text: &str| text.lines().map(|line| line.chars().count()).max().unwrap();
        assert!(widest(&narrow) <= 50 && widest(&wide) > 50, "{run}\n{narrow}");
        let mut kept = words(&narrow);
        for figure in words(&wide).into_iter().filter(|word| word.starts_with(|first: char| first.is_ascii_digit())) {
            let place = kept.iter().position(|&word| word == figure);
            kept.swap_remove(place.unwrap_or_else(|| panic!("{run} has lost {figure}\n{narrow}")));
        }
    }
}

#[test]
fn no_color_leaves_no_escape_code() {
    let has_colour = |environment: &[_], line| town().run_in(environment, &words(line)).stdout.contains('\x1b');
    assert!(has_colour(&[("CLICOLOR_FORCE", "1")], "--help"));
    for line in ["--help", "solve town.json"] {
        assert!(!has_colour(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")], line), "{line}");
    }
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = examples();
    let in_each_format = ["table", "json", "csv"].into_iter().flat_map(|format| {
        [RUNS[0], RUNS[1], RUNS[3], RUNS[5], RUNS[6], RUNS[7]].map(|run| format!("{run} --format {format}"))
    });
    let others = [
        "--help",
        "completions bash",
        "example solar-weather",
        "check hill-town.json",
        "convert hill-town.json town.inp",
        "solve hill-town.json --format csv -o whole.csv",
        RUNS[2],
    ];
    for run in in_each_format.chain(others.map(String::from)) {
        let (_, writer) = std::io::pipe().unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_leat"));
        let output = command.current_dir(folder.path("")).args(words(&run)).stdout(writer).output().unwrap();
        let messages = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success() && !messages.contains("error"), "{run}\n{messages}");
    }
    assert_eq!(folder.read("whole.csv"), folder.run(&words("solve hill-town.json --format csv")).stdout);
}

#[test]
fn each_shell_completes_commands_and_flags() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = Folder::new().run(&["completions", shell]).stdout;
        assert!(["recover", "village", "min-pressure", "units"].iter().all(|word| script.contains(word)), "{shell}");
    }
}

/// A still junction 200 ft below its reservoir has 86.66 psi, at EPANET's 0.4333 psi a foot.
#[test]
fn us_units_give_back_the_numbers_of_a_us_file() {
    let network = "[OPTIONS]|UNITS GPM|[RESERVOIRS]|Lake 300|[JUNCTIONS]|Still 100 0|Tap 0 500|\
                   [PIPES]|A Lake Still 1000 12 130|B Lake Tap 1000 12 130|[TIMES]|DURATION 10:00";
    let folder = Folder::with("us.inp", network.replace('|', "\n"));
    let instant = folder.run(&words("solve us.inp --duration 0s --units us --report us.html")).stdout;
    assert!(instant.contains("head ft  pressure psi  demand gpm"), "{instant}");
    assert_close(row(&instant, "Still")[0], 300.0, 0.05);
    assert_close(row(&instant, "Still")[1], 86.66, 0.06);
    assert_close(row(&instant, "Tap")[2], 500.0, 0.01);
    assert!(folder.read("us.html").contains(">head ft<") && folder.read("us.html").contains(">300.0<"));
    // 500 gallons a minute for ten hours.
    assert_close(row(&folder.run(&words("--units us solve us.inp")).stdout, "consumed")[1], 300.0, 0.02);
}

#[test]
fn us_units_reach_every_table_and_no_data() {
    let folder = examples();
    for run in RUNS {
        let text = folder.run(&words(&format!("{run} --units us --report us.html -o us.json"))).stdout;
        assert!(text.contains(" ft"), "{run}\n{text}");
        let report = folder.read("us.html");
        for heading in report.split("</th>").filter_map(|before| before.rsplit_once("<th")).map(|(_, heading)| heading)
        {
            let unit = heading.rsplit([' ', '>']).next().unwrap();
            assert!(!["m", "mm", "m²", "m³", "L", "L/s", "m/s", "m/km", "MPa"].contains(&unit), "{run}: {heading}");
        }
        folder.run(&words(&format!("{run} -o si.json")));
        assert!(folder.read("us.json") == folder.read("si.json"), "{run}");
    }
    let csv = |units| folder.run(&words(&format!("{} --format csv --units {units}", RUNS[0]))).stdout;
    assert_eq!(csv("us"), csv("si"));
}

#[test]
fn a_title_names_the_file_without_its_folder() {
    let folder = Folder::with("lake.inp", "[RESERVOIRS]\nLake 30\n[JUNCTIONS]\nJ 0 1\n[PIPES]\nP Lake J 10 12 130");
    let text = folder.run(&["solve", folder.path("lake.inp").to_str().unwrap()]).stdout;
    assert_eq!(text.lines().next(), Some("lake.inp"));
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
    assert!(csv.contains(&format!("\n7200,link,Hill PRV,,,,{},active,", results.flow("Hill PRV", 2))));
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

#[test]
fn the_warning_codes_in_the_docs_are_those_of_the_code() {
    let generated = Folder::new().run(&["example", "warning-codes"]).stdout;
    assert!(generated == project_text("docs/warnings.md"), "run: leat example warning-codes > docs/warnings.md");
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
                let output = folder.run(&arguments(line.split('#').next().unwrap()));
                assert_eq!(output.status, 0, "{page}: leat {line}\n{}", output.stderr);
                count += 1;
            }
        }
        assert!(count > 0 || !text.contains("\nleat example "), "{page}");
    }
}
