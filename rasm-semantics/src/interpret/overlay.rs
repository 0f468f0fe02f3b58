//! A state as the earlier parts of a `seq` have left it.

use hashbrown::HashMap;
use rasm_syntax::Value;

use crate::{Arguments, FunctionId, Location, State};

/// A state with some locations written over.
pub(super) struct Overlay<'a> {
    base: &'a dyn State,
    /// By function. It is empty until the first write.
    written: Vec<HashMap<Arguments, Value>>,
}

impl<'a> Overlay<'a> {
    pub fn new(base: &'a dyn State) -> Self {
        Self { base, written: Vec::new() }
    }

    /// The value that was written over a location.
    #[inline]
    pub fn written(&self, function: FunctionId, arguments: &[Value]) -> Option<&Value> {
        self.written.get(function.index())?.get(arguments)
    }

    /// Writes over a location or, with `None`, uncovers it. Gives what was written there before.
    pub fn replace(&mut self, location: &Location, value: Option<Value>) -> Option<Value> {
        let index = location.function.index();
        if self.written.len() <= index {
            self.written.resize_with(index + 1, HashMap::new);
        }
        match value {
            Some(value) => self.written[index].insert(location.arguments.clone(), value),
            None => self.written[index].remove(&location.arguments),
        }
    }

    pub fn uncover_all(&mut self) {
        self.written.clear();
    }
}

impl State for Overlay<'_> {
    #[inline]
    fn read(&self, function: FunctionId, arguments: &[Value]) -> Value {
        let written = self.written(function, arguments).cloned();
        written.unwrap_or_else(|| self.base.read(function, arguments))
    }

    fn background(&self, function: FunctionId) -> Option<Value> {
        self.base.background(function)
    }

    fn stored(&self, function: FunctionId, pattern: &[Option<Value>]) -> Vec<Arguments> {
        let mut stored = self.base.stored(function, pattern);
        if let Some(written) = self.written.get(function.index()) {
            let background = self.background(function);
            let agrees = |arguments: &Arguments| {
                let mut pairs = pattern.iter().zip(arguments);
                pairs.all(|(known, argument)| known.as_ref().is_none_or(|known| known == argument))
            };
            stored.retain(|arguments| !written.contains_key(arguments));
            for (arguments, value) in written {
                if Some(value) != background.as_ref() && agrees(arguments) {
                    stored.push(arguments.clone());
                }
            }
        }
        stored
    }
}
