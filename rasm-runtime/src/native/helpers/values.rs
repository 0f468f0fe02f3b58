//! Values of any kind: their conversion, their comparison, and the background functions on them.

use rasm_plan::ir::Register;
use rasm_plan::layout::{LONGEST_INTERNED, Tag};
use rasm_semantics::{
    Builtin, Collection, FunctionId, Outcome, TermForm, TermId, Type, definition_node,
    fill_template,
};
use rasm_syntax::{Home, Node, Value};
use smallvec::SmallVec;

use super::words::Site;
use crate::heap::{BOXED, FormatId, Handle, Heap, Misfit, ValueWords};
use crate::native::Frame;
use crate::quick::stop;

pub(super) type Values = SmallVec<[Value; 4]>;

/// The values of some tags and payloads.
pub(super) fn values(heap: &Heap, words: &[i64]) -> Values {
    let mut values = Values::new();
    words.as_chunks().0.iter().for_each(|&tagged| values.push(heap.decode_tagged(tagged)));
    values
}

/// The tag and the payload of what `build` gives, which may use the session.
#[inline]
pub(super) fn building(
    heap: &mut Heap,
    frame: &mut Frame,
    build: impl FnOnce(&Heap, &mut Frame) -> Outcome<Value>,
) -> Option<[i64; 2]> {
    frame.start_meter();
    let work_left = frame.session.meter.work_left();
    let outcome = build(heap, frame);
    let value = frame.or_stop(outcome)?;
    let tagged = heap.tagged(&value, frame.session.meter.most_built_since(work_left));
    frame.allocated(heap).map(|()| tagged)
}

fn give(frame: &mut Frame, words: &[i64]) {
    frame.registers[Register::RESULTS..Register::NEXT_VALUES]
        .iter_mut()
        .zip(words)
        .for_each(|(register, &word)| *register = word);
}

/// Pays for a look at all of a value, and stops unless its objects are within the limits.
fn pay_for(heap: &Heap, frame: &mut Frame, format: FormatId, words: &[i64]) -> Option<()> {
    (0..words.len()).filter_map(|position| heap.object_at(format, words, position)).try_for_each(
        |handle| {
            frame.work(heap.entry_count(handle) as u64 / 8)?;
            (heap.entry_count(handle) == 0 || heap.is_within(handle, frame.limits())).then_some(())
        },
    )
}

pub(in crate::native) fn canonical(
    heap: &mut Heap,
    frame: &mut Frame,
    format: FormatId,
    value: &[i64],
) -> Option<()> {
    pay_for(heap, frame, format, value)?;
    let mut words = ValueWords::from_slice(value);
    heap.canonicalise(format, &mut words);
    give(frame, &words);
    frame.allocated(heap)
}

pub(in crate::native) fn convert(
    heap: &mut Heap,
    frame: &mut Frame,
    from: FormatId,
    to: FormatId,
    value: &[i64],
) -> Option<bool> {
    let mut words = ValueWords::new();
    let outcome = heap.convert(from, value, to, &mut words);
    frame.allocated(heap)?;
    match outcome {
        Ok(()) => pay_for(heap, frame, to, &words).map(|()| give(frame, &words))?,
        Err(Misfit::Outside) => give(frame, heap.formats.blank(to)),
        Err(Misfit::Unlisted) => return None,
    }
    Some(outcome.is_ok())
}

pub(in crate::native) fn admits(
    heap: &mut Heap,
    frame: &mut Frame,
    function: FunctionId,
    position: usize,
    value: [i64; 2],
    path: &[i64],
) -> Option<bool> {
    let function = &frame.program[function];
    let whole = function.parameters.get(position).unwrap_or(&function.result);
    let of = path.iter().try_fold(whole, |of, &step| match of.required() {
        Type::List(element) | Type::Set(element) | Type::Multiset(element) => Some(&**element),
        Type::Tuple(parts) => parts.get(step as usize),
        _ => None,
    })?;
    Some(of.admits(&heap.decode_tagged(value)))
}

pub(in crate::native) fn are_equal(
    heap: &mut Heap,
    frame: &mut Frame,
    format: FormatId,
    values: &[i64],
) -> Option<bool> {
    let (one, other) = values.split_at(values.len() / 2);
    let are_equal = heap.are_equal(format, one, other);
    // Unequal values mostly differ early, so only equal ones are charged for their size.
    if are_equal {
        pay_for(heap, frame, format, one)?;
    }
    Some(are_equal)
}

#[inline]
pub(in crate::native) fn compare(
    heap: &mut Heap,
    _: &mut Frame,
    format: FormatId,
    values: &[i64],
) -> Option<i64> {
    let (one, other) = values.split_at(values.len() / 2);
    Some(heap.compare(format, one, other) as i64)
}

pub(in crate::native) fn apply(
    heap: &mut Heap,
    frame: &mut Frame,
    builtin: usize,
    operands: &[i64],
) -> Option<[i64; 2]> {
    building(heap, frame, |heap, frame| {
        Builtin::ALL[builtin].apply(
            &values(heap, operands),
            &frame.program,
            &mut frame.session.meter,
        )
    })
}

