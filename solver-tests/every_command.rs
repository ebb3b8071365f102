//! What every command promises of its files, whatever is in them.

use serde_json::Value;

use crate::support::{Folder, Output, project_file};

/// A file after `<` is read, from `networks/` or else from `solver-tests/`. One after `>` is written.
const COMMANDS: &[&str] = &[
    "solve <hill-town.json --duration 2h -o >out.csv --report >out.html",
    "solve <version-1/network.json --duration 1h -o >out.json",
    "solve <hill-town.json --duration 3h --quality age -o >out.csv --report >out.html",
    "solve <kept/quality.json -o >out.json",
    "fireflow <hill-town.json --required 15L/s -o >out.csv --report >out.html",
    "surge <hill-town.json --event <hill-town-trip.json -o >out.csv --series >series.csv --report >out.html",
    "convert <hill-town.json >out.inp",
    "recover <hill-town.json --duration 1h --catalogue <catalogue.csv --machine catalogue -o >out.csv --nodes >nodes.csv --report >out.html",
    "recover <loch-turret.json --machine pat -o >out.inp",
    "recover <version-1/scheme.json --study <version-1/study.json -o >out.json --report >out.html",
    "recover --log <valve-log.csv --machine pat -o >out.csv --report >out.html",
    "import <valley-pipes.geojson <valley-points.geojson --demand 6L/s -o >out.inp --notes >notes.geojson --write-mapping >mapping.json --report >out.html",
    "design pipes <ridge-villages.json --catalog <pe-prices.csv --min-pressure 10m -o >out.inp --report >out.html",
    "design village <version-1/village.json --catalog <village-prices.csv -o >out.inp --report >out.html",
    "design solar <solar-pump.json --catalog <solar-pumps.csv -o >out.csv --report >out.html",
    "store <version-1/pumped-storage.json -o >out.csv --report >out.html",
    "store <version-1/building-storage.json -o >out.csv --report >out.html",
    "store <version-1/wastewater.json -o >out.csv --report >out.html",
    "store <version-1/pico-hydro.json -o >out.csv --report >out.html",
];

/// A command, in a folder with its inputs.
struct Trial {
    command: &'static str,
    folder: Folder,
}

impl Trial {
    fn new(command: &'static str) -> Self {
        let trial = Self { command, folder: Folder::new() };
        for path in command.split(' ').filter_map(|word| word.strip_prefix('<')) {
            let read = |home| std::fs::read(project_file(&format!("{home}/{path}")));
            trial.folder.write(file_name(path), read("networks").or_else(|_| read("solver-tests")).unwrap());
        }
        trial
    }

    fn files(&self, mark: char) -> Vec<&'static str> {
        self.command.split(' ').filter(|word| word.starts_with(mark)).map(file_name).collect()
    }

    fn arguments(&self) -> Vec<&'static str> {
        self.command.split(' ').map(|word| if word.starts_with(['<', '>']) { file_name(word) } else { word }).collect()
    }

    fn run(&self, flags: &[&str], threads: &str) -> Output {
        self.folder.run_with(&[&self.arguments(), flags].concat(), Some(threads))
    }

    /// What a run that must succeed prints, and then each file that it writes.
    #[track_caller]
    fn outputs(&self, flags: &[&str], threads: &str) -> Vec<(&'static str, String)> {
        let output = self.run(flags, threads);
        assert_eq!(output.status, 0, "{}\n{}", self.command, output.stderr);
        let files = self.files('>').into_iter().map(|name| (name, self.folder.read(name)));
        [("stdout", output.stdout)].into_iter().chain(files).collect()
    }
}

fn file_name(word: &str) -> &str {
    word.rsplit(['<', '>', '/']).next().unwrap()
}

fn trials() -> impl Iterator<Item = Trial> {
    COMMANDS.iter().copied().map(Trial::new)
}

#[test]
fn the_same_input_gives_the_same_bytes_on_any_number_of_threads() {
    for trial in trials() {
        let flags = ["--format", "json"];
        assert!(trial.outputs(&flags, "1") == trial.outputs(&flags, "3"), "{}", trial.command);
    }
}

#[cfg(unix)]
#[test]
fn no_output_goes_over_an_input_even_through_a_link() {
    for command in COMMANDS {
        let files = Trial::new(command);
        for (input, output) in files
            .files('<')
            .into_iter()
            .flat_map(|input| files.files('>').into_iter().map(move |output| (input, output)))
        {
            let trial = Trial::new(command);
            std::os::unix::fs::symlink(input, trial.folder.path(output)).unwrap();
            trial.folder.refuses(&trial.arguments(), &["is an input"]);
            assert_eq!(trial.folder.read(input), files.folder.read(input));
        }
    }
}

#[test]
fn a_refused_input_leaves_the_outputs_as_they_were() {
    for trial in trials() {
        let (inputs, outputs) = (trial.files('<'), trial.files('>'));
        outputs.iter().for_each(|name| trial.folder.write(name, "old"));
        let last = inputs[inputs.len() - 1];
        trial.folder.write(last, "");
        trial.folder.refuses(&trial.arguments(), &[&format!("{last}: is empty")]);
        outputs.iter().for_each(|name| assert_eq!(trial.folder.read(name), "old"));
        assert_eq!(trial.folder.path("").read_dir().unwrap().count(), inputs.len() + outputs.len());
    }
}

