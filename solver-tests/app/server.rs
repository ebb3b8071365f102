//! Starts the app, and speaks HTTP to it byte by byte, so that a test can send any header.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};

use crate::support::Folder;

pub struct Server {
    process: Child,
    /// `127.0.0.1:PORT`.
    pub host: String,
    pub token: String,
}

pub struct Response {
    pub status: u16,
    pub head: String,
    pub body: Vec<u8>,
}

impl Response {
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        assert_eq!(self.status, 200, "{}", self.text());
        serde_json::from_slice(&self.body).unwrap()
    }
}

impl Server {
    /// Runs in `folder`, with these files named at the start.
    pub fn start(folder: &Folder, files: &[&str]) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_leat"));
        command.current_dir(folder.path("")).args(["app", "--no-browser"]).args(files);
        let mut process = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let mut address = String::new();
        BufReader::new(process.stdout.take().unwrap()).read_line(&mut address).unwrap();
        let (host, token) = address.trim().strip_prefix("http://").unwrap().split_once("/?token=").unwrap();
        Self { process, host: host.into(), token: token.into() }
    }

    /// Sends a request with just these headers.
    pub fn send(&self, method: &str, path: &str, headers: &[(&str, &str)], body: &[u8]) -> Response {
        let headers: String = headers.iter().map(|(name, value)| format!("{name}: {value}\r\n")).collect();
        let mut stream = TcpStream::connect(&self.host).unwrap();
        let head = format!("{method} {path} HTTP/1.1\r\nConnection: close\r\n{headers}\r\n");
        stream.write_all(&[head.as_bytes(), body].concat()).unwrap();
        let mut bytes = Vec::new();
        stream.read_to_end(&mut bytes).unwrap();
        let end = bytes.windows(4).position(|four| four == b"\r\n\r\n").unwrap();
        let head = String::from_utf8(bytes[..end].into()).unwrap();
        Response { status: head[9..12].parse().unwrap(), head, body: bytes[end + 4..].into() }
    }

    /// Calls a route under `api/`, as the page does.
    pub fn call(&self, method: &str, route: &str, body: &[u8]) -> Response {
        let length = body.len().to_string();
        let headers = [("Host", &*self.host), ("Content-Type", "application/json"), ("Content-Length", &length)];
        self.send(method, &format!("/{}/api/{route}", self.token), &headers, body)
    }

    pub fn get(&self, route: &str) -> Response {
        self.call("GET", route, b"")
    }

    /// Runs a study, and gives the number of its run.
    #[track_caller]
    pub fn run(&self, order: &Value) -> Value {
        self.job("runs", order).unwrap_or_else(|failure| panic!("{order}: {failure}"))
    }

    /// The file of a run whose name has this ending, such as `-results.json`.
    #[track_caller]
    pub fn download(&self, run: &Value, ending: &str) -> Response {
        let name = self.downloads(run).into_iter().find(|name| name.ends_with(ending)).unwrap();
        self.job(&format!("runs/{run}/files"), &json!({"name": name})).unwrap();
        self.get(&format!("runs/{run}/files/{}", name.replace(' ', "%20")))
    }

    pub fn downloads(&self, run: &Value) -> Vec<String> {
        let shown = self.get(&format!("runs/{run}")).json();
        let names = shown["downloads"].as_array().unwrap().iter().flat_map(|entry| entry["names"].as_array().unwrap());
        names.map(|name| name.as_str().unwrap().into()).collect()
    }

    /// Runs a job to its end, and gives its value or its failure.
    pub fn job(&self, route: &str, body: &Value) -> Result<Value, Value> {
        let job = self.call("POST", route, body.to_string().as_bytes()).json()["job"].take();
        loop {
            let mut status = self.get(&format!("jobs/{job}")).json();
            match status["state"].as_str() {
                Some("done") => return Ok(status["value"].take()),
                Some("failed") => return Err(status["failure"].take()),
                _ => {}
            }
        }
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}
