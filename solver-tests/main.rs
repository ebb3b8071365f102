//! Tests of leat from outside, through its library and its command.

mod bad_input;
mod building_storage;
mod command;
mod conversion;
mod epanet_agreement;
mod every_command;
mod gis;
mod gis_registers;
mod hard_cases;
mod layers;
mod library;
mod loch_turret;
mod logs;
mod outputs;
mod pico_hydro;
mod pipe_design;
mod plain_check;
mod pumped_storage;
mod random_networks;
mod retrofit;
mod solar;
mod support;
mod tanks;
mod version_1;
mod village;
mod wastewater;
