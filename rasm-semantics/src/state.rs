//! What the interpreter reads, and what it yields.

use rasm_syntax::{Tree, Value};
use smallvec::SmallVec;

use crate::{FunctionId, Operator};

/// The arguments of a location, or the operands of a shared update.
pub type Arguments = SmallVec<[Value; 2]>;

/// A state, however it is stored.
pub trait State {
    /// The value of a location. The caller has checked that each argument is of its parameter's
    /// type, and that none is `undef`.
    fn read(&self, function: FunctionId, arguments: &[Value]) -> Value;

    /// The value that the locations of `function` have unless they are [`stored`](Self::stored), or
    /// `None` if every domain is finite and there is no such value.
    fn background(&self, function: FunctionId) -> Option<Value>;

    /// The arguments of every location that differs from the [`background`](Self::background), and
    /// perhaps of others, in any order but each once. Only those that agree with each `Some` of
    /// `pattern` are given.
    fn stored(&self, function: FunctionId, pattern: &[Option<Value>]) -> Vec<Arguments>;
}

/// A function with its arguments.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Location {
    /// A controlled function.
    pub function: FunctionId,
    /// Its arguments. Whether they are in its domain is checked with the stored types.
    pub arguments: Arguments,
}

/// A member of an update multiset.
#[derive(Clone, Debug)]
pub struct Update {
    /// The location that is updated, or that holds the tree whose node is.
    pub location: Location,
    /// The path from the root of that tree to the node. Empty for the location as a whole.
    pub path: Box<[usize]>,
    /// What is done there.
    pub action: Action,
    /// The rule that yielded it.
    pub source: Tree,
}

/// What an [`Update`] does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    /// Gives the location this value.
    Assign(Value),
    /// Gives it `op(old, operands…)`.
    Shared(Operator, Arguments),
}

/// A member of an update set: a whole location, and its value in the next state.
#[derive(Clone, Debug)]
pub struct Change {
    /// The location.
    pub location: Location,
    /// Its new value, which may equal the old one.
    pub value: Value,
    /// The rule of the first update that went into it.
    pub source: Tree,
}
