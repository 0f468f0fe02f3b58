//! The memory that native code sees: a few kinds of flat arrays.

use rasm_semantics::FunctionId;

use super::Operand;
use crate::layout::{Element, Encoding};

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

/// Names an array. That of a function moves only in a call with [`MOVES_ARRAYS`], and those of the
/// frame in one with [`MOVES_STACKS`]. The log may move in any call that can write.
///
/// [`MOVES_ARRAYS`]: super::Effects::MOVES_ARRAYS
/// [`MOVES_STACKS`]: super::Effects::MOVES_STACKS
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Area {
    /// The scalars.
    Words,
    /// See [`Register`].
    Registers,
    /// The state of the random generator.
    Random,
    /// The literals that were left open.
    Literals,
    /// The word of each [`Constant`](crate::Constant).
    Constants,
    /// What an exported routine is given.
    Arguments,
    /// The pending updates, and what undoes those that have been applied. See [`log`](super::log).
    Log,
    /// See [`Cursor`](super::log::Cursor).
    Cursors,
    /// A stack with the rows of the enumerations under way, and the elements that are being gathered.
    Scratch,
    /// The bindings of the `choose` under way.
    Bindings,
    /// What [`Helper::Spread`](super::Helper::Spread) has recorded.
    Recorded,
    /// One word of each of a function's cells.
    Column(FunctionId, u8),
    /// The words of each row's key.
    Keys(FunctionId),
    /// For each word of a key, the lowest value and the number of values of the keys whose rows
    /// are found by arithmetic. Those rows are in row-major order, from row 1.
    Extents(FunctionId),
    /// [`Area::Column`] in the next state.
    NextColumn(FunctionId, u8),
    /// For each cell, the stamp of its latest record in the log, or 0.
    Latest(FunctionId),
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
    /// The number of temporary objects.
    Temporaries,
    /// The length of [`Area::Scratch`].
    ScratchLength,
    /// The length of [`Area::Bindings`].
    BindingsLength,
    /// Not zero if the step needs [`Helper::EndStep`](super::Helper::EndStep).
    Dirty,
    /// Not zero if the update multiset has an update.
    Deferred,
    /// Not zero if the host asks what the step changes, so that every change has to be logged.
    Observed,
    /// How deeply calls may nest from here.
    Depth,
    /// The lowest address that the stack may reach.
    StackLimit,
    /// The first of a few words that count down to the next offer of a loop to
    /// [`Helper::Spread`](super::Helper::Spread).
    Countdowns,
}

/// The words of [`Area::Scratch`] that a collection has while it is gathered.
pub const CHUNK: usize = 256;

impl Register {
    /// The number of words from [`Register::Countdowns`] on. Loops share them.
    pub const COUNTDOWNS: usize = 8;
    /// The position of the words that a call has just given.
    pub const RESULTS: usize = Self::Countdowns as usize + Self::COUNTDOWNS;
    /// The position of the words in which the routine that takes steps keeps next values of scalars.
    pub const NEXT_VALUES: usize = Self::RESULTS + Encoding::WIDEST;
    /// The position of the words in which interchanged loops keep their partial results.
    pub const PARTIALS: usize = Self::NEXT_VALUES + 128;
    /// The number of those.
    pub const PARTIALS_LEN: usize = 256;
    /// The length of [`Area::Registers`].
    pub const COUNT: usize = Self::PARTIALS + Self::PARTIALS_LEN;
}

impl Area {
    /// Whether an element, once it exists, stays the same while native code runs.
    pub fn is_fixed(self) -> bool {
        use Area::*;
        matches!(self, Literals | Constants | Arguments | Keys(_) | Extents(_))
    }

    /// Whether it holds values of the state.
    pub fn is_state(self) -> bool {
        matches!(self, Self::Words | Self::Column(..))
    }

    /// Whether it stays the same until the next commit.
    pub fn is_constant(self) -> bool {
        self.is_fixed() || self.is_state()
    }

    /// Whether it belongs to the pending writes.
    pub fn is_pending(self) -> bool {
        matches!(self, Self::Log | Self::Cursors | Self::NextColumn(..) | Self::Latest(_))
    }

    /// The function that it belongs to, if to one alone.
    pub fn function(self) -> Option<FunctionId> {
        use Area::*;
        match self {
            Column(f, _) | Keys(f) | Extents(f) | NextColumn(f, _) | Latest(f) => Some(f),
            Words | Registers | Random | Literals | Constants | Arguments | Log | Cursors
            | Scratch | Bindings | Recorded => None,
        }
    }
}

impl Address {
    /// The word at a fixed position of an array of 64-bit integers.
    pub fn word(area: Area, position: usize) -> Self {
        let array = Array::of_words(area, position + 1);
        Self { array, index: Operand::ZERO, offset: position as i64 }
    }

    /// One of the words that a call has just given.
    pub fn result(position: usize) -> Self {
        Self::word(Area::Registers, Register::RESULTS + position)
    }

    /// The element that is `offset` further on.
    #[must_use]
    pub fn plus(self, offset: usize) -> Self {
        Self { offset: self.offset + offset as i64, ..self }
    }
}

impl Array {
    /// An array of at least `len` 64-bit integers.
    pub fn of_words(area: Area, len: usize) -> Self {
        Self { area, element: Element::I64, len, bounds: Element::I64.bounds() }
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
