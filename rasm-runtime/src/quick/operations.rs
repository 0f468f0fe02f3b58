//! The instructions for terms that the loop does not carry out itself.

use std::{mem, slice};

use rasm_semantics::{
    Builtin, Collection, FunctionId, Interpreter, Outcome, State, TermForm, TermId, fill_template,
};
use rasm_syntax::Value;

use super::evaluate::{Activation, Evaluator};
use super::instruction::{Arguments, Binary, Operand, Register};
use super::stop;

impl Evaluator<'_> {
    #[inline(never)]
    pub(super) fn unary(
        &mut self,
        within: &Activation,
        builtin: Builtin,
        a: Operand,
        to: Register,
    ) -> Outcome<()> {
        self.build(within.base, to, |this| {
            let a = a.of(&this.workspace.stack[within.base..], &within.routine.constants);
            builtin.apply(slice::from_ref(a), this.program, &mut this.session.meter)
        })
    }

    #[inline(never)]
    pub(super) fn binary(
        &mut self,
        within: &Activation,
        builtin: Builtin,
        on: Binary,
    ) -> Outcome<()> {
        let operands = [on.a, on.b].map(|operand| self.operand(within, operand).clone());
        self.build(within.base, on.to, |this| {
            builtin.apply(&operands, this.program, &mut this.session.meter)
        })
    }

    #[inline(never)]
    pub(super) fn apply(
        &mut self,
        base: usize,
        builtin: Builtin,
        on: Arguments,
        to: Register,
    ) -> Outcome<()> {
        self.build(base, to, |this| {
            builtin.apply(&this.workspace.stack[on.at(base)], this.program, &mut this.session.meter)
        })
    }

    #[inline(never)]
    pub(super) fn read(
        &mut self,
        base: usize,
        function: FunctionId,
        arguments: Arguments,
        to: Register,
    ) {
        let arguments = &self.workspace.stack[arguments.at(base)];
        let exists = self.program[function].has_location(arguments);
        let value = if exists { self.state.read(function, arguments) } else { Value::Undef };
        self.set(base, to, value);
    }

    #[inline(never)]
    pub(super) fn collect(
        &mut self,
        base: usize,
        of: Collection,
        parts: Arguments,
        to: Register,
    ) -> Outcome<()> {
        self.build(base, to, |this| {
            this.session.meter.work(parts.count.into())?;
            let values = this.workspace.stack[parts.at(base)].iter_mut().map(mem::take);
            this.session.meter.admit(match of {
                Collection::Tuple => Value::Tuple(values.collect()),
                Collection::List => Value::List(values.collect()),
                Collection::Set => Value::Set(values.collect()),
                Collection::Multiset => Value::Multiset(values.collect()),
            })
        })
    }

    #[inline(never)]
    pub(super) fn gather(
        &mut self,
        within: &Activation,
        element: Operand,
        to: Register,
    ) -> Outcome<()> {
        let element = self.operand(within, element).clone();
        let register = &mut self.workspace.stack[within.base + to as usize];
        let mut all = mem::take(register);
        let bytes_before = all.bytes();
        match &mut all {
            Value::List(list) => list.push(element),
            Value::Set(set) => set.insert(element),
            Value::Multiset(multiset) => multiset.insert(element, 1),
            _ => return Err(stop()),
        }
        let bytes = all.bytes().saturating_sub(bytes_before);
        // The interpreter looks at the depth only at the end, and may come to another fault first.
        *register = self.session.meter.admit(all).map_err(|_| stop())?;
        self.note_built(bytes)
    }

    #[inline(never)]
    pub(super) fn field(
        &mut self,
        within: &Activation,
        of: Operand,
        index: usize,
        to: Register,
    ) -> Outcome<()> {
        let part = match self.operand(within, of) {
            Value::Undef => Value::Undef,
            Value::Tuple(parts) => parts.get(index).ok_or_else(stop)?.clone(),
            _ => return Err(stop()),
        };
        self.set(within.base, to, part);
        Ok(())
    }

    #[inline(never)]
    pub(super) fn drop_tree(
        &mut self,
        within: &Activation,
        term: TermId,
        splices: Arguments,
        to: Register,
    ) -> Outcome<()> {
        let TermForm::Drop(template, _) = &within.body[term].form else { return Err(stop()) };
        self.build(within.base, to, |this| {
            let splices = &this.workspace.stack[splices.at(within.base)];
            fill_template(template, splices, &mut this.session.meter).map(Value::Tree)
        })
    }

    #[inline(never)]
    pub(super) fn interpret_term(
        &mut self,
        within: &Activation,
        term: TermId,
        to: Register,
    ) -> Outcome<()> {
        self.build(within.base, to, |this| {
            let variables = &this.workspace.stack[within.variables()];
            Interpreter::new(this.program, &this.state, this.session)
                .called_from(this.calls)
                .term_in_frame(within.body, term, variables)
        })
    }
}
