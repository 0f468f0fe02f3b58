//! Machines that `choose`. Each lists its candidates in the machine's order, and draws as it does.

use std::collections::{BTreeSet, HashSet};

use super::Yardstick;
use super::random::SplitMix64;

pub struct Commit {
    random: SplitMix64,
    phase: [u8; 8],
    /// Whether a message is `#commit` rather than `#ready`, and its worker.
    messages: HashSet<(bool, usize)>,
    rounds: i64,
}

impl Commit {
    const WORKING: u8 = 0;
    const PREPARED: u8 = 1;
    const DONE: u8 = 2;

    pub fn new() -> Self {
        Self {
            random: SplitMix64::new(),
            phase: [Self::WORKING; 8],
            messages: HashSet::new(),
            rounds: 0,
        }
    }

    fn can_act(&self, w: usize) -> bool {
        self.phase[w] == Self::WORKING
            || (self.phase[w] == Self::PREPARED && self.messages.contains(&(true, w)))
    }
}

impl Yardstick for Commit {
    fn step(&mut self) {
        let able: Vec<usize> = (0..8).filter(|&w| self.can_act(w)).collect();
        if let Some(w) = self.random.choose(&able) {
            if self.phase[w] == Self::WORKING {
                self.messages.insert((false, w));
            }
            self.phase[w] += 1;
        } else if self.phase == [Self::DONE; 8] {
            self.phase = [Self::WORKING; 8];
            self.messages.clear();
            self.rounds += 1;
        } else {
            for w in 0..8 {
                if self.messages.contains(&(false, w)) {
                    self.messages.insert((true, w));
                }
            }
        }
    }

    fn checksum(&self) -> i64 {
        100 * self.rounds + self.messages.len() as i64
    }
}

pub struct Gossip {
    random: SplitMix64,
    now: i64,
    known: Vec<HashSet<i64>>,
    learnt: i64,
}

impl Gossip {
    const PEERS: usize = 32;
    const LIFETIME: i64 = 12;

    pub fn new() -> Self {
        Self {
            random: SplitMix64::new(),
            now: 0,
            known: vec![HashSet::new(); Self::PEERS],
            learnt: 0,
        }
    }
}

impl Yardstick for Gossip {
    fn step(&mut self) {
        let is_fresh = |rumour: &i64| rumour / 1_000_000 + Self::LIFETIME > self.now;
        let mut next = self.known.clone();
        for (p, known) in next.iter_mut().enumerate() {
            // The candidates are all the peers but `p`.
            let position = self.random.below(Self::PEERS - 1);
            let q = position + usize::from(position >= p);
            for &rumour in &self.known[q] {
                self.learnt += i64::from(known.insert(rumour));
            }
            known.retain(is_fresh);
            if (p as i64 + self.now) % 8 == 0 {
                known.insert(1_000_000 * self.now + p as i64);
            }
        }
        self.known = next;
        self.now += 1;
    }

    fn checksum(&self) -> i64 {
        10_000 * self.learnt + self.known.iter().map(HashSet::len).sum::<usize>() as i64
    }
}

pub struct Colouring {
    random: SplitMix64,
    neighbours: Vec<Vec<usize>>,
    colour: Vec<Colour>,
    changes: i64,
}

#[derive(Clone, Copy, PartialEq)]
enum Colour {
    Red,
    Green,
    Blue,
    Yellow,
}

impl Colouring {
    const N: usize = 500;
    const PALETTE: [Colour; 4] = [Colour::Red, Colour::Green, Colour::Blue, Colour::Yellow];

    pub fn new() -> Self {
        let offsets = [1, 7, 8, Self::N - 8, Self::N - 7, Self::N - 1];
        Self {
            random: SplitMix64::new(),
            neighbours: (0..Self::N).map(|v| offsets.map(|d| (v + d) % Self::N).into()).collect(),
            colour: vec![Colour::Red; Self::N],
            changes: 0,
        }
    }
}

impl Yardstick for Colouring {
    fn step(&mut self) {
        let old = self.colour.clone();
        let mut free = Vec::new();
        for (colour, neighbours) in self.colour.iter_mut().zip(&self.neighbours) {
            let is_taken = |colour| neighbours.iter().any(|&w| old[w] == colour);
            if !is_taken(*colour) {
                continue;
            }
            free.clear();
            free.extend(Self::PALETTE.into_iter().filter(|&colour| !is_taken(colour)));
            if let Some(chosen) = self.random.choose(&free) {
                *colour = chosen;
                self.changes += 1;
            } else {
                *colour = Self::PALETTE[self.random.below(Self::PALETTE.len())];
            }
        }
    }

    fn checksum(&self) -> i64 {
        let blue = (0..Self::N).filter(|&v| self.colour[v] == Colour::Blue);
        100_000 * self.changes + blue.sum::<usize>() as i64
    }
}

