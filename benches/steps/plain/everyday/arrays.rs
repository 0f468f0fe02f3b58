//! Arrays of floats, tuples, symbols and small sets.

use std::{array, mem};

use super::Yardstick;
use super::random::Noise;

pub struct Product {
    a: Vec<f64>,
    b: Vec<f64>,
    next: Vec<f64>,
}

impl Product {
    const N: usize = 96;

    pub fn new() -> Self {
        let matrix = |entry: fn(usize, usize) -> f64| {
            (0..Self::N * Self::N).map(|cell| entry(cell / Self::N, cell % Self::N)).collect()
        };
        Self {
            a: matrix(|i, j| ((i * 7 + j * 3) % 11) as f64 / 11.0),
            b: matrix(|i, j| if (i + 1) % Self::N == j || i == j { 0.5 } else { 0.0 }),
            next: vec![0.0; Self::N * Self::N],
        }
    }
}

impl Yardstick for Product {
    fn step(&mut self) {
        const N: usize = Product::N;
        for i in 0..N {
            for j in 0..N {
                self.next[i * N + j] = (0..N).map(|k| self.a[i * N + k] * self.b[k * N + j]).sum();
            }
        }
        mem::swap(&mut self.a, &mut self.next);
    }

    fn checksum(&self) -> i64 {
        let trace: f64 = (0..Self::N).map(|i| self.a[i * Self::N + i]).sum();
        (1000.0 * trace).floor() as i64
    }
}

pub struct Particles {
    position: Vec<(i64, i64)>,
    velocity: Vec<(i64, i64)>,
    bounces: i64,
}

impl Particles {
    const N: i64 = 1000;
    const SIDE: i64 = 500;

    pub fn new() -> Self {
        Self {
            position: (0..Self::N).map(|p| (p * 37 % Self::SIDE, p * 91 % Self::SIDE)).collect(),
            velocity: (0..Self::N).map(|p| (p % 7 - 3, p % 11 - 5)).collect(),
            bounces: 0,
        }
    }
}

impl Yardstick for Particles {
    fn step(&mut self) {
        let is_inside = |x| (0..Self::SIDE).contains(&x);
        let reflected = |x, v: i64| if is_inside(x) { v } else { -v };
        for (position, velocity) in self.position.iter_mut().zip(&mut self.velocity) {
            let x = position.0 + velocity.0;
            let y = position.1 + velocity.1;
            if is_inside(x) && is_inside(y) {
                *position = (x, y);
            } else {
                *velocity = (reflected(x, velocity.0), reflected(y, velocity.1));
                self.bounces += 1;
            }
        }
    }

    fn checksum(&self) -> i64 {
        1_000_000 * self.bounces + self.position.iter().map(|(x, y)| x + 2 * y).sum::<i64>()
    }
}

pub struct Wildfire {
    now: usize,
    cell: Vec<[Ground; Self::N]>,
    next: Vec<[Ground; Self::N]>,
    burnt: i64,
}

#[derive(Clone, Copy, PartialEq)]
enum Ground {
    Empty,
    Tree,
    Fire,
}

impl Wildfire {
    const N: usize = 100;
    const AROUND: [(isize, isize); 4] = [(-1, 0), (0, -1), (0, 1), (1, 0)];

    pub fn new() -> Self {
        let ground = |x: usize, y: usize| match (x * x + 7 * y + x * y) % 5 {
            0 => Ground::Empty,
            _ => Ground::Tree,
        };
        let cell: Vec<_> = (0..Self::N).map(|x| array::from_fn(|y| ground(x, y))).collect();
        Self { now: 0, next: cell.clone(), cell, burnt: 0 }
    }

    fn is_near_fire(&self, x: usize, y: usize) -> bool {
        Self::AROUND.iter().any(|&(i, j)| {
            let row = self.cell.get(x.wrapping_add_signed(i));
            row.and_then(|row| row.get(y.wrapping_add_signed(j))) == Some(&Ground::Fire)
        })
    }
}

