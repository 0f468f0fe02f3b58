//! `closure.rasm`, with the vertices numbered from 0, and a matrix of bits.

use crate::contender::Contender;
use crate::plain;

const N: usize = 2000;

pub struct Closure {
    successors: Vec<Vec<u32>>,
    reach: Vec<u64>,
    fresh: Vec<(u32, u32)>,
    next: Vec<(u32, u32)>,
}

impl Closure {
    pub fn new() -> Self {
        let mut successors = vec![Vec::new(); N];
        for (from, to) in plain::Closure::edges() {
            successors[from as usize / 1009].push(to as u32 / 1009);
        }
        let fresh = (0..N as u32).map(|vertex| (vertex, vertex)).collect();
        Self { successors, reach: vec![0; (N * N).div_ceil(64)], fresh, next: Vec::new() }
    }

    fn step(&mut self) {
        for (x, y) in self.fresh.drain(..) {
            for &z in &self.successors[y as usize] {
                let pair = x as usize * N + z as usize;
                let (word, bit) = (&mut self.reach[pair / 64], 1 << (pair % 64));
                if *word & bit == 0 {
                    *word |= bit;
                    self.next.push((x, z));
                }
            }
        }
        std::mem::swap(&mut self.fresh, &mut self.next);
    }
}

impl Contender for Closure {
    fn run(&mut self, steps: u64) {
        for _ in 0..steps {
            self.step();
        }
    }

    fn checksum(&mut self) -> i64 {
        let reached = (0..N * N).filter(|pair| self.reach[pair / 64] >> (pair % 64) & 1 == 1);
        reached.map(|pair| ((pair / N + 3 * (pair % N)) * 1009 % 1000) as i64).sum()
    }
}
