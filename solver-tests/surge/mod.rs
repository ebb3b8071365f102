//! Water hammer, against closed forms and against integrations that share nothing with the solver.

mod devices;
mod input;
mod machines;
mod retrofit;
mod waves;

use std::f64::consts::FRAC_PI_4;

use serde_json::{Value, json};

use crate::support::{Folder, Results};

const GRAVITY: f64 = 9.806_65;
const WAVE_SPEED: f64 = 1000.0;
const BORE: f64 = 0.3;
const AREA: f64 = FRAC_PI_4 * BORE * BORE;
/// a/(gA), in s/m².
const IMPEDANCE: f64 = WAVE_SPEED / (GRAVITY * AREA);

/// A pipe of the usual bore, with next to no friction.
fn pipe(id: &str, [from, to]: [&str; 2], length: f64) -> Value {
    json!({"id": id, "from": from, "to": to, "length": length, "diameter": BORE, "friction_factor": 1e-8})
}

/// A throttle that passes `velocity` in the usual bore under `head`.
fn throttle(id: &str, [from, to]: [&str; 2], head: f64, velocity: f64) -> Value {
    let loss = 2.0 * GRAVITY * head / (velocity * velocity);
    json!({"id": id, "from": from, "to": to, "type": "TCV", "diameter": BORE, "setting": loss})
}

fn junctions(ids: &[&str]) -> Value {
    ids.iter().map(|id| json!({"id": id, "elevation": 0})).collect()
}

/// The reservoir R at `head`, a main of `length` to V, and VALVE, which passes `velocity` to OUT at a head of zero.
fn main_to_valve(length: f64, head: f64, velocity: f64) -> Value {
    json!({
        "reservoirs": [{"id": "R", "head": head}, {"id": "OUT", "head": 0}],
        "junctions": junctions(&["V"]),
        "pipes": [pipe("MAIN", ["R", "V"], length)],
        "valves": [throttle("VALVE", ["V", "OUT"], head, velocity)],
    })
}

/// An object with its format, and with `defaults` for the keys that it lacks.
fn file(mut object: Value, format: &str, defaults: Value) -> String {
    let keys = object.as_object_mut().unwrap();
    keys.extend([("format".into(), format.into()), ("version".into(), 1.into())]);
    for (key, value) in defaults.as_object().unwrap() {
        keys.entry(key).or_insert(value.clone());
    }
    object.to_string()
}

fn folder_of(network: &Value, event: &Value) -> Folder {
    let folder = Folder::with("net.json", file(network.clone(), "leat-network", json!({})));
    folder.write("event.json", file(event.clone(), "leat-surge", json!({"wave_speed": WAVE_SPEED})));
    folder
}

const COMMAND: [&str; 4] = ["surge", "net.json", "--event", "event.json"];

#[track_caller]
fn surge(network: &Value, event: Value) -> Results {
    folder_of(network, &event).json(&COMMAND)
}

/// Values through time.
struct Series(Vec<(f64, f64)>);

impl Series {
    fn at(&self, time: f64) -> f64 {
        let next = self.0.partition_point(|point| point.0 < time).clamp(1, self.0.len() - 1);
        let ((start, before), (end, after)) = (self.0[next - 1], self.0[next]);
        before + (after - before) * (time - start) / (end - start)
    }

    fn between(&self, start: f64, end: f64) -> Self {
        Self(self.0.iter().copied().filter(|point| (start..=end).contains(&point.0)).collect())
    }

    /// The time and the value of the highest point.
    fn peak(&self) -> (f64, f64) {
        self.0.iter().copied().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
    }

    fn trough(&self) -> (f64, f64) {
        self.0.iter().copied().min_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
    }

    fn last(&self) -> f64 {
        self.0[self.0.len() - 1].1
    }
}

impl Results {
    fn timed<'a>(&self, values: impl Iterator<Item = &'a Value>) -> Series {
        let times = self.0["times_s"].as_array().unwrap().iter();
        Series(times.zip(values).map(|(time, value)| (time.as_f64().unwrap(), value.as_f64().unwrap())).collect())
    }

    fn position(&self, table: &str, id: &str) -> usize {
        self.0[table]["id"].as_array().unwrap().iter().position(|other| other == id).unwrap()
    }

    fn heads(&self, id: &str) -> Series {
        let column = self.position("series", id);
        self.timed(self.0["series"]["head_m"].as_array().unwrap().iter().map(|row| &row[column]))
    }

    /// `key` is `flow_m3s` or `speed_ratio`.
    fn of_link(&self, id: &str, key: &str) -> Series {
        let link = self.0["links"].as_array().unwrap().iter().find(|link| link["id"] == id).unwrap();
        self.timed(link[key].as_array().unwrap().iter())
    }

    fn of_element(&self, table: &str, key: &str, id: &str) -> f64 {
        self.0[table][key][self.position(table, id)].as_f64().unwrap()
    }

    fn has_warning(&self, code: &str) -> bool {
        self.0["warnings"].as_array().unwrap().iter().any(|warning| warning["code"] == code)
    }
}

/// Integrates dy/dt = slope(t, y) from time zero by the classical Runge-Kutta method, and gives each component's series.
fn runge_kutta<const N: usize>(start: [f64; N], end: f64, slope: impl Fn(f64, [f64; N]) -> [f64; N]) -> [Series; N] {
    const STEPS: usize = 20_000;
    let (step, mut state) = (end / STEPS as f64, start);
    let mut series = start.map(|value| Series(vec![(0.0, value)]));
    for time in (0..STEPS).map(|index| index as f64 * step) {
        let ahead = |share: f64, rate: [f64; N]| {
            slope(time + share * step, std::array::from_fn(|i| state[i] + share * step * rate[i]))
        };
        let first = slope(time, state);
        let second = ahead(0.5, first);
        let third = ahead(0.5, second);
        let fourth = ahead(1.0, third);
        for i in 0..N {
            state[i] += step * (first[i] + 2.0 * second[i] + 2.0 * third[i] + fourth[i]) / 6.0;
            series[i].0.push((time + step, state[i]));
        }
    }
    series
}

/// Where a rising function is zero, by bisection.
fn root([mut low, mut high]: [f64; 2], function: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..60 {
        let middle = low.midpoint(high);
        *(if function(middle) < 0.0 { &mut low } else { &mut high }) = middle;
    }
    low
}
