//! Numerical methods.

use super::Yardstick;

pub struct Escape {
    zoom: f64,
    total: i64,
}

impl Escape {
    const N: i64 = 48;
    const LIMIT: i64 = 100;

    pub fn new() -> Self {
        Self { zoom: 1.0, total: 0 }
    }

    fn escape(cr: f64, ci: f64) -> i64 {
        let (mut zr, mut zi, mut n) = (0.0, 0.0, 0);
        while n < Self::LIMIT && zr * zr + zi * zi <= 4.0 {
            (zr, zi) = (zr * zr - zi * zi + cr, 2.0 * zr * zi + ci);
            n += 1;
        }
        n
    }

    fn coordinate(&self, i: i64) -> f64 {
        self.zoom * (3.0 * i as f64 / Self::N as f64 - 1.5)
    }
}

impl Yardstick for Escape {
    fn step(&mut self) {
        for x in 0..Self::N {
            for y in 0..Self::N {
                self.total += Self::escape(self.coordinate(x) - 0.75, self.coordinate(y));
            }
        }
        self.zoom *= 0.9;
    }

    fn checksum(&self) -> i64 {
        self.total
    }
}

pub struct Knapsack {
    best: Vec<i64>,
    item: usize,
}

impl Knapsack {
    const N: usize = 2000;

    pub fn new() -> Self {
        Self { best: vec![0; Self::N + 1], item: 0 }
    }
}

impl Yardstick for Knapsack {
    fn step(&mut self) {
        let weight = 5 + self.item * 37 % 91;
        let value = (10 + self.item * 53 % 197) as i64;
        for w in (weight..=Self::N).rev() {
            self.best[w] = self.best[w].max(self.best[w - weight] + value);
        }
        self.item += 1;
    }

    fn checksum(&self) -> i64 {
        self.best.iter().sum()
    }
}

pub struct Adaptive {
    history: [f64; Self::N],
    weight: [f64; Self::N],
    time: i64,
}

impl Adaptive {
    const N: usize = 16;

    pub fn new() -> Self {
        Self { history: [0.0; Self::N], weight: [0.0; Self::N], time: 0 }
    }
}

impl Yardstick for Adaptive {
    fn step(&mut self) {
        let history = &mut self.history;
        let wanted = 0.6 * history[0] - 0.3 * history[3] + 0.1 * history[7];
        let output: f64 = self.weight.iter().zip(&*history).map(|(weight, x)| weight * x).sum();
        let error = wanted - output;
        for (weight, x) in self.weight.iter_mut().zip(&*history) {
            *weight += 0.001 * error * x;
        }
        history.copy_within(..Self::N - 1, 1);
        history[0] = (self.time * 7919 % 201 - 100) as f64 / 100.0;
        self.time += 1;
    }

    fn checksum(&self) -> i64 {
        (1_000_000.0 * self.weight.iter().map(|weight| weight.abs()).sum::<f64>()).floor() as i64
    }
}
