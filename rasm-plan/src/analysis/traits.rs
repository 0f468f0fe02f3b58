//! What a rule or a term may do, through all its calls.

use hashbrown::HashSet;
use rasm_semantics::{
    Body, Builtin, FunctionId, Kind, Operator, Part, Program, Role, RuleForm, Target, TermForm,
};

use super::calls::callee;

/// What a rule or a term may do.
#[derive(Default)]
pub(crate) struct Traits {
    /// The functions whose bodies were looked at.
    pub(crate) callees: HashSet<FunctionId>,
    /// The functions that its updates name, ascending.
    pub(crate) targets: Vec<FunctionId>,
    /// It raises a tree or a symbol, or updates a node, and so may do more than is listed here.
    pub(crate) is_reflective: bool,
    /// It imports or chooses.
    pub(crate) draws: bool,
    /// It has shared updates that may round.
    pub(crate) rounds: bool,
    pub(crate) has_sequence: bool,
    pub(crate) calls_extern: bool,
    /// It has a loop, or a function from `libm`.
    pub(crate) is_costly: bool,
}

impl Traits {
    pub(crate) fn of(program: &Program, body: &Body, whole: Part) -> Self {
        let mut traits = Self::default();
        let mut waiting = vec![(body, whole)];
        while let Some((body, whole)) = waiting.pop() {
            for part in body.parts(whole) {
                traits.add(body, part);
                let Some(callee) = callee(body, part) else { continue };
                traits.calls_extern |= matches!(program[callee].role, Role::Extern);
                if let Some(body) = program[callee].body().filter(|_| traits.callees.insert(callee))
                {
                    waiting.push((body, body.root));
                }
            }
        }
        traits.targets.sort_unstable();
        traits.targets.dedup();
        traits
    }

    fn add(&mut self, body: &Body, part: Part) {
        use Builtin::*;
        match part {
            Part::Term(term) => match &body[term].form {
                TermForm::Raise(..) | TermForm::RaiseApply(..) => self.is_reflective = true,
                TermForm::Apply(Exp | Ln | Sin | Cos | Pow, _)
                | TermForm::Comprehension(..)
                | TermForm::Sum(..)
                | TermForm::Exists(_)
                | TermForm::Holds(..)
                | TermForm::The(_) => self.is_costly = true,
                _ => {}
            },
            Part::Rule(rule) => match &body[rule].form {
                RuleForm::Assign(target, _) => self.add_target(target),
                RuleForm::Partial(target, operator, operands) => {
                    self.add_target(target);
                    self.rounds |= matches!(operator, Operator::Builtin(Add | Subtract | Multiply))
                        && operands.iter().any(|&operand| body[operand].kind != Kind::Int);
                }
                RuleForm::Import(..) | RuleForm::Choose(..) => self.draws = true,
                RuleForm::Seq(_) | RuleForm::While(..) => self.has_sequence = true,
                RuleForm::Raise(..) => self.is_reflective = true,
                RuleForm::Forall(..) => self.is_costly = true,
                _ => {}
            },
        }
    }

    fn add_target(&mut self, target: &Target) {
        match target {
            Target::Location(function, _) => self.targets.push(*function),
            _ => self.is_reflective = true,
        }
    }

    /// Whether the next state can tell in which order this ran for several bindings.
    pub(crate) fn tells_order(&self) -> bool {
        self.draws || self.rounds || self.is_reflective
    }
}
