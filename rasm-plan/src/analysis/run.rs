//! Loops that update a *run*: locations that lie side by side, such as a part of one row.

use rasm_semantics::{
    Bindings, Body, Builtin, Clause, FunctionId, Part, Pattern, Program, RuleForm, RuleId, Target,
    TermForm, TermId,
};

use super::place::Coordinate;

/// A rule with more parts is not looked into, since each loop around it would look again.
const LARGEST: usize = 500;

/// The functions of which `forall bindings do rule` updates nothing but a run.
pub(super) fn updated_in_runs(
    program: &Program,
    body: &Body,
    bindings: &Bindings,
    rule: RuleId,
) -> Vec<FunctionId> {
    let (&[variable], [Clause::Member(Pattern::Bind(_), domain), ..]) =
        (&bindings.variables[..], &bindings.clauses[..])
    else {
        return Vec::new();
    };
    let parts: Vec<Part> = body.parts(Part::Rule(rule)).take(LARGEST).collect();
    if parts.len() == LARGEST
        || !matches!(
            body[*domain].form,
            TermForm::Apply(Builtin::Range | Builtin::RangeInclusive, _)
        )
    {
        return Vec::new();
    }
    // Variables are numbered as they are bound, so those of the loop's body come after its own.
    let is_invariant = |&term: &TermId| {
        !body.parts(Part::Term(term)).any(|part| {
            matches!(part, Part::Term(own) if matches!(body[own].form, TermForm::Variable(used) if used >= variable))
        })
    };
    let (mut runs, mut others) = (Vec::new(), Vec::new());
    for part in parts {
        let Part::Rule(rule) = part else { continue };
        match &body[rule].form {
            RuleForm::Assign(Target::Location(function, arguments), _)
            | RuleForm::Partial(Target::Location(function, arguments), ..) => {
                let is_run = arguments.split_last().is_some_and(|(&last, outer)| {
                    Coordinate::of(program, body, last).variable == Some(variable)
                        && outer.iter().all(is_invariant)
                });
                if is_run { &mut runs } else { &mut others }.push(*function);
            }
            RuleForm::Call(..) => return Vec::new(),
            _ => {}
        }
    }
    runs.retain(|function| !others.contains(function));
    runs
}
