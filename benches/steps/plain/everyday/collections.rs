//! Lists as queues, sets as priority queues, and multisets.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap, VecDeque};

use super::Yardstick;
use super::random::{Noise, SplitMix64};

pub struct Queues {
    noise: Noise,
    now: i64,
    /// The arrival and the duration of each job.
    queue: [VecDeque<(i64, i64)>; 8],
    waited: i64,
}

impl Queues {
    pub fn new() -> Self {
        Self { noise: Noise::new(), now: 0, queue: Default::default(), waited: 0 }
    }
}

impl Yardstick for Queues {
    fn step(&mut self) {
        let noise = self.noise.advance();
        for (server, queue) in self.queue.iter_mut().enumerate() {
            if server as i64 == noise / 65536 % 8 {
                if queue.len() < 16 {
                    queue.push_back((self.now, 5 + noise / 256 % 30));
                }
            } else if let Some(&(since, _)) = queue.front().filter(|job| self.now >= job.0 + job.1)
            {
                self.waited += self.now - since;
                queue.pop_front();
            }
        }
        self.now += 1;
    }

    fn checksum(&self) -> i64 {
        self.waited + self.queue.iter().map(|queue| queue.len() as i64).sum::<i64>()
    }
}

pub struct Events {
    noise: Noise,
    agenda: BinaryHeap<Reverse<(i64, usize, Event)>>,
    clock: i64,
    failed_at: Vec<i64>,
    downtime: i64,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    Fail,
    Repair,
}

impl Events {
    const N: usize = 1000;

    pub fn new() -> Self {
        Self {
            noise: Noise::new(),
            agenda: (0..Self::N).map(|d| Reverse((d as i64 * 13 % 500, d, Event::Fail))).collect(),
            clock: 0,
            failed_at: vec![0; Self::N],
            downtime: 0,
        }
    }
}

impl Yardstick for Events {
    fn step(&mut self) {
        let delay = self.noise.advance() / 65536;
        let Reverse((time, device, event)) = self.agenda.pop().expect("each device has an event");
        self.clock = time;
        match event {
            Event::Fail => {
                self.failed_at[device] = time;
                self.agenda.push(Reverse((time + 1 + delay % 50, device, Event::Repair)));
            }
            Event::Repair => {
                self.downtime += time - self.failed_at[device];
                self.agenda.push(Reverse((time + 1 + delay % 1000, device, Event::Fail)));
            }
        }
    }

    fn checksum(&self) -> i64 {
        1000 * self.downtime + self.clock
    }
}

pub struct Dijkstra {
    /// The end and the length of each road out of a town.
    roads: Vec<Vec<(usize, i64)>>,
    distance: Vec<i64>,
    /// Not a heap, since an entry is removed when a shorter way is found.
    frontier: BTreeSet<(i64, usize)>,
    source: usize,
    total: i64,
}

impl Dijkstra {
    const N: usize = 1000;
    const FAR: i64 = 1_000_000;

    pub fn new() -> Self {
        let road =
            |v: usize, k: usize| ((v * 7 + k * k * 13) % Self::N, (1 + (v + 5 * k) % 19) as i64);
        Self {
            roads: (0..Self::N).map(|v| (1..=4).map(|k| road(v, k)).collect()).collect(),
            distance: vec![Self::FAR; Self::N],
            frontier: BTreeSet::new(),
            source: 0,
            total: 0,
        }
    }
}

impl Yardstick for Dijkstra {
    fn step(&mut self) {
        let Some((d, u)) = self.frontier.pop_first() else {
            self.distance.fill(Self::FAR);
            self.distance[self.source] = 0;
            self.frontier.insert((0, self.source));
            self.source = (self.source + 101) % Self::N;
            return;
        };
        self.total += d;
        for &(v, length) in &self.roads[u] {
            if d + length < self.distance[v] {
                self.frontier.remove(&(self.distance[v], v));
                self.frontier.insert((d + length, v));
                self.distance[v] = d + length;
            }
        }
    }

    fn checksum(&self) -> i64 {
        self.total + self.frontier.len() as i64
    }
}

pub struct Reactions {
    random: SplitMix64,
    soup: Molecules,
    wetness: i64,
    /// Kept between steps for its capacity.
    possible: Vec<&'static (Molecules, Molecules)>,
}

/// The counts of carbon, hydrogen, oxygen, water, dioxide and methane.
type Molecules = [i64; 6];

impl Reactions {
    const WATER: usize = 3;

    /// What each reaction takes, and what it gives.
    const REACTIONS: &[(Molecules, Molecules)] = &[
        ([0, 2, 1, 0, 0, 0], [0, 0, 0, 2, 0, 0]),
        ([0, 0, 0, 2, 0, 0], [0, 2, 1, 0, 0, 0]),
        ([1, 0, 1, 0, 0, 0], [0, 0, 0, 0, 1, 0]),
        ([0, 0, 0, 0, 1, 0], [1, 0, 1, 0, 0, 0]),
        ([1, 2, 0, 0, 0, 0], [0, 0, 0, 0, 0, 1]),
        ([0, 0, 2, 0, 0, 1], [0, 0, 0, 2, 1, 0]),
    ];

    pub fn new() -> Self {
        Self {
            random: SplitMix64::new(),
            soup: [20, 20, 20, 0, 0, 0],
            wetness: 0,
            possible: Vec::new(),
        }
    }
}

impl Yardstick for Reactions {
    fn step(&mut self) {
        self.wetness += self.soup[Self::WATER];
        let has = |taken: &Molecules| self.soup.iter().zip(taken).all(|(has, needs)| has >= needs);
        self.possible.clear();
        self.possible.extend(Self::REACTIONS.iter().filter(|(taken, _)| has(taken)));
        if let Some((taken, given)) = self.random.choose(&self.possible) {
            for (kind, count) in self.soup.iter_mut().enumerate() {
                *count += given[kind] - taken[kind];
            }
        }
    }

    fn checksum(&self) -> i64 {
        1000 * self.wetness + self.soup.iter().sum::<i64>()
    }
}
