//! `paths.rasm`, with the vertices numbered from 0, and the edges in a list for each.

use crate::contender::Contender;
use crate::plain;

const N: usize = 20_000;
const UNREACHED: u32 = u32::MAX;

#[derive(Clone)]
pub struct Paths {
    /// The targets and weights of the edges that leave each vertex.
    edges: Vec<Vec<(u32, u32)>>,
    distance: Vec<u32>,
    next: Vec<u32>,
}

impl Paths {
    pub fn new() -> Self {
        let mut edges = vec![Vec::new(); N];
        for ((u, v), weight) in plain::Paths::new().weight {
            edges[u as usize / 1009].push((v as u32 / 1009, weight as u32));
        }
        let mut distance = vec![UNREACHED; N];
        distance[0] = 0;
        Self { edges, next: distance.clone(), distance }
    }

    fn step(&mut self) {
        for (edges, &from) in self.edges.iter().zip(&self.distance) {
            if from == UNREACHED {
                continue;
            }
            for &(v, weight) in edges {
                let v = v as usize;
                let offer = if self.distance[v] == UNREACHED { 1_000_000 } else { from + weight };
                self.next[v] = self.next[v].min(offer);
            }
        }
        self.distance.copy_from_slice(&self.next);
    }
}

impl Contender for Paths {
    fn run(&mut self, steps: u64) {
        for _ in 0..steps {
            self.step();
        }
    }

    fn checksum(&mut self) -> i64 {
        self.distance.iter().filter(|&&to| to != UNREACHED).map(|&to| i64::from(to)).sum()
    }
}
