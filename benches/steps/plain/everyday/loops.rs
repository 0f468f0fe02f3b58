//! Sequential algorithms within one step. Each is written out, where the standard library has its
//! own, so that both sides do the same work.

use super::Yardstick;
use super::random::Noise;

pub struct Sorting {
    round: i64,
    a: Vec<i64>,
    total: i64,
}

impl Sorting {
    const N: usize = 200;

    pub fn new() -> Self {
        Self { round: 0, a: vec![0; Self::N], total: 0 }
    }
}

impl Yardstick for Sorting {
    fn step(&mut self) {
        for k in 0..Self::N as i64 {
            self.a[k as usize] = (k * k * 31 + self.round * k * 17).rem_euclid(1009);
        }
        for i in 1..Self::N {
            let mut j = i;
            while j > 0 && self.a[j - 1] > self.a[j] {
                self.a.swap(j - 1, j);
                j -= 1;
            }
        }
        self.total += self.a[Self::N / 2];
        self.round += 1;
    }

    fn checksum(&self) -> i64 {
        self.total
    }
}

pub struct UnionFind {
    noise: Noise,
    up: Vec<usize>,
    weight: Vec<usize>,
    components: usize,
}

impl UnionFind {
    const N: usize = 10_000;

    pub fn new() -> Self {
        Self {
            noise: Noise::new(),
            up: (0..Self::N).collect(),
            weight: vec![1; Self::N],
            components: Self::N,
        }
    }

    fn find(&mut self, mut v: usize) -> usize {
        while self.up[v] != v {
            self.up[v] = self.up[self.up[v]];
            v = self.up[v];
        }
        v
    }

    fn link(&mut self, small: usize, large: usize) {
        self.up[small] = large;
        self.weight[large] += self.weight[small];
        self.components -= 1;
    }
}

impl Yardstick for UnionFind {
    fn step(&mut self) {
        let noise = self.noise.advance() as usize;
        let a = self.find(noise / 65536 % Self::N);
        let b = self.find(noise / 16 % Self::N);
        if a != b {
            if self.weight[a] < self.weight[b] { self.link(a, b) } else { self.link(b, a) }
        }
    }

    fn checksum(&self) -> i64 {
        (100_000 * self.components + self.up.iter().sum::<usize>()) as i64
    }
}

pub struct Heap {
    noise: Noise,
    items: Vec<i64>,
    total: i64,
}

impl Heap {
    const N: usize = 1024;

    pub fn new() -> Self {
        Self { noise: Noise::new(), items: Vec::with_capacity(Self::N), total: 0 }
    }

    fn push(&mut self, item: i64) {
        let items = &mut self.items;
        let mut i = items.len();
        items.push(item);
        while i > 0 && items[(i - 1) / 2] > items[i] {
            items.swap(i, (i - 1) / 2);
            i = (i - 1) / 2;
        }
    }

    fn pop(&mut self) -> i64 {
        let items = &mut self.items;
        let least = items.swap_remove(0);
        let mut i = 0;
        loop {
            let left = 2 * i + 1;
            let child = left + usize::from(left + 1 < items.len() && items[left + 1] < items[left]);
            if child >= items.len() || items[child] >= items[i] {
                return least;
            }
            items.swap(i, child);
            i = child;
        }
    }
}

impl Yardstick for Heap {
    fn step(&mut self) {
        let noise = self.noise.advance();
        if self.items.is_empty() || (self.items.len() < Self::N && noise / 65536 % 8 < 5) {
            self.push(noise / 256 % 10_000);
        } else {
            self.total += self.pop();
        }
    }

    fn checksum(&self) -> i64 {
        self.total + self.items.len() as i64
    }
}

pub struct MoveToFront {
    noise: Noise,
    head: usize,
    link: Vec<Option<usize>>,
    key: Vec<i64>,
    cost: i64,
}

impl MoveToFront {
    const N: usize = 128;

    pub fn new() -> Self {
        Self {
            noise: Noise::new(),
            head: 0,
            link: (1..Self::N).map(Some).chain([None]).collect(),
            key: (0..Self::N as i64).map(|cell| cell * 37 % 131).collect(),
            cost: 0,
        }
    }
}

impl Yardstick for MoveToFront {
    fn step(&mut self) {
        let noise = self.noise.advance();
        let wanted = (noise / 65536 % 131).min(noise / 256 % 131);
        let mut before = None;
        let mut cursor = Some(self.head);
        while let Some(cell) = cursor.filter(|&cell| self.key[cell] != wanted) {
            before = cursor;
            cursor = self.link[cell];
            self.cost += 1;
        }
        if let Some((before, found)) = before.zip(cursor) {
            self.link[before] = self.link[found];
            self.link[found] = Some(self.head);
            self.head = found;
        }
    }

    fn checksum(&self) -> i64 {
        1000 * self.cost + self.head as i64
    }
}

pub struct Bisection {
    table: Vec<i64>,
    round: i64,
    found: i64,
    ranks: usize,
}

impl Bisection {
    pub fn new() -> Self {
        let table = (0..10_000).map(|i| 3 * i + i * i / 1000).collect();
        Self { table, round: 0, found: 0, ranks: 0 }
    }
}

impl Yardstick for Bisection {
    fn step(&mut self) {
        for client in 0..32 {
            let wanted = (self.round * 7919 + client * 104_729) % 130_000;
            let mut low = 0;
            let mut high = self.table.len();
            while low < high {
                let middle = (low + high) / 2;
                if self.table[middle] < wanted { low = middle + 1 } else { high = middle }
            }
            self.ranks += low;
            self.found += i64::from(self.table.get(low) == Some(&wanted));
        }
        self.round += 1;
    }

    fn checksum(&self) -> i64 {
        1_000_000 * self.found + self.ranks as i64
    }
}

pub struct DepthFirst {
    successors: Vec<Vec<usize>>,
    start: usize,
    stack: Vec<usize>,
    seen: Vec<bool>,
    order: usize,
}

impl DepthFirst {
    const N: usize = 300;

    pub fn new() -> Self {
        let successors = |v| {
            // The machine finds them in a set, so they come ascending and once each.
            let mut successors: Vec<usize> = (2..5).map(|k| (v * k + k * k) % Self::N).collect();
            successors.sort_unstable();
            successors.dedup();
            successors
        };
        Self {
            successors: (0..Self::N).map(successors).collect(),
            start: 0,
            stack: Vec::new(),
            seen: vec![false; Self::N],
            order: 0,
        }
    }
}

impl Yardstick for DepthFirst {
    fn step(&mut self) {
        self.seen.fill(false);
        self.stack.push(self.start);
        while let Some(v) = self.stack.pop() {
            if !self.seen[v] {
                self.stack.extend(self.successors[v].iter().filter(|&&w| !self.seen[w]));
                self.seen[v] = true;
                self.order = (31 * self.order + v) % 1_000_003;
            }
        }
        self.start = (self.start + 7) % Self::N;
    }

    fn checksum(&self) -> i64 {
        self.order as i64
    }
}
