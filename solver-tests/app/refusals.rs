//! Only the user who started the app can reach it, and it reads only what that user gave it.

use serde_json::json;

use super::server::Server;
use crate::support::{Folder, project_text};

fn server() -> Server {
    Server::start(&Folder::new(), &[])
}

/// The page, one of its sources, a route, and a path that leads nowhere.
fn paths(token: &str) -> [String; 4] {
    ["/?token=TOKEN", "/TOKEN/app/web/main.js", "/TOKEN/api/jobs/0", "/TOKEN/none"]
        .map(|path| path.replace("TOKEN", token))
}

fn statuses(server: &Server, token: &str, headers: &[(&str, &str)]) -> [u16; 4] {
    paths(token).map(|path| server.send("GET", &path, headers, b"").status)
}

#[test]
fn a_request_needs_the_token() {
    let (server, other) = (server(), server());
    let host = [("Host", &*server.host)];
    assert!(server.host.starts_with("127.0.0.1:") && server.token.len() == 32);
    assert_eq!(statuses(&server, &server.token, &host), [200, 200, 200, 404]);
    for token in ["", &server.token[..31], &format!("{}0", server.token), &other.token] {
        assert_eq!(statuses(&server, token, &host), [403; 4], "{token}");
    }
    for path in ["/", "/api/files", "/app/web/main.js", "/?launch="] {
        let response = server.send("GET", path, &host, b"");
        assert!(response.status == 403 && !response.text().contains(&server.token), "{path}");
    }
}

#[test]
fn a_foreign_host_or_origin_is_refused_even_with_the_token() {
    let server = server();
    let (own, localhost) = (server.host.as_str(), server.host.replace("127.0.0.1", "localhost"));
    let origin = format!("http://{own}");
    assert_eq!(statuses(&server, &server.token, &[("Host", own), ("Origin", &origin)]), [200, 200, 200, 404]);
    assert_eq!(statuses(&server, &server.token, &[("Host", &localhost)]), [200, 200, 200, 404]);

    assert_eq!(statuses(&server, &server.token, &[]), [403; 4]);
    for host in ["example.test", &own.replace("127.0.0.1", "127.0.0.1.example.test"), "127.0.0.1:1", "127.0.0.1"] {
        assert_eq!(statuses(&server, &server.token, &[("Host", host)]), [403; 4], "{host}");
    }
    for origin in ["http://example.test", "null", "http://127.0.0.1:1", &format!("{origin}.example.test")] {
        assert_eq!(statuses(&server, &server.token, &[("Host", own), ("Origin", origin)]), [403; 4], "{origin}");
    }
}

#[test]
fn the_page_may_run_only_its_own_scripts() {
    let server = server();
    let head = server.send("GET", &paths(&server.token)[0], &[("Host", &server.host)], b"").head;
    let policy = head.lines().find_map(|line| line.strip_prefix("content-security-policy: ")).unwrap();
    assert!(policy.starts_with("default-src 'none'; script-src 'self';") && !policy.contains("unsafe"), "{policy}");
}

#[test]
fn an_upload_above_the_limit_is_refused_before_it_is_read() {
    let server = server();
    let headers = [("Host", &*server.host), ("Content-Length", "500000001")];
    let response = server.send("PUT", &format!("/{}/api/files/big.inp", server.token), &headers, b"");
    assert!(response.status == 413 && response.text().contains("500 MB"), "{}", response.text());
}

#[test]
fn an_upload_is_kept_off_the_disk_and_cannot_name_a_folder() {
    let folder = Folder::new();
    let server = Server::start(&folder, &[]);
    server.call("PUT", "files/town.json", project_text("networks/hill-town.json").as_bytes()).json();
    assert_eq!(server.call("PUT", "files/..%2Ftown.json", b"{}").status, 422);
    assert_eq!(server.job("files", &json!({})).unwrap().as_array().unwrap().len(), 1);
    assert_eq!(folder.path("").read_dir().unwrap().count(), 0);
}

#[test]
fn a_study_reads_no_file_that_was_not_opened_whatever_names_it() {
    let folder = Folder::with("log.csv", project_text("networks/valve-log.csv"));
    folder.write("machines.csv", project_text("networks/catalogue.csv"));
    let whole_path = folder.path("machines.csv").display().to_string();
    folder.write("study.json", json!({"format": "leat-study", "version": 1, "catalogue": whole_path}).to_string());
    assert_eq!(folder.run(&["recover", "--log", "log.csv", "--study", "study.json"]).status, 0);

    let server = Server::start(&folder, &["log.csv", "study.json"]);
    let by_settings_file = json!({"study": "recover", "inputs": ["log.csv"], "settings": "study.json"});
    let orders = [
        by_settings_file.clone(),
        json!({"study": "recover", "inputs": ["log.csv"], "typed": {"catalogue": "machines.csv"}}),
        json!({"study": "recover", "inputs": ["log.csv"], "typed": {"catalogue": whole_path}}),
        json!({"study": "recover", "inputs": [whole_path]}),
        json!({"study": "recover", "network": whole_path}),
        json!({"study": "storage", "settings": whole_path}),
    ];
    for order in orders {
        let failure = server.job("runs", &order).unwrap_err().to_string();
        assert!(failure.contains("is not among the open files"), "{order}: {failure}");
    }
    assert_eq!(server.get("files/machines.csv").status, 422);

    server.call("PUT", "files/machines.csv", folder.read("machines.csv").as_bytes()).json();
    server.run(&by_settings_file);
}
