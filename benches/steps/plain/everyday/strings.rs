//! Strings as keys, and strings that are built.

use std::collections::{HashMap, HashSet};

use super::Yardstick;
use super::random::Noise;

pub struct Limiter {
    users: Vec<String>,
    noise: Noise,
    now: i64,
    /// The tokens of each user, and the time at which they were counted.
    bucket: HashMap<String, (i64, i64)>,
    banned: HashSet<String>,
    served: i64,
}

impl Limiter {
    pub fn new() -> Self {
        Self {
            users: (0..2000).map(|i| format!("user-{i}")).collect(),
            noise: Noise::new(),
            now: 0,
            bucket: HashMap::new(),
            banned: HashSet::new(),
            served: 0,
        }
    }
}

impl Yardstick for Limiter {
    fn step(&mut self) {
        let user = &self.users[(self.noise.advance() / 65536 % 2000) as usize];
        let now = self.now;
        self.now += 1;
        if self.banned.contains(user) {
            if now % 4 == 0 {
                self.banned.remove(user);
            }
            return;
        }
        // `entry` alone would clone the name of a user who is already there.
        let bucket = match self.bucket.get_mut(user) {
            Some(bucket) => bucket,
            None => self.bucket.entry(user.clone()).or_insert((4, 0)),
        };
        let tokens = (bucket.0 + (now - bucket.1) / 3000).min(4);
        if tokens > 0 {
            *bucket = (tokens - 1, now);
            self.served += 1;
        } else {
            self.banned.insert(user.clone());
        }
    }

    fn checksum(&self) -> i64 {
        1000 * self.served + self.banned.len() as i64
    }
}

pub struct Bigrams {
    noise: Noise,
    previous: &'static str,
    follows: HashMap<(&'static str, &'static str), i64>,
    likeliest: HashMap<&'static str, &'static str>,
    guessed: i64,
}

impl Bigrams {
    #[rustfmt::skip]
    const WORDS: [&str; 20] = [
        "the", "of", "and", "to", "in", "is", "that", "state", "rule", "step", "update", "value",
        "machine", "function", "location", "program", "abstract", "parallel", "signature",
        "reflective",
    ];

    pub fn new() -> Self {
        Self {
            noise: Noise::new(),
            previous: "the",
            follows: HashMap::new(),
            likeliest: HashMap::new(),
            guessed: 0,
        }
    }
}

impl Yardstick for Bigrams {
    fn step(&mut self) {
        let noise = self.noise.advance() as usize;
        let word = Self::WORDS[(noise / 65536 % 20).min(noise / 256 % 20)];
        let count = self.follows.entry((self.previous, word)).or_default();
        let earlier = *count;
        *count += 1;
        let likeliest = self.likeliest.entry(self.previous).or_default();
        if *likeliest == word {
            self.guessed += 1;
        } else if earlier >= self.follows.get(&(self.previous, likeliest)).copied().unwrap_or(0) {
            *likeliest = word;
        }
        self.previous = word;
    }

    fn checksum(&self) -> i64 {
        let letters = self.follows.iter().map(|((_, word), count)| word.len() as i64 * count);
        1000 * self.guessed + letters.sum::<i64>()
    }
}

pub struct Access {
    noise: Noise,
    now: i64,
    /// A user, a path and an action.
    may: HashSet<(&'static str, String, &'static str)>,
    allowed: i64,
    denied: HashMap<&'static str, i64>,
}

impl Access {
    const USERS: [&str; 8] =
        ["ada", "alan", "barbara", "donald", "edsger", "grace", "niklaus", "tony"];
    const ACTIONS: [&str; 3] = ["read", "write", "delete"];

    pub fn new() -> Self {
        Self {
            noise: Noise::new(),
            now: 0,
            may: HashSet::new(),
            allowed: 0,
            denied: HashMap::new(),
        }
    }
}

impl Yardstick for Access {
    fn step(&mut self) {
        let noise = self.noise.advance() as usize;
        let user = Self::USERS[noise / 65536 % 8];
        let path = format!("/projects/{}", noise / 256 % 250);
        let mut request = (user, path, Self::ACTIONS[noise / 524288 % 3]);
        if self.now % 3 == 0 {
            self.may.insert(request);
        } else if self.now % 16 == 1 {
            for action in Self::ACTIONS {
                request.2 = action;
                self.may.remove(&request);
            }
        } else if self.may.contains(&request) {
            self.allowed += 1;
        } else {
            *self.denied.entry(user).or_default() += 1;
        }
        self.now += 1;
    }

    fn checksum(&self) -> i64 {
        let denied = self.denied.iter().map(|(user, count)| user.len() as i64 * count);
        100_000 * self.allowed + denied.sum::<i64>()
    }
}

pub struct Lexer {
    noise: Noise,
    word: String,
    names: HashMap<String, usize>,
    keywords: i64,
    repeats: i64,
}

impl Lexer {
    const ALPHABET: [char; 8] = ['d', 'e', 'f', 'i', 'n', 'o', ' ', ' '];

    pub fn new() -> Self {
        Self {
            noise: Noise::new(),
            word: String::new(),
            names: HashMap::new(),
            keywords: 0,
            repeats: 0,
        }
    }
}

impl Yardstick for Lexer {
    fn step(&mut self) {
        let letter = Self::ALPHABET[self.noise.advance() as usize / 65536 % 8];
        if letter != ' ' {
            self.word.push(letter);
        } else if !self.word.is_empty() {
            if matches!(self.word.as_str(), "do" | "end" | "if" | "in" | "of") {
                self.keywords += 1;
            } else if let Some(count) = self.names.get_mut(&self.word) {
                *count += 1;
                self.repeats += 1;
            } else {
                self.names.insert(self.word.clone(), 1);
            }
            self.word.clear();
        }
    }

    fn checksum(&self) -> i64 {
        1_000_000 * self.keywords + 100 * self.repeats + self.names.len() as i64
    }
}
