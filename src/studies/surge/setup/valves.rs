//! Valves that move on a law, or that seek their settings.

use leat_core::Code;
use leat_core::network::{Command, Component, LinkId, Status};
use leat_core::physics::{Behaviour, LinkLaw};
use leat_core::wording::rounded;
use leat_io::native::ranges::checked;
use leat_io::native::values::{Seconds, Share};
use leat_surge::{Operation, ValveMotion};

use super::{Law, Reader, SPAN, law_in_words};

/// The velocity heads that are assumed for a wide-open gate or butterfly valve, and for a globe-bodied control valve.
const ISOLATING_LOSS: f64 = 0.2;
const CONTROL_LOSS: f64 = 6.0;
/// A valve that loses fewer velocity heads than this was given no real loss.
const LEAST_LOSS: f64 = 0.01;

impl Reader<'_> {
    pub(super) fn read_valves(&mut self) {
        self.each("valve_losses", &self.file.valve_losses, |reader, id, &loss| {
            let link = &reader.network[reader.link(id)?];
            link.component.diameter().ok_or_else(|| format!("{} has no bore to measure a loss by", link.label()))?;
            checked("the loss", loss, 1e-3..=1e9).map(drop)
        });
        self.each("valves", &self.file.valves, Self::read_valve_law);
        self.each("stroke_times", &self.file.stroke_times, |reader, id, &time| reader.read_stroke(id, time));
    }

    fn read_valve_law(&mut self, id: &str, points: &Law<Share>) -> Result<(), String> {
        let link = self.wet_link(id)?;
        let (label, steady) = (self.network[link].label(), self.steady.link(link));
        let is_shut = self.steady.is_shut(self.network, link);
        let resistance = match &self.network[link].component {
            Component::Pump(_) => {
                return Err(format!("{id} is a pump. Give it a law in `pumps`, or put it in `trips`"));
            }
            // Its law is of the flow itself.
            Component::FlowController(_) if !is_shut => 1.0,
            Component::Conduit(_) => self.wide_open_resistance(link, None)?,
            _ => {
                let own = steady.apparent_resistance().or_else(|| self.resistance_at_setting(link));
                self.wide_open_resistance(link, own)?
            }
        };
        let opening = self.law(id, points, 0.0..=1000.0, f64::from(!is_shut))?;
        if !is_shut && !steady.is_flowing() {
            self.warn(
                Code::NoEffect,
                id,
                format!("nothing flows in {label} at {}, so closing it starts no surge", self.clock()),
            );
        }
        self.setup.description.push(format!("The opening of {label} goes {}.", law_in_words(&opening)).into());
        self.operate(link, Operation::Valve(ValveMotion::Law { opening, resistance }))
    }

    fn read_stroke(&mut self, id: &str, time: Seconds) -> Result<(), String> {
        let link = self.wet_link(id)?;
        let (label, steady) = (self.network[link].label(), self.steady.link(link));
        let Component::Valve(valve) = &self.network[link].component else {
            return Err(format!("{label} is not a PRV, a PSV or an FCV"));
        };
        if !valve.kind.regulates() || steady.command.status != Status::Active {
            return Err(format!("{label} has no pressure or flow to hold at {}", self.clock()));
        }
        let time = checked("the stroke time", time, SPAN)?;
        let wide_open = self.wide_open_resistance(link, self.resistance_at_setting(link))?;
        // It cannot lose more when wide open than it does now.
        let resistance = steady.apparent_resistance().map_or(wide_open, |now| match steady.status {
            Status::Active => wide_open.min(now),
            _ => wide_open,
        });
        let motion = ValveMotion::Stroke { time, resistance };
        self.setup.description.push(format!("{label} seeks its setting, with a stroke of {} s.", rounded(time)).into());
        match self.setup.event.operations.get_mut(&link) {
            Some(Operation::TurbineTrip(trip)) => trip.valve = Some(motion),
            _ => self.operate(link, Operation::Valve(motion))?,
        }
        Ok(())
    }

    /// The r of a link's own law h = r·Q², with its setting in force and not regulating.
    fn resistance_at_setting(&self, link: LinkId) -> Option<f64> {
        let command = Command { status: Status::Active, ..self.steady.link(link).command };
        match Behaviour::new(&self.network[link].component, command, &self.steady.water).law {
            LinkLaw::Passive(resistance) => Some(resistance.quadratic),
            _ => None,
        }
    }

    /// The r of a valve at τ = 1: from its stated loss, or its `own` r if that is a real one, or else an assumed loss.
    fn wide_open_resistance(&mut self, link: LinkId, own: Option<f64>) -> Result<f64, String> {
        let link = &self.network[link];
        let Some(diameter) = link.component.diameter() else {
            return own
                .filter(|&own| own > 0.0)
                .ok_or_else(|| format!("{} loses no head, and has no bore", link.label()));
        };
        let of_loss = |loss: f64| self.steady.water.minor_resistance(loss, diameter);
        let stated = self.file.valve_losses.as_ref().and_then(|losses| losses.get(link.id()));
        if let Some(resistance) = stated.map(|&loss| of_loss(loss)).or(own.filter(|&own| own >= of_loss(LEAST_LOSS))) {
            return Ok(resistance);
        }
        let is_control = matches!(&link.component, Component::Valve(valve) if valve.kind.regulates());
        let loss = if is_control { CONTROL_LOSS } else { ISOLATING_LOSS };
        let (resistance, subject) = (of_loss(loss), format!("the valve at {}", link.label()));
        let subject = if link.component.as_conduit().is_some() { subject } else { link.label() };
        self.setup.assumed.push((format!("loss of {subject}, wide open"), format!("K = {loss}").into()));
        let message = format!(
            "{subject} has no loss when wide open, so K = {loss} is assumed. A valve of little loss acts only as it is \
             nearly shut, however slowly it moves. Give its K in `valve_losses`"
        );
        self.warn(Code::AssumedValveLoss, link.id(), message);
        Ok(resistance)
    }
}
