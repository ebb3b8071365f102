//! A playback as text inside a report, within a fixed size. `web/embedded.js` reads it.
//!
//! Each value is a whole number of its last decimal, so the report shows the same digits as the app, whatever the range.
//! A variable's numbers follow each other element by element, and then time by time. Each is written as its difference
//! from the one before, in LEB128. The two lowest bits of a code say what the rest of it counts:
//!
//! | Bits | Meaning |
//! |---|---|
//! | `x0` | One value. The code, halved, is the difference with its sign in the lowest bit (zigzag) |
//! | `01` | So many values that equal the one before |
//! | `11` | So many values that are missing |

use std::collections::BTreeMap;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::Serialize;

use super::presentation::Shown;
use super::{Catalogue, Layout, Presentation};

/// The most that the interactive map's data add to a report.
pub const MAX_EMBEDDED_BYTES: usize = 10_000_000;
/// Every code then fits in the 53 bits that JavaScript counts exactly.
const MAX_STEPS: f64 = 1e15;

#[derive(Serialize)]
struct Embedded<'a> {
    layout: &'a Layout,
    catalogue: Catalogue,
    /// In Base64, by each variable's key.
    values: BTreeMap<&'a str, String>,
}

impl Presentation<'_> {
    /// As JSON that can stand in a script, with as many of the times as fit. `None` if not even one does.
    pub(crate) fn embedded(&self) -> Option<String> {
        self.embedded_within(MAX_EMBEDDED_BYTES)
    }

    fn embedded_within(&self, bytes: usize) -> Option<String> {
        let (playback, mut thinning) = (self.playback, self.playback.thinning);
        loop {
            let stride = thinning.ratio_to(playback.thinning);
            let mut values = BTreeMap::new();
            // The bytes that grow with the number of times, beginning with the list of those.
            let mut varying: usize = playback.times.iter().step_by(stride).map(|time| time.to_string().len() + 1).sum();
            for shown in self.variables() {
                let packed = STANDARD.encode(pack(&shown, playback.layout.ids(shown.variable.of).len(), stride));
                varying += if shown.variable.frames.len() > 1 { packed.len() } else { 0 };
                values.insert(shown.variable.key.as_str(), packed);
            }
            let embedded = Embedded { layout: &playback.layout, catalogue: self.catalogue_at(thinning), values };
            let json = serde_json::to_string(&embedded).ok()?.replace('<', "\\u003c").replace('&', "\\u0026");
            if json.len() <= bytes {
                return Some(json);
            }
            let times = playback.times.len().div_ceil(stride);
            if times <= 1 {
                return None;
            }
            let room = bytes.saturating_sub(json.len().saturating_sub(varying)).max(1);
            thinning = playback.thinning.further((stride * varying.div_ceil(room).min(times)).max(stride + 1), bytes);
        }
    }
}

/// A variable for all `elements` of its kind, at one time in every `stride`.
fn pack(shown: &Shown<'_>, elements: usize, stride: usize) -> Vec<u8> {
    let frames: Vec<_> = shown.variable.frames.iter().step_by(stride).collect();
    let (mut packer, mut next) = (Packer::default(), 0);
    for (column, &member) in shown.variable.members.iter().enumerate() {
        packer.repeat(MISSING, (member as usize - next) * frames.len());
        frames.iter().for_each(|frame| packer.push(shown.steps(frame[column])));
        next = member as usize + 1;
    }
    packer.repeat(MISSING, (elements - next) * frames.len());
    packer.finish()
}

const SAME: u64 = 0b01;
const MISSING: u64 = 0b11;

#[derive(Default)]
struct Packer {
    bytes: Vec<u8>,
    last: i64,
    /// The kind and the length of the run that is not yet written.
    run: (u64, u64),
}

impl Packer {
    fn push(&mut self, steps: f64) {
        let value = steps.clamp(-MAX_STEPS, MAX_STEPS) as i64;
        if steps.is_nan() {
            self.repeat(MISSING, 1);
        } else if value == self.last {
            self.repeat(SAME, 1);
        } else {
            self.end_run();
            let difference = value - std::mem::replace(&mut self.last, value);
            self.write((((difference << 1) ^ (difference >> 63)) as u64) << 1);
        }
    }

    fn repeat(&mut self, kind: u64, count: usize) {
        if count > 0 && kind != self.run.0 {
            self.end_run();
            self.run.0 = kind;
        }
        self.run.1 += count as u64;
    }

    fn end_run(&mut self) {
        let (kind, length) = std::mem::take(&mut self.run);
        if length > 0 {
            self.write(length << 2 | kind);
        }
    }

    fn write(&mut self, mut code: u64) {
        while code >= 0x80 {
            self.bytes.push(code as u8 | 0x80);
            code >>= 7;
        }
        self.bytes.push(code as u8);
    }

    fn finish(mut self) -> Vec<u8> {
        self.end_run();
        self.bytes
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::playback::{Elements, Playback, Role, Thinning, Unit, Variable};
    use leat_core::network::{Network, Node};
    use leat_core::wording::UnitSystem;

    #[test]
    fn values_are_packed_as_the_table_says() {
        let mut packer = Packer::default();
        [3.0, 3.0, 3.0, f64::NAN, 2.0, 102.0].into_iter().for_each(|steps| packer.push(steps));
        // +3, two the same, one missing, −1, and +100, whose code 400 takes two bytes.
        assert_eq!(packer.finish(), [12, 9, 7, 2, 0x90, 3]);
    }

    #[test]
    fn times_are_left_out_until_it_fits_and_ids_cannot_end_the_script() {
        let mut network = Network::new();
        network.add_node(Node::junction("</script>", 0.0, 0.0)).unwrap();
        network.times.duration = 9999 * 3600;
        let mut level = Variable::new("a", "A", Elements::Nodes, Role::Result, Unit::Fixed("m".into()), [0].into());
        (0..10_000).for_each(|hour| level.push(|_| f64::from(hour).sin()));
        let (times, all) =
            ((0..10_000).map(|hour| hour * 3600).collect(), Thinning::to_fit(&network.times, 1, 1 << 20));
        let playback = Playback::new(&network, Layout::of(&network).into(), times, all, vec![level], &[]);
        let presentation = playback.in_units(UnitSystem::Si);

        assert!(!presentation.embedded().unwrap().contains("To stay within"));
        let thinned = presentation.embedded_within(20_000).unwrap();
        assert!((5_000..=20_000).contains(&thinned.len()) && thinned.contains("To stay within"));
        assert!(!thinned.contains('<'));
        assert_eq!(presentation.embedded_within(100), None);
    }
}
