//! A program under construction. Functions are first all declared, then their bodies are checked,
//! and last their types, constants and initial values are evaluated.

use std::sync::{Arc, LazyLock};

use indexmap::IndexMap;
use rasm_syntax::{Diagnostic, Label, Limit, Symbol, Tree, Value};

use super::checker::{Access, Checker, Copies, Sort};
use super::declaration::{Class, Declaration};
use super::deferred::{RuleBody, without_old_branches};
use super::names::{is_background, is_operator};
use super::report::Report;
use super::types::Types;
use crate::{
    Body, Function, FunctionId, Initial, Kind, Part, Program, Role, Term, TermForm, TermId, Type,
};

pub(super) struct Draft<'t> {
    /// Until [`finish`](Self::finish), new functions have `Int` for each range and no bodies.
    pub program: Program,
    pub report: Report,
    /// The new functions, which are the last of the program.
    pub added: Vec<Added<'t>>,
    /// The rules of which only the new branches have been checked, with the effort of all such checks.
    partly_checked: Vec<(FunctionId, u64)>,
}

/// A new function.
pub(super) struct Added<'t> {
    pub id: FunctionId,
    pub declaration: Declaration<'t>,
    /// The terms among its types, in the order in which [`Types`] meets them.
    pub ranges: Vec<Arc<Body>>,
}

/// Stands for a body that is still to be checked.
static UNCHECKED: LazyLock<Arc<Body>> = LazyLock::new(|| {
    let (tree, form) = (Tree::new(Label::Const, []), TermForm::Literal(Value::Undef));
    let terms = vec![Term { form, kind: Kind::Any, source: tree.clone() }];
    let root = Part::Term(TermId(0));
    Arc::new(Body {
        tree,
        root,
        terms,
        rules: Vec::new(),
        variables: Vec::new(),
        translation: Default::default(),
    })
});

impl<'t> Draft<'t> {
    pub fn new(program: Program, report: Report) -> Self {
        Self { program, report, added: Vec::new(), partly_checked: Vec::new() }
    }

    /// Adds a function that terms and rules can name. Reports a name that is taken.
    pub fn declare(&mut self, declaration: Declaration<'t>) {
        let (name, head) = (declaration.name, declaration.head);
        let is_taken = self.program.names.contains_key(name)
            || self.program.statics.enum_names.contains_key(name);
        if is_taken {
            self.report.error(head, already_declared(name));
        } else if is_operator(name) {
            self.report.error(head, format!("the operator `{}` cannot be declared", name.name()));
        } else if let Some(id) = self.add(declaration) {
            Arc::make_mut(&mut self.program.names).insert(name.clone(), id);
        }
    }

    /// Adds a function without making its name known.
    pub fn add(&mut self, declaration: Declaration<'t>) -> Option<FunctionId> {
        // `arity(n)` is one node, but stands for `n` types.
        let arities = self.program.arities.saturating_add(declaration.arity as u64);
        if arities > self.report.limits.pgm_size {
            let message = self.report.limits.exceeded(Limit::PgmSize);
            self.report.past_limit(declaration.head, format!("its parameters make {message}"));
            return None;
        }
        self.program.arities = arities;
        let role = match declaration.class {
            Class::Controlled => Role::Controlled(Initial::Uniform(Value::Undef)),
            Class::Monitored => Role::Monitored(Initial::Uniform(Value::Undef)),
            Class::Extern => Role::Extern,
            class => role_of(class, UNCHECKED.clone()),
        };
        let id = FunctionId::new(self.program.functions.len());
        self.program.functions.push(Arc::new(Function {
            name: declaration.name.clone(),
            parameters: vec![Type::Any; declaration.arity],
            result: Type::Any,
            role,
            declaration: declaration.tree.clone(),
        }));
        self.added.push(Added { id, declaration, ranges: Vec::new() });
        Some(id)
    }

