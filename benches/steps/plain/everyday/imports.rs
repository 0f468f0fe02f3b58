//! Machines that `import`. A node is an index, a key, or a record that is moved about.

use std::collections::BTreeSet;

use super::Yardstick;
use super::random::Noise;

pub struct SearchTree {
    noise: Noise,
    here: usize,
    /// The key and the children of each node. The first is the root.
    nodes: Vec<(i64, [Option<usize>; 2])>,
    hits: i64,
}

impl SearchTree {
    pub fn new() -> Self {
        Self { noise: Noise::new(), here: 0, nodes: Vec::new(), hits: 0 }
    }
}

impl Yardstick for SearchTree {
    fn step(&mut self) {
        let wanted = self.noise.get() / 65536 % 5000;
        let Some(&(key, children)) = self.nodes.get(self.here) else {
            self.nodes.push((2500, [None; 2]));
            return;
        };
        let side = usize::from(wanted < key);
        if key == wanted {
            self.hits += 1;
        } else if let Some(child) = children[side] {
            self.here = child;
            return;
        } else {
            self.nodes[self.here].1[side] = Some(self.nodes.len());
            self.nodes.push((wanted, [None; 2]));
        }
        self.noise.advance();
        self.here = 0;
    }

    fn checksum(&self) -> i64 {
        // The machine does not count the root.
        10_000 * self.hits + self.nodes.len() as i64 - 1
    }
}

pub struct Orders {
    noise: Noise,
    now: i64,
    orders: Vec<Order>,
    revenue: i64,
}

struct Order {
    stage: Stage,
    due: i64,
    amount: i64,
}

enum Stage {
    Placed,
    Packed,
    Shipped,
}

impl Orders {
    pub fn new() -> Self {
        Self { noise: Noise::new(), now: 0, orders: Vec::new(), revenue: 0 }
    }
}

impl Yardstick for Orders {
    fn step(&mut self) {
        let noise = self.noise.advance();
        let now = self.now;
        self.now += 1;
        self.orders.retain_mut(|order| {
            if order.due > now {
                return true;
            }
            match order.stage {
                Stage::Placed => {
                    order.stage = Stage::Packed;
                    order.due = now + 1 + order.amount / 4;
                }
                Stage::Packed => {
                    order.stage = Stage::Shipped;
                    order.due = now + 30;
                }
                Stage::Shipped => {
                    self.revenue += order.amount;
                    return false;
                }
            }
            true
        });
        if noise / 65536 % 4 != 0 {
            let due = now + 1 + noise / 256 % 40;
            self.orders.push(Order { stage: Stage::Placed, due, amount: 1 + noise / 4096 % 100 });
        }
    }

    fn checksum(&self) -> i64 {
        1000 * self.revenue + self.orders.len() as i64
    }
}

pub struct Allocator {
    noise: Noise,
    free: BTreeSet<usize>,
    owner: [Option<u64>; Self::PAGES],
    /// The pages of each lease, from the oldest.
    leases: Vec<Vec<usize>>,
    next_lease: u64,
    placed: usize,
}

impl Allocator {
    const PAGES: usize = 64;

    pub fn new() -> Self {
        Self {
            noise: Noise::new(),
            free: (0..Self::PAGES).collect(),
            owner: [None; Self::PAGES],
            leases: Vec::new(),
            next_lease: 0,
            placed: 0,
        }
    }
}

impl Yardstick for Allocator {
    fn step(&mut self) {
        let noise = self.noise.advance() as usize;
        let wanted = 1 + noise / 65536 % 6;
        if wanted <= self.free.len() {
            let pages: Vec<usize> = (0..wanted).map_while(|_| self.free.pop_first()).collect();
            for &page in &pages {
                self.owner[page] = Some(self.next_lease);
                self.placed += page;
            }
            self.leases.push(pages);
            self.next_lease += 1;
        } else {
            for page in self.leases.remove(noise / 256 % self.leases.len()) {
                self.owner[page] = None;
                self.free.insert(page);
            }
        }
        assert!((0..Self::PAGES).all(|p| self.free.contains(&p) == self.owner[p].is_none()));
        assert_eq!(self.free.len() + self.leases.iter().map(Vec::len).sum::<usize>(), Self::PAGES);
    }

    fn checksum(&self) -> i64 {
        (100 * self.placed + self.free.len()) as i64
    }
}
