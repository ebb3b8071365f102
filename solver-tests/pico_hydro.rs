//! pico_hydro
