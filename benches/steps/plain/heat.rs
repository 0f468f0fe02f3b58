//! `heat.rasm`.

use crate::contender::Contender;

const N: usize = 256;

pub struct Heat {
    pub u: Vec<f64>,
    next: Vec<f64>,
}

impl Heat {
    pub fn new() -> Self {
        let u: Vec<f64> = (0..N * N).map(|i| ((i / N * 7 + i % N * 13) % 101) as f64).collect();
        Self { next: u.clone(), u }
    }

    fn step(&mut self) {
        let u = &self.u;
        for x in 1..N - 1 {
            for y in 1..N - 1 {
                let i = x * N + y;
                self.next[i] = 0.25 * (u[i - N] + u[i + N] + u[i - 1] + u[i + 1]);
            }
        }
        std::mem::swap(&mut self.u, &mut self.next);
    }
}

impl Contender for Heat {
    fn run(&mut self, steps: u64) {
        for _ in 0..steps {
            self.step();
        }
    }

    fn checksum(&mut self) -> i64 {
        self.u.iter().map(|u| (u * 1000.0).floor() as i64).sum()
    }
}
