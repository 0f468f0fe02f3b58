//! The forms that native code leaves to the interpreter, one term or rule at a time.

use std::mem;

use rasm_plan::ir::Register;
use rasm_semantics::{Interpreter, Outcome, RuleId, TermId, VariableId};
use rasm_syntax::Value;
use smallvec::SmallVec;

use super::values::{building, values};
use super::words::Site;
use crate::heap::{FormatId, Heap};
use crate::native::Frame;
use crate::store::{Tables, View};

type Variables = SmallVec<[(VariableId, Value); 4]>;

/// The value that `evaluate` gives.
pub(super) fn interpret_term(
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
    let variables = variables(heap, words);
    frame.start_meter();
    frame.has_interpreted = true;
    let state = View { tables, heap };
    let mut interpreter = Interpreter::new(&frame.program, &state, &mut frame.session);
    let outcome = interpreter.rule(&body, RuleId(site.number), &variables, &mut frame.updates);
    frame[Register::Deferred] = frame.updates.len() as i64;
    frame.or_stop(outcome)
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
