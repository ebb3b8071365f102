//! pipe_design
