//! The constants of native code that are not numbers.
//!
//! Such a constant is a word that differs from machine to machine: the handle of an object, the
//! number of an atom that the source does not name, or that of a format. So code loads it from
//! [`Area::Constants`](crate::ir::Area::Constants), which the runtime fills.

use indexmap::IndexMap;
use rasm_semantics::{Body, Collection, FunctionId, Program, Role, TermForm, TermId};
use rasm_syntax::Value;

use crate::layout::Encoding;

/// What a word of the constants stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    /// The format of an encoding.
    Format(Encoding),
    /// The last word of a value in an encoding.
    Value(Value, Encoding),
}

/// Where a value is in its program. The macro's code names its constants in this way.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origin {
    /// The whole that it is a part of.
    pub root: Root,
    /// The position of each part on the way down. Repeats in a multiset do not count.
    pub path: Vec<usize>,
}

/// A value that a program spells out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Root {
    /// A term of the body of a function.
    Term(FunctionId, TermId),
    /// The value of a `const`.
    Constant(FunctionId),
}

/// The constants of some units. A later program adds to those of the units that it keeps.
#[derive(Clone, Debug, Default)]
pub struct Pool(IndexMap<Constant, Option<Origin>>);

/// How deeply collections may nest in a term that is taken as a constant.
const DEEPEST_WRITTEN_OUT: usize = 8;

impl Pool {
    /// The position of `constant`, which is added if it is new.
    pub(crate) fn slot(&mut self, constant: Constant, origin: Option<&Origin>) -> usize {
        let entry = self.0.entry(constant);
        let slot = entry.index();
        entry.or_insert_with(|| origin.cloned());
        slot
    }

    /// Each constant in its order, with its origin if it is a value.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&Constant, Option<&Origin>)> {
        self.0.iter().map(|(constant, origin)| (constant, origin.as_ref()))
    }
}

impl Origin {
    /// That of the part at `position` of this value.
    pub(crate) fn part(&self, position: usize) -> Self {
        Self { root: self.root, path: self.path.iter().copied().chain([position]).collect() }
    }

    /// The value that is there in `program`, or `undef`.
    pub fn value(&self, program: &Program) -> Value {
        let root = match self.root {
            Root::Term(function, term) => program[function]
                .body()
                .and_then(|body| written_out(program, body, term, &|_| false)),
            Root::Constant(function) => constant_value(program, function),
        };
        let part = |whole: Value, &position: &usize| match whole {
            Value::Tuple(list) | Value::List(list) => list.get(position).cloned(),
            Value::Set(set) => set.iter().nth(position),
            Value::Multiset(multiset) => {
                multiset.counts().nth(position).map(|(part, _)| part.clone())
            }
            _ => None,
        };
        root.and_then(|root| self.path.iter().try_fold(root, part)).unwrap_or_default()
    }
}

fn constant_value(program: &Program, function: FunctionId) -> Option<Value> {
    if let Role::Constant(value) = &program[function].role { Some(value.clone()) } else { None }
}

/// The value of `term`, if it is made of constants and of literals that are not open.
pub(crate) fn written_out(
    program: &Program,
    body: &Body,
    term: TermId,
    is_open: &dyn Fn(TermId) -> bool,
) -> Option<Value> {
    written_out_within(program, body, term, is_open, DEEPEST_WRITTEN_OUT)
}

fn written_out_within(
    program: &Program,
    body: &Body,
    term: TermId,
    is_open: &dyn Fn(TermId) -> bool,
    levels: usize,
) -> Option<Value> {
    match &body[term].form {
        TermForm::Literal(value) if !is_open(term) => Some(value.clone()),
        TermForm::Call(function, _) => constant_value(program, *function),
        TermForm::Collection(collection, terms) => {
            let levels = levels.checked_sub(1)?;
            let elements =
                terms.iter().map(|&term| written_out_within(program, body, term, is_open, levels));
            Some(match collection {
                Collection::Tuple => Value::Tuple(elements.collect::<Option<_>>()?),
                Collection::List => Value::List(elements.collect::<Option<_>>()?),
                Collection::Set => Value::Set(elements.collect::<Option<_>>()?),
                Collection::Multiset => Value::Multiset(elements.collect::<Option<_>>()?),
            })
        }
        _ => None,
    }
}
