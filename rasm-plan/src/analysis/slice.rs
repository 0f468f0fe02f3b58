//! Recognises a comprehension that takes consecutive elements of a list.

use rasm_semantics::{
    Bindings, Body, Builtin, Clause, Collection, Pattern, TermForm, TermId, VariableId,
};
use rasm_syntax::Value;

/// `[at(list, i + offset) for i in range]`
#[derive(Clone, Copy)]
pub(crate) struct Slice {
    pub(crate) list: TermId,
    pub(crate) range: TermId,
    pub(crate) offset: i64,
}

impl Slice {
    /// The slice that `term` is, if its list can be evaluated once, and before the range is known
    /// to have an element.
    pub(crate) fn of(body: &Body, term: TermId) -> Option<Self> {
        let TermForm::Comprehension(Collection::List, Bindings { clauses, .. }, element) =
            &body[term].form
        else {
            return None;
        };
        let [Clause::Member(Pattern::Bind(index), range)] = clauses[..] else { return None };
        let TermForm::Apply(Builtin::At, operands) = &body[*element].form else { return None };
        let is_range = matches!(
            body[range].form,
            TermForm::Apply(Builtin::Range | Builtin::RangeInclusive, _)
        );
        let offset = offset_of(body, operands[1], index)?;
        (is_range && is_place(body, operands[0], index)).then_some(Self {
            list: operands[0],
            range,
            offset,
        })
    }
}

/// What `position` adds to `index`.
fn offset_of(body: &Body, position: TermId, index: VariableId) -> Option<i64> {
    let is_index =
        |term: TermId| matches!(body[term].form, TermForm::Variable(own) if own == index);
    match &body[position].form {
        TermForm::Apply(Builtin::Add, sides) if is_index(sides[0]) => match body[sides[1]].form {
            TermForm::Literal(Value::Int(offset)) => Some(offset),
            _ => None,
        },
        _ => is_index(position).then_some(0),
    }
}

/// Whether `term` only names a value, without `index`.
fn is_place(body: &Body, term: TermId, index: VariableId) -> bool {
    body.parts(rasm_semantics::Part::Term(term)).all(|part| {
        let rasm_semantics::Part::Term(part) = part else { return false };
        match &body[part].form {
            TermForm::Variable(own) => *own != index,
            TermForm::Call(_, arguments) => arguments.is_empty(),
            form => matches!(form, TermForm::Literal(_) | TermForm::Read(..) | TermForm::Field(..)),
        }
    })
}
