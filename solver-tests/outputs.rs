//! Outputs are checked before the work, replace a file with care, and leave nothing behind.

use crate::support::{Folder, project_file};

const NETWORK: &str = "[OPTIONS]\nUNITS LPS\n[RESERVOIRS]\nR 50\n[JUNCTIONS]\nJ 0 1\n[PIPES]\nP R J 100 100 120\n";

fn names_in(folder: &Folder) -> Vec<String> {
    let entries = folder.path("").read_dir().unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn every_output_is_checked_before_any_input_is_read() {
    let outputs: [(&str, &[&str]); 9] = [
        ("solve absent.inp", &["-o x.csv", "--report x.html"]),
        ("recover absent.inp", &["-o x.csv", "--nodes x.csv", "--report x.html"]),
        ("import absent.geojson", &["-o x.json", "--notes x.json", "--write-mapping x.json", "--report x.html"]),
        ("design pipes absent.inp --catalog absent.csv", &["-o x.csv", "--report x.html"]),
        ("design village absent.inp", &["-o x.csv", "--report x.html"]),
        ("design solar absent.json", &["-o x.csv", "--report x.html"]),
        ("store absent.json", &["-o x.csv", "--report x.html"]),
        ("convert absent.inp", &["x.json"]),
        ("example hill-town", &["-o x.json"]),
    ];
    let folder = Folder::new();
    for extension in ["csv", "json", "html"] {
        std::fs::create_dir(folder.path(&format!("folder.{extension}"))).unwrap();
        let name = format!("locked.{extension}");
        folder.write(&name, "kept");
        let mut permissions = folder.path(&name).metadata().unwrap().permissions();
        permissions.set_readonly(true);
        std::fs::set_permissions(folder.path(&name), permissions).unwrap();
    }
    let before = names_in(&folder);
    for (command, flags) in outputs {
        for flag in flags {
            for (stem, cause) in
                [("nowhere/x.", "its folder does not exist"), ("folder.", "it is a folder"), ("locked.", "read-only")]
            {
                let line = format!("{command} {}", flag.replace("x.", stem));
                folder.refuses(&line.split(' ').collect::<Vec<_>>(), &[stem, cause]);
            }
        }
    }
    assert_eq!(names_in(&folder), before);
    assert_eq!(folder.read("locked.json"), "kept");
}

#[test]
fn one_bad_output_stops_the_others_and_two_spellings_of_a_name_are_one_file() {
    let folder = Folder::with("net.inp", NETWORK);
    std::fs::create_dir(folder.path("sub")).unwrap();
    folder.refuses(&["solve", "net.inp", "-o", "a.csv", "--report", "nowhere/a.html"], &["does not exist"]);
    folder.refuses(&["recover", "net.inp", "-o", "a.csv", "--nodes", "sub/../a.csv"], &["another output"]);
    assert_eq!(names_in(&folder), ["net.inp", "sub"]);
}

#[test]
fn an_example_under_a_misleading_extension_is_questioned() {
    let folder = Folder::new();
    assert!(folder.run(&["example", "hill-town", "-o", "town.xlsx"]).stderr.contains("will hold JSON"));
    assert_eq!(folder.run(&["example", "hill-town", "-o", "town.json"]).stderr, "");
}

#[test]
fn no_separator_uncovers_a_formula() {
    let text = std::fs::read_to_string(project_file("networks/ridge-villages.json")).unwrap();
    let network: serde_json::Value = serde_json::from_str(&text).unwrap();
    let id = network["junctions"][0]["id"].to_string();
    let folder = Folder::with("net.json", text.replace(&id, r#""a;=1+1|@b""#));
    let prices = project_file("networks/pe-prices.csv");
    let commands: [&[&str]; 3] = [
        &["solve", "net.json", "-o"],
        &["recover", "net.json", "--nodes"],
        &["design", "pipes", "net.json", "--catalog", &prices, "-o"],
    ];
    for command in commands {
        assert_eq!(folder.run(&[command, &["out.csv"]].concat()).status, 0);
        let table = folder.read("out.csv");
        assert!(table.contains("\"a;'=1+1|'@b\""), "{table}");
        assert!(!table.split([',', ';', '|', '\n']).any(|cell| cell.starts_with(['=', '@'])));
    }
}

#[test]
fn the_warnings_of_scenarios_keep_their_ids() {
    // At 40 L/s the pipe loses 32 m of the 50 that it has, and at 60 L/s it loses 67 m.
    let scenarios = r#"scenarios=[{"name": "a", "demand_factor": 40}, {"name": "b", "demand_factor": 60}]"#;
    let results = Folder::with("net.inp", NETWORK).json(&["recover", "net.inp", "--set", scenarios]);
    assert!(results.warning("negative_pressure", &["J"]).starts_with("in the scenario \"b\""));
    assert_eq!(results.0["scenarios"][0]["breaches"]["too_fast"][0], "P");
}

#[test]
fn a_usage_error_does_not_repeat_terminal_escapes() {
    let output = Folder::new().run_in(&[("CLICOLOR_FORCE", "1")], &["check", "a.inp", "b\x1b]0;title\x07.inp"]);
    assert_eq!(output.status, 2);
    assert!(!output.stderr.contains(['\x1b', '\x07']), "{:?}", output.stderr);
}

#[cfg(unix)]
mod unix {
    use std::fs::Permissions;
    use std::io::Read;
    use std::os::unix::fs::{PermissionsExt, symlink};
    use std::os::unix::process::ExitStatusExt;
    use std::process::{Child, Command, Stdio};

    use super::*;

    #[test]
    fn a_replaced_file_keeps_its_permissions_and_a_link_stays_a_link() {
        let folder = Folder::with("net.inp", NETWORK);
        symlink("target.csv", folder.path("link.csv")).unwrap();
        assert_eq!(folder.run(&["solve", "net.inp", "-o", "link.csv"]).status, 0);
        for mode in [0o600, 0o666] {
            folder.write("target.csv", "old");
            std::fs::set_permissions(folder.path("target.csv"), Permissions::from_mode(mode)).unwrap();
            assert_eq!(folder.run(&["solve", "net.inp", "-o", "link.csv"]).status, 0);
            assert!(folder.read("target.csv").starts_with("time_s") && folder.path("link.csv").is_symlink());
            assert_eq!(folder.path("target.csv").metadata().unwrap().permissions().mode() & 0o777, mode);
        }
    }

    /// Starts a run that cannot end until its printed results are read, and waits until it is writing its file.
    fn stalled_run(folder: &Folder, prelude: &str) -> Child {
        let script = format!("{prelude} exec \"$0\" solve net.inp --duration 9000h -o out.csv --format csv");
        let mut command = Command::new("sh");
        command.args(["-c", &script, env!("CARGO_BIN_EXE_leat")]).current_dir(folder.path(""));
        let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
        child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        assert!(names_in(folder)[0].starts_with(".leat"));
        child
    }

    fn send(signal: i32, child: &Child) {
        assert!(Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap().success());
    }

    #[test]
    fn a_stopped_run_leaves_the_old_file_and_no_other() {
        for signal in [1, 2, 15] {
            // A test that runs in the background may inherit an ignored signal, which stops nothing.
            if Command::new("sh").args(["-c", &format!("kill -{signal} $$")]).status().unwrap().success() {
                continue;
            }
            let folder = Folder::with("net.inp", NETWORK);
            folder.write("out.csv", "old");
            let mut child = stalled_run(&folder, "");
            send(signal, &child);
            let ended_by = child.wait().unwrap().signal();
            // Only Linux says whether a hang-up is meant to be ignored.
            if signal != 1 || cfg!(target_os = "linux") {
                assert_eq!(ended_by, Some(signal));
                assert_eq!(names_in(&folder), ["net.inp", "out.csv"]);
            }
            assert_eq!(folder.read("out.csv"), "old");
        }
    }

    #[test]
    fn a_run_under_nohup_outlives_its_terminal() {
        let folder = Folder::with("net.inp", NETWORK);
        let child = stalled_run(&folder, "trap '' HUP;");
        send(1, &child);
        assert!(child.wait_with_output().unwrap().status.success());
        assert_eq!(folder.read("out.csv").lines().count(), 1 + 3 * 9001);
    }
}
