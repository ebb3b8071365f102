//! The title of a page about a network.

use leat_core::network::Network;
use leat_core::wording::file_name;

/// The first line of a network's title, or else the name of its file.
pub fn title(network: &Network, file: &str) -> String {
    let first_line = network.title.lines().find(|line| !line.trim().is_empty());
    first_line.map_or_else(|| file_name(file), str::to_owned)
}
