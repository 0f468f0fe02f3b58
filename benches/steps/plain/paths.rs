//! `paths.rasm`.

use std::collections::HashMap;

use crate::contender::Contender;

const N: i64 = 20_000;

pub struct Paths {
    pub weight: HashMap<(i64, i64), i64>,
    distance: HashMap<i64, i64>,
}

impl Paths {
    pub fn new() -> Self {
        let mut weight = HashMap::new();
        for v in 0..N {
            for k in 1..=5 {
                let w = (v * (2 * k + 1) + k * k) % N;
                weight.insert((v * 1009, w * 1009), 1 + (v + w) % 17);
            }
        }
        Self { weight, distance: HashMap::from([(0, 0)]) }
    }

    fn step(&mut self) {
        let mut next = self.distance.clone();
        for (&(u, v), &weight) in &self.weight {
            let Some(&from) = self.distance.get(&u) else { continue };
            if self.distance.contains_key(&v) {
                next.entry(v).and_modify(|best| *best = (*best).min(from + weight));
            } else {
                next.insert(v, 1_000_000);
            }
        }
        self.distance = next;
    }
}

impl Contender for Paths {
    fn run(&mut self, steps: u64) {
        for _ in 0..steps {
            self.step();
        }
    }

    fn checksum(&mut self) -> i64 {
        self.distance.values().sum()
    }
}
