//! Updates of functions without arguments to numbers, truth values and variants.
//!
//! They are most of what a controller does, and the multiset would take longer over them than their
//! terms take. So each such function has its next value here, into which every update is folded as
//! it comes. That is right for equal assignments, and for shared updates of one family, which
//! collapse also folds in their order. Any other meeting is left to the interpreter.

use rasm_plan::layout::{Tag, first_word};
use rasm_semantics::{Builtin, Family, FunctionId, Outcome, Program, Type, Update};
use rasm_syntax::Value;

use super::immediate::{self, Immediate};
use super::stop;
use crate::heap::FormatForm;
use crate::store::{Store, View};

/// The next values of the scalars that a step has updated.
#[derive(Default)]
pub(crate) struct Scalars {
    pending: Vec<Pending>,
    /// By function, where it is in `pending`. An entry counts only if the one there agrees, so
    /// nothing has to be cleared between steps.
    positions: Vec<u32>,
    /// What those functions held before a commit that may be undone.
    old: Vec<Value>,
}

struct Pending {
    function: FunctionId,
    /// That of its shared updates, or `None` if it is assigned.
    family: Option<Family>,
    tag: Tag,
    payload: i64,
}

impl Scalars {
    pub(crate) fn clear(&mut self) {
        self.pending.clear();
        self.old.clear();
    }

    /// Takes an assignment, or a shared update with an `operator`, unless the multiset has to.
    #[inline(never)]
    pub(super) fn add(
        &mut self,
        function: FunctionId,
        operator: Option<Builtin>,
        operand: &Value,
        state: View,
    ) -> Outcome<bool> {
        let family = operator.and_then(Builtin::family);
        let position = self.position(function);
        let next = match (operator, operand) {
            (None, Value::Variant(_)) => state.heap.numbering.split(operand),
            (None, _) => Immediate::of(operand).map(tagged),
            (Some(_), _) if family.is_none() => None,
            (Some(operator), _) => {
                let old = position
                    .map_or_else(|| number(state, function), |own| self.pending[own].number());
                old.and_then(|old| combine(operator, old, operand)).map(tagged)
            }
        };
        let Some((tag, payload)) = next else { return Ok(false) };
        let Some(position) = position else {
            if self.positions.len() <= function.index() {
                self.positions.resize(function.index() + 1, 0);
            }
            self.positions[function.index()] = self.pending.len() as u32;
            self.pending.push(Pending { function, family, tag, payload });
            return Ok(true);
        };
        let pending = &mut self.pending[position];
        let disagree = family.is_none() && (pending.tag, pending.payload) != (tag, payload);
        if pending.family != family || disagree {
            return Err(stop());
        }
        pending.payload = payload;
        Ok(true)
    }

    #[inline]
    fn position(&self, function: FunctionId) -> Option<usize> {
        let position = *self.positions.get(function.index())? as usize;
        (self.pending.get(position)?.function == function).then_some(position)
    }

    /// Whether each value is of its function's type and fits its layout, and no other update is of
    /// the same function.
    #[inline]
    pub(crate) fn can_commit(&self, others: &[Update], program: &Program, store: &Store) -> bool {
        let fits = |own: &Pending| match (&program[own.function].result, own.tag) {
            (Type::Int, Tag::Int) | (Type::Float, Tag::Float) if own.is_one_word(store) => true,
            (of, tag) => {
                let value = store.heap.untag(tag, own.payload);
                of.admits(&value) && store.holds(own.function, &[], &value)
            }
        };
        self.pending.iter().all(fits)
            && others.iter().all(|update| self.position(update.location.function).is_none())
    }

    /// Stores each value.
    #[inline]
    pub(crate) fn commit(&self, store: &mut Store) {
        for own in &self.pending {
            if own.is_one_word(store) {
                store.tables.words[first_word(own.function)] = own.payload;
            } else {
                store.set(own.function, 0, &store.heap.untag(own.tag, own.payload));
            }
        }
    }

    /// Keeps the values that a commit is about to replace.
    pub(crate) fn save(&mut self, store: &Store) {
        self.old.extend(self.pending.iter().map(|own| store.view().scalar(own.function)));
    }

    /// Puts those back.
    pub(crate) fn undo(&self, store: &mut Store) {
        self.pending.iter().zip(&self.old).for_each(|(own, old)| store.set(own.function, 0, old));
    }
}

impl Pending {
    fn number(&self) -> Option<Immediate> {
        match self.tag {
            Tag::Int => Some(Immediate::Int(self.payload)),
            Tag::Float => Some(Immediate::Float(f64::from_bits(self.payload as u64))),
            _ => None,
        }
    }

    /// Whether its payload is all that the layout of its function stores.
    #[inline(always)]
    fn is_one_word(&self, store: &Store) -> bool {
        let format = &store.heap.formats[store.tables[self.function].format];
        match format.form {
            FormatForm::Ordinal(of) => {
                of.tag == self.tag && !format.has_flag && of.contains(self.payload)
            }
            FormatForm::Float => self.tag == Tag::Float,
            _ => false,
        }
    }
}

/// The value of a scalar, if its layout is that of a number and it has one.
#[inline(always)]
pub(super) fn number(state: View, function: FunctionId) -> Option<Immediate> {
    let format = &state.heap.formats[state.tables[function].format];
    let word = state.tables.words[first_word(function)];
    match format.form {
        FormatForm::Ordinal(of) if of.tag == Tag::Int && !format.has_flag => {
            Some(Immediate::Int(word))
        }
        FormatForm::Float => Immediate::float(f64::from_bits(word as u64)),
        _ => None,
    }
}

#[inline(always)]
fn tagged(value: Immediate) -> (Tag, i64) {
    match value {
        Immediate::Bool(truth) => (Tag::Bool, truth.into()),
        Immediate::Int(number) => (Tag::Int, number),
        Immediate::Float(number) => (Tag::Float, number.to_bits() as i64),
    }
}

/// `operator(old, operand)`, if these are two `Int`s or two `Float`s and it is one too.
#[inline(always)]
fn combine(operator: Builtin, old: Immediate, operand: &Value) -> Option<Immediate> {
    match (old, operand) {
        (Immediate::Int(a), &Value::Int(b)) => immediate::on_ints(operator, a, b),
        (Immediate::Float(a), &Value::Float(b)) => immediate::on_floats(operator, a, b),
        _ => None,
    }
}
