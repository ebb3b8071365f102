//! pumped_storage
