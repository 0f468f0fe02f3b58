//! A location with a value.

use rasm::{Entry, Machine, Symbol, Value};
use rasm_syntax::serial::Renaming;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// An input, or what a step made of a location. In JSON it is `["f", [1, 2], 3]`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assignment {
    pub function: Symbol,
    pub arguments: Vec<Value>,
    pub value: Value,
}

impl Assignment {
    /// Sets a monitored location for the steps to come.
    pub fn apply(&self, machine: &mut Machine) -> Result<(), rasm::Error> {
        machine.set(&self.function.name(), &self.arguments, self.value.clone())
    }

    /// Gives its names their normal form.
    pub fn rename(&mut self, renaming: &Renaming) {
        self.function = Symbol::new(renaming.name(&self.function.name()));
        for value in self.arguments.iter_mut().chain([&mut self.value]) {
            *value = renaming.value(value);
        }
    }

    /// `f(1, 2)`
    pub fn location(&self) -> String {
        let name = self.function.name();
        let arguments: Vec<String> = self.arguments.iter().map(Value::to_string).collect();
        if arguments.is_empty() { name.into() } else { format!("{name}({})", arguments.join(", ")) }
    }
}

impl From<Entry> for Assignment {
    fn from(Entry { function, arguments, value, .. }: Entry) -> Self {
        Self { function, arguments, value }
    }
}

impl Serialize for Assignment {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (self.function.name(), &self.arguments, &self.value).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Assignment {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (function, arguments, value): (String, _, _) = Deserialize::deserialize(deserializer)?;
        Ok(Self { function: Symbol::new(&function), arguments, value })
    }
}
