//! `life.rasm`, in bytes, with the sums of columns shared and the wrapping out of the loops.

use crate::contender::Contender;
use crate::plain;

const N: usize = 256;

pub struct Life {
    alive: Vec<u8>,
    next: Vec<u8>,
}

impl Life {
    pub fn new() -> Self {
        let alive = plain::Life::new().alive.into_iter().map(u8::from).collect();
        Self { alive, next: vec![0; N * N] }
    }

    fn step(&mut self) {
        let (rows, _) = self.alive.as_chunks::<N>();
        let mut columns = [0; N + 2];
        for (x, next) in self.next.as_chunks_mut::<N>().0.iter_mut().enumerate() {
            let (above, row, below) = (&rows[(x + N - 1) % N], &rows[x], &rows[(x + 1) % N]);
            for y in 0..N {
                columns[y + 1] = above[y] + row[y] + below[y];
            }
            (columns[0], columns[N + 1]) = (columns[N], columns[1]);
            for y in 0..N {
                let neighbours = columns[y] + columns[y + 1] + columns[y + 2] - row[y];
                next[y] = u8::from(neighbours | row[y] == 3);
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
        (0..N * N).map(|i| i64::from(self.alive[i]) * (i / N + 3 * (i % N)) as i64).sum()
    }
}
