//! `controller.rasm`.

use crate::contender::Contender;

pub struct Controller {
    mode: Mode,
    temperature: i64,
    noise: i64,
    energy: i64,
    switches: i64,
}

enum Mode {
    Idle,
    Heat,
    Cool,
}

impl Controller {
    pub fn new() -> Self {
        Self { mode: Mode::Idle, temperature: 200, noise: 1, energy: 0, switches: 0 }
    }

    fn step(&mut self) {
        let temperature = self.temperature;
        let drifted = temperature + self.noise / 65536 % 7 - 3;
        self.noise = (self.noise * 1103515245 + 12345) % 2147483648;
        match self.mode {
            Mode::Idle => {
                self.temperature = drifted;
                if temperature < 180 {
                    self.mode = Mode::Heat;
                    self.switches += 1;
                } else if temperature > 220 {
                    self.mode = Mode::Cool;
                    self.switches += 1;
                }
            }
            Mode::Heat => {
                self.temperature = drifted + 4;
                self.energy += 5;
                if temperature >= 200 {
                    self.mode = Mode::Idle;
                }
            }
            Mode::Cool => {
                self.temperature = drifted - 4;
                self.energy += 3;
                if temperature <= 200 {
                    self.mode = Mode::Idle;
                }
            }
        }
    }
}

impl Contender for Controller {
    fn run(&mut self, steps: u64) {
        for _ in 0..steps {
            self.step();
        }
    }

    fn checksum(&mut self) -> i64 {
        self.temperature + 1000 * self.switches + self.energy
    }
}
