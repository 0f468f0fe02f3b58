//! `closure.rasm`.

use std::collections::{HashMap, HashSet};

use crate::contender::Contender;

const N: i64 = 2000;

pub struct Closure {
    successors: HashMap<i64, Vec<i64>>,
    reach: HashSet<(i64, i64)>,
    fresh: Vec<(i64, i64)>,
}

impl Closure {
    pub fn new() -> Self {
        let mut successors: HashMap<i64, Vec<i64>> = HashMap::new();
        for (from, to) in Self::edges() {
            successors.entry(from).or_default().push(to);
        }
        // From the empty paths, the first step finds the edges.
        let fresh = successors.keys().map(|&vertex| (vertex, vertex)).collect();
        Self { successors, reach: HashSet::new(), fresh }
    }

    pub fn edges() -> impl Iterator<Item = (i64, i64)> {
        (0..N).flat_map(|v| {
            [v * 3 + 1, v * v + v / 50].map(|w| (v * 1009, (v - v % 50 + w % 50) * 1009))
        })
    }

    fn step(&mut self) {
        for (x, y) in std::mem::take(&mut self.fresh) {
            for &z in &self.successors[&y] {
                if self.reach.insert((x, z)) {
                    self.fresh.push((x, z));
                }
            }
        }
    }
}

impl Contender for Closure {
    fn run(&mut self, steps: u64) {
        for _ in 0..steps {
            self.step();
        }
    }

    fn checksum(&mut self) -> i64 {
        self.reach.iter().map(|(x, y)| (x + 3 * y) % 1000).sum()
    }
}
