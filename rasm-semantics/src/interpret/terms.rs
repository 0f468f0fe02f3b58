//! The value of a term: the paper's `val`.

use std::mem;
use std::ops::ControlFlow::{Break, Continue};

use rasm_syntax::{Home, Limit, List, Multiset, Node, Set, Tree, Value};
use smallvec::{Array, SmallVec};

use super::bindings::Demand;
use super::{Interpreter, wrong_kind};
use crate::background::definition_in;
use crate::{
    Bindings, Body, Builtin, Cause, Collection, Definition, FaultKind, FunctionId, Kind, Outcome,
    TermForm, TermId, Total, VariableId, definition_node, fill_template,
};

/// The values of a few terms.
pub(super) type Values = SmallVec<[Value; 4]>;

impl Interpreter<'_> {
    #[inline]
    pub(super) fn value(&mut self, body: &Body, term: TermId) -> Outcome<Value> {
        let term = &body[term];
        match &term.form {
            TermForm::Literal(value) => Ok(value.clone()),
            TermForm::Variable(variable) => Ok(self.variable(*variable).clone()),
            form => {
                let work_left = self.session.meter.work_left();
                let value = self.descend(|this| this.value_of_form(body, form));
                let bytes = value.as_ref().map_or(0, |v| self.newly_built(v.bytes(), work_left));
                self.keep(bytes).and(value).map_err(|cause| cause.within(&term.source))
            }
        }
    }

    /// Each form has a function of its own, which keeps the frame of this recursion small.
    fn value_of_form(&mut self, body: &Body, form: &TermForm) -> Outcome<Value> {
        use TermForm::*;
        match form {
            Literal(value) => Ok(value.clone()),
            Variable(variable) => Ok(self.variable(*variable).clone()),
            Read(function, arguments) | Call(function, arguments) => {
                self.apply_declared(body, *function, arguments)
            }
            Apply(builtin, arguments) => self.apply_builtin(body, *builtin, arguments),
            Collection(kind, elements) => self.collection(body, *kind, elements),
            Field(tuple, index) => self.field(body, *tuple, *index),
            Comprehension(kind, bindings, term) => self.comprehension(body, *kind, bindings, *term),
            Sum(bindings, term) => self.sum(body, bindings, *term),
            Exists(bindings) => self.exists(body, bindings),
            Holds(bindings, term) => self.holds(body, bindings, *term),
            The(bindings) => self.the(body, bindings),
            If(guard, then, otherwise) => self.conditional(body, *guard, *then, *otherwise),
            Let(variable, value, within) => self.let_in(body, *variable, *value, *within),
            RootOf(function, arguments) => self.root_of(body, *function, arguments),
            Definition(definition) => Ok(self.definition(*definition)),
            Drop(template, splices) => self.drop_tree(body, template, splices),
            Raise(term, scope) => self.raise_term(body, *term, scope),
            RaiseApply(name, arguments, scope) => self.raise_apply(body, *name, arguments, scope),
        }
    }

    pub(super) fn values<A: Array<Item = Value>>(
        &mut self,
        body: &Body,
        terms: &[TermId],
    ) -> Outcome<SmallVec<A>> {
        let mut values = SmallVec::new();
        for &term in terms {
            values.push(self.value(body, term)?);
        }
        Ok(values)
    }

    /// The guard of an `if` or a `while`, which must be `true` or `false`.
    #[inline]
    pub(super) fn guard(&mut self, body: &Body, guard: TermId) -> Outcome<bool> {
        self.truth(body, guard)?
            .ok_or_else(|| undef_guard().blaming(&body[guard].source, "is undef"))
    }

    /// Whether a condition is `true`, and not `false` or `undef`.
    #[inline]
    pub(super) fn is_true(&mut self, body: &Body, condition: TermId) -> Outcome<bool> {
        Ok(self.truth(body, condition)? == Some(true))
    }

    fn truth(&mut self, body: &Body, condition: TermId) -> Outcome<Option<bool>> {
        match self.value(body, condition)? {
            Value::Bool(truth) => Ok(Some(truth)),
            Value::Undef => Ok(None),
            other => {
                Err(wrong_kind("a condition must be a Bool", &other)
                    .within(&body[condition].source))
            }
        }
    }

    #[inline(never)]
    fn apply_declared(
        &mut self,
        body: &Body,
        function: FunctionId,
        terms: &[TermId],
    ) -> Outcome<Value> {
        let arguments: Values = self.values(body, terms)?;
        self.call(function, &arguments)
    }

    fn apply_builtin(&mut self, body: &Body, builtin: Builtin, terms: &[TermId]) -> Outcome<Value> {
        let &[left, right] = terms else { return self.apply_strictly(body, builtin, terms) };
        let left = self.value(body, left)?;
        if matches!(builtin, Builtin::And | Builtin::Or | Builtin::Implies)
            && let Some(truth) = builtin.decided_by(&left)?
        {
            return Ok(Value::Bool(truth));
        }
        let arguments = [left, self.value(body, right)?];
        builtin.apply(&arguments, self.program, &mut self.session.meter)
    }

    #[inline(never)]
    fn apply_strictly(
        &mut self,
        body: &Body,
        builtin: Builtin,
        terms: &[TermId],
    ) -> Outcome<Value> {
        let arguments: Values = self.values(body, terms)?;
        builtin.apply(&arguments, self.program, &mut self.session.meter)
    }

    #[inline(never)]
    fn collection(&mut self, body: &Body, kind: Collection, terms: &[TermId]) -> Outcome<Value> {
        let values: Values = self.values(body, terms)?;
        self.session.meter.work(values.len() as u64)?;
        let values = values.into_iter();
        self.session.meter.admit(match kind {
            Collection::Tuple => Value::Tuple(values.collect()),
            Collection::List => Value::List(values.collect()),
            Collection::Set => Value::Set(values.collect()),
            Collection::Multiset => Value::Multiset(values.collect()),
        })
    }

    #[inline(never)]
    fn field(&mut self, body: &Body, tuple: TermId, index: usize) -> Outcome<Value> {
        match &self.value(body, tuple)? {
            Value::Undef => Ok(Value::Undef),
            Value::Tuple(parts) if let Some(part) = parts.get(index) => Ok(part.clone()),
            other => Err(wrong_kind(&format!("`.{index}` needs a tuple that has it"), other)),
        }
    }

    #[inline(never)]
    fn comprehension(
        &mut self,
        body: &Body,
        kind: Collection,
        bindings: &Bindings,
        term: TermId,
    ) -> Outcome<Value> {
        let mut all = match kind {
            Collection::Tuple | Collection::List => Value::List(List::default()),
            Collection::Set => Value::Set(Set::default()),
            Collection::Multiset => Value::Multiset(Multiset::default()),
        };
        let (mut held, work_left) = (0, self.session.meter.work_left());
        self.for_each(body, bindings, Demand::Repeats, |this| {
            let element = this.value(body, term)?;
            match &mut all {
                Value::List(list) => list.push(element),
                Value::Set(set) => set.insert(element),
                Value::Multiset(multiset) => multiset.insert(element, 1),
                _ => {}
            }
            let (bytes, meter) =
                (this.newly_built(all.bytes(), work_left), &mut this.session.meter);
            if all.extent().stored_size() > meter.limits.value_size {
                return Err(meter.exceeded(Limit::ValueSize));
            }
            meter.hold(bytes - mem::replace(&mut held, bytes))
        })?;
        self.session.meter.release(held);
        self.session.meter.admit(all)
    }

    #[inline(never)]
    fn sum(&mut self, body: &Body, bindings: &Bindings, term: TermId) -> Outcome<Value> {
        let mut total = Total::default();
        self.for_each(body, bindings, Demand::Repeats, |this| {
            this.value(body, term).map(|summand| total.add(&summand))
        })?;
        total.finish(body[term].kind == Kind::Float)
    }

    #[inline(never)]
    fn exists(&mut self, body: &Body, bindings: &Bindings) -> Outcome<Value> {
        let search = self.enumerate(body, bindings, Demand::Search, &mut |_| Ok(Break(())))?;
        Ok(Value::Bool(search.is_break()))
    }

    #[inline(never)]
    fn holds(&mut self, body: &Body, bindings: &Bindings, term: TermId) -> Outcome<Value> {
        let search = self.enumerate(body, bindings, Demand::Search, &mut |this| {
            Ok(if this.is_true(body, term)? { Continue(()) } else { Break(()) })
        })?;
        Ok(Value::Bool(search.is_continue()))
    }

    /// The paper's **I**.
    #[inline(never)]
    fn the(&mut self, body: &Body, bindings: &Bindings) -> Outcome<Value> {
        let mut found = None;
        self.for_each(body, bindings, Demand::Distinct, |this| {
            let only = bindings.variables.first().filter(|_| found.is_none());
            found = Some(only.map_or(Value::Undef, |&variable| this.variable(variable).clone()));
            Ok(())
        })?;
        Ok(found.unwrap_or_default())
    }

    fn conditional(
        &mut self,
        body: &Body,
        guard: TermId,
        then: TermId,
        otherwise: TermId,
    ) -> Outcome<Value> {
        let branch = if self.guard(body, guard)? { then } else { otherwise };
        self.value(body, branch)
    }

    fn let_in(
        &mut self,
        body: &Body,
        variable: VariableId,
        value: TermId,
        within: TermId,
    ) -> Outcome<Value> {
        let value = self.value(body, value)?;
        self.bind(variable, value);
        self.value(body, within).inspect(|_| self.unbind(&[variable]))
    }

    #[inline(never)]
    fn root_of(&mut self, body: &Body, function: FunctionId, terms: &[TermId]) -> Outcome<Value> {
        let arguments: Values = self.values(body, terms)?;
        match self.read(function, &arguments) {
            Value::Tree(tree) => {
                let function = self.program[function].name.clone();
                let home = Home { function, arguments: arguments.into_iter().collect() };
                self.session.meter.admit(Node::root_at(tree, Some(home)).into())
            }
            other => Builtin::Root.apply(&[other], self.program, &mut self.session.meter),
        }
    }

    #[inline(never)]
    fn definition(&self, definition: Definition) -> Value {
        match self.state.written(FunctionId::PGM, &[]) {
            None => definition_node(self.program, definition).into(),
            Some(Value::Tree(pgm)) => {
                definition_in(pgm, self.program, definition).map_or(Value::Undef, Value::Node)
            }
            Some(_) => Value::Undef,
        }
    }

    #[inline(never)]
    fn drop_tree(&mut self, body: &Body, template: &Tree, terms: &[TermId]) -> Outcome<Value> {
        let splices: Values = self.values(body, terms)?;
        fill_template(template, &splices, &mut self.session.meter).map(Value::Tree)
    }
}

#[cold]
fn undef_guard() -> Box<Cause> {
    let mut cause = Cause::new(FaultKind::Undef, "a guard is undef");
    cause.help = Some("give what it reads a value, or compare the guard with `= true`".into());
    cause
}
