//! Plans a guard as a join.
//!
//! `x in D, y in E with edge(x, y)` names a product and filters it. If `edge` is sparse, its rows are
//! enumerated instead, and the domains become tests. That is done only where no fault can tell.

use rasm_semantics::{
    Bindings, Body, Builtin, Clause, FunctionId, Initial, Part, Pattern, Program, RuleForm,
    TermForm, TermId, VariableId,
};
use rasm_syntax::Value;

use super::place::{Coordinate, constant_of};
use crate::layout::{Schema, Shape};

/// The rows of a sparse function, grouped by the arguments that have a bit here.
pub type Index = (FunctionId, u64);

/// One step of an enumeration.
#[derive(Clone)]
pub(crate) enum Stage<'a> {
    /// A test, an equation or a membership, as the checker left it.
    Clause(&'a Clause),
    /// The locations of a function.
    Lookup(Lookup),
    /// A variable that is bound already must be in this set.
    Within(VariableId, TermId),
}

/// The locations of `function` whose value is `true`, or passes a comparison.
#[derive(Clone)]
pub(crate) struct Lookup {
    pub(crate) function: FunctionId,
    pub(crate) arguments: Vec<Argument>,
    pub(crate) comparison: Option<(Builtin, TermId)>,
    /// Whether it was a test in the source.
    pub(crate) is_join: bool,
}

/// A [`Pattern`] that is no tuple.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Argument {
    Bind(VariableId),
    Same(VariableId),
    Bound(TermId),
}

/// A product smaller than this is as quick to count through.
const SMALL_PRODUCT: u64 = 64;
/// Likewise for the domain of a function with one argument, whose rows no index narrows down.
const SMALL_DOMAIN: u64 = 1 << 16;

/// Plans the guards of one body.
pub(crate) struct Joiner<'a, 'o> {
    pub(crate) program: &'a Program,
    pub(crate) schema: &'a Schema,
    pub(crate) body: &'a Body,
    /// Whether the bindings must come in the order that the language defines.
    pub(crate) keeps_order: bool,
    /// Whether a literal may have another value when the code runs.
    pub(crate) is_open: &'o dyn Fn(TermId) -> bool,
}

impl<'a> Stage<'a> {
    /// The clauses of `bindings`, as they are.
    pub(crate) fn all(bindings: &'a Bindings) -> Vec<Self> {
        let stage = |clause: &'a Clause| match clause {
            Clause::Locations { function, arguments, comparison } => {
                let arguments = arguments.iter().filter_map(|pattern| match *pattern {
                    Pattern::Bind(variable) => Some(Argument::Bind(variable)),
                    Pattern::Same(variable) => Some(Argument::Same(variable)),
                    Pattern::Bound(term) => Some(Argument::Bound(term)),
                    Pattern::Tuple(_) => None,
                });
                let (function, comparison) = (*function, *comparison);
                Self::Lookup(Lookup {
                    function,
                    arguments: arguments.collect(),
                    comparison,
                    is_join: false,
                })
            }
            other => Self::Clause(other),
        };
        bindings.clauses.iter().map(stage).collect()
    }
}

