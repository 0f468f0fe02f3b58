//! `raise`. A tree is checked once, runs on the quick tier, and is compiled if it stays in use.

use std::mem;
use std::sync::Arc;

use rasm_plan::Plan;
use rasm_plan::ir::Register;
use rasm_plan::layout::Tag;
use rasm_semantics::{Body, RuleForm, RuleId, TermForm, TermId};
use rasm_syntax::{Tree, Value, deeper};

use super::interpreter::interpret_term;
use super::values::values;
use super::words::Site;
use crate::heap::{BOXED, Handle, Heap};
use crate::native::Frame;
use crate::native::compile::hot_code;
use crate::store::{Tables, View};

/// Past this many raised trees within each other, the quick tier goes on, and counts the calls.
const DEEPEST_RAISE: usize = 32;

pub(in crate::native) fn raise_term(
    tables: &Tables,
    heap: &mut Heap,
    frame: &mut Frame,
    site: Site,
    raised: [i64; 2],
    words: &[i64],
) -> Option<[i64; 2]> {
    frame.start_meter();
    let (body, program, session) = frame.split(site.function)?;
    let TermForm::Raise(_, scope) = &body[TermId(site.number)].form else { return None };
    let Some(tree) = tree_of(heap, raised) else {
        return raise_other(tables, heap, frame, site, raised, words);
    };
    let checked = session.raised_term(program, tree, &scope.names, scope.reads_state);
    let checked = frame.or_stop(checked)?;
    if let Some(result) = run_if_hot(tables, heap, frame, &checked, words) {
        return result;
    }
    let work_left = frame.session.meter.work_left();
    let value = match run_quickly(tables, heap, frame, &checked, words)? {
        // A number is not moved, and takes no memory.
        &mut Value::Int(number) => return Some([Tag::Int as i64, number]),
        &mut Value::Float(number) => return Some([Tag::Float as i64, number.to_bits() as i64]),
        other => mem::take(other),
    };
    let tagged = heap.tagged(&value, frame.session.meter.most_built_since(work_left));
    frame.allocated(heap).map(|()| tagged)
}

/// `raise` of a value that is no tree.
fn raise_other(
    tables: &Tables,
    heap: &mut Heap,
    frame: &mut Frame,
    site: Site,
    raised: [i64; 2],
    words: &[i64],
) -> Option<[i64; 2]> {
    let body = frame.body(site.function)?;
    let term = &body[TermId(site.number)];
    let TermForm::Raise(_, scope) = &term.form else { return None };
    let raised = heap.decode_tagged(raised);
    let values = values(heap, words);
    interpret_term(tables, heap, frame, |interpreter| {
        interpreter
            .raise(&raised, &scope.names, &values, scope.reads_state)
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
    let (body, program, session) = frame.split(site.function)?;
    let RuleForm::Raise(_, scope) = &body[RuleId(site.number)].form else { return None };
    let checked = session.raised_rule(program, tree_of(heap, raised)?, &scope.names);
    let checked = frame.or_stop(checked)?;
    if let Some(result) = run_if_hot(tables, heap, frame, &checked, words) {
        return result.map(drop);
    }
    run_quickly(tables, heap, frame, &checked, words)?;
    frame[Register::Deferred] = frame.updates.len() as i64;
    Some(())
}

#[inline]
fn tree_of(heap: &Heap, [tag, payload]: [i64; 2]) -> Option<&Tree> {
    match (tag == BOXED).then(|| heap.value_of(Handle::of(payload)))? {
        Value::Tree(tree) => Some(tree),
        _ => None,
    }
}

/// Runs a raised tree on the quick tier, and gives the place of its value.
#[inline(always)]
fn run_quickly<'f>(
    tables: &Tables,
    heap: &Heap,
    frame: &'f mut Frame,
    body: &Body,
    arguments: &[i64],
) -> Option<&'f mut Value> {
    frame.has_interpreted = true;
    let outcome = frame.evaluator(View { tables, heap }).evaluate(body, arguments.as_chunks().0);
    frame.or_stop(outcome)?;
    Some(frame.quick.result())
}

/// What the compiled code of a raised tree gives, if it has any by now.
#[inline]
fn run_if_hot(
    tables: &Tables,
    heap: &mut Heap,
    frame: &mut Frame,
    body: &Arc<Body>,
    arguments: &[i64],
) -> Option<Option<[i64; 2]>> {
    if frame.raised.len() >= DEEPEST_RAISE {
        return None;
    }
    let (code, mut constants) = hot_code(tables, heap, frame, body, arguments.len() / 2)?;
    Some(frame.work(1).and_then(|()| {
        frame.raised.push(body.clone());
        mem::swap(&mut frame.constants, &mut constants);
        let outcome = deeper(|| code.call(Plan::RAISED, 0, arguments, tables, heap, frame));
        frame.constants = constants;
        frame.raised.pop();
        outcome.map(|()| [0, 1].map(|word| frame.registers[Register::RESULTS + word]))
    }))
}