impl Yardstick for Wildfire {
    fn step(&mut self) {
        let struck = (self.now * 37 % Self::N, self.now * 59 % Self::N);
        for x in 0..Self::N {
            for y in 0..Self::N {
                self.next[x][y] = match self.cell[x][y] {
                    Ground::Tree if (x, y) == struck || self.is_near_fire(x, y) => Ground::Fire,
                    Ground::Fire => {
                        self.burnt += 1;
                        Ground::Empty
                    }
                    Ground::Empty if (3 * x + 5 * y + self.now).is_multiple_of(32) => Ground::Tree,
                    unchanged => unchanged,
                };
            }
        }
        mem::swap(&mut self.cell, &mut self.next);
        self.now += 1;
    }

    fn checksum(&self) -> i64 {
        let trees = self.cell.iter().flatten().filter(|&&ground| ground == Ground::Tree);
        10_000 * self.burnt + trees.count() as i64
    }
}

/// A set of registers is a word of bits, as in any compiler.
pub struct Liveness {
    noise: Noise,
    reads: [u32; 16],
    writes: [u32; 16],
    live: [u32; 16],
    pressure: i64,
}

impl Liveness {
    #[rustfmt::skip]
    const SUCCESSORS: [&[usize]; 16] = [
        &[1], &[2, 5], &[3, 4], &[4], &[1], &[6, 7, 8], &[9], &[9],
        &[9, 12], &[10, 11], &[5], &[12], &[13, 14], &[15], &[12, 15], &[],
    ];

    pub fn new() -> Self {
        Self {
            noise: Noise::new(),
            reads: array::from_fn(|b| Self::registers([b, b + 8])),
            writes: array::from_fn(|b| Self::registers([b + 1, b + 4])),
            live: [0; 16],
            pressure: 0,
        }
    }

    fn registers<const COUNT: usize>(numbers: [usize; COUNT]) -> u32 {
        numbers.iter().fold(0, |set, number| set | 1 << number)
    }
}

impl Yardstick for Liveness {
    fn step(&mut self) {
        let live = self.live;
        for (b, successors) in Self::SUCCESSORS.iter().enumerate() {
            let live_out = successors.iter().fold(0, |set, &s| set | live[s]);
            self.live[b] = self.reads[b] | (live_out & !self.writes[b]);
            self.pressure += i64::from(live[b].count_ones());
        }
        let noise = self.noise.advance() as usize;
        let b = noise / 65536 % 16;
        let r = noise / 256 % 24;
        self.reads[b] = Self::registers([r, (r + 5) % 24]);
        self.writes[b] = Self::registers([(r + b) % 24, (r + 7) % 24, (r + 13) % 24]);
    }

    fn checksum(&self) -> i64 {
        self.pressure
    }
}

pub struct Pipelines {
    now: i64,
    lines: [Line; 64],
}

#[derive(Clone, Copy, Default)]
struct Line {
    raw: i64,
    cut: i64,
    packed: i64,
}

impl Pipelines {
    const CAPACITY: i64 = 12;

    pub fn new() -> Self {
        Self { now: 0, lines: [Line::default(); 64] }
    }
}

impl Yardstick for Pipelines {
    fn step(&mut self) {
        for (l, line) in (0..).zip(&mut self.lines) {
            line.raw = Self::CAPACITY.min(line.raw + (self.now + l) % 4);
            let batch = line.raw.min(1 + l % 3).min(Self::CAPACITY - line.cut);
            line.raw -= batch;
            line.cut += batch;
            if line.cut >= 5 {
                line.cut -= 5;
                line.packed += 1;
            }
        }
        self.now += 1;
        let fits = |stock| (0..=Self::CAPACITY).contains(&stock);
        assert!(self.lines.iter().all(|line| fits(line.raw) && fits(line.cut)));
    }

    fn checksum(&self) -> i64 {
        (1..).zip(&self.lines).map(|(l, line)| l * line.packed + 3 * line.cut + line.raw).sum()
    }
}