/// A formula, an element, the end of an attribute, and what ends a field or a row of an `.inp` file.
const ODD: &str = "=1+1 <script>\"; &";

fn with_odd_names(value: &mut Value) {
    const NAMES: [&str; 12] =
        ["id", "from", "to", "node", "link", "of", "pattern", "name", "asset_id", "title", "description", "street"];
    match value {
        Value::Array(items) => items.iter_mut().for_each(with_odd_names),
        // The `from` of a range or of a tariff's period is no name, nor is that of a coordinate system.
        Value::Object(entries) if !["step", "factor"].iter().any(|key| entries.contains_key(*key)) => {
            for (key, entry) in entries.iter_mut().filter(|(key, _)| *key != "crs") {
                match entry {
                    Value::String(text) if NAMES.contains(&key.as_str()) => text.insert_str(0, ODD),
                    // An event names what it acts on by its keys.
                    Value::Object(actions) if ["trips", "air_vessels"].contains(&key.as_str()) => {
                        *actions = actions.iter().map(|(id, action)| (format!("{ODD}{id}"), action.clone())).collect();
                    }
                    Value::Array(ids) if key == "record" => {
                        ids.iter_mut().for_each(|id| *id = format!("{ODD}{}", id.as_str().unwrap()).into());
                    }
                    _ => with_odd_names(entry),
                }
            }
        }
        _ => {}
    }
}

#[test]
fn users_text_stays_text() {
    for trial in trials().filter(|trial| !trial.command.contains("network.json") && !trial.command.contains("--log")) {
        for name in trial.files('<') {
            let text = trial.folder.read(name);
            let odd = if let Ok(mut document) = serde_json::from_str::<Value>(&text) {
                with_odd_names(&mut document);
                document.to_string()
            } else {
                let odd_row = |line: &str| match line.split_once(',') {
                    Some((name, rest)) if !name.is_empty() && rest.starts_with(char::is_numeric) => {
                        format!("\"{}{name}\",{rest}\n", ODD.replace('"', "\"\""))
                    }
                    _ => format!("{line}\n"),
                };
                text.lines().map(odd_row).collect()
            };
            trial.folder.write(name, odd);
        }
        let has_csv = !["convert", "import"].contains(&trial.arguments()[0]);
        for (name, text) in trial.outputs(&["--format", if has_csv { "csv" } else { "json" }], "1") {
            let context = format!("{name} of {}", trial.command);
            if name.ends_with(".html") {
                assert!(text.contains("=1+1 &lt;script&gt;"), "{context}");
                assert_eq!(text.matches("<script").count(), 1, "{context}");
                assert!(!text.contains("\"; &"), "{context}");
            } else if name.ends_with(".inp") {
                let results = trial.folder.json(&["solve", name, "--duration", "0s"]);
                let ids = ["nodes", "links"].map(|table| results.0[table]["id"].as_array().unwrap().clone()).concat();
                assert!(ids.iter().any(|id| id.as_str().unwrap().starts_with("=1+1_<script>")), "{context}");
                assert!(ids.iter().all(|id| !id.as_str().unwrap().contains([' ', ';', '"'])), "{context}");
            } else if name.ends_with(".csv") || name == "stdout" && has_csv {
                for row in csv::ReaderBuilder::new().has_headers(false).from_reader(text.as_bytes()).records() {
                    assert!(row.unwrap().iter().all(|cell| !cell.starts_with('=')), "{context}");
                }
            } else {
                serde_json::from_str::<Value>(&text).expect(&context);
            }
        }
    }
}

#[test]
fn an_absurd_number_gives_a_refusal_or_finite_results() {
    const ABSURD: [&str; 8] = ["0", "-1", "1e-300", "1e-9", "4294967295", "1e15", "1e300", "-1e300"];
    let mut random = fastrand::Rng::with_seed(7);
    for trial in trials().flat_map(|trial| [trial.command; 8].map(Trial::new)) {
        let name = random.choice(trial.files('<')).unwrap();
        let mut text = trial.folder.read(name);
        let is_in_number = |letter: char| letter.is_ascii_digit() || letter == '.';
        let starts = text.match_indices([' ', '"', ',', '[']).map(|(at, _)| at + 1);
        let starts: Vec<usize> = starts.filter(|&at| text[at..].starts_with(is_in_number)).collect();
        let (start, number) = (random.choice(starts).unwrap(), random.choice(ABSURD).unwrap());
        text.replace_range(start..text.len() - text[start..].trim_start_matches(is_in_number).len(), number);
        trial.folder.write(name, &text);

        let Output { status, stdout, stderr } = trial.run(&[], "1");
        let context = format!("{}, with {number} at byte {start} of {name}\n{stderr}", trial.command);
        assert!(matches!(status, 0 | 1 | 3), "{context}");
        let written = trial.files('>').into_iter().flat_map(|name| std::fs::read_to_string(trial.folder.path(name)));
        for text in written.chain([stdout, stderr]) {
            let mut words = text.split(|letter: char| !letter.is_alphanumeric());
            assert!(!words.any(|word| matches!(word, "NaN" | "inf")), "{context}");
        }
    }
}
