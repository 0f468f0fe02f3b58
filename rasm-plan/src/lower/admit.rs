//! Whether a value is of a declared type.
//!
//! For most types that is whether their encoding holds it. An encoding cannot tell a tree from any
//! other box, nor see into a very large type, so there the runtime is asked.

use rasm_semantics::{FunctionId, Type};

use super::{Lower, Val};
use crate::analysis::is_exact;
use crate::ir::{Operand, helper};
use crate::layout::{Encoding, Form};

/// The type of a parameter or a result, or a part of one.
#[derive(Clone)]
pub(super) struct Declared<'a> {
    function: FunctionId,
    /// That of the parameter. The result comes after the last.
    position: usize,
    path: Vec<Operand>,
    pub(super) of: &'a Type,
}

impl<'a> Declared<'a> {
    /// The type of its elements, if it is that of a collection.
    pub(super) fn element(&self) -> Option<Self> {
        let (Type::List(of) | Type::Set(of) | Type::Multiset(of)) = self.of.required() else {
            return None;
        };
        Some(Self { path: [&self.path[..], &[Operand::ZERO]].concat(), of, ..*self })
    }
}

impl<'a> Lower<'a> {
    pub(super) fn parameter_type(&self, function: FunctionId, position: usize) -> Declared<'a> {
        let declared = &self.program[function];
        let of = declared.parameters.get(position).unwrap_or(&declared.result);
        Declared { function, position, path: Vec::new(), of }
    }

    pub(super) fn result_type(&self, function: FunctionId) -> Declared<'a> {
        self.parameter_type(function, self.program[function].parameters.len())
    }

    /// Whether every value of `encoding` is of the type.
    pub(super) fn is_of_type(&self, encoding: &Encoding, declared: &Declared) -> bool {
        let own = Encoding::of_type(declared.of, self.numbering());
        encoding.is_within(&own) && is_exact(declared.of, &own)
    }

    /// Whether `value` is of the type, and what it then is.
    pub(super) fn admit(&mut self, value: Val<'a>, declared: &Declared<'a>) -> (Operand, Val<'a>) {
        let encoding = self.keep(Encoding::of_type(declared.of, self.numbering()));
        if *declared.of == Type::Any {
            return (Operand::TRUE, value);
        }
        if !is_exact(declared.of, encoding) {
            return self.admit_in_runtime(value, declared);
        }
        // A compound value keeps its own form, so that none is converted or built just to be passed.
        if value.sort().is_some() && self.encoding_of(value).required().is_within(encoding) {
            let fits = if encoding.is_optional { Operand::TRUE } else { self.is_defined(value) };
            return (
                fits,
                if encoding.is_optional { value } else { self.defined_if(value, Operand::TRUE) },
            );
        }
        let (fits, formed) = self.fit(value, encoding);
        match (formed, &encoding.form) {
            // Code that uses a number within its bounds can run even where it is not admitted.
            (Val::Ordinal { tag, number, defined }, Form::Ordinal(of)) if !tag.is_atom() => {
                let has_one = self.b.and(fits, defined);
                (
                    fits,
                    Val::Ordinal { tag, number: self.b.select(has_one, number, of.low), defined },
                )
            }
            _ => (fits, formed),
        }
    }

    fn admit_in_runtime(&mut self, value: Val<'a>, declared: &Declared<'a>) -> (Operand, Val<'a>) {
        let value = self.force(value);
        let tagged = self.tagged(value);
        let position = Operand::index(declared.position);
        let admits = self.call(helper::admits(declared.function, position, tagged, &declared.path));
        (self.b.is_set(admits), value)
    }

    /// `value`, which must be of the type.
    pub(super) fn admitted(&mut self, value: Val<'a>, declared: &Declared<'a>) -> Val<'a> {
        let (is_admitted, narrowed) = self.admit(value, declared);
        self.b.check(is_admitted);
        narrowed
    }
}
