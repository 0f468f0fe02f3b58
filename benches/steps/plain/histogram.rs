//! `histogram.rasm`.

use crate::contender::Contender;

const N: usize = 1_000_000;

pub struct Histogram {
    pub samples: Vec<u16>,
    shift: usize,
    hits: Vec<i64>,
    peak: Vec<i64>,
}

impl Histogram {
    pub fn new() -> Self {
        let samples = (0..N).map(|i| ((i * i * 31 + i * 7919 + i / 3) % 65536) as u16).collect();
        Self { samples, shift: 0, hits: vec![0; 256], peak: vec![0; 256] }
    }

    fn step(&mut self) {
        for &sample in &self.samples {
            let bin = (usize::from(sample) + self.shift) % 256;
            self.hits[bin] += 1;
            self.peak[bin] = self.peak[bin].max(i64::from(sample));
        }
        self.shift = (self.shift + 1) % 256;
    }
}

impl Contender for Histogram {
    fn run(&mut self, steps: u64) {
        for _ in 0..steps {
            self.step();
        }
    }

    fn checksum(&mut self) -> i64 {
        (0..256).map(|bin| bin as i64 * self.hits[bin] + self.peak[bin]).sum()
    }
}
