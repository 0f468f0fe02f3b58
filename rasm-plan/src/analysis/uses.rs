//! How often a variable is used.

use rasm_semantics::{Body, Part, RuleForm, TermForm, VariableId};

/// A variable in a larger part is taken to be used often.
const MOST_PARTS: usize = 2000;

/// Whether each evaluation of `within` uses `variable` at most once.
pub(crate) fn is_used_once(body: &Body, variable: VariableId, within: Part) -> bool {
    let mut uses = 0;
    let mut waiting = vec![(within, false)];
    for _ in 0..MOST_PARTS {
        let Some((part, mut is_repeated)) = waiting.pop() else { return uses <= 1 };
        match part {
            Part::Term(term) => match &body[term].form {
                TermForm::Variable(own) if *own == variable => {
                    uses += if is_repeated { 2 } else { 1 }
                }
                TermForm::Raise(..) | TermForm::RaiseApply(..) => return false,
                TermForm::Comprehension(..)
                | TermForm::Sum(..)
                | TermForm::Exists(_)
                | TermForm::Holds(..)
                | TermForm::The(_) => {
                    is_repeated = true;
                }
                _ => {}
            },
            Part::Rule(rule) => match body[rule].form {
                RuleForm::Raise(..) => return false,
                RuleForm::Forall(..) | RuleForm::Choose(..) | RuleForm::While(..) => {
                    is_repeated = true
                }
                _ => {}
            },
        }
        waiting.extend(body.children(part).map(|child| (child, is_repeated)));
    }
    false
}
