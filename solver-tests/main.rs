//! Tests of leat from outside, through its library and its command.

mod bad_input;
mod command;
mod conversion;
mod epanet_agreement;
mod gis;
mod hard_cases;
mod library;
mod loch_turret;
mod logs;
mod plain_check;
mod random_networks;
mod retrofit;
mod support;
mod tanks;
