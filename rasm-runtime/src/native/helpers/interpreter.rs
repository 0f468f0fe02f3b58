//! The forms that native code leaves to the interpreter, one term or rule at a time.

use std::mem;
use std::sync::Arc;

use rasm_plan::Plan;
use rasm_plan::ir::Register;
use rasm_semantics::{
    Body, Interpreter, Outcome, Part, RuleForm, RuleId, Scope, TermForm, TermId, VariableId,
};
use rasm_syntax::{Symbol, Value, deeper};
use smallvec::SmallVec;

use super::values::{building, values};
use super::words::Site;
use crate::heap::{FormatId, Heap};
use crate::native::{Frame, jit};
use crate::store::{Tables, View};

type Variables = SmallVec<[(VariableId, Value); 4]>;

/// Past this many raised trees within each other, the interpreter goes on, and counts the calls.
const DEEPEST_RAISE: usize = 32;

/// The value that `evaluate` gives.
fn interpret_term(
    tables: &Tables,
    heap: &mut Heap,
    frame: &mut Frame,
    evaluate: impl FnOnce(&mut Interpreter) -> Outcome<Value>,
) -> Option<[i64; 2]> {
    frame.has_interpreted = true;
    building(heap, frame, |heap, frame| {
        evaluate(&mut Interpreter::new(&frame.program, &View { tables, heap }, &mut frame.session))
    })
}

fn interpret_rule(
    tables: &Tables,
    heap: &Heap,
    frame: &mut Frame,
    body: &Body,
    rule: RuleId,
    variables: &Variables,
) -> Option<()> {
    frame.start_meter();
    frame.has_interpreted = true;
    let state = View { tables, heap };
    let outcome = Interpreter::new(&frame.program, &state, &mut frame.session).rule(
        body,
        rule,
        variables,
        &mut frame.updates,
    );
    frame[Register::Deferred] = frame.updates.len() as i64;
    frame.or_stop(outcome)
}

fn variables(heap: &Heap, words: &[i64]) -> Variables {
    words
        .chunks_exact(3)
        .map(|words| (VariableId(words[0] as u32), heap.decode(FormatId::TAGGED, &words[1..])))
        .collect()
}

pub(in crate::native) fn term(
    tables: &Tables,
    heap: &mut Heap,
    frame: &mut Frame,
    site: Site,
    words: &[i64],
) -> Option<[i64; 2]> {
    let body = frame.body(site.function)?;
    let variables = variables(heap, words);
    interpret_term(tables, heap, frame, |interpreter| {
        interpreter.term(&body, TermId(site.number), &variables)
    })
}

pub(in crate::native) fn rule(
    tables: &Tables,
    heap: &mut Heap,
    frame: &mut Frame,
    site: Site,
    words: &[i64],
) -> Option<()> {
    let body = frame.body(site.function)?;
    interpret_rule(tables, heap, frame, &body, RuleId(site.number), &variables(heap, words))
}

pub(in crate::native) fn defer(
    tables: &Tables,
    heap: &mut Heap,
    frame: &mut Frame,
    site: Site,
    words: &[i64],
) -> Option<()> {
    frame.start_meter();
    frame[Register::Deferred] = 1;
    let body = frame.body(site.function)?;
    let rule = &body[RuleId(site.number)];
    let work_left = mem::replace(&mut frame.work_left, frame.session.meter.work_left());
    let state = View { tables, heap };
    let mut interpreter = Interpreter::new(&frame.program, &state, &mut frame.session);
    let outcome =
        interpreter.update(rule, values(heap, words).into_iter(), work_left, &mut frame.updates);
    frame.or_stop(outcome.map_err(|cause| cause.within(&rule.source)))
}

pub(in crate::native) fn raise_term(
    tables: &Tables,
    heap: &mut Heap,
    frame: &mut Frame,
    site: Site,
    raised: [i64; 2],
    words: &[i64],
) -> Option<[i64; 2]> {
    frame.start_meter();
    let body = frame.body(site.function)?;
    let term = &body[TermId(site.number)];
    let TermForm::Raise(_, scope) = &term.form else { return None };
    let raised = heap.decode(FormatId::TAGGED, &raised);
    let names = names(&body, scope);
    if let Value::Tree(tree) = &raised {
        let checked = frame.session.raised_term(&frame.program, tree, &names, scope.reads_state);
        let checked = frame.or_stop(checked)?;
        if let Some(result) = run_if_hot(tables, heap, frame, checked, words) {
            return result;
        }
    }
    let values = values(heap, words);
    interpret_term(tables, heap, frame, |interpreter| {
        interpreter
            .raise(&raised, &names, &values, scope.reads_state)
            .map_err(|cause| cause.within(&term.source))
    })
}

pub(in crate::native) fn raise_rule(
    tables: &Tables,
    heap: &mut Heap,
    frame: &mut Frame,
    site: Site,
    raised: [i64; 2],
    words: &[i64],
) -> Option<()> {
    frame.start_meter();
    let body = frame.body(site.function)?;
    let Value::Tree(tree) = &heap.decode(FormatId::TAGGED, &raised) else { return None };
    let RuleForm::Raise(_, scope) = &body[RuleId(site.number)].form else { return None };
    let checked = frame.session.raised_rule(&frame.program, tree, &names(&body, scope));
    let checked = frame.or_stop(checked)?;
    if let Some(result) = run_if_hot(tables, heap, frame, checked.clone(), words) {
        return result.map(drop);
    }
    let Part::Rule(root) = checked.root else { return None };
    interpret_rule(
        tables,
        heap,
        frame,
        &checked,
        root,
        &(0..).map(VariableId).zip(values(heap, words)).collect(),
    )
}

fn names(body: &Body, scope: &Scope) -> SmallVec<[Symbol; 4]> {
    scope.variables.iter().map(|variable| body.variables[variable.index()].clone()).collect()
}

/// What the native code of a raised tree gives, if it has any by now.
fn run_if_hot(
    tables: &Tables,
    heap: &mut Heap,
    frame: &mut Frame,
    body: Arc<Body>,
    arguments: &[i64],
) -> Option<Option<[i64; 2]>> {
    if frame.raised.len() >= DEEPEST_RAISE {
        return None;
    }
    let (code, mut constants) = jit::hot_code(tables, heap, frame, &body, arguments.len() / 2)?;
    Some(frame.work(1).and_then(|()| {
        frame.raised.push(body);
        mem::swap(&mut frame.constants, &mut constants);
        let outcome = deeper(|| code.call(Plan::RAISED, 0, arguments, tables, heap, frame));
        frame.constants = constants;
        frame.raised.pop();
        outcome.map(|()| [0, 1].map(|word| frame.registers[Register::RESULTS + word]))
    }))
}
