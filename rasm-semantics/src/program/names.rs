//! The functions of a program by name.

use std::sync::Arc;

use hashbrown::HashMap;
use rasm_syntax::Symbol;

use super::FunctionId;

/// A map to which a rewrite can add a name without copying the others.
#[derive(Clone, Debug, Default)]
pub struct Names {
    /// Those that were added while nothing shared the map, as all of the first program are.
    first: Arc<HashMap<Symbol, FunctionId>>,
    later: imbl::HashMap<Symbol, FunctionId>,
}

impl Names {
    /// The function called `name`.
    #[inline]
    pub fn get(&self, name: &Symbol) -> Option<&FunctionId> {
        self.first.get(name).or_else(|| self.later.get(name))
    }

    /// Whether a function is called `name`.
    pub fn contains_key(&self, name: &Symbol) -> bool {
        self.get(name).is_some()
    }

    /// Each name with its function, in no order.
    pub fn iter(&self) -> impl Iterator<Item = (&Symbol, &FunctionId)> {
        self.first.iter().chain(&self.later)
    }

    /// Each name, in no order.
    pub fn keys(&self) -> impl Iterator<Item = &Symbol> {
        self.iter().map(|(name, _)| name)
    }

    pub(crate) fn insert(&mut self, name: Symbol, function: FunctionId) {
        match Arc::get_mut(&mut self.first) {
            Some(first) => first.insert(name, function),
            None => self.later.insert(name, function),
        };
    }
}