pub(in crate::native) fn call_extern(
    heap: &mut Heap,
    frame: &mut Frame,
    function: FunctionId,
    arguments: &[i64],
) -> Option<[i64; 2]> {
    frame.start_meter();
    let result = frame.session.call_extern(&frame.program, function, &values(heap, arguments));
    let result = result.map_err(|cause| cause.within(&frame.program[function].declaration));
    let tagged = heap.tagged(&frame.or_stop(result)?, u64::MAX);
    frame.allocated(heap).map(|()| tagged)
}

pub(in crate::native) fn drop_tree(
    heap: &mut Heap,
    frame: &mut Frame,
    site: Site,
    splices: &[i64],
) -> Option<[i64; 2]> {
    building(heap, frame, |heap, frame| {
        let (body, _, session) = frame.split(site.function).ok_or_else(stop)?;
        let term = &body[TermId(site.number)];
        let TermForm::Drop(template, _) = &term.form else { return Err(stop()) };
        let tree = fill_template(template, &values(heap, splices), &mut session.meter);
        tree.map(Value::Tree).map_err(|cause| cause.within(&term.source))
    })
}

pub(in crate::native) fn definition(
    heap: &mut Heap,
    frame: &mut Frame,
    site: Site,
) -> Option<[i64; 2]> {
    let TermForm::Definition(definition) = frame.body(site.function)?[TermId(site.number)].form
    else {
        return None;
    };
    building(heap, frame, |_, frame| Ok(definition_node(&frame.program, definition).into()))
}

pub(in crate::native) fn root_of(
    heap: &mut Heap,
    frame: &mut Frame,
    function: FunctionId,
    tree: [i64; 2],
    arguments: &[i64],
) -> Option<[i64; 2]> {
    let Value::Tree(own) = heap.decode_tagged(tree) else {
        return apply(heap, frame, Builtin::Root as usize, &tree);
    };
    building(heap, frame, |heap, frame| {
        let home = Home {
            function: frame.program[function].name.clone(),
            arguments: values(heap, arguments).into_iter().collect(),
        };
        frame.session.meter.admit(Node::root_at(own, Some(home)).into())
    })
}

/// Short strings and integers are put together in place. Anything else takes the general way.
pub(in crate::native) fn join_text(
    heap: &mut Heap,
    frame: &mut Frame,
    pieces: &[i64],
) -> Option<i64> {
    let text = &mut frame.text;
    text.clear();
    let is_simple = pieces.chunks_exact(2).all(|piece| match Tag::ALL[piece[0] as usize] {
        Tag::String => heap.short_text(piece[1]).map(|own| text.push_str(own)).is_some(),
        Tag::Int => {
            text.push_str(itoa::Buffer::new().format(piece[1]));
            true
        }
        _ => false,
    });
    if is_simple
        && text.len() <= LONGEST_INTERNED
        && text.len() as u64 / 8 < frame.session.meter.limits.value_size
    {
        let number = heap.short_string(text);
        return frame.allocated(heap).map(|()| number);
    }
    let [_, number] = building(heap, frame, |heap, frame| {
        let mut apply = |builtin: Builtin, operands: &[Value]| {
            builtin.apply(operands, &frame.program, &mut frame.session.meter)
        };
        let mut pieces = values(heap, pieces).into_iter();
        let first = apply(Builtin::String, &[pieces.next().unwrap_or_default()])?;
        pieces.try_fold(first, |all, piece| {
            let piece = apply(Builtin::String, &[piece])?;
            apply(Builtin::Concat, &[all, piece])
        })
    })?;
    Some(number)
}

pub(in crate::native) fn text_size(heap: &mut Heap, frame: &mut Frame, text: i64) -> Option<i64> {
    match heap.short_text(text) {
        Some(text) => Some(text.chars().count() as i64),
        None => apply(heap, frame, Builtin::Size as usize, &[Tag::String as i64, text])
            .map(|[_, size]| size),
    }
}

pub(in crate::native) fn box_tuple(
    heap: &mut Heap,
    frame: &mut Frame,
    components: &[i64],
) -> Option<Handle> {
    let tuple = heap.box_tuple(components);
    frame.built(heap, tuple)
}

#[inline]
pub(in crate::native) fn components(
    heap: &mut Heap,
    frame: &mut Frame,
    [tag, payload]: [i64; 2],
) -> Option<Handle> {
    let tuple = if tag == BOXED { heap.components(Handle::of(payload)) } else { Handle::NONE };
    frame.check_room(heap).map(|()| tuple)
}

pub(in crate::native) fn elements(
    heap: &mut Heap,
    frame: &mut Frame,
    [tag, payload]: [i64; 2],
) -> Option<Handle> {
    if tag == Tag::Undef as i64 {
        return Some(Handle::NONE);
    }
    let collection = Handle::of(payload);
    (tag == BOXED && heap.sort_of(collection)? != Collection::Tuple).then_some(())?;
    let list = heap.with_elements(collection, Collection::List, FormatId::TAGGED).ok()?;
    if list != collection {
        frame.work(heap.entry_count(list) as u64 / 8)?;
    }
    frame.allocated(heap).map(|()| list)
}
