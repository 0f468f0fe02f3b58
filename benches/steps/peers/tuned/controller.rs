//! `controller.rasm`, with unsigned noise, and a loop for each mode in place of a test of it.

use crate::contender::Contender;

#[derive(Clone, Copy)]
pub struct Controller {
    /// What the mode adds to the temperature in a step.
    push: i64,
    temperature: i64,
    /// Only the low 31 bits count.
    noise: u32,
    energy: i64,
    switches: i64,
}

impl Controller {
    pub fn new() -> Self {
        Self { push: 0, temperature: 200, noise: 1, energy: 0, switches: 0 }
    }

    /// Takes steps up to the one that `ends` the mode. Gives the temperature before that one.
    fn stay(&mut self, steps: &mut u64, cost: i64, ends: impl Fn(i64) -> bool) -> Option<i64> {
        while *steps > 0 {
            *steps -= 1;
            let before = self.temperature;
            self.temperature += i64::from((self.noise >> 16 & 0x7fff) % 7) - 3 + self.push;
            self.noise = self.noise.wrapping_mul(1103515245).wrapping_add(12345);
            self.energy += cost;
            if ends(before) {
                return Some(before);
            }
        }
        None
    }
}

impl Contender for Controller {
    fn run(&mut self, mut steps: u64) {
        let mut state = *self;
        while let Some(temperature) = match state.push {
            0 => state.stay(&mut steps, 0, |temperature| !(180..=220).contains(&temperature)),
            4 => state.stay(&mut steps, 5, |temperature| temperature >= 200),
            _ => state.stay(&mut steps, 3, |temperature| temperature <= 200),
        } {
            if state.push == 0 {
                state.push = if temperature < 180 { 4 } else { -4 };
                state.switches += 1;
            } else {
                state.push = 0;
            }
        }
        *self = state;
    }

    fn checksum(&mut self) -> i64 {
        self.temperature + 1000 * self.switches + self.energy
    }
}
