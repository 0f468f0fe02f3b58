//! Counts of what trials came upon.

use std::collections::BTreeMap;
use std::fmt;

/// How often each thing happened, by name. It shows whether trials reach what they are meant to.
#[derive(Clone, Debug, Default)]
pub struct Census(BTreeMap<String, u64>);

impl Census {
    /// How often `name` happened.
    pub fn get(&self, name: &str) -> u64 {
        self.0.get(name).copied().unwrap_or(0)
    }

    /// Counts `name` so many times more.
    pub fn add(&mut self, name: impl Into<String>, times: u64) {
        if times > 0 {
            *self.0.entry(name.into()).or_default() += times;
        }
    }
}

impl fmt::Display for Census {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|(name, count)| writeln!(f, "{count:>10}  {name}"))
    }
}
