//! The forms that native code leaves to the runtime, one term or rule at a time.

use std::mem;
use std::sync::Arc;

use rasm_plan::Plan;
use rasm_semantics::{
    Body, FunctionId, Interpreter, Part, RuleForm, RuleId, Scope, TermForm, TermId, VariableId,
    fill_template,
};
use rasm_syntax::{Symbol, Value, deeper};
use smallvec::SmallVec;

use super::payload;
use super::values::Values;
use crate::native::{Frame, jit};
use crate::store::{Store, Words};

pub(in crate::native) fn call_extern(
    store: &Store,
    frame: &mut Frame,
    arguments: &[i64],
) -> Option<Words> {
    let (function, values) =
        (FunctionId(arguments[0] as u32), frame.values::<Values>(store, &arguments[1..]));
    let result = frame.session.call_extern(&frame.program, function, &values);
    let result = result.map_err(|cause| cause.within(&frame.program[function].declaration));
    frame.or_stop(result).and_then(|value| frame.words(value, u64::MAX))
}

pub(in crate::native) fn drop_tree(
    store: &Store,
    frame: &mut Frame,
    arguments: &[i64],
) -> Option<Words> {
    let (body, splices) =
        (frame.body(arguments[0])?, frame.values::<Values>(store, &arguments[2..]));
    let term = &body[TermId(arguments[1] as u32)];
    let TermForm::Drop(template, _) = &term.form else { return None };
    frame.built(|frame| {
        let tree = fill_template(template, &splices, &mut frame.session.meter);
        tree.map(Value::Tree).map_err(|cause| cause.within(&term.source))
    })
}

pub(in crate::native) fn term(
    store: &Store,
    frame: &mut Frame,
    arguments: &[i64],
) -> Option<Words> {
    let (body, variables) = (frame.body(arguments[0])?, variables(store, frame, &arguments[2..]));
    frame.built(|frame| {
        Interpreter::new(&frame.program, store, &mut frame.session).term(
            &body,
            TermId(arguments[1] as u32),
            &variables,
        )
    })
}

pub(in crate::native) fn rule(
    store: &Store,
    frame: &mut Frame,
    arguments: &[i64],
) -> Option<Words> {
    let (body, variables) = (frame.body(arguments[0])?, variables(store, frame, &arguments[2..]));
    interpret_rule(store, frame, &body, RuleId(arguments[1] as u32), &variables)
}

fn interpret_rule(
    store: &Store,
    frame: &mut Frame,
    body: &Body,
    rule: RuleId,
    variables: &[(VariableId, Value)],
) -> Option<Words> {
    let outcome = Interpreter::new(&frame.program, store, &mut frame.session).rule(
        body,
        rule,
        variables,
        &mut frame.updates,
    );
    frame.or_stop(outcome).and(payload(0))
}

fn variables(store: &Store, frame: &Frame, words: &[i64]) -> SmallVec<[(VariableId, Value); 4]> {
    words
        .chunks_exact(3)
        .map(|words| (VariableId(words[0] as u32), frame.value(store, &words[1..])))
        .collect()
}

pub(in crate::native) fn update(
    store: &Store,
    frame: &mut Frame,
    arguments: &[i64],
) -> Option<Words> {
    let (body, values) =
        (frame.body(arguments[0])?, frame.values::<Values>(store, &arguments[2..]));
    let work_left = mem::replace(&mut frame.work_left, frame.session.meter.work_left());
    let (rule, mut interpreter) = (
        &body[RuleId(arguments[1] as u32)],
        Interpreter::new(&frame.program, store, &mut frame.session),
    );
    let outcome = interpreter.update(rule, values.into_iter(), work_left, &mut frame.updates);
    frame.or_stop(outcome.map_err(|cause| cause.within(&rule.source))).and(payload(0))
}

pub(in crate::native) fn raise_term(
    store: &Store,
    frame: &mut Frame,
    arguments: &[i64],
) -> Option<Words> {
    let (body, raised) = (frame.body(arguments[0])?, frame.value(store, &arguments[2..]));
    let term = &body[TermId(arguments[1] as u32)];
    let TermForm::Raise(_, scope) = &term.form else { return None };
    let (names, words) = (names(&body, scope), &arguments[4..]);
    if let Value::Tree(tree) = &raised {
        let checked = frame.session.raised_term(&frame.program, tree, &names, scope.reads_state);
        let checked = frame.or_stop(checked)?;
        if let Some(result) = run_if_hot(store, frame, checked, words) {
            return result;
        }
    }
    let values: Values = frame.values(store, words);
    frame.built(|frame| {
        let mut interpreter = Interpreter::new(&frame.program, store, &mut frame.session);
        interpreter
            .raise(&raised, &names, &values, scope.reads_state)
            .map_err(|cause| cause.within(&term.source))
    })
}

pub(in crate::native) fn raise_rule(
    store: &Store,
    frame: &mut Frame,
    arguments: &[i64],
) -> Option<Words> {
    let (body, Value::Tree(tree)) =
        (frame.body(arguments[0])?, &frame.value(store, &arguments[2..]))
    else {
        return None;
    };
    let RuleForm::Raise(_, scope) = &body[RuleId(arguments[1] as u32)].form else { return None };
    let checked = frame.session.raised_rule(&frame.program, tree, &names(&body, scope));
    let (checked, words) = (frame.or_stop(checked)?, &arguments[4..]);
    run_if_hot(store, frame, checked.clone(), words).unwrap_or_else(|| {
        let Part::Rule(root) = checked.root else { return None };
        let values = words.chunks_exact(2).map(|words| frame.value(store, words));
        let variables: SmallVec<[_; 4]> = (0..).map(VariableId).zip(values).collect();
        interpret_rule(store, frame, &checked, root, &variables)
    })
}

fn names(body: &Body, scope: &Scope) -> SmallVec<[Symbol; 4]> {
    scope.variables.iter().map(|variable| body.variables[variable.index()].clone()).collect()
}

/// Past this many raised trees within each other, the interpreter goes on, and counts the calls.
const DEEPEST_RAISE: usize = 32;

/// What the native code of a raised tree gives, if it has any by now.
fn run_if_hot(
    store: &Store,
    frame: &mut Frame,
    body: Arc<Body>,
    arguments: &[i64],
) -> Option<Option<Words>> {
    if frame.raised.len() >= DEEPEST_RAISE {
        return None;
    }
    let code = jit::hot_code(frame, &body, arguments.len() / 2)?;
    let outcome = frame.session.meter.work(1);
    Some(frame.or_stop(outcome).and_then(|()| {
        frame.raised.push(body);
        let result = deeper(|| code.call(Plan::RAISED, 0, arguments, store, frame));
        frame.raised.pop();
        result
    }))
}
