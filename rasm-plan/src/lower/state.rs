//! From arguments to a cell, and from there to its value.

use rasm_semantics::{FunctionId, Initial, Kind};
use rasm_syntax::Value;

use super::{Lower, Val};
use crate::ir::{Binary, Helper, Operand};
use crate::layout::{Encoding, Ordinal, Shape, Tag};

/// Where a location is.
#[derive(Clone, Copy)]
pub(super) struct Position {
    /// Some cell, even if there is no such location. Row 0 stands for a missing one.
    pub(super) cell: Operand,
    /// Whether the arguments are in the function's domain.
    pub(super) exists: Operand,
}

impl Lower<'_> {
    pub(super) fn read(&mut self, function: FunctionId, arguments: &[Val]) -> Val {
        let Position { cell, exists } = self.locate(function, arguments);
        let value = self.value_at(function, cell);
        self.only_if(value, exists)
    }

    pub(super) fn value_at(&mut self, function: FunctionId, position: Operand) -> Val {
        let cell = self.cell(function, position);
        let contents = self.contents(cell);
        let value = self.decoded(cell.encoding, contents);
        if cell.encoding != Encoding::Tagged {
            return value;
        }
        self.with_handle(value, |this, _| {
            this.helper_box(Helper::Cell, &[function.into(), position], &[])
        })
    }

    /// `value`, or if that is boxed what `fetch` makes of its payload.
    pub(super) fn with_handle(
        &mut self,
        value: Val,
        mut fetch: impl FnMut(&mut Self, Operand) -> Val,
    ) -> Val {
        let (Val::Tagged { tag, payload }, is_boxed) = (value, self.is_boxed(value)) else {
            return value;
        };
        let handle = self.either(is_boxed, &Kind::Int, |this, is_boxed| {
            Val::int(
                if is_boxed { fetch(this, payload).operands()[1] } else { payload },
                Operand::TRUE,
            )
        });
        Val::Tagged { tag, payload: handle.operands()[0] }
    }

    pub(super) fn locate(&mut self, function: FunctionId, arguments: &[Val]) -> Position {
        let is_it =
            |(own, at, _): &&(FunctionId, Vec<Val>, Operand)| *own == function && at == arguments;
        match (&self.layout(function).shape, self.here.rows.iter().find(is_it)) {
            (_, Some(&(_, _, cell))) => Position { cell, exists: Operand::TRUE },
            (Shape::Scalar, _) => Position { cell: Operand::ZERO, exists: Operand::TRUE },
            (Shape::Dense(axes), _) => self.locate_in_array(axes, arguments),
            (Shape::Sparse(keys), _) => {
                let (mut key, mut exists) = (Vec::new(), Operand::TRUE);
                for (position, (&of, &argument)) in keys.iter().zip(arguments).enumerate() {
                    let is_proper = self.push_key(&mut key, (function, position), of, argument);
                    exists = self.b.and(exists, is_proper);
                }
                // Rows that share their first arguments were mostly added together.
                let is_start = |(_, at, _): &(_, Vec<Val>, _)| {
                    at.len() > arguments.len() && at.starts_with(arguments)
                };
                let repeats = self.here.rows.last().is_some_and(is_start);
                Position {
                    cell: if repeats {
                        self.b.find_again(function, &key)
                    } else {
                        self.b.find(function, &key)
                    },
                    exists,
                }
            }
        }
    }

    fn locate_in_array(&mut self, axes: &[Ordinal], arguments: &[Val]) -> Position {
        let mut position = Position { cell: Operand::ZERO, exists: Operand::TRUE };
        for (&axis, &argument) in axes.iter().zip(arguments) {
            let [number, has_one] = self.ordinal(argument, axis);
            let is_within = self.b.is_within(number, axis.numbers());
            let number = self.b.select(is_within, number, axis.low);
            let offset = self.b.binary(Binary::Subtract, number, axis.low);
            let outer = self.b.binary(Binary::Multiply, position.cell, axis.count() as i64);
            position = Position {
                cell: self.b.binary(Binary::Add, outer, offset),
                exists: self.b.and(position.exists, has_one),
            };
        }
        position
    }

    /// Adds the words of one argument to `key`, and gives whether that is in its domain.
    pub(super) fn push_key(
        &mut self,
        key: &mut Vec<Operand>,
        (function, position): (FunctionId, usize),
        of: Option<Ordinal>,
        argument: Val,
    ) -> Operand {
        if let Some(of) = of {
            let [number, has_one] = self.ordinal(argument, of);
            key.push(number);
            return has_one;
        }
        let interned = self.with_handle(argument, |this, handle| {
            this.helper_box(Helper::KeyPosition, &[function.into(), handle], &[])
        });
        key.extend(self.tagged(interned));
        // No row has a key outside the domain, so the type matters only to the background.
        if matches!(self.program[function].initial(), Some(Initial::Uniform(Value::Undef))) {
            return Operand::TRUE;
        }
        let ((is_admitted, _), is_defined) =
            (self.admit(argument, function, position as i64), self.is_defined(argument));
        self.b.and(is_admitted, is_defined)
    }

    /// The argument that the words of a key stand for.
    pub(super) fn key_argument(
        &mut self,
        function: FunctionId,
        of: Option<Ordinal>,
        mut word: impl FnMut(&mut Self, (i64, i64)) -> Operand,
    ) -> Val {
        let Some(of) = of else {
            let value = Val::Tagged {
                tag: word(self, (0, Tag::Boxed as i64)),
                payload: word(self, (i64::MIN, i64::MAX)),
            };
            return self.with_handle(value, |this, position| {
                this.helper_box(Helper::KeyValue, &[function.into(), position], &[])
            });
        };
        let number = word(self, (of.low, of.high));
        self.numbered(of.tag, number, Operand::TRUE)
    }
}