    /// Checks the new functions, and the new bodies of those in `changed`.
    pub fn finish(
        mut self,
        changed: &[(FunctionId, Declaration<'_>)],
    ) -> Result<Program, Vec<Diagnostic>> {
        let ranges: Vec<Vec<&Tree>> = (0..self.added.len()).map(|i| self.outline(i)).collect();
        // Copies are made of derived functions as they are declared now.
        for (id, declaration) in changed {
            self.redefine(*id, declaration);
        }
        let first = self.program.functions.len();
        let mut copies = Copies { first, originals: IndexMap::new() };
        for (index, ranges) in ranges.iter().enumerate() {
            self.define(index, ranges, &mut copies);
        }
        while let Some((&id, _)) = copies.originals.get_index(self.program.functions.len() - first)
        {
            self.copy(id, &mut copies);
        }
        self.report.verdict()?;
        if !self.added.is_empty() {
            self.evaluate(&copies);
            self.report.verdict()?;
            let declared = Arc::make_mut(&mut self.program.declared);
            for index in declared.len()..self.program.functions.len() {
                declared.push(self.program.functions[index].clone());
            }
        }
        for (id, effort) in self.partly_checked {
            let function = &self.program[id];
            let Some(checked) = function.new_code().cloned() else { continue };
            let body =
                RuleBody::deferred(checked, &self.program, id, &function.declaration, effort);
            *self.program.functions.make_mut(id.index()) =
                like(function, Role::Rule(body), &function.declaration);
        }
        Ok(self.program)
    }

    /// Gives a new function types of the right kinds. Gives the ranges among them.
    fn outline(&mut self, index: usize) -> Vec<&'t Tree> {
        let Added { id, declaration, .. } = &self.added[index];
        let mut ranges = Vec::new();
        let range = |tree| {
            ranges.push(tree);
            Type::Int
        };
        self.report.near = declaration.tree.span();
        let mut types = Types { program: &self.program, report: &mut self.report, range };
        let (parameters, result) = types.of(declaration);
        let result = if declaration.class == Class::Invariant { Type::Bool } else { result };
        let function = self.function_mut(*id);
        (function.parameters, function.result) = (parameters, result);
        ranges
    }

    fn define(&mut self, index: usize, ranges: &[&Tree], copies: &mut Copies) {
        let Added { id, declaration, .. } = &self.added[index];
        let (id, declaration) = (*id, declaration.clone());
        self.report.near = declaration.tree.span();
        for range in ranges {
            let access = Access::Copies { copies, within: None };
            let body =
                Checker::new(&self.program, access, &mut self.report).raise(range, Sort::Term);
            self.added[index].ranges.push(Arc::new(body));
        }
        let access = match declaration.class {
            Class::Derived | Class::Rule | Class::Invariant => Access::State,
            _ => Access::Copies { copies, within: None },
        };
        if let Some(body) = self.body(id, &declaration, access) {
            self.function_mut(id).role = role_of(declaration.class, body);
        }
    }

    fn redefine(&mut self, id: FunctionId, declaration: &Declaration<'_>) {
        let reduced = self.new_branches(id, declaration);
        let effort_before = self.report.effort_left();
        let checked =
            Declaration { body: reduced.as_ref().or(declaration.body), ..declaration.clone() };
        let Some(body) = self.body(id, &checked, Access::State) else { return };
        let function = &self.program[id];
        if let (Some(_), Role::Rule(old)) = (reduced, &function.role) {
            let effort = old.effort() + (effort_before - self.report.effort_left());
            self.partly_checked.push((id, effort));
        }
        let function = like(function, role_of(declaration.class, body), declaration.tree);
        *self.program.functions.make_mut(id.index()) = function;
    }

    /// The new body of the rule `id` with only its new branches, if checking those is enough.
    fn new_branches(&mut self, id: FunctionId, new: &Declaration<'_>) -> Option<Tree> {
        let function = &self.program[id];
        let Role::Rule(body) = &function.role else { return None };
        // Near the limit, only a check of the whole can tell whether that keeps to it.
        (body.effort() < self.report.effort_left() / 2).then_some(())?;
        let old = Declaration::read(&function.declaration, &mut self.report)?;
        let has_same_parameters =
            old.parameters().map(|own| own.name).eq(new.parameters().map(|own| own.name));
        let shadows = self.added.iter().any(|added| is_background(added.declaration.name));
        without_old_branches(old.body.filter(|_| has_same_parameters && !shadows)?, new.body?)
    }

    /// Adds a static function that does what the derived function `id` does now.
    fn copy(&mut self, id: FunctionId, copies: &mut Copies) {
        let tree = self.program[id].declaration.clone();
        let access = Access::Copies { copies, within: Some(id) };
        let body = Declaration::read(&tree, &mut self.report)
            .and_then(|declaration| self.body(id, &declaration, access));
        let role = Role::Static(body.unwrap_or_else(|| UNCHECKED.clone()));
        self.program.functions.push(like(&self.program[id], role, &tree));
    }

    fn body(
        &mut self,
        id: FunctionId,
        declaration: &Declaration<'_>,
        access: Access<'_>,
    ) -> Option<Arc<Body>> {
        check_body(&self.program, id, declaration, access, &mut self.report)
    }

    /// A function that this draft added.
    pub fn function_mut(&mut self, id: FunctionId) -> &mut Function {
        let function = self.program.functions.make_mut(id.index());
        Arc::get_mut(function).expect("nothing shares a function before its program is finished")
    }
}

/// Checks the body or the initialiser of `id`, if it has one.
pub(super) fn check_body(
    program: &Program,
    id: FunctionId,
    declaration: &Declaration<'_>,
    access: Access<'_>,
    report: &mut Report,
) -> Option<Arc<Body>> {
    let tree = declaration.body?;
    let function = &program[id];
    report.near = declaration.tree.span();
    let mut checker = Checker::new(program, access, report);
    for (parameter, domain) in declaration.parameters().zip(&function.parameters) {
        let Some(name) = parameter.name else {
            let nameless = checker.bind(&Symbol::new("_"), Kind::Any);
            checker.release(nameless);
            continue;
        };
        if checker.visible.contains_key(name) {
            let message = format!("two parameters are named `{}`", name.name());
            checker.report.error(declaration.head, message);
        }
        checker.bind(name, Kind::of(domain));
    }
    if declaration.class == Class::Rule {
        return Some(Arc::new(checker.raise(tree, Sort::Rule)));
    }
    checker.reserve_for(tree);
    let term = checker.term(tree);
    let role = || format!("the value of `{}`", function.name.name());
    checker.expect(term, &Kind::of(&function.result), role);
    Some(Arc::new(checker.finish(tree, Part::Term(term))))
}

/// A function with the name and the types of `function`.
fn like(function: &Function, role: Role, declaration: &Tree) -> Arc<Function> {
    Arc::new(Function {
        name: function.name.clone(),
        parameters: function.parameters.clone(),
        result: function.result.clone(),
        role,
        declaration: declaration.clone(),
    })
}

pub(super) fn already_declared(name: &Symbol) -> String {
    format!("`{}` is already declared", name.name())
}

/// The role of a function of this class, before anything is evaluated.
fn role_of(class: Class, body: Arc<Body>) -> Role {
    match class {
        Class::Controlled => Role::Controlled(Initial::Computed { body, per_location: false }),
        Class::Monitored => Role::Monitored(Initial::Computed { body, per_location: false }),
        Class::Derived => Role::Derived(body),
        Class::Rule => Role::Rule(RuleBody::new(body)),
        Class::Const => Role::Static(body),
        Class::Extern => Role::Extern,
        Class::Invariant => Role::Invariant(body),
    }
}
