//! `life.rasm`.

use crate::contender::Contender;

const N: usize = 256;

pub struct Life {
    pub alive: Vec<bool>,
    next: Vec<bool>,
}

impl Life {
    pub fn new() -> Self {
        let seed = |x: usize, y: usize| (x * x * 31 + y * 17 + x * y * 7 + x * y / 5) % 11 < 4;
        Self { alive: (0..N * N).map(|i| seed(i / N, i % N)).collect(), next: vec![false; N * N] }
    }

    fn step(&mut self) {
        for x in 0..N {
            for y in 0..N {
                let mut neighbours = 0;
                for i in [N - 1, 0, 1] {
                    for j in [N - 1, 0, 1] {
                        if (i != 0 || j != 0) && self.alive[(x + i) % N * N + (y + j) % N] {
                            neighbours += 1;
                        }
                    }
                }
                self.next[x * N + y] =
                    neighbours == 3 || (neighbours == 2 && self.alive[x * N + y]);
            }
        }
        std::mem::swap(&mut self.alive, &mut self.next);
    }
}

impl Contender for Life {
    fn run(&mut self, steps: u64) {
        for _ in 0..steps {
            self.step();
        }
    }

    fn checksum(&mut self) -> i64 {
        (0..N * N).filter(|&i| self.alive[i]).map(|i| (i / N + 3 * (i % N)) as i64).sum()
    }
}
