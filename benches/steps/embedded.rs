//! The loop of a host: set an input, take one step, read an output.

use criterion::Criterion;
use rasm::{Engine, rasm};

use crate::contender::Contender;
use crate::contest::{Contest, clones_of};

const STEPS: u64 = 100_000;
const CHECKSUM: i64 = 7_624_853;
const READINGS: usize = 1024;

rasm! {
    machine Thermostat
    monitored temperature: Float = 15.0
    controlled integral: Float = 0.0
    controlled power: Float = 0.0
    const clamp(x: Float): Float = max(0.0, min(100.0, x))
    rule main =
        let error = 21.0 - temperature in par
            power := clamp(8.0 * error + integral)
            integral := clamp(integral + 0.05 * error)
        endpar
}

#[derive(Default)]
struct PlainThermostat {
    temperature: f64,
    integral: f64,
    power: f64,
}

pub fn contest(criterion: &mut Criterion) {
    let mut contest = Contest::new(criterion, "embedded", STEPS, CHECKSUM);
    contest.enter("plain", || Host::new(PlainThermostat::default()));
    contest.enter("macro", on(Engine::Auto));
    contest.enter("jit", on(Engine::Jit));
    contest.enter_slow("interpreter", on(Engine::Interpret));
}

fn on(engine: Engine) -> impl Fn() -> Host<Thermostat> {
    clones_of(move || {
        let mut thermostat = Thermostat::new().expect("the machine starts");
        thermostat.set_engine(engine);
        thermostat.set_threads(1);
        Host::new(thermostat)
    })
}

trait Control {
    /// The power for one reading of the temperature.
    fn respond(&mut self, temperature: f64) -> f64;

    fn caveat(&self) -> Option<String> {
        None
    }
}

impl Control for PlainThermostat {
    fn respond(&mut self, temperature: f64) -> f64 {
        self.temperature = temperature;
        let error = 21.0 - self.temperature;
        self.power = (8.0 * error + self.integral).clamp(0.0, 100.0);
        self.integral = (self.integral + 0.05 * error).clamp(0.0, 100.0);
        self.power
    }
}

impl Control for Thermostat {
    fn respond(&mut self, temperature: f64) -> f64 {
        self.inputs().set_temperature(temperature);
        self.step().expect("no step faults");
        self.state().power()
    }

    fn caveat(&self) -> Option<String> {
        Contender::caveat(&**self)
    }
}

/// Plays recorded readings. A simulated room would hide the cost of a step behind its own.
#[derive(Clone)]
struct Host<C> {
    controller: C,
    readings: [f64; READINGS],
    time: usize,
    energy: f64,
}

impl<C> Host<C> {
    fn new(controller: C) -> Self {
        let readings = std::array::from_fn(|time| 15.0 + (time * 7 % 120) as f64 * 0.1);
        Self { controller, readings, time: 0, energy: 0.0 }
    }
}

impl<C: Control> Contender for Host<C> {
    fn run(&mut self, steps: u64) {
        for _ in 0..steps {
            self.energy += self.controller.respond(self.readings[self.time % READINGS]);
            self.time += 1;
        }
    }

    fn checksum(&mut self) -> i64 {
        self.energy as i64
    }

    fn caveat(&self) -> Option<String> {
        self.controller.caveat()
    }
}
