//! Keeps out everyone but the user who started the app.
//!
//! Other users of the computer can reach the port, and so can any web site in the user's browser. So every request
//! must have a random token: the page has it in its query, and all else as the first part of its path. A cookie would
//! not do, since browsers send it to every port. The `Host` must be this server, which defeats DNS rebinding, and so
//! must the `Origin` if there is one.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use axum::extract::{Request, State};
use axum::http::header::{self, HeaderName};
use axum::http::{HeaderMap, HeaderValue, StatusCode, Uri};
use axum::middleware::Next;
use axum::response::{IntoResponse, Redirect, Response};

use leat_core::{Error, Result};

/// The page may load only its own files, and may run no script or style that is written inside it.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
                      base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

const HEADERS: [(HeaderName, &str); 4] = [
    (header::CONTENT_SECURITY_POLICY, POLICY),
    (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    (header::REFERRER_POLICY, "same-origin"),
    (header::CACHE_CONTROL, "no-store"),
];

pub(crate) struct Guard {
    port: u16,
    token: String,
    /// Stands for the token on the browser's command line, which other users can read. It works once.
    launch_code: String,
    is_launched: AtomicBool,
}

impl Guard {
    pub fn new(port: u16) -> Result<Self> {
        Ok(Self { port, token: secret()?, launch_code: secret()?, is_launched: AtomicBool::new(false) })
    }

    pub fn token(&self) -> &str {
        &self.token
    }

    pub fn address(&self) -> String {
        format!("http://127.0.0.1:{}/?token={}", self.port, self.token)
    }

    pub fn launch_address(&self) -> String {
        format!("http://127.0.0.1:{}/?launch={}", self.port, self.launch_code)
    }

    fn is_own_host(&self, host: &str) -> bool {
        let (name, port) = host.split_once(':').unwrap_or((host, "80"));
        ["127.0.0.1", "localhost"].contains(&name) && port == self.port.to_string()
    }

    fn is_local(&self, headers: &HeaderMap) -> bool {
        let all_are_own = |name: HeaderName, scheme: &str| {
            headers.get_all(name).iter().all(|value| {
                value
                    .to_str()
                    .ok()
                    .and_then(|text| text.strip_prefix(scheme))
                    .is_some_and(|host| self.is_own_host(host))
            })
        };
        headers.contains_key(header::HOST) && all_are_own(header::HOST, "") && all_are_own(header::ORIGIN, "http://")
    }

    fn has_token(&self, uri: &Uri) -> bool {
        let given = if uri.path() == "/" { parameter(uri, "token") } else { uri.path().split('/').nth(1) };
        given.is_some_and(|given| is_same(given, &self.token))
    }

    /// Whether this is the first use of the launch code.
    fn spends_launch_code(&self, uri: &Uri) -> bool {
        parameter(uri, "launch").is_some_and(|given| is_same(given, &self.launch_code))
            && !self.is_launched.swap(true, Ordering::Relaxed)
    }
}

/// Refuses a request that may be another's, and gives every response the page's security headers.
pub(crate) async fn admit(State(guard): State<Arc<Guard>>, request: Request, next: Next) -> Response {
    let refusal = |reason: &'static str| (StatusCode::FORBIDDEN, reason).into_response();
    let mut response = if !guard.is_local(request.headers()) {
        refusal("leat answers only its own page, on this computer.")
    } else if guard.has_token(request.uri()) {
        next.run(request).await
    } else if guard.spends_launch_code(request.uri()) {
        Redirect::to(&guard.address()).into_response()
    } else {
        refusal("Open the whole address that leat printed when it started. It changes at every start.")
    };
    response.headers_mut().extend(HEADERS.map(|(name, value)| (name, HeaderValue::from_static(value))));
    response
}

fn parameter<'u>(uri: &'u Uri, name: &str) -> Option<&'u str> {
    uri.query()?.split('&').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='))
}

/// 128 random bits, in hexadecimal.
fn secret() -> Result<String> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes)
        .map_err(|error| Error::input(format!("the system gives no random numbers: {error}")))?;
    Ok(format!("{:032x}", u128::from_le_bytes(bytes)))
}

/// Compares every byte, so that the time taken does not tell how much of a guess was right.
fn is_same(given: &str, secret: &str) -> bool {
    let difference = given.bytes().zip(secret.bytes()).fold(0, |so_far, (one, other)| so_far | (one ^ other));
    given.len() == secret.len() && std::hint::black_box(difference) == 0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_launch_code_works_once_and_is_no_token() {
        let guard = Guard::new(8000).unwrap();
        let launch: Uri = guard.launch_address().parse().unwrap();
        assert!(!guard.has_token(&launch) && !guard.launch_address().contains(guard.token()));
        assert!(!guard.spends_launch_code(&Uri::from_static("/?launch=")));
        assert!(guard.spends_launch_code(&launch));
        assert!(!guard.spends_launch_code(&launch));
    }
}
