//! Recursive rules and functions.

use super::Yardstick;
use super::random::Noise;

pub struct Evolve {
    t: i64,
    best: i64,
    total: i64,
}

enum Formula {
    X,
    Number(i64),
    Apply(u8, Box<Formula>, Box<Formula>),
}

impl Evolve {
    pub fn new() -> Self {
        Self { t: 0, best: 1_000_000_000, total: 0 }
    }
}

impl Formula {
    fn grown(seed: i64, depth: u8) -> Self {
        if depth == 0 {
            return if seed % 2 == 0 { Self::X } else { Self::Number(seed % 9) };
        }
        let a = Box::new(Self::grown((seed * 75 + 74) % 65537, depth - 1));
        let b = Box::new(Self::grown((seed * 171 + 11) % 65537, depth - 1));
        Self::Apply((seed % 3) as u8, a, b)
    }

    fn at(&self, x: i64) -> i64 {
        match self {
            Self::X => x,
            Self::Number(number) => *number,
            Self::Apply(operator, a, b) => {
                let a = a.at(x);
                let b = b.at(x);
                match operator {
                    0 => a + b,
                    1 => a - b,
                    2 => a.max(b),
                    _ => a.min(b),
                }
            }
        }
    }
}

impl Yardstick for Evolve {
    fn step(&mut self) {
        let formula = Formula::grown(self.t, 4);
        let error: i64 = (0..64).map(|x| (formula.at(x) - 3 * x).abs()).sum();
        self.t += 1;
        self.best = self.best.min(error);
        self.total += error;
    }

    fn checksum(&self) -> i64 {
        self.best + self.total
    }
}

pub struct Quicksort {
    round: i64,
    a: Vec<i64>,
    total: i64,
}

impl Quicksort {
    const N: usize = 1000;

    pub fn new() -> Self {
        Self { round: 0, a: vec![0; Self::N], total: 0 }
    }

    fn sort(items: &mut [i64]) {
        let [_, .., pivot] = *items else { return };
        let last = items.len() - 1;
        let mut split = 0;
        for scan in 0..last {
            if items[scan] < pivot {
                items.swap(split, scan);
                split += 1;
            }
        }
        items.swap(split, last);
        Self::sort(&mut items[..split]);
        Self::sort(&mut items[split + 1..]);
    }
}

impl Yardstick for Quicksort {
    fn step(&mut self) {
        for (k, item) in (0..).zip(&mut self.a) {
            *item = (k * k * 7919 + self.round * k * 17) % 10007;
        }
        Self::sort(&mut self.a);
        self.total += self.a[Self::N / 4] + 2 * self.a[Self::N / 2];
        self.round += 1;
    }

    fn checksum(&self) -> i64 {
        self.total
    }
}

pub struct Assembly {
    noise: Noise,
    parts: Vec<Vec<usize>>,
    price: Vec<i64>,
    quoted: i64,
}

impl Assembly {
    const N: usize = 200;

    pub fn new() -> Self {
        let parts = |p| (3 * p + 1..=3 * p + 3).filter(|&q| q < Self::N).collect();
        Self {
            noise: Noise::new(),
            parts: (0..Self::N).map(parts).collect(),
            price: (0..Self::N as i64).map(|p| 1 + p % 9).collect(),
            quoted: 0,
        }
    }

    fn cost(&self, p: usize) -> i64 {
        let parts = self.parts[p].iter().map(|&q| (1 + q as i64 % 2) * self.cost(q));
        self.price[p] + parts.sum::<i64>()
    }

    fn lead_time(&self, p: usize) -> i64 {
        let slowest = self.parts[p].iter().map(|&q| self.lead_time(q)).max();
        slowest.map_or(self.price[p], |time| 1 + time)
    }
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl Yardstick for Assembly {
    fn step(&mut self) {
        let noise = self.noise.advance() as usize;
        self.quoted +=
            self.cost(0) + self.lead_time(1 + noise / 4096 % 3) + gcd(self.cost(4), 5040);
        self.price[noise / 65536 % Self::N] = (1 + noise / 256 % 50) as i64;
    }

    fn checksum(&self) -> i64 {
        self.quoted
    }
}
