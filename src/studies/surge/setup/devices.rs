//! Bursts and protection at junctions.

use std::ops::RangeInclusive;

use leat_core::network::NodeId;
use leat_core::wording::{Quantity, Text, text};
use leat_io::native::ranges::{checked, checked_or, metres, within};
use leat_surge::Device;

use super::{Reader, law_in_words};

/// In metres.
const BORE: RangeInclusive<f64> = 1e-4..=5.0;

impl Reader<'_> {
    pub(super) fn read_devices(&mut self) {
        let file = self.file;
        self.each("bursts", &file.bursts, |reader, id, points| {
            let (node, _) = reader.junction(id)?;
            let law = reader.law(id, points, 0.0..=100.0, 0.0)?;
            let sentence = format!("The coefficient of a burst at {id} goes {}.", law_in_words(&law));
            reader.add(node, Device::Burst(law), None, sentence.into())
        });
        self.each("surge_tanks", &file.surge_tanks, |reader, id, tank| {
            let (node, _) = reader.junction(id)?;
            let area = checked("area", tank.area, 1e-5..=1e7)?;
            let sentence = text!("A surge tank of {} stands on {}.", Quantity::Area.of(area), id);
            reader.add(node, Device::SurgeTank { area }, None, sentence)
        });
        self.each("air_vessels", &file.air_vessels, |reader, id, vessel| {
            let (node, _) = reader.junction(id)?;
            let gas_volume = checked("gas_volume", vessel.gas_volume, 1e-6..=1e5)?;
            let polytropic = checked_or("polytropic", vessel.polytropic, 1.2, 1.0..=1.4)?;
            let volume = within("volume", vessel.volume, gas_volume..=1e6)?.map(Into::into);
            let sentence = text!("An air vessel at {} holds {} of gas.", id, Quantity::Volume.of(gas_volume));
            reader.add(node, Device::AirVessel { gas_volume, polytropic }, volume, sentence)
        });
        self.each("relief_valves", &file.relief_valves, |reader, id, valve| {
            let (node, pressure) = reader.junction(id)?;
            let set_pressure = metres("set_pressure", Some(valve.set_pressure), reader.network)?.unwrap_or_default();
            let [set, steady] = [set_pressure, pressure].map(|pressure| Quantity::Pressure.of(pressure));
            if set_pressure <= pressure {
                return Err(
                    text!("it is set to {}, and would be open already at the steady {}", set, steady).to_string()
                );
            }
            let diameter = checked("diameter", valve.diameter, BORE)?;
            let sentence = text!("A relief valve of {} at {} opens at {}.", Quantity::Diameter.of(diameter), id, set);
            reader.add(node, Device::ReliefValve { set_pressure, diameter }, None, sentence)
        });
        self.each("air_valves", &file.air_valves, |reader, id, valve| {
            let (node, _) = reader.junction(id)?;
            let inlet_diameter = checked("inlet_diameter", valve.inlet_diameter, BORE)?;
            let outlet_diameter =
                checked_or("outlet_diameter", valve.outlet_diameter, inlet_diameter, 0.0..=*BORE.end())?;
            let [inlet, outlet] = [inlet_diameter, outlet_diameter].map(|bore| Quantity::Diameter.of(bore));
            let sentence = text!("An air valve at {} has an inlet of {} and an outlet of {}.", id, inlet, outlet);
            reader.add(node, Device::AirValve { inlet_diameter, outlet_diameter }, None, sentence)
        });
    }

    /// A junction that is under pressure, with that pressure in metres.
    fn junction(&self, id: &str) -> Result<(NodeId, f64), String> {
        let node = self.node(id)?;
        let pressure = self.steady.pressure(self.network, node);
        if self.network[node].as_junction().is_none() {
            return Err(format!("{} is not a junction", self.network[node].label()));
        }
        if pressure.is_nan() || pressure < 0.0 {
            return Err(format!("junction {id} has no pressure at {}", self.clock()));
        }
        Ok((node, pressure))
    }

    fn add(&mut self, node: NodeId, device: Device, volume: Option<f64>, sentence: Text) -> Result<(), String> {
        self.setup.event.devices.push((node, device));
        self.setup.vessel_volumes.push(volume);
        self.setup.description.push(sentence);
        Ok(())
    }
}
