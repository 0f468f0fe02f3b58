//! The memory that native code sees: a few kinds of flat arrays.

use rasm_semantics::FunctionId;

use super::Operand;
use crate::layout::Element;

/// The element at `index + offset`. The plan has proved or checked that there is one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Address {
    /// Where it is.
    pub array: Array,
    /// The part of its position that varies.
    pub index: Operand,
    /// The rest.
    pub offset: i64,
}

/// An array, as the code expects to find it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Array {
    /// Which one.
    pub area: Area,
    /// The type of its elements.
    pub element: Element,
    /// It has at least this many. One of a sparse function also has whatever its rows need.
    pub len: usize,
    /// The least and the greatest integer in it.
    pub bounds: (i64, i64),
}

/// Names an array. No array moves or changes its length while native code runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Area {
    /// The nullary functions. Only the step loop writes here, between two steps.
    Words,
    /// The payloads of a function's cells.
    Payloads(FunctionId),
    /// The tags of a function's cells.
    Tags(FunctionId),
    /// The words of each row's key.
    Keys(FunctionId),
    /// See [`Register`].
    Registers,
    /// The literals that were left open.
    Literals,
    /// What an exported routine is given.
    Arguments,
    /// [`Area::Words`] in the next state.
    NextWords,
    /// See [`Status`].
    Status,
    /// [`Area::Payloads`] in the next state.
    NextPayloads(FunctionId),
    /// [`Area::Tags`] in the next state.
    NextTags(FunctionId),
    /// Two bits for each cell: whether it was assigned, and whether it has shared updates.
    Marks(FunctionId),
    /// The positions of the words of [`Area::Marks`] that are not zero.
    Touched(FunctionId),
}

/// A word of [`Area::Registers`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Register {
    /// The steps that are still to be taken.
    Steps,
    /// The work that may be done before [`Helper::Refuel`](super::Helper::Refuel) is due.
    Fuel,
    /// What the fuel is when a step begins.
    FullFuel,
    /// The rounds that a `while` may take.
    Rounds,
    /// The number of handles.
    Held,
    /// Not zero if the runtime has to finish this step.
    Dirty,
    /// How deeply calls may nest from here.
    Depth,
    /// The lowest address that the stack may reach.
    StackLimit,
    /// The payload that a helper or a routine has just given.
    Payload,
    /// The first of a few words that count down to the next offer of a loop to
    /// [`Helper::Spread`](super::Helper::Spread).
    Patience,
}

/// One of the words of [`Area::Status`] that each function has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// The marks of a nullary function; the length of [`Area::Touched`]; or 1 if the second buffer
    /// is in use. A step finds it zero.
    Written,
    /// 1 while the second buffer agrees with the first wherever the program does not write.
    InStep,
}

impl Register {
    /// The number of words from [`Register::Patience`] on. Loops share them.
    pub const PATIENCES: usize = 8;
    /// The length of [`Area::Registers`].
    pub const COUNT: usize = Self::Patience as usize + Self::PATIENCES;
}

impl Status {
    /// The position of this word for `function`.
    pub const fn of(self, function: FunctionId) -> usize {
        2 * function.0 as usize + self as usize
    }
}

impl Area {
    /// The cells that one word of [`Area::Marks`] covers.
    pub const CELLS_PER_MARK: usize = 32;

    /// Whether it stays the same throughout a step.
    pub fn is_constant(self) -> bool {
        use Area::*;
        matches!(self, Words | Payloads(_) | Tags(_) | Keys(_) | Literals | Arguments)
    }

    /// Whether it holds pending updates.
    pub fn is_pending(self) -> bool {
        !self.is_constant() && self != Self::Registers
    }

    /// The function that it belongs to, if to one alone.
    pub fn function(self) -> Option<FunctionId> {
        use Area::*;
        match self {
            Payloads(f) | Tags(f) | Keys(f) | NextPayloads(f) | NextTags(f) | Marks(f)
            | Touched(f) => Some(f),
            Words | Registers | Literals | Arguments | NextWords | Status => None,
        }
    }

    /// A small number of its own, which no rewrite changes.
    pub fn slot(self) -> usize {
        let (function, part) = match self {
            Self::Words => return 0,
            Self::Registers => return 1,
            Self::Literals => return 2,
            Self::Arguments => return 3,
            Self::NextWords => return 4,
            Self::Status => return 5,
            Self::Payloads(function) => (function, 0),
            Self::Tags(function) => (function, 1),
            Self::Keys(function) => (function, 2),
            Self::NextPayloads(function) => (function, 3),
            Self::NextTags(function) => (function, 4),
            Self::Marks(function) => (function, 5),
            Self::Touched(function) => (function, 6),
        };
        7 * (function.index() + 1) + part
    }
}

impl Address {
    /// The word at a fixed position of an array of 64-bit integers.
    pub fn word(area: Area, position: usize) -> Self {
        let bounds = Element::I64.bounds();
        let array = Array { area, element: Element::I64, len: position + 1, bounds };
        Self { array, index: Operand::ZERO, offset: position as i64 }
    }
}

impl Array {
    /// The second buffer of an array of the state.
    #[must_use]
    pub fn next(self) -> Self {
        let area = match self.area {
            Area::Words => Area::NextWords,
            Area::Payloads(function) => Area::NextPayloads(function),
            Area::Tags(function) => Area::NextTags(function),
            other => other,
        };
        Self { area, ..self }
    }

    /// Its element at `index`.
    pub fn at(self, index: Operand) -> Address {
        Address { array: self, index, offset: 0 }
    }
}

impl From<Register> for Address {
    fn from(register: Register) -> Self {
        Self::word(Area::Registers, register as usize)
    }
}
