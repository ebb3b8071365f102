//! Models from and for WNTR, the Python package.

mod quality;
mod read;
mod rows;
mod write;

pub(super) use read::read;

pub(super) fn is_model(text: &str) -> bool {
    ["\"node_type\"", "\"link_type\"", "\"nodes\"", "\"links\""].iter().all(|key| text.contains(key))
        && !text.contains("\"leat-network\"")
}