pub struct Election {
    random: SplitMix64,
    term: usize,
    /// The receiver and the candidate of each message. A draw is a position in ascending order.
    network: BTreeSet<(usize, usize)>,
    leaders: usize,
    hops: usize,
}

impl Election {
    const N: usize = 24;

    pub fn new() -> Self {
        Self { random: SplitMix64::new(), term: 0, network: BTreeSet::new(), leaders: 0, hops: 0 }
    }

    fn deliver(&mut self, to: usize, candidate: usize) {
        let rank = |p| (p * 7 + self.term * 5) % Self::N;
        self.network.remove(&(to, candidate));
        if candidate == to {
            self.leaders += to;
        } else if rank(candidate) > rank(to) {
            self.network.insert(((to + 1) % Self::N, candidate));
            self.hops += 1;
        }
    }
}

impl Yardstick for Election {
    fn step(&mut self) {
        if self.network.is_empty() {
            self.term += 1;
            self.network = (0..Self::N).map(|p| ((p + 1) % Self::N, p)).collect();
        } else {
            let position = self.random.below(self.network.len());
            let &(to, candidate) = self.network.iter().nth(position).expect("a draw is in range");
            self.deliver(to, candidate);
        }
        assert!(self.network.iter().all(|&(to, candidate)| to < Self::N && candidate < Self::N));
    }

    fn checksum(&self) -> i64 {
        let in_flight: usize = self.network.iter().map(|(to, candidate)| to * candidate).sum();
        (100_000 * self.leaders + 10 * self.hops + in_flight) as i64
    }
}

pub struct Swaps {
    random: SplitMix64,
    a: [i64; Self::N],
    round: i64,
    distance: usize,
    /// Kept between steps for its capacity.
    inversions: Vec<(usize, usize)>,
}

impl Swaps {
    const N: usize = 32;

    pub fn new() -> Self {
        Self {
            random: SplitMix64::new(),
            a: [0; Self::N],
            round: 1,
            distance: 0,
            inversions: Vec::new(),
        }
    }
}

impl Yardstick for Swaps {
    fn step(&mut self) {
        self.inversions.clear();
        for i in 0..Self::N {
            for j in i + 1..Self::N {
                if self.a[i] > self.a[j] {
                    self.inversions.push((i, j));
                }
            }
        }
        if let Some((i, j)) = self.random.choose(&self.inversions) {
            self.a.swap(i, j);
            self.distance += j - i;
        } else {
            for (i, item) in (0..).zip(&mut self.a) {
                *item = (i * i * 31 + self.round * i * 17) % 101;
            }
            self.round += 1;
        }
    }

    fn checksum(&self) -> i64 {
        1000 * self.distance as i64 + (0..).zip(self.a).map(|(i, item)| i * item).sum::<i64>()
    }
}

pub struct Philosophers {
    random: SplitMix64,
    mood: [Mood; Self::N],
    holder: [Option<usize>; Self::N],
    meals: [i64; Self::N],
    /// Kept between steps for its capacity.
    enabled: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Mood {
    Thinking,
    Hungry,
    Eating,
}

impl Philosophers {
    const N: usize = 8;

    pub fn new() -> Self {
        Self {
            random: SplitMix64::new(),
            mood: [Mood::Thinking; Self::N],
            holder: [None; Self::N],
            meals: [0; Self::N],
            enabled: Vec::new(),
        }
    }

    fn right(p: usize) -> usize {
        (p + 1) % Self::N
    }

    fn set_forks(&mut self, p: usize, holder: Option<usize>) {
        self.holder[p] = holder;
        self.holder[Self::right(p)] = holder;
    }
}

impl Yardstick for Philosophers {
    fn step(&mut self) {
        // A mood enables one action at most, so a philosopher stands for a binding.
        self.enabled.clear();
        self.enabled.extend((0..Self::N).filter(|&p| {
            self.mood[p] != Mood::Hungry
                || (self.holder[p].is_none() && self.holder[Self::right(p)].is_none())
        }));
        let Some(p) = self.random.choose(&self.enabled) else { return };
        self.mood[p] = match self.mood[p] {
            Mood::Thinking => Mood::Hungry,
            Mood::Hungry => {
                self.set_forks(p, Some(p));
                self.meals[p] += 1;
                Mood::Eating
            }
            Mood::Eating => {
                self.set_forks(p, None);
                Mood::Thinking
            }
        };
        for p in (0..Self::N).filter(|&p| self.mood[p] == Mood::Eating) {
            assert!(self.mood[Self::right(p)] != Mood::Eating);
            assert!(self.holder[p] == Some(p) && self.holder[Self::right(p)] == Some(p));
        }
    }

    fn checksum(&self) -> i64 {
        (1..).zip(self.meals).map(|(seat, meals)| seat * seat * meals).sum()
    }
}
