//! pipe_catalogue
