//! wastewater
