//! Evaluates what is known before a machine runs: ranges in types, constants and initial values.
//!
//! Each needs the functions that it calls, with their own types. So the calls are searched for
//! strongly connected components (by Tarjan's algorithm), which come out callees first.

use std::sync::Arc;

use hashbrown::HashMap;
use rasm_syntax::{Diagnostic, Limit, Tree, Value, deeper};

use super::checker::Copies;
use super::draft::{Added, Draft};
use super::types::{Types, range_of};
use crate::{Body, FaultKind, FunctionId, Initial, Role, TermForm, Type, evaluate_static};

/// Whether a function can be evaluated now. It is no better than the worst that it calls.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Standing {
    Known,
    NeedsExtern,
    /// Something in it was reported.
    Refused,
}

#[derive(Clone, Copy)]
enum Mark {
    /// At this position of the stack.
    Open(usize),
    Settled(Standing),
}

struct Search<'a, 't> {
    draft: &'a mut Draft<'t>,
    copies: &'a Copies,
    marks: HashMap<FunctionId, Mark>,
    stack: Vec<FunctionId>,
}

impl Draft<'_> {
    /// Evaluates the types, and the constant or initial values, of the new functions.
    pub(super) fn evaluate(&mut self, copies: &Copies) {
        let mut order: Vec<FunctionId> = self.added.iter().map(|added| added.id).collect();
        order.extend((copies.first..self.program.functions.len()).map(FunctionId::new));
        // What `raise` will call is not known, so those that use it wait for the others.
        order.sort_by_cached_key(|&id| static_body(&self.program[id].role).is_some_and(raises));
        let mut search = Search { draft: self, copies, marks: HashMap::new(), stack: Vec::new() };
        for id in order {
            search.visit(id);
        }
    }
}

