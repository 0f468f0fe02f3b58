//! From arguments to a cell, and from there to its value.

use rasm_semantics::{FunctionId, Initial};
use rasm_syntax::Value;

use super::fit::Contents;
use super::value::Vals;
use super::{Lower, Val};
use crate::build::Branching;
use crate::ir::{Address, Binary, Operand, helper};
use crate::layout::{Encoding, Form, Ordinal, Shape};

/// Where a location is.
#[derive(Clone, Copy)]
struct Position {
    /// Some cell in any case. Row 0 stands for a key that has no row.
    cell: Operand,
    /// Whether the layout has a place for these arguments.
    fits: Operand,
}

impl<'a> Lower<'a> {
    pub(super) fn read(&mut self, function: FunctionId, arguments: &[Val<'a>]) -> Val<'a> {
        if let Some(row) = self.row_at_hand(function, arguments) {
            return self.value_at(function, row);
        }
        let Position { cell, fits } = self.locate(function, arguments);
        let value = self.value_at(function, cell);
        let exists = match (&self.layout(function).shape, self.program[function].initial()) {
            (Shape::Scalar | Shape::Dense(_), _) => fits,
            // Outside the domain all is `undef`, so that matters only to another initial value.
            (_, Some(Initial::Uniform(Value::Undef))) => Operand::TRUE,
            _ => self.are_in_domain(function, arguments),
        };
        self.only_if(value, exists)
    }

    /// The cell that has the value of a location, if that is in the domain.
    pub(super) fn cell_to_read(&mut self, function: FunctionId, arguments: &[Val<'a>]) -> Operand {
        self.locate(function, arguments).cell
    }

    fn locate(&mut self, function: FunctionId, arguments: &[Val<'a>]) -> Position {
        let layout = self.layout(function);
        let (Position { cell, fits }, elsewhere) = match &layout.shape {
            Shape::Scalar => return Position { cell: Operand::ZERO, fits: Operand::TRUE },
            Shape::Dense(axes) => return self.locate_in_array(axes, arguments),
            Shape::Window(axes) => {
                (self.locate_in_array(axes, arguments), layout.cells().unwrap_or(1) - 1)
            }
            Shape::Sparse(keys) => {
                // An atom that is `undef` has the number 0, which is in no key.
                let plain = |&argument: &Val<'a>| match argument {
                    Val::Ordinal { tag, number, defined }
                        if tag.is_atom() && self.b.is_set(number) == defined =>
                    {
                        self.defined_if(argument, Operand::TRUE)
                    }
                    _ => argument,
                };
                let sought: Vals = arguments.iter().map(plain).collect();
                let (key, fits) = self.key(keys, &sought);
                (Position { cell: self.find(function, arguments, &key), fits }, 0)
            }
        };
        Position { cell: self.b.select(fits, cell, Operand::index(elsewhere)), fits }
    }

    pub(super) fn value_at(&mut self, function: FunctionId, position: Operand) -> Val<'a> {
        self.value_in(&self.cell(function, position))
    }

    /// The cell of a location that is to be updated. It stops if there is no such location, or the
    /// layout has no place for it.
    pub(super) fn cell_to_update(
        &mut self,
        function: FunctionId,
        arguments: &[Val<'a>],
    ) -> Operand {
        if let Some(row) = self.row_at_hand(function, arguments) {
            return row;
        }
        match &self.layout(function).shape {
            Shape::Scalar => Operand::ZERO,
            Shape::Dense(axes) | Shape::Window(axes) => {
                // Checked first, the arguments need no clamping.
                for (&axis, &argument) in axes.iter().zip(arguments) {
                    let [_, has_one] = self.ordinal(argument, axis);
                    self.b.check(has_one);
                }
                self.locate_in_array(axes, arguments).cell
            }
            Shape::Sparse(keys) => {
                let (key, fits) = self.key(keys, arguments);
                self.b.check(fits);
                let exists = self.are_in_domain(function, arguments);
                self.b.check(exists);
                let row = self.find(function, arguments, &key);
                let is_new = self.b.equal(row, 0);
                self.operand_if(is_new, row, |this| this.call(helper::claim(function, &key)))
            }
        }
    }

    /// Whether `function` has a location at `arguments`.
    pub(super) fn are_in_domain(&mut self, function: FunctionId, arguments: &[Val<'a>]) -> Operand {
        arguments.iter().enumerate().fold(Operand::TRUE, |all, (position, &argument)| {
            let is_in = self.is_in_domain(function, position, argument);
            self.b.and(all, is_in)
        })
    }

    pub(super) fn is_in_domain(
        &mut self,
        function: FunctionId,
        position: usize,
        argument: Val<'a>,
    ) -> Operand {
        let (is_admitted, _) = self.admit(argument, &self.parameter_type(function, position));
        let is_defined = self.is_defined(argument);
        self.b.and(is_admitted, is_defined)
    }

    /// The row that a generator around this point has found for these arguments.
    fn row_at_hand(&self, function: FunctionId, arguments: &[Val<'a>]) -> Option<Operand> {
        let found = self.here.rows.iter().find(|(own, at, _)| *own == function && at == arguments);
        found.map(|&(_, _, row)| row)
    }

    fn find(&mut self, function: FunctionId, arguments: &[Val<'a>], key: &[Operand]) -> Operand {
        // Rows that share their first arguments were mostly added together.
        let is_start =
            |(_, at, _): &(_, Vec<Val>, _)| at.len() > arguments.len() && at.starts_with(arguments);
        if self.here.rows.last().is_some_and(is_start) {
            self.b.find_again(function, key)
        } else {
            self.b.find(function, key)
        }
    }

    fn locate_in_array(&mut self, axes: &[Ordinal], arguments: &[Val<'a>]) -> Position {
        let mut position = Position { cell: Operand::ZERO, fits: Operand::TRUE };
        for (&axis, &argument) in axes.iter().zip(arguments) {
            let [number, has_one] = self.ordinal(argument, axis);
            let is_within = self.b.is_within(number, axis.numbers());
            let number = self.b.select(is_within, number, axis.low);
            let offset = self.b.binary(Binary::Subtract, number, axis.low);
            let outer = self.b.binary(Binary::Multiply, position.cell, axis.count() as i64);
            position = Position {
                cell: self.b.binary(Binary::Add, outer, offset),
                fits: self.b.and(position.fits, has_one),
            };
        }
        position
    }

    /// The words of a key, and whether a row can have it.
    pub(super) fn key(
        &mut self,
        encodings: impl IntoIterator<Item = &'a Encoding>,
        arguments: &[Val<'a>],
    ) -> (Contents, Operand) {
        let mut key = Contents::new();
        let mut all_fit = Operand::TRUE;
        for (encoding, &argument) in encodings.into_iter().zip(arguments) {
            let (mut fits, formed) = self.fit(argument, encoding);
            if encoding.form == Form::Tagged {
                fits = self.is_defined(formed);
            }
            all_fit = self.b.and(all_fit, fits);
            let contents = self.contents_of(formed, encoding);
            let words = self.integers(&contents, encoding);
            key.extend(self.interned(&words, encoding, fits));
        }
        (key, all_fit)
    }

    /// In place of `words`, those that all equal values have, provided that `condition` holds.
    pub(super) fn interned(
        &mut self,
        words: &[Operand],
        encoding: &Encoding,
        condition: Operand,
    ) -> Contents {
        let is_loose = self.is_loose(words, encoding);
        let is_needed = self.b.and(condition, is_loose);
        if is_needed == Operand::FALSE {
            return words.into();
        }
        let vars: Vec<_> = words.iter().map(|&word| self.b.var_with(word)).collect();
        self.when(is_needed, |this| {
            let format = this.format(encoding);
            this.call(helper::canonical(format, words));
            for (position, &var) in vars.iter().enumerate() {
                let word = this.b.load(Address::result(position));
                this.b.set(var, word);
            }
        });
        vars.iter().map(|&var| self.b.get(var)).collect()
    }
}
