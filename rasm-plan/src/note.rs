//! What became of each loop, and what was left to the interpreter.

use rasm_semantics::FunctionId;
use rasm_syntax::Tree;

use crate::layout::Element;

/// What became of one generator of a `forall`, a comprehension or a quantifier.
#[derive(Clone, Debug)]
pub struct Note {
    /// The rule or term that it belongs to.
    pub source: Tree,
    /// The variables that it binds, as written.
    pub variables: String,
    /// How it finds their values.
    pub enumeration: Enumeration,
    /// Whether its borders were split off.
    pub is_peeled: bool,
    /// Whether it has changed places with the loop around it.
    pub is_interchanged: bool,
    /// Whether it is offered to several threads.
    pub is_spread: bool,
    /// The type of its lanes, or why it has none. Nothing, if no loop was left of it.
    pub vectors: Option<Result<Element, Obstacle>>,
}

/// A term or a rule that native code has the interpreter evaluate.
#[derive(Clone, Debug)]
pub struct Fallback {
    /// The term or the rule.
    pub source: Tree,
    /// Why.
    pub cause: FallbackCause,
}

/// Why a part is interpreted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FallbackCause {
    /// It has too many operands.
    ManyOperands,
    /// It applies a function whose name is computed.
    ComputedName,
    /// It raises a tree, which is interpreted until it has been raised often.
    Raise,
    /// It is a sequence that raises a rule, or updates a node or a computed name.
    ReflectiveSequence,
    /// It is a sequence that updates this function, which goes through the update multiset.
    DeferredSequence(FunctionId),
    /// It is a sequence or a call in a raised tree.
    InRaisedTree,
    /// Its loops nest too deeply, so the interpreter takes every step that gets there.
    DeepLoops,
}

/// How a generator finds its values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Enumeration {
    /// They are so few that each has code of its own.
    Unrolled,
    /// By counting.
    Range,
    /// From the bits of a mask.
    Bits,
    /// From a collection.
    Elements,
    /// From those elements of a collection that have the bound parts.
    Matches,
    /// From the rows of a sparse function.
    Rows {
        /// The function.
        function: FunctionId,
        /// Whether an index finds those with the bound arguments.
        is_indexed: bool,
        /// Whether they are sorted first, since their order can be told.
        is_sorted: bool,
        /// Whether they stand in for the domains that the guard names.
        is_join: bool,
    },
}

/// Why a loop was not vectorised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// It has a loop within it.
    InnerLoop,
    /// It calls a routine or the runtime.
    Call,
    /// It may end before its last iteration.
    EarlyExit,
    /// The pass was left out.
    Disabled,
    /// It is shorter than a vector.
    Short,
    /// It cannot be shown to keep within its arrays.
    Unbounded,
    /// An iteration needs the result of another.
    Dependence,
    /// It has a branch that cannot become a select.
    Branch,
    /// It has an operation that vectors lack.
    Operation,
    /// It has a product that may overflow.
    Overflow,
    /// Its addresses are not consecutive.
    Scattered,
}
