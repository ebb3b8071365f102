//! weather/mod
