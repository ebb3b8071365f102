//! The page and its sources, which are built into the program.
//!
//! A source is served at its path under `src/`, so that an import means the same to the browser as to `tsc`.

use axum::Router;
use axum::http::header::CONTENT_TYPE;
use axum::response::Html;
use axum::routing::get;

use leat_core::UnitSystem;
use leat_report::web;

/// The path and the text of each file in `web/`.
const OWN: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/web.rs"));

pub(crate) fn page(token: &str, units: UnitSystem) -> Router {
    let units = if units == UnitSystem::Us { "us" } else { "si" };
    let html = include_str!("web/index.html").replace("{token}", token).replace("{units}", units);
    let html = html.replace("{most_file_bytes}", &crate::workspace::MOST_FILE_BYTES.to_string());
    Router::new().route("/", get(Html(html)))
}

pub(crate) fn sources() -> Router {
    let own = OWN.iter().map(|&(path, text)| (format!("/app/{path}"), text));
    let shared = web::SOURCES.iter().map(|&(name, text)| (format!("/report/web/{name}"), text));
    let of_pages = [("/report/page.css".into(), web::PAGE_STYLE), ("/report/web/still.js".into(), web::STILL_MAPS)];
    own.chain(shared).chain(of_pages).fold(Router::new(), |router, (path, text)| {
        router.route(&path, get(([(CONTENT_TYPE, media_type(&path))], text)))
    })
}

fn media_type(path: &str) -> &'static str {
    match path.rsplit('.').next() {
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    }
}
