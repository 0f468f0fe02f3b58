//! `forces.rasm`.

use crate::contender::Contender;

const N: usize = 1024;

pub struct Forces {
    position: Vec<f64>,
}

impl Forces {
    pub fn new() -> Self {
        Self { position: (0..N).map(|i| (i * 37 % 1009) as f64).collect() }
    }

    fn step(&mut self) {
        let pull = |distance: f64| distance / (distance * distance + 1.0).sqrt();
        let force = |at: f64| self.position.iter().map(|other| pull(other - at)).sum::<f64>();
        self.position = self.position.iter().map(|&at| at + 0.01 * force(at)).collect();
    }
}

impl Contender for Forces {
    fn run(&mut self, steps: u64) {
        for _ in 0..steps {
            self.step();
        }
    }

    fn checksum(&mut self) -> i64 {
        (0..N).map(|i| (self.position[i] * 1000.0).floor() as i64 * (i % 7) as i64).sum()
    }
}
