//! How state lies in memory.
//!
//! A function's [`Layout`] says how its arguments lead to a cell, and how that cell holds a value
//! as a few words. It follows from the declaration where that says enough, and otherwise from
//! what the first program can store there. When anything else is stored, the runtime widens the
//! layout. Native code is compiled for one [`Schema`], and runs only on a store that has it.

mod element;
mod encoding;
mod numbering;

use std::sync::Arc;

use rasm_semantics::{Function, FunctionId, Initial, Program};

pub use element::Element;
pub use encoding::{Encoding, Form, Word};
pub use numbering::{LONGEST_INTERNED, Numbering, Ordinal, Tag};

/// The layout of every function of a machine.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Schema {
    /// The numbers of the values that the source names.
    pub numbering: Arc<Numbering>,
    /// By function. Only state has one.
    pub layouts: Vec<Option<Layout>>,
}

/// How one state function is stored.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layout {
    /// How arguments lead to a cell.
    pub shape: Shape,
    /// How a cell holds a value. Each of its words is in an array of its own, a *column*.
    pub encoding: Encoding,
}

/// How arguments lead to a cell.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Shape {
    /// No arguments, and at most two words: they are among the store's words, from
    /// [`first_word`] on. A wider function without arguments is an array of one cell.
    Scalar,
    /// A row-major array over the whole domain.
    Dense(Vec<Ordinal>),
    /// A row-major array over the part of an infinite domain that is updated. One more cell, the
    /// last, holds the value of every other location.
    Window(Vec<Ordinal>),
    /// A table from keys to rows. Row 0 holds the value of every absent key.
    Sparse(Vec<Encoding>),
}

/// A larger finite domain with one initial value is probably meant to stay nearly empty.
const LARGEST_UNIFORM_ARRAY: u128 = 1 << 27;
/// The words that each function has among those of the store.
const SCALAR_WORDS: usize = 2;

impl Schema {
    /// The layouts for `program` as the first of a machine.
    pub fn of(program: &Program) -> Self {
        crate::analysis::infer_schema(program)
    }

    /// How `function` is stored, if it is state.
    #[inline]
    pub fn layout(&self, function: FunctionId) -> Option<&Layout> {
        self.layouts.get(function.index())?.as_ref()
    }

    /// Whether the functions that both have lie alike.
    pub fn agrees_with(&self, other: &Self) -> bool {
        self.layouts.iter().zip(&other.layouts).all(|(own, other)| own == other)
    }
}

impl Layout {
    /// The layout that holds all that the declaration of `function` admits, if it is state.
    pub fn declared(function: &Function, numbering: &Numbering) -> Option<Self> {
        let per_location =
            matches!(function.initial()?, Initial::Computed { per_location: true, .. });
        let largest = if per_location { u32::MAX.into() } else { LARGEST_UNIFORM_ARRAY };
        let keys: Vec<Encoding> =
            function.parameters.iter().map(|of| Encoding::of_key(of, numbering)).collect();
        let axes: Option<Vec<Ordinal>> = keys.iter().map(Encoding::ordinal).collect();
        let shape = match axes {
            Some(axes) if cells_of(&axes) <= largest => Shape::Dense(axes),
            _ => Shape::Sparse(keys),
        };
        Some(Self::new(shape, Encoding::of_type(&function.result, numbering)))
    }

    /// The layout of a function that a rewrite adds. What its declaration leaves open is taken
    /// from its initial value, which needs no look at the rest of the program.
    pub fn guessed(function: &Function, numbering: &Numbering) -> Option<Self> {
        let declared = Self::declared(function, numbering)?;
        let rasm_semantics::Role::Controlled(Initial::Uniform(first)) = &function.role else {
            return Some(declared);
        };
        let encoding = declared.encoding.specialised(&Encoding::of_value(first, numbering));
        Some(Self::new(declared.shape, encoding))
    }

    /// A layout of this shape. Whether a function without arguments is a scalar depends on its width.
    pub fn new(shape: Shape, encoding: Encoding) -> Self {
        let is_nullary = shape == Shape::Scalar || shape == Shape::Dense(Vec::new());
        let shape = match shape {
            _ if is_nullary && encoding.width() <= SCALAR_WORDS => Shape::Scalar,
            _ if is_nullary => Shape::Dense(Vec::new()),
            other => other,
        };
        Self { shape, encoding }
    }

    /// The number of cells, unless it changes as the machine runs.
    pub fn cells(&self) -> Option<usize> {
        match &self.shape {
            Shape::Scalar => Some(1),
            Shape::Dense(axes) => Some(cells_of(axes) as usize),
            Shape::Window(axes) => Some(cells_of(axes) as usize + 1),
            Shape::Sparse(_) => None,
        }
    }

    /// Whether it has arguments, and an array with a cell for each location of its domain.
    pub fn is_dense(&self) -> bool {
        matches!(&self.shape, Shape::Dense(axes) if !axes.is_empty())
    }

    /// The encoding of each argument in a key, if the shape is sparse.
    pub fn keys(&self) -> &[Encoding] {
        if let Shape::Sparse(keys) = &self.shape { keys } else { &[] }
    }

    /// The bytes of one cell.
    pub fn cell_bytes(&self) -> usize {
        self.encoding.words().iter().map(|word| word.element().bytes()).sum()
    }
}

/// The cells of an array with these axes.
pub(crate) fn cells_of(axes: &[Ordinal]) -> u128 {
    axes.iter().fold(1, |all: u128, axis| all.saturating_mul(axis.count()))
}

/// The first of the store's words that belong to a scalar.
#[inline]
pub const fn first_word(function: FunctionId) -> usize {
    SCALAR_WORDS * function.0 as usize
}

/// A bit for each of the first 64 words of a key or a tuple that belongs to a `chosen` part.
pub fn word_mask(parts: &[Encoding], chosen: impl Fn(usize) -> bool) -> u64 {
    let owners =
        parts.iter().enumerate().flat_map(|(owner, part)| std::iter::repeat_n(owner, part.width()));
    owners
        .take(64)
        .enumerate()
        .fold(0, |mask, (word, owner)| mask | u64::from(chosen(owner)) << word)
}
