//! `histogram.rasm`, with a byte for an index, and a peak that is stored only when it grows.

use crate::contender::Contender;
use crate::plain;

pub struct Histogram {
    samples: Vec<u16>,
    shift: u8,
    hits: [i64; 256],
    peak: [u16; 256],
}

impl Histogram {
    pub fn new() -> Self {
        Self { samples: plain::Histogram::new().samples, shift: 0, hits: [0; 256], peak: [0; 256] }
    }

    fn step(&mut self) {
        let shift = self.shift;
        for &sample in &self.samples {
            let bin = usize::from((sample as u8).wrapping_add(shift));
            self.hits[bin] += 1;
            if sample > self.peak[bin] {
                self.peak[bin] = sample;
            }
        }
        self.shift = shift.wrapping_add(1);
    }
}

impl Contender for Histogram {
    fn run(&mut self, steps: u64) {
        for _ in 0..steps {
            self.step();
        }
    }

    fn checksum(&mut self) -> i64 {
        (0..256).map(|bin| bin as i64 * self.hits[bin] + i64::from(self.peak[bin])).sum()
    }
}
