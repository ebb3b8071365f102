//! pump_catalogue
