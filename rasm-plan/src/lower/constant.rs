//! Literals, constants and collections that are written out.

use hashbrown::HashSet;
use rasm_semantics::{Collection, FunctionId, TermId};
use rasm_syntax::Value;

use super::value::Vals;
use super::{Lower, Val};
use crate::constant::written_out;
use crate::ir::{Address, Area, Operand};
use crate::layout::{Encoding, Form, Tag};
use crate::{Constant, Origin, Root};

/// A constant list, set or multiset.
#[derive(Debug, PartialEq)]
pub(super) struct Known {
    pub(super) value: Value,
    pub(super) sort: Collection,
    /// The least that holds it.
    pub(super) encoding: Encoding,
    origin: Origin,
}

impl Known {
    /// The number of its elements, with repeats.
    pub(super) fn len(&self) -> u64 {
        match &self.value {
            Value::List(list) => list.len() as u64,
            Value::Set(set) => set.len(),
            Value::Multiset(multiset) => multiset.len(),
            _ => 0,
        }
    }

    /// Whether it is not a list with repeats.
    pub(super) fn is_distinct(&self) -> bool {
        let Value::List(list) = &self.value else { return true };
        let mut seen = HashSet::new();
        list.iter().all(|element| seen.insert(element))
    }

    /// Its elements in their order, each with its position for an [`Origin`].
    pub(super) fn elements(&self) -> Vec<(usize, Value)> {
        match &self.value {
            Value::List(list) => list.iter().cloned().enumerate().collect(),
            Value::Set(set) => set.iter().enumerate().collect(),
            Value::Multiset(multiset) => {
                let repeated = |(position, (element, count)): (usize, (&Value, u64))| {
                    std::iter::repeat_n((position, element.clone()), count as usize)
                };
                multiset.counts().enumerate().flat_map(repeated).collect()
            }
            _ => Vec::new(),
        }
    }
}

impl<'a> Lower<'a> {
    pub(super) fn literal(&mut self, term: TermId, value: &Value) -> Val<'a> {
        let site = (self.scope.function, term);
        match (self.plan.openings.slot(site), self.numbering().split(value)) {
            (Some(slot), Some((tag @ (Tag::Bool | Tag::Int | Tag::Float), _))) => {
                self.unit.assumptions.openings.insert(site, slot);
                let payload = self.b.load(Address::word(Area::Literals, slot));
                self.view(Val::Tagged { tag: tag.into(), payload }, tag)
            }
            _ => self.constant(value, Origin { root: Root::Term(site.0, term), path: Vec::new() }),
        }
    }

    /// The value of a `const`.
    pub(super) fn named_constant(&mut self, function: FunctionId, value: &Value) -> Val<'a> {
        self.constant(value, Origin { root: Root::Constant(function), path: Vec::new() })
    }

    /// The value of `term`, if it is written out and stays the same as long as the code is used.
    pub(super) fn known(&mut self, term: TermId) -> Option<Val<'a>> {
        let function = self.scope.function;
        let is_open = |term| self.plan.openings.slot((function, term)).is_some();
        let value = written_out(self.program, self.scope.body, term, &is_open)?;
        self.note_unchecked(value.extent().size);
        Some(self.constant(&value, Origin { root: Root::Term(function, term), path: Vec::new() }))
    }

    /// Notes that the code builds a value of so many parts without a look at the limits.
    pub(super) fn note_unchecked(&mut self, parts: u64) {
        self.unit.largest_unchecked = self.unit.largest_unchecked.max(parts);
    }

    /// `value`, if it is one number that every machine of this source has for it.
    pub(super) fn immediate(&mut self, value: &Value) -> Option<Val<'a>> {
        Some(match self.numbering().split(value)? {
            (Tag::Undef, _) => Val::Undef,
            (Tag::Float, bits) => {
                Val::Float { number: Operand::Float(bits as u64), is_defined: true }
            }
            (tag, number) => self.numbered(tag, number.into(), Operand::TRUE),
        })
    }

    fn constant(&mut self, value: &Value, origin: Origin) -> Val<'a> {
        if let Some(immediate) = self.immediate(value) {
            return immediate;
        }
        let encoding = Encoding::of_value(value, self.numbering());
        match (&encoding.form, value) {
            (_, Value::Set(set)) if let Some(range) = set.as_range() => {
                let (first, last) = range.into_inner();
                Val::Range { first: first.into(), last: last.into(), defined: Operand::TRUE }
            }
            (Form::Tuple(encodings), Value::Tuple(parts)) => {
                let part = |(position, (part, encoding)): (usize, (&Value, &Encoding))| {
                    match encoding.form {
                        Form::Tagged => self.boxed_constant(part, &origin.part(position)),
                        _ => self.constant(part, origin.part(position)),
                    }
                };
                let parts: Vals =
                    parts.iter().zip(encodings.iter()).enumerate().map(part).collect();
                self.tuple(&parts, Operand::TRUE)
            }
            (&Form::Collection(sort, _), _) => Val::Constant(self.arenas.known.alloc(Known {
                value: value.clone(),
                sort,
                encoding,
                origin,
            })),
            (&Form::Ordinal(of), _) => {
                let number =
                    self.pool_word(Constant::Value(value.clone(), encoding), Some(&origin));
                self.numbered(of.tag, number, Operand::TRUE)
            }
            _ => self.boxed_constant(value, &origin),
        }
    }

    fn boxed_constant(&mut self, value: &Value, origin: &Origin) -> Val<'a> {
        let payload =
            self.pool_word(Constant::Value(value.clone(), Encoding::TAGGED), Some(origin));
        Val::Tagged { tag: Tag::Boxed.into(), payload }
    }

    /// An element of a constant collection.
    pub(super) fn element_of_known(
        &mut self,
        known: &Known,
        (position, element): &(usize, Value),
    ) -> Val<'a> {
        self.constant(element, known.origin.part(*position))
    }

    /// The handle of the object that holds a constant collection in `encoding`.
    pub(super) fn pooled(&mut self, known: &Known, encoding: &Encoding) -> Operand {
        self.pool_word(Constant::Value(known.value.clone(), encoding.clone()), Some(&known.origin))
    }

    /// The number by which the heap knows `encoding`.
    pub(super) fn format(&mut self, encoding: &Encoding) -> Operand {
        self.pool_word(Constant::Format(encoding.clone()), None)
    }

    fn pool_word(&mut self, constant: Constant, origin: Option<&Origin>) -> Operand {
        let slot = self.plan.pool.borrow_mut().slot(constant, origin);
        self.b.load(Address::word(Area::Constants, slot))
    }
}
