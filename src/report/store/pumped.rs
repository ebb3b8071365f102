//! pumped
