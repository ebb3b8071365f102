//! `leat app`: a page in the browser, and the server on this computer that does its work.
//!
//! The page, in `web/`, only shows what the server sends. The server holds the opened files in memory, and runs each
//! study as a job that can read nothing else.

mod assets;
mod failure;
mod files;
mod form;
mod guard;
mod jobs;
mod network;
mod studies;
mod workspace;

use std::io;
use std::net::{Ipv4Addr, TcpListener};
use std::path::Path;
use std::sync::Arc;

use axum::Router;
use axum::middleware::from_fn_with_state;

use self::guard::Guard;
use self::jobs::Jobs;
use self::workspace::Workspace;
use leat_core::{Error, Result, UnitSystem};

/// What every route shares.
#[derive(Clone, Default)]
struct Session {
    workspace: Arc<Workspace>,
    jobs: Arc<Jobs>,
    runs: Arc<studies::Runs>,
    plays: Arc<network::Plays>,
}

/// The routes under `api/`.
fn api() -> Router<Session> {
    Router::new().merge(files::routes()).merge(studies::routes()).merge(network::routes()).merge(jobs::routes())
}

/// A server that has its port, and is ready to serve.
pub struct App {
    listener: TcpListener,
    guard: Arc<Guard>,
    session: Session,
}

impl App {
    /// Listens on a port of the loopback interface. Port 0 is any that is free.
    pub fn listen(port: u16) -> Result<Self> {
        let unusable = |error: io::Error| Error::input(format!("port {port} cannot be used: {error}"));
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(unusable)?;
        let guard = Guard::new(listener.local_addr().map_err(unusable)?.port())?;
        Ok(Self { listener, guard: Arc::new(guard), session: Session::default() })
    }

    /// Opens a file from the disk, as if it had been dropped on the page.
    pub fn open(&self, path: &Path) -> Result<()> {
        self.session.workspace.add_from_disk(path)
    }

    /// The address of the page. Whoever knows it can use the app.
    pub fn address(&self) -> String {
        self.guard.address()
    }

    /// Shows the page in the user's browser.
    pub fn open_browser(&self) -> io::Result<()> {
        open::that_detached(self.guard.launch_address())
    }

    /// Serves the page until the process ends. It starts in these units.
    pub fn serve(self, units: UnitSystem) -> Result<()> {
        let Self { listener, guard, session } = self;
        let routes = assets::page(guard.token(), units)
            .nest(&format!("/{}", guard.token()), assets::sources().nest("/api", api().with_state(session)))
            .layer(from_fn_with_state(guard, guard::admit));
        let serve = || {
            listener.set_nonblocking(true)?;
            let runtime = tokio::runtime::Builder::new_current_thread()
                .enable_all()
                .thread_stack_size(jobs::STACK_BYTES)
                .build()?;
            runtime.block_on(async { axum::serve(tokio::net::TcpListener::from_std(listener)?, routes).await })
        };
        serve().map_err(|error: io::Error| Error::input(format!("the server stopped: {error}")))
    }
}
