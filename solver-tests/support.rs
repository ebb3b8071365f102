//! Runs the command on files in a folder of the test's own, and reads its results.

use std::path::PathBuf;

use serde_json::Value;

pub fn project_file(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

pub fn project_text(path: &str) -> String {
    std::fs::read_to_string(project_file(path)).unwrap()
}

/// Far longer than any command of the tests takes.
const HANG: std::time::Duration = std::time::Duration::from_secs(600);

pub struct Folder(tempfile::TempDir);

pub struct Output {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with(name: &str, contents: impl AsRef<[u8]>) -> Self {
        let folder = Self::new();
        folder.write(name, contents);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn run_with(&self, arguments: &[&str], threads: Option<&str>) -> Output {
        self.run_in(threads.map(|count| ("RAYON_NUM_THREADS", count)).as_slice(), arguments)
    }

    /// Runs with these variables, and without the settings of the terminal that the tests run in.
    pub fn run_in(&self, environment: &[(&str, &str)], arguments: &[&str]) -> Output {
        let mut command = assert_cmd::Command::new(env!("CARGO_BIN_EXE_leat"));
        command.timeout(HANG).env_remove("COLUMNS").env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
        let output = command.current_dir(&self.0).args(arguments).envs(environment.iter().copied()).output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Output {
            status: output.status.code().unwrap_or_else(|| panic!("{arguments:?} hung or crashed")),
            stdout,
            stderr,
        }
    }

    pub fn run(&self, arguments: &[&str]) -> Output {
        self.run_with(arguments, None)
    }

    /// The result of a command that must succeed.
    #[track_caller]
    pub fn json(&self, arguments: &[&str]) -> Results {
        let output = self.run(&[arguments, &["--format", "json"]].concat());
        assert_eq!(output.status, 0, "{}", output.stderr);
        Results(serde_json::from_str(&output.stdout).unwrap())
    }

    /// Checks that a command refuses its input, and says each of these things.
    #[track_caller]
    pub fn refuses(&self, arguments: &[&str], messages: &[&str]) {
        let output = self.run(arguments);
        assert_eq!(output.status, 1, "{}", output.stderr);
        for message in messages {
            assert!(output.stderr.contains(message), "no {message:?} in:\n{}", output.stderr);
        }
    }
}

/// Solves an `.inp` network in litres a second. A `|` stands for the end of a line.
#[track_caller]
pub fn solve_inp(text: &str, flags: &[&str]) -> Results {
    let text = format!("[OPTIONS]|UNITS LPS|{text}").replace('|', "\n");
    Folder::with("net.inp", text).json(&[&["solve", "net.inp"], flags].concat())
}

pub struct Results(pub Value);

impl Results {
    #[track_caller]
    pub fn cell(&self, table: &str, column: &str, id: &str, row: usize) -> &Value {
        let index = self.0[table]["id"].as_array().unwrap().iter().position(|other| other == id);
        self.0[table][column][row].get(index.unwrap_or_else(|| panic!("no {id}"))).unwrap()
    }

    #[track_caller]
    pub fn head(&self, id: &str, row: usize) -> Option<f64> {
        self.cell("nodes", "head_m", id, row).as_f64()
    }

    #[track_caller]
    pub fn flow(&self, id: &str, row: usize) -> f64 {
        self.cell("links", "flow_m3s", id, row).as_f64().unwrap()
    }

    /// The number at a JSON pointer.
    #[track_caller]
    pub fn number(&self, pointer: &str) -> f64 {
        self.0.pointer(pointer).and_then(Value::as_f64).unwrap_or_else(|| panic!("no number at {pointer}"))
    }

    /// The message of the warning that has this code and names all these ids.
    #[track_caller]
    pub fn warning(&self, code: &str, ids: &[&str]) -> &str {
        let warnings = self.0["warnings"].as_array().unwrap();
        let names_all =
            |warning: &Value| ids.iter().all(|id| warning["ids"].as_array().unwrap().iter().any(|other| other == id));
        let found = warnings.iter().find(|warning| warning["code"] == code && names_all(warning));
        found.unwrap_or_else(|| panic!("no {code} for {ids:?} in {warnings:#?}"))["message"].as_str().unwrap()
    }
}

#[track_caller]
pub fn assert_close(found: impl Into<Option<f64>>, expected: f64, tolerance: f64) {
    let found = found.into();
    assert!(
        found.is_some_and(|found| (found - expected).abs() <= tolerance),
        "{found:?} is not {expected} ± {tolerance}"
    );
}

/// The loss in metres, by the formula's usual SI form.
pub fn hazen_williams(flow: f64, length: f64, diameter: f64, c: f64) -> f64 {
    10.6668 * length * flow.abs().powf(0.852) * flow / (c.powf(1.852) * diameter.powf(4.871))
}
