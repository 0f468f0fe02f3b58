//! `heat.rasm`, over rows of a fixed length, which need no bounds checks.

use crate::contender::Contender;
use crate::plain;

const N: usize = 256;

pub struct Heat {
    u: Vec<f64>,
    next: Vec<f64>,
}

impl Heat {
    pub fn new() -> Self {
        let u = plain::Heat::new().u;
        Self { next: u.clone(), u }
    }

    fn step(&mut self) {
        let (rows, next) = (self.u.as_chunks::<N>().0, self.next.as_chunks_mut::<N>().0);
        for ([above, row, below], next) in rows.array_windows().zip(&mut next[1..]) {
            for y in 1..N - 1 {
                next[y] = 0.25 * (above[y] + below[y] + row[y - 1] + row[y + 1]);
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
