//! The code of one function, and when it serves a later program too.

use std::mem::discriminant;
use std::sync::Arc;

use hashbrown::HashMap;
use rasm_semantics::{Body, FunctionId, Program, Rule, RuleForm, RuleId, Term, TermForm, TermId};
use rasm_syntax::{Label, Tree, Value, deeper};

use crate::analysis::{Index, Query, Strategy};
use crate::ir::Routine;
use crate::layout::Encoding;
use crate::{Fallback, Note, Plan};

/// The routines of one function.
#[derive(Debug)]
pub struct Unit {
    /// Whose they are.
    pub function: FunctionId,
    /// The one that other units call is the first.
    pub routines: Vec<Routine>,
    /// The functions whose units these call.
    pub callees: Vec<FunctionId>,
    /// The indexes that they use.
    pub indexes: Vec<Index>,
    /// What became of their loops.
    pub notes: Vec<Note>,
    /// The parts that they leave to the interpreter.
    pub fallbacks: Vec<Fallback>,
    /// The parts of the largest value that they build without a look at the limits.
    pub largest_unchecked: u64,
    /// What they took for granted.
    pub assumptions: Assumptions,
}

/// All that a unit took from its program, beside the schema and what no rewrite can change.
#[derive(Debug, Default)]
pub struct Assumptions {
    pub(crate) bodies: HashMap<FunctionId, Arc<Body>>,
    pub(crate) strategies: HashMap<FunctionId, Option<Strategy>>,
    /// The literals that it loads, and from where.
    pub(crate) openings: HashMap<Site, usize>,
    pub(crate) encodings: HashMap<Query, Encoding>,
    /// The arrays that some parts of sequences write through a second buffer.
    pub(crate) sweeps: HashMap<(FunctionId, RuleId), Vec<FunctionId>>,
}

type Site = (FunctionId, TermId);

impl Assumptions {
    /// Whether the unit is right for `plan`, whose program is an earlier or a later one of the
    /// same machine, with the same functions as far as both have any.
    pub fn hold_for(&self, plan: &Plan) -> bool {
        let is_alike = |(&function, old): (&FunctionId, &Arc<Body>)| {
            let new = plan.program.functions.get(function.index()).and_then(|f| f.body());
            let changed = new.and_then(|new| changed_literals(old, new));
            changed.is_some_and(|all| {
                all.iter().all(|&term| self.openings.contains_key(&(function, term)))
            })
        };
        self.bodies.iter().all(is_alike)
            && self
                .strategies
                .iter()
                .all(|(&function, &strategy)| plan.strategy(function) == strategy)
            && self.openings.iter().all(|(&site, &slot)| plan.openings.slot(site) == Some(slot))
            && self.sweeps.iter().all(|(&part, swept)| plan.swept_by(part) == *swept)
            && self.encodings.iter().all(|(&query, encoding)| plan.encoding(query) == *encoding)
    }
}

/// The literals that rewrites have been seen to change. Code loads these from
/// [`Area::Literals`](crate::ir::Area::Literals), so that it outlasts their next change.
#[derive(Clone, Debug, Default)]
pub struct Openings(Vec<Site>);

/// Past this many, the openings of programs long gone are forgotten.
const MOST_OPENINGS: usize = 1024;

impl Openings {
    /// None, as for a program that no rewrite has led to.
    pub(crate) const NONE: &Self = &Self(Vec::new());

    /// Adds the literals of each body in which nothing else differs between two programs.
    pub fn add_changes(&mut self, old: &Program, new: &Program) {
        if self.0.len() >= MOST_OPENINGS {
            self.0.clear();
        }
        for ((function, old), (_, new)) in old.iter().zip(new.iter()) {
            let changed =
                old.body().zip(new.body()).and_then(|(old, new)| changed_literals(old, new));
            for site in changed.into_iter().flatten().map(|term| (function, term)) {
                if self.0.len() < MOST_OPENINGS && !self.0.contains(&site) {
                    self.0.push(site);
                }
            }
        }
    }

    /// The payload of each, in `program`.
    pub fn literals(&self, program: &Program) -> Vec<i64> {
        let payload = |&(function, term): &Site| {
            let body = program.functions.get(function.index())?.body()?;
            match body.terms.get(term.index())?.form {
                TermForm::Literal(Value::Bool(truth)) => Some(truth.into()),
                TermForm::Literal(Value::Int(number)) => Some(number),
                TermForm::Literal(Value::Float(number)) => Some(number.to_bits() as i64),
                _ => None,
            }
        };
        self.0.iter().map(|site| payload(site).unwrap_or(0)).collect()
    }

    pub(crate) fn slot(&self, site: Site) -> Option<usize> {
        self.0.iter().position(|&own| own == site)
    }
}

/// The literals that differ between two bodies, unless more differs than numbers and truth values.
fn changed_literals(old: &Body, new: &Body) -> Option<Vec<TermId>> {
    if std::ptr::eq(old, new) {
        return Some(Vec::new());
    }
    let differs = |(_, (old, new)): &(usize, (&Term, &Term))| matches!((&old.form, &new.form), (TermForm::Literal(old), TermForm::Literal(new)) if old != new);
    let terms = old.terms.iter().zip(&new.terms).enumerate();
    let is_alike = old.variables == new.variables
        && have_one_shape(&old.tree, &new.tree)
        && old.terms.len() == new.terms.len()
        && resolve_alike(old, new);
    is_alike.then(|| terms.filter(differs).map(|(index, _)| TermId::new(index)).collect())
}

/// A function that a rewrite adds shadows the background function of its name.
fn resolve_alike(old: &Body, new: &Body) -> bool {
    let operator = |rule: &Rule| {
        if let RuleForm::Partial(_, operator, _) = rule.form { Some(operator) } else { None }
    };
    old.terms
        .iter()
        .zip(&new.terms)
        .all(|(old, new)| discriminant(&old.form) == discriminant(&new.form))
        && old.rules.iter().map(operator).eq(new.rules.iter().map(operator))
}

fn have_one_shape(old: &Tree, new: &Tree) -> bool {
    use Value::{Bool, Float, Int};
    let are_numbers = matches!(
        (old.value(), new.value()),
        (Int(_), Int(_)) | (Float(_), Float(_)) | (Bool(_), Bool(_))
    );
    let mut children = old.children().iter().zip(new.children());
    old.is_same(new)
        || old.label() == new.label()
            && (old.value() == new.value() || are_numbers && old.form() == Some(Label::Const))
            && old.children().len() == new.children().len()
            && deeper(|| children.all(|(old, new)| have_one_shape(old, new)))
}
