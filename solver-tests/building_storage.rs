//! building_storage