impl<'t> Search<'_, 't> {
    /// Gives the lowest position on the stack that `id` reaches, if any.
    fn visit(&mut self, id: FunctionId) -> Option<usize> {
        match self.marks.get(&id) {
            Some(Mark::Open(position)) => return Some(*position),
            Some(Mark::Settled(_)) => return None,
            None => {}
        }
        let position = self.stack.len();
        self.marks.insert(id, Mark::Open(position));
        self.stack.push(id);
        let callees: Vec<_> = self.calls_in_types(id).chain(self.calls_in_body(id)).collect();
        let reached = callees.into_iter().filter_map(|callee| deeper(|| self.visit(callee))).min();
        if reached.is_some_and(|reached| reached < position) {
            return reached;
        }
        let component = self.stack.split_off(position);
        let standing = self.settle(&component);
        self.marks.extend(component.iter().map(|&id| (id, Mark::Settled(standing))));
        None
    }

    /// Evaluates functions that call each other, all their other callees being settled.
    fn settle(&mut self, component: &[FunctionId]) -> Standing {
        if let Some(&id) = component.iter().find(|&&id| self.is_circular(id)) {
            self.report_cycle(id, component);
            return Standing::Refused;
        }
        let mut standing = Standing::Known;
        for &id in component {
            let is_extern = matches!(self.draft.program[id].role, Role::Extern);
            standing = standing.max(self.standing_of(self.calls_in_body(id)));
            standing = standing.max(if is_extern { Standing::NeedsExtern } else { standing });
            if self.evaluate_types(id).is_none() {
                standing = Standing::Refused;
            }
        }
        match component {
            &[id] if standing != Standing::Refused && self.added(id).is_some() => {
                self.evaluate_value(id, standing).map_or(Standing::Refused, |()| standing)
            }
            _ => standing,
        }
    }

    /// Whether `id` needs its own value. Only the body of a function with parameters may recurse.
    fn is_circular(&self, id: FunctionId) -> bool {
        let is_open = |callee| matches!(self.marks.get(&callee), Some(Mark::Open(_)));
        let is_value = self.added(id).is_some_and(|added| added.declaration.arity == 0);
        self.calls_in_types(id).any(is_open) || is_value && self.calls_in_body(id).any(is_open)
    }

    fn report_cycle(&mut self, id: FunctionId, component: &[FunctionId]) {
        let program = &self.draft.program;
        let others = component.iter().filter(|&&other| other != id).take(8);
        let others: Vec<_> = others.map(|&id| format!("`{}`", program[id].name.name())).collect();
        let mut message = format!("`{}` depends on itself", program[id].name.name());
        if !others.is_empty() {
            message += &format!(", through {}", others.join(", "));
        }
        let declaration = &program[id].declaration;
        self.draft.report.near = declaration.span();
        self.draft.report.error(declaration.children().first().unwrap_or(declaration), message);
    }

    /// Puts the ranges into the types of `id`. Gives `None` if one is refused.
    fn evaluate_types(&mut self, id: FunctionId) -> Option<()> {
        let Some(added) = self.added(self.original(id)) else { return Some(()) };
        let (declaration, bodies) = (added.declaration.clone(), added.ranges.clone());
        if bodies.is_empty() {
            return Some(());
        }
        self.draft.report.near = declaration.tree.span();
        let ranges: Option<Vec<Type>> = bodies.iter().map(|body| self.range(body)).collect();
        let mut ranges = ranges?.into_iter();
        let range = |_| ranges.next().unwrap_or(Type::Int);
        let Draft { program, report, .. } = &mut *self.draft;
        let types = Types { program, report, range }.of(&declaration);
        let function = self.draft.function_mut(id);
        (function.parameters, function.result) = types;
        Some(())
    }

    fn range(&mut self, body: &Body) -> Option<Type> {
        let message = match self.standing_of(calls(body)) {
            Standing::Refused => return None,
            Standing::NeedsExtern => "a type cannot depend on an `extern` function".into(),
            Standing::Known => {
                let value = self.value_of(body)?;
                if let Some(range) = range_of(&value) {
                    return Some(range);
                }
                format!("a constant in a type must hold a range, but this is {}", brief(&value))
            }
        };
        self.draft.report.error(&body.tree, message);
        None
    }

    /// Evaluates a nullary constant or an initialiser. Gives `None` if it is refused.
    fn evaluate_value(&mut self, id: FunctionId, standing: Standing) -> Option<()> {
        let function = &self.draft.program[id];
        self.draft.report.near = function.declaration.span();
        let role = match &function.role {
            Role::Static(body) if function.parameters.is_empty() && standing == Standing::Known => {
                Role::Constant(self.typed_value(id, &body.clone())?)
            }
            Role::Controlled(Initial::Computed { body, .. }) => {
                Role::Controlled(self.initial(id, body.clone(), standing)?)
            }
            Role::Monitored(Initial::Computed { body, .. }) => {
                Role::Monitored(self.initial(id, body.clone(), standing)?)
            }
            _ => return Some(()),
        };
        self.draft.function_mut(id).role = role;
        Some(())
    }

    fn initial(&mut self, id: FunctionId, body: Arc<Body>, standing: Standing) -> Option<Initial> {
        let Draft { program, report, .. } = &mut *self.draft;
        let function = &program[id];
        // A tree that is raised may name any variable in its scope.
        let naming = body.terms.iter().find(|term| {
            let first = match &term.form {
                TermForm::Variable(variable) => Some(variable),
                TermForm::Raise(_, scope) => scope.variables.first(),
                _ => None,
            };
            first.is_some_and(|variable| variable.index() < function.parameters.len())
        });
        let Some(naming) = naming else {
            // Values refuse no program. A fault here comes again when the function is made.
            let known = standing == Standing::Known;
            return Some(match known.then(|| evaluate_static(program, &body, &report.limits)) {
                Some(Ok(value)) if function.result.admits(&value) => Initial::Uniform(value),
                _ => Initial::Computed { body, per_location: false },
            });
        };
        let mut locations: u128 = 1;
        for domain in &function.parameters {
            let Some(count) = domain.cardinality() else {
                let rule = "an initialiser may only use the parameters if every domain is finite";
                let help = "use ranges, or set the locations in `rule init`";
                let message = format!("{rule}, but `{domain}` is not");
                report.advise(&naming.source, message, Some(help.into()));
                return None;
            };
            locations = locations.saturating_mul(count);
        }
        if locations > u128::from(report.limits.dense_size) {
            let (name, limit) = (function.name.name(), report.limits.exceeded(Limit::DenseSize));
            report.past_limit(&body.tree, format!("the initialiser of `{name}` fills {limit}"));
            return None;
        }
        Some(Initial::Computed { body, per_location: true })
    }

    fn typed_value(&mut self, id: FunctionId, body: &Body) -> Option<Value> {
        let value = self.value_of(body)?;
        let function = &self.draft.program[id];
        if function.result.admits(&value) {
            return Some(value);
        }
        let (name, declared) = (function.name.name(), &function.result);
        let message = format!("{} is outside `{declared}`, the type of `{name}`", brief(&value));
        let help = || format!("`{}` admits `undef`", declared.clone().optional());
        self.draft.report.advise(&body.tree, message, value.is_undef().then(help));
        None
    }

    fn value_of(&mut self, body: &Body) -> Option<Value> {
        let Draft { program, report, .. } = &mut *self.draft;
        let cause = match evaluate_static(program, body, &report.limits) {
            Ok(value) => return Some(value),
            Err(cause) => *cause,
        };
        let culprit = cause.culprits.first().map_or(&body.tree, |culprit| &culprit.source);
        let message = format!("`{}` fault in a constant term: {}", cause.kind, cause.message);
        let is_limit = cause.kind == FaultKind::Limit;
        report.add(Diagnostic { is_limit, help: cause.help, ..about(culprit, body, message) });
        None
    }

    fn standing_of(&self, callees: impl Iterator<Item = FunctionId>) -> Standing {
        let settled = callees.filter_map(|callee| match self.marks.get(&callee) {
            Some(Mark::Settled(standing)) => Some(*standing),
            _ => None,
        });
        settled.max().unwrap_or(Standing::Known)
    }

    fn calls_in_body(&self, id: FunctionId) -> impl Iterator<Item = FunctionId> {
        static_body(&self.draft.program[id].role).into_iter().flat_map(calls)
    }

    fn calls_in_types(&self, id: FunctionId) -> impl Iterator<Item = FunctionId> {
        let ranges = self.added(self.original(id)).into_iter().flat_map(|added| &added.ranges);
        ranges.flat_map(|range| calls(range))
    }

    /// The function that `id` is a new copy of, or else `id`.
    fn original(&self, id: FunctionId) -> FunctionId {
        let index = id.index().checked_sub(self.copies.first);
        index.and_then(|index| self.copies.originals.get_index(index)).map_or(id, |(id, _)| *id)
    }

    fn added(&self, id: FunctionId) -> Option<&Added<'t>> {
        self.draft.added.get(id.index().checked_sub(self.draft.added.first()?.id.index())?)
    }
}

/// The body of a function, if it is evaluated without a state.
fn static_body(role: &Role) -> Option<&Body> {
    match role {
        Role::Static(body)
        | Role::Controlled(Initial::Computed { body, .. })
        | Role::Monitored(Initial::Computed { body, .. }) => Some(body),
        _ => None,
    }
}

fn calls(body: &Body) -> impl Iterator<Item = FunctionId> {
    body.terms.iter().filter_map(|term| match term.form {
        TermForm::Call(function, _) => Some(function),
        _ => None,
    })
}

fn raises(body: &Body) -> bool {
    body.terms
        .iter()
        .any(|term| matches!(term.form, TermForm::Raise(..) | TermForm::RaiseApply(..)))
}

/// Blames `culprit` if it is a term of `body`. In a callee, it would not say which call failed.
fn about(culprit: &Tree, body: &Body, message: String) -> Diagnostic {
    let is_own = body.terms.iter().any(|term| term.source.is_same(culprit));
    Diagnostic::about(if is_own { culprit } else { &body.tree }, message)
}

/// A value as it prints, or its kind if that would be long.
fn brief(value: &Value) -> String {
    match value.extent().size {
        ..=16 => format!("`{value}`"),
        _ => format!("a large `{}`", value.kind_name()),
    }
}