impl<'a> Joiner<'a, '_> {
    pub(crate) fn plan(&self, stages: &mut Vec<Stage<'a>>) {
        let mut start = 0;
        while start < stages.len() {
            self.join_at(stages, start);
            start += 1;
        }
    }

    /// Lets a later test bind the variable of the stage at `start`, if there is one that can.
    fn join_at(&self, stages: &mut Vec<Stage<'a>>, start: usize) {
        let Some((first, _)) = membership(&stages[start]) else { return };
        let mut members = Vec::new();
        for end in start..stages.len() {
            let stage = &stages[end];
            if !self.is_total_stage(stage) {
                return;
            }
            match (stage, membership(stage)) {
                (_, Some(member)) => members.push(member),
                (Stage::Clause(Clause::Test(test)), _) => {
                    let lookup = self.lookup(*test, &members);
                    let Some(lookup) =
                        lookup.filter(|it| it.arguments.contains(&Argument::Bind(first)))
                    else {
                        continue;
                    };
                    if self.pays(&lookup, &members) && self.is_in_order(&lookup, &members) {
                        return Self::rearrange(stages, start, end, lookup);
                    }
                }
                _ => return,
            }
        }
    }

    /// Puts `lookup` first. What was skipped stays in order, so each stage finds its variables bound.
    fn rearrange(stages: &mut Vec<Stage<'a>>, start: usize, end: usize, lookup: Lookup) {
        stages.remove(end);
        for stage in &mut stages[start..end] {
            match membership(stage) {
                Some((own, domain)) if lookup.arguments.contains(&Argument::Bind(own)) => {
                    *stage = Stage::Within(own, domain)
                }
                _ => {}
            }
        }
        stages.insert(start, Stage::Lookup(lookup));
    }

    /// `test` as a generator of `members`, if it fails wherever a sparse function has no row.
    fn lookup(&self, test: TermId, members: &[(VariableId, TermId)]) -> Option<Lookup> {
        let (read, comparison) = match &self.body[test].form {
            TermForm::Apply(builtin, sides) if sides.len() == 2 => {
                (sides[0], Some((*builtin, sides[1])))
            }
            _ => (test, None),
        };
        let TermForm::Read(function, terms) = &self.body[read].form else { return None };
        let declared = &self.program[*function];
        let Some(Initial::Uniform(background)) = declared.initial() else { return None };
        let is_sparse = matches!(self.schema.layout(*function)?.shape, Shape::Sparse(_));
        // An argument outside the domain reads `undef`.
        if !is_sparse
            || self.passes(background, comparison)?
            || self.passes(&Value::Undef, comparison)?
        {
            return None;
        }
        let is_member = |variable: VariableId| members.iter().any(|&(own, _)| own == variable);
        let names_member = |part| matches!(part, Part::Term(t) if matches!(self.body[t].form, TermForm::Variable(v) if is_member(v)));
        let mut arguments = Vec::new();
        for &term in terms {
            arguments.push(match self.body[term].form {
                TermForm::Variable(own) if arguments.contains(&Argument::Bind(own)) => {
                    Argument::Same(own)
                }
                TermForm::Variable(own) if is_member(own) => Argument::Bind(own),
                _ if self.body.parts(Part::Term(term)).any(names_member) => return None,
                _ => Argument::Bound(term),
            });
        }
        Some(Lookup { function: *function, arguments, comparison, is_join: true })
    }

    fn passes(&self, value: &Value, comparison: Option<(Builtin, TermId)>) -> Option<bool> {
        use Builtin::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
        let Some((builtin, other)) = comparison else { return Some(*value == Value::Bool(true)) };
        let other =
            constant_of(self.program, self.body, other).filter(|_| !(self.is_open)(other))?;
        let is_comparison =
            matches!(builtin, Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual);
        let operands = [value.clone(), other.clone()];
        let truth = builtin.apply(&operands, self.program, &mut Default::default()).ok()?;
        is_comparison.then_some(truth == Value::Bool(true))
    }

    fn pays(&self, lookup: &Lookup, members: &[(VariableId, TermId)]) -> bool {
        let bound =
            members.iter().filter(|&&(own, _)| lookup.arguments.contains(&Argument::Bind(own)));
        let count = |&(_, domain): &(_, TermId)| match constant_of(self.program, self.body, domain)
        {
            Some(Value::Set(set)) => set.len(),
            _ => Coordinate::span(self.program, self.body, domain)
                .map_or(u64::MAX, Coordinate::count),
        };
        let small = if lookup.arguments.len() == 1 { SMALL_DOMAIN } else { SMALL_PRODUCT };
        bound.map(count).fold(1, u64::saturating_mul) > small
    }

    /// Rows ascend by their arguments, so those must be the first variables, in their order.
    fn is_in_order(&self, lookup: &Lookup, members: &[(VariableId, TermId)]) -> bool {
        let bound =
            lookup.arguments.iter().filter(|argument| matches!(argument, Argument::Bind(_)));
        !self.keeps_order
            || bound.zip(members).all(|(argument, &(own, _))| *argument == Argument::Bind(own))
    }
}

fn membership(stage: &Stage) -> Option<(VariableId, TermId)> {
    match stage {
        Stage::Clause(Clause::Member(Pattern::Bind(variable), domain)) => {
            Some((*variable, *domain))
        }
        _ => None,
    }
}

/// The indexes that speed up the generators of `body` as they are written.
pub fn indexes_of(body: &Body) -> Vec<Index> {
    let of_terms = body.terms.iter().filter_map(|term| match &term.form {
        TermForm::Comprehension(_, bindings, _)
        | TermForm::Sum(bindings, _)
        | TermForm::Exists(bindings)
        | TermForm::Holds(bindings, _)
        | TermForm::The(bindings) => Some(bindings),
        _ => None,
    });
    let of_rules = body.rules.iter().filter_map(|rule| match &rule.form {
        RuleForm::Forall(bindings, _) | RuleForm::Choose(bindings, ..) => Some(bindings),
        _ => None,
    });
    let index = |clause: &Clause| {
        let Clause::Locations { function, arguments, .. } = clause else { return None };
        let bound = argument_mask(arguments.iter().map(|own| matches!(own, Pattern::Bound(_))));
        (bound != 0).then_some((*function, bound))
    };
    of_terms.chain(of_rules).flat_map(|bindings| &bindings.clauses).filter_map(index).collect()
}

/// A bit for each of the first 64 arguments that is bound.
pub(crate) fn argument_mask(are_bound: impl Iterator<Item = bool>) -> u64 {
    are_bound
        .take(64)
        .enumerate()
        .fold(0, |mask, (position, is_bound)| mask | u64::from(is_bound) << position)
}
