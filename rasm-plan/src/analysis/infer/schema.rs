//! Chooses the layouts of a machine's first program from what it can store.

use std::sync::Arc;

use rasm_semantics::{Function, FunctionId, Initial, Program, Role};

use super::{Facts, Inference};
use crate::Openings;
use crate::layout::{Encoding, Form, Layout, Numbering, Ordinal, Schema, Shape, cells_of};

/// The most cells of a window that a generator would have to search.
const LARGEST_SEARCHED_WINDOW: u128 = 1 << 8;
/// Likewise of one that may stay nearly empty.
const LARGEST_WINDOW: u128 = 1 << 13;
/// Likewise of one that a loop seems to fill.
const LARGEST_SWEPT_WINDOW: u128 = 1 << 22;
/// A function that starts as a longer range keeps it boxed, since a set would have to list it.
const LONGEST_LISTED_RANGE: u64 = 1 << 16;

pub(crate) fn infer_schema(program: &Program) -> Schema {
    let numbering = Arc::new(Numbering::of(&program.statics));
    let mut layouts: Vec<Option<Layout>> =
        program.iter().map(|(_, function)| Layout::declared(function, &numbering)).collect();
    let is_open = |(id, function): &(FunctionId, &Function)| {
        let layout = layouts[id.index()].as_ref();
        *id != FunctionId::PGM
            && matches!(function.role, Role::Controlled(_))
            && layout.is_some_and(leaves_room)
    };
    let open: Vec<FunctionId> = program.iter().filter(is_open).map(|(id, _)| id).collect();
    if !open.is_empty() {
        let mut inference = Inference::new(program, &numbering, None, Openings::NONE);
        open.iter().for_each(|&function| _ = inference.facts(function));
        let types = inference.solve(program.statics.init.into_iter().chain([FunctionId::MAIN]));
        for function in open {
            if let (Some(layout), Some(facts)) =
                (&mut layouts[function.index()], types.functions.get(&function))
            {
                *layout = specialised(layout, &program[function], facts);
            }
        }
    }
    Schema { numbering, layouts }
}

/// Whether inference could find a better layout than this declared one.
fn leaves_room(layout: &Layout) -> bool {
    matches!(layout.shape, Shape::Sparse(_))
        || !matches!(layout.encoding.form, Form::Ordinal(_) | Form::Float)
}

fn specialised(declared: &Layout, function: &Function, facts: &Facts) -> Layout {
    let inferred: Vec<&Encoding> = facts.inferred.iter().map(|own| &own.encoding).collect();
    let encoding = match function.initial() {
        Some(Initial::Uniform(value))
            if value.extent().lists_to_more_than(LONGEST_LISTED_RANGE + 1) =>
        {
            Encoding::TAGGED
        }
        _ => declared.encoding.specialised(inferred[facts.arity()]),
    };
    let shape = match &declared.shape {
        Shape::Sparse(keys) => window(function, facts).unwrap_or_else(|| {
            Shape::Sparse(
                keys.iter()
                    .zip(inferred)
                    .map(|(own, inferred)| own.specialised(inferred))
                    .collect(),
            )
        }),
        other => other.clone(),
    };
    Layout::new(shape, encoding)
}

/// An array for the locations that are updated, if they are few enough.
fn window(function: &Function, facts: &Facts) -> Option<Shape> {
    // A generator may have to enumerate all of a finite domain, so a window keeps those whole.
    let axis = |position: usize| match function.parameters[position].cardinality() {
        Some(_) => facts.declared[position].ordinal(),
        None => facts.inferred[position].encoding.ordinal(),
    };
    let axes: Vec<Ordinal> = (0..facts.arity()).map(axis).collect::<Option<_>>()?;
    let largest = match (facts.is_generator, facts.is_swept) {
        (true, _) => LARGEST_SEARCHED_WINDOW,
        (false, true) => LARGEST_SWEPT_WINDOW,
        (false, false) => LARGEST_WINDOW,
    };
    let has_background = matches!(function.initial(), Some(Initial::Uniform(_)));
    (has_background && cells_of(&axes) <= largest).then_some(Shape::Window(axes))
}
