//! `ring.rasm`.

use crate::contender::Contender;

const N: usize = 32;

pub struct Ring {
    cell: Vec<i64>,
    next: Vec<i64>,
}

impl Ring {
    pub fn new() -> Self {
        Self { cell: (0..N as i64).map(|i| i * i).collect(), next: vec![0; N] }
    }

    fn step(&mut self) {
        for i in 0..N {
            self.next[i] = (self.cell[i] * 5 + self.cell[(i + 1) % N] + i as i64) % 1009;
        }
        std::mem::swap(&mut self.cell, &mut self.next);
    }
}

impl Contender for Ring {
    fn run(&mut self, steps: u64) {
        for _ in 0..steps {
            self.step();
        }
    }

    fn checksum(&mut self) -> i64 {
        (1..).zip(&self.cell).map(|(weight, cell)| weight * cell).sum()
    }
}
