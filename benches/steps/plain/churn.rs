//! `churn.rasm` and `drift.rasm`, with the law as a tree that is walked.

use crate::contender::Contender;

pub type Churn = Rewriting<1, 3>;
pub type Drift = Rewriting<40, 4>;

/// A law of so many levels, which is replaced once in `PERIOD` steps.
#[derive(Default)]
pub struct Rewriting<const PERIOD: i64, const DEPTH: u32> {
    t: i64,
    y: i64,
    law: Law,
}

impl<const PERIOD: i64, const DEPTH: u32> Rewriting<PERIOD, DEPTH> {
    pub fn new() -> Self {
        Self::default()
    }

    fn step(&mut self) {
        self.y = (self.y + self.law.at(self.t)).rem_euclid(1_000_003);
        if self.t % PERIOD == 0 {
            self.law = Law::grown(self.t, DEPTH);
        }
        self.t += 1;
    }
}

#[derive(Default)]
enum Law {
    #[default]
    X,
    Constant(i64),
    Sum(Box<Law>, Box<Law>),
    Difference(Box<Law>, Box<Law>),
    Max(Box<Law>, Box<Law>),
}

impl Law {
    fn grown(seed: i64, depth: u32) -> Self {
        if depth == 0 {
            return if seed % 2 == 0 { Self::X } else { Self::Constant(seed % 9) };
        }
        let a = Box::new(Self::grown((seed * 75 + 74) % 65537, depth - 1));
        let b = Box::new(Self::grown((seed * 171 + 11) % 65537, depth - 1));
        match seed % 3 {
            0 => Self::Sum(a, b),
            1 => Self::Difference(a, b),
            _ => Self::Max(a, b),
        }
    }

    fn at(&self, x: i64) -> i64 {
        match self {
            Self::X => x,
            Self::Constant(constant) => *constant,
            Self::Sum(a, b) => a.at(x) + b.at(x),
            Self::Difference(a, b) => a.at(x) - b.at(x),
            Self::Max(a, b) => a.at(x).max(b.at(x)),
        }
    }
}

impl<const PERIOD: i64, const DEPTH: u32> Contender for Rewriting<PERIOD, DEPTH> {
    fn run(&mut self, steps: u64) {
        for _ in 0..steps {
            self.step();
        }
    }

    fn checksum(&mut self) -> i64 {
        self.y
    }
}
