//! Values in their stored form.

use rasm_semantics::FunctionId;

use super::convert::RESULT;
use super::{Lower, Val};
use crate::build::Interval;
use crate::ir::{Address, Area, Array, Operand, Ty, Unary, Var};
use crate::layout::{Element, Encoding, Shape, Tag, payload_word, tag_word};

/// Where one number is kept.
#[derive(Clone, Copy)]
pub(super) enum Holder {
    Var(Var),
    Element(Address),
}

/// Where one value is kept. Only some encodings use the tag.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub(super) encoding: Encoding,
    payload: Holder,
    tag: Holder,
}

/// The payload and the tag of a [`Cell`].
pub(super) type Contents = [Operand; 2];

impl Cell {
    /// Its twin in the next state.
    pub(super) fn next(self) -> Self {
        let next = |holder| match holder {
            Holder::Element(address) => {
                Holder::Element(Address { array: address.array.next(), ..address })
            }
            var => var,
        };
        Self { payload: next(self.payload), tag: next(self.tag), ..self }
    }
}

/// What the payload and the tag of an encoding range over.
fn bounds(encoding: Encoding) -> [Interval; 2] {
    match encoding {
        Encoding::Ordinal(ordinal) | Encoding::Optional(ordinal) => {
            [ordinal.numbers(), Interval::BOOL]
        }
        Encoding::Float(_) | Encoding::Tagged => {
            [Interval::ALL, Interval::new(0, Tag::Boxed as i64)]
        }
    }
}

impl Lower<'_> {
    /// The arrays of the payloads and the tags of a function that has arguments.
    pub(super) fn arrays(&self, function: FunctionId) -> [Array; 2] {
        let layout = self.layout(function);
        let (len, [payloads, tags]) = (layout.cells().unwrap_or(1), bounds(layout.encoding));
        let array = |area, element, range: Interval| Array {
            area,
            element,
            len,
            bounds: (range.low, range.high),
        };
        [
            array(Area::Payloads(function), layout.encoding.element(), payloads),
            array(Area::Tags(function), Element::U8, tags),
        ]
    }

    /// A cell of the store.
    pub(super) fn stored_cell(&self, function: FunctionId, position: Operand) -> Cell {
        let layout = self.layout(function);
        let [payload, tag] = if layout.shape == Shape::Scalar {
            let word = |position, range: Interval| {
                let address = Address::word(Area::Words, position);
                Address {
                    array: Array { bounds: (range.low, range.high), ..address.array },
                    ..address
                }
            };
            let [payload, tag] = bounds(layout.encoding);
            [word(payload_word(function), payload), word(tag_word(function), tag)]
        } else {
            self.arrays(function).map(|array| array.at(position))
        };
        Cell {
            encoding: layout.encoding,
            payload: Holder::Element(payload),
            tag: Holder::Element(tag),
        }
    }

    /// The cell that has the present value of a location.
    pub(super) fn cell(&self, function: FunctionId, position: Operand) -> Cell {
        self.here
            .current
            .get(&function)
            .copied()
            .unwrap_or_else(|| self.stored_cell(function, position))
    }

    /// New variables, which start with what `cell` has.
    pub(super) fn copy_of(&mut self, cell: Cell) -> Cell {
        let ty = if matches!(cell.encoding, Encoding::Float(_)) { Ty::Float } else { Ty::Int };
        let [payloads, tags] = bounds(cell.encoding);
        let (payload, tag) = (self.b.var_within(ty, payloads), self.b.var_within(Ty::Int, tags));
        let copy = Cell { payload: Holder::Var(payload), tag: Holder::Var(tag), ..cell };
        self.copy(cell, copy);
        copy
    }

    pub(super) fn copy(&mut self, from: Cell, to: Cell) {
        let contents = self.contents(from);
        self.fill(to, contents);
    }

    pub(super) fn fetch(&mut self, holder: Holder) -> Operand {
        match holder {
            Holder::Var(var) => self.b.get(var),
            Holder::Element(address) => self.b.load(address),
        }
    }

    pub(super) fn hold(&mut self, holder: Holder, number: Operand) {
        match holder {
            Holder::Var(var) => self.b.set(var, number),
            Holder::Element(address)
                if self.b.ty(number) == Ty::Float && address.array.element != Element::F64 =>
            {
                let bits = self.b.unary(Unary::ToBits, number);
                self.b.store(address, bits);
            }
            Holder::Element(address) => self.b.store(address, number),
        }
    }

    pub(super) fn contents(&mut self, cell: Cell) -> Contents {
        let mut payload = self.fetch(cell.payload);
        if matches!(cell.encoding, Encoding::Float(_)) && self.b.ty(payload) == Ty::Int {
            payload = self.b.unary(Unary::FromBits, payload);
        }
        [payload, if cell.encoding.has_tag() { self.fetch(cell.tag) } else { Operand::ZERO }]
    }

    pub(super) fn fill(&mut self, cell: Cell, [payload, tag]: Contents) {
        self.hold(cell.payload, payload);
        if cell.encoding.has_tag() {
            self.hold(cell.tag, tag);
        }
    }

    /// Likewise, from two integers that the runtime has kept.
    pub(super) fn fill_from_words(&mut self, cell: Cell, [payload, tag]: [Operand; 2]) {
        let [payloads, tags] = bounds(cell.encoding);
        let payload = match cell.encoding {
            Encoding::Float(_) => self.b.unary(Unary::FromBits, payload),
            _ => self.b.bounded(payload, payloads),
        };
        let tag = self.b.bounded(tag, tags);
        self.fill(cell, [payload, tag]);
    }

    /// The value of a cell, though without a handle if it is boxed.
    pub(super) fn decoded(&mut self, encoding: Encoding, [payload, tag]: Contents) -> Val {
        match encoding {
            Encoding::Ordinal(ordinal) => self.numbered(ordinal.tag, payload, Operand::TRUE),
            Encoding::Optional(ordinal) => {
                let defined = self.b.is_set(tag);
                self.numbered(ordinal.tag, payload, defined)
            }
            Encoding::Float(is_optional) => {
                self.here.canonical.insert(payload);
                Val::Float { number: payload, is_defined: !is_optional }
            }
            Encoding::Tagged => self.simplified(Val::Tagged { tag, payload }),
        }
    }

    /// The contents for `value`, which must be of the type of `function`, and not boxed.
    pub(super) fn encoded(&mut self, function: FunctionId, value: Val) -> Contents {
        let value = self.admitted(value, function, RESULT);
        match self.layout(function).encoding {
            Encoding::Ordinal(ordinal) | Encoding::Optional(ordinal) => {
                let ([number, _], defined) = (self.ordinal(value, ordinal), self.is_defined(value));
                [number, self.b.unary(Unary::Count, defined)]
            }
            Encoding::Float(_) => {
                let number = self.double(value);
                [self.canonical(number), Operand::ZERO]
            }
            Encoding::Tagged => {
                let ([tag, payload], is_boxed) = (self.tagged(value), self.is_boxed(value));
                self.b.check_if(is_boxed, Operand::FALSE);
                [payload, tag]
            }
        }
    }
}
