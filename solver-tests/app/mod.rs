//! `leat app`, as its page sees it. The page itself is tested in `browser/`.

mod files;
mod map;
mod refusals;
mod server;
mod studies;
