//! Machines without types. Rust has the types that their authors had in mind.

use std::collections::VecDeque;

use super::Yardstick;
use super::random::Noise;

pub struct Statechart {
    noise: Noise,
    door: usize,
    timer: i64,
    visits: [i64; 4],
}

impl Statechart {
    const CLOSED: usize = 0;
    const OPENING: usize = 1;
    const OPEN: usize = 2;
    const CLOSING: usize = 3;

    pub fn new() -> Self {
        Self { noise: Noise::new(), door: Self::CLOSED, timer: 0, visits: [0; 4] }
    }
}

impl Yardstick for Statechart {
    fn step(&mut self) {
        let event = self.noise.advance() / 65536 % 8;
        let is_button = event < 2;
        let is_obstacle = event == 2;
        let next = match self.door {
            Self::CLOSED if is_button => Self::OPENING,
            Self::CLOSED => return,
            Self::OPENING if self.timer >= 3 => Self::OPEN,
            Self::OPEN if is_button || self.timer >= 9 => Self::CLOSING,
            Self::CLOSING if is_obstacle => Self::OPENING,
            Self::CLOSING if self.timer >= 3 => Self::CLOSED,
            _ => {
                self.timer += 1;
                return;
            }
        };
        self.door = next;
        self.timer = 0;
        self.visits[next] += 1;
    }

    fn checksum(&self) -> i64 {
        let [closed, opening, open, closing] = self.visits;
        closed + 3 * opening + 7 * open + 11 * closing
    }
}

pub struct Bank {
    noise: Noise,
    inbox: VecDeque<Request>,
    balance: [i64; Self::ACCOUNTS],
    refused: i64,
    audited: usize,
}

enum Request {
    Audit,
    Close { account: usize },
    Deposit { account: usize, amount: i64 },
    Transfer { from: usize, to: usize, amount: i64 },
}

impl Bank {
    const ACCOUNTS: usize = 50;

    pub fn new() -> Self {
        Self {
            noise: Noise::new(),
            inbox: VecDeque::new(),
            balance: [100; Self::ACCOUNTS],
            refused: 0,
            audited: 0,
        }
    }

    fn serve(&mut self, request: Request) {
        match request {
            Request::Audit => self.audited += self.balance.iter().filter(|&&sum| sum < 50).count(),
            Request::Close { account } => self.balance[account] = 0,
            Request::Deposit { account, amount } => self.balance[account] += amount,
            Request::Transfer { from, to, amount } if self.balance[from] >= amount => {
                self.balance[from] -= amount;
                self.balance[to] += amount;
            }
            Request::Transfer { .. } => self.refused += 1,
        }
    }
}

impl Yardstick for Bank {
    fn step(&mut self) {
        if self.inbox.len() >= 8
            && let Some(request) = self.inbox.pop_front()
        {
            self.serve(request);
        }
        let noise = self.noise.advance() as usize;
        let account = noise / 256 % Self::ACCOUNTS;
        let amount = (noise / 16 % 90) as i64;
        self.inbox.push_back(match noise / 65536 % 32 {
            0 => Request::Audit,
            1..3 => Request::Close { account },
            3..12 => Request::Deposit { account, amount },
            kind => {
                Request::Transfer { from: account, to: (account + kind) % Self::ACCOUNTS, amount }
            }
        });
    }

    fn checksum(&self) -> i64 {
        let balances: i64 = (0..).zip(self.balance).map(|(account, sum)| account * sum).sum();
        self.audited as i64 + 1000 * self.refused + balances
    }
}

/// The options are numbered in the order of their names, which is the order that breaks ties.
pub struct Ballots {
    noise: Noise,
    proxy: Vec<Option<usize>>,
    opinion: Vec<usize>,
    wins: [i64; 4],
    margins: i64,
}

impl Ballots {
    const VOTERS: usize = 200;
    const SAVE: usize = 2;

    pub fn new() -> Self {
        Self {
            noise: Noise::new(),
            proxy: vec![None; Self::VOTERS],
            opinion: vec![Self::SAVE; Self::VOTERS],
            wins: [0; 4],
            margins: 0,
        }
    }

    fn vote(&self, voter: usize) -> usize {
        match self.proxy[voter] {
            Some(proxy) => self.vote(proxy),
            None => self.opinion[voter],
        }
    }
}

impl Yardstick for Ballots {
    fn step(&mut self) {
        let mut tally = [0; 4];
        for voter in 0..Self::VOTERS {
            tally[self.vote(voter)] += 1;
        }
        let (most, winner) = tally.into_iter().zip(0..).max().expect("there are options");
        let fewest = tally.into_iter().min().expect("there are options");
        self.wins[winner] += 1;
        self.margins += most - fewest;

        let noise = self.noise.advance() as usize;
        let voter = noise / 65536 % Self::VOTERS;
        let n = noise / 256;
        if voter > 0 && !n.is_multiple_of(3) {
            self.proxy[voter] = Some(n % voter);
        } else {
            self.proxy[voter] = None;
            self.opinion[voter] = n % 4;
        }
    }

    fn checksum(&self) -> i64 {
        let [build, repair, save, sell] = self.wins;
        self.margins + 1000 * (build + 3 * repair + 7 * save + 11 * sell)
    }
}
