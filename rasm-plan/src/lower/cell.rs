//! Where the words of a value are kept: in the store, in the log, or in variables.

use rasm_semantics::FunctionId;
use smallvec::SmallVec;

use super::fit::Contents;
use super::{Lower, Val};
use crate::ir::{Address, Area, Array, Operand, Ty, Unary, Var};
use crate::layout::{Element, Encoding, Shape, Word, first_word};

/// Where one word is kept.
#[derive(Clone, Copy)]
enum Holder {
    Var(Var),
    Element(Address),
}

/// Where one value is kept.
#[derive(Clone)]
pub(super) struct Cell<'a> {
    pub(super) encoding: &'a Encoding,
    holders: SmallVec<[Holder; 2]>,
}

impl<'a> Cell<'a> {
    /// Consecutive 64-bit words, from `first` on.
    pub(super) fn of_words(encoding: &'a Encoding, first: Address) -> Self {
        let holder = |(position, word): (usize, Word)| {
            let array =
                Array { bounds: word.bounds(), len: first.array.len + position, ..first.array };
            Holder::Element(Address { array, ..first.plus(position) })
        };
        Self { encoding, holders: encoding.words().into_iter().enumerate().map(holder).collect() }
    }

    /// Its variables.
    pub(super) fn vars(&self) -> impl Iterator<Item = Var> {
        self.holders
            .iter()
            .filter_map(|holder| if let Holder::Var(var) = holder { Some(*var) } else { None })
    }
}

impl<'a> Lower<'a> {
    /// A cell of the store.
    pub(super) fn stored_cell(&self, function: FunctionId, position: Operand) -> Cell<'a> {
        let layout = self.layout(function);
        match layout.shape {
            Shape::Scalar => {
                Cell::of_words(&layout.encoding, Address::word(Area::Words, first_word(function)))
            }
            _ => self.cell_of_columns(function, position, Area::Column),
        }
    }

    /// A cell of a function's second buffer.
    pub(super) fn next_cell(&self, function: FunctionId, position: Operand) -> Cell<'a> {
        self.cell_of_columns(function, position, Area::NextColumn)
    }

    fn cell_of_columns(
        &self,
        function: FunctionId,
        position: Operand,
        area: fn(FunctionId, u8) -> Area,
    ) -> Cell<'a> {
        let holders = self.columns(function, area).map(|array| Holder::Element(array.at(position)));
        Cell { encoding: &self.layout(function).encoding, holders: holders.collect() }
    }

    /// The array for each word of a function's cells.
    pub(super) fn columns(
        &self,
        function: FunctionId,
        area: fn(FunctionId, u8) -> Area,
    ) -> impl Iterator<Item = Array> + use<> {
        let layout = self.layout(function);
        let len = layout.cells().unwrap_or(1);
        layout.encoding.words().into_iter().zip(0..).map(move |(word, column)| Array {
            area: area(function, column),
            element: word.element(),
            len,
            bounds: word.bounds(),
        })
    }

    /// The cell that has the present value of a location.
    pub(super) fn cell(&self, function: FunctionId, position: Operand) -> Cell<'a> {
        if self.here.reads_mirrors && self.mirror_of(function).is_some() {
            return self.next_cell(function, position);
        }
        self.here
            .current
            .get(&function)
            .cloned()
            .unwrap_or_else(|| self.stored_cell(function, position))
    }

    /// New variables for a value.
    pub(super) fn new_cell(&mut self, encoding: &'a Encoding) -> Cell<'a> {
        let holder = |word: Word| {
            let ty = if word == Word::Float { Ty::Float } else { Ty::Int };
            Holder::Var(self.b.var_within(ty, word.into()))
        };
        Cell { encoding, holders: encoding.words().into_iter().map(holder).collect() }
    }

    /// New variables, which start with what `cell` has.
    pub(super) fn copy_of(&mut self, cell: &Cell<'a>) -> Cell<'a> {
        let copy = self.new_cell(cell.encoding);
        self.copy(cell, &copy);
        copy
    }

    /// Copies between cells of one encoding.
    pub(super) fn copy(&mut self, from: &Cell<'a>, to: &Cell<'a>) {
        let contents = self.contents(from);
        self.fill(to, &contents);
    }

    pub(super) fn contents(&mut self, cell: &Cell<'a>) -> Contents {
        let fetch = |(holder, word): (&Holder, Word)| {
            let fetched = match *holder {
                Holder::Var(var) => self.b.get(var),
                Holder::Element(address) => self.b.load(address),
            };
            let is_bits = word == Word::Float && self.b.ty(fetched) == Ty::Int;
            if is_bits { self.b.unary(Unary::FromBits, fetched) } else { fetched }
        };
        cell.holders.iter().zip(cell.encoding.words()).map(fetch).collect()
    }

    pub(super) fn value_in(&mut self, cell: &Cell<'a>) -> Val<'a> {
        let contents = self.contents(cell);
        let value = self.decoded(cell.encoding, &contents);
        self.simplified(value)
    }

    pub(super) fn fill(&mut self, cell: &Cell<'a>, contents: &[Operand]) {
        for (&holder, &word) in cell.holders.iter().zip(contents) {
            match holder {
                Holder::Var(var) => self.b.set(var, word),
                Holder::Element(address)
                    if self.b.ty(word) == Ty::Float && address.array.element != Element::F64 =>
                {
                    let bits = self.b.unary(Unary::ToBits, word);
                    self.b.store(address, bits);
                }
                Holder::Element(address) => self.b.store(address, word),
            }
        }
    }
}
