//! Picks, for each function, the cheapest way to write it that still finds every clash.

use rasm_semantics::{Builtin, Family, FunctionId, Operator, Program, Type};

use super::footprint::{Habits, Survey};
use crate::layout::{Encoding, Layout, Shape};
use crate::{Options, Pass};

/// How one function is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Strategy {
    /// Where its updates go.
    pub method: Method,
    /// Whether a step may update one location twice. Then its shared updates are of one family.
    pub may_meet: bool,
    /// Whether its shared updates, if it has any, all add or subtract.
    pub adds: bool,
    /// Whether each location records how it was updated: to find clashes, and so that the runtime
    /// notices if the update multiset has the location too.
    pub is_marked: bool,
}

/// Where updates go. One that has a boxed value goes to the multiset in any case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// To the next value of a nullary function.
    Slot,
    /// To a copy of an array, which then changes places with it.
    Buffer {
        /// Whether every step writes the same cells, so that nothing needs copying after the first.
        is_steady: bool,
    },
    /// To single cells of a second array, which are marked and listed.
    Log,
    /// To the update multiset, which is collapsed as the interpreter's is.
    Multiset,
}

/// Copying so many cells costs about what one logged update does.
const CELLS_PER_UPDATE: u64 = 16;
/// Copying this takes a few microseconds.
const LARGE_ARRAY_BYTES: u64 = 1 << 17;
/// An array this small is copied for a loop of unknown length.
const SMALL_ARRAY: u64 = 4096;

/// The strategy of each function that is updated by name.
pub(crate) fn strategies(
    program: &Program,
    layouts: &[Option<Layout>],
    options: Options,
) -> Vec<Option<Strategy>> {
    let survey = Survey::of(program);
    let mut all = vec![None; layouts.len()];
    for (&function, habits) in &survey.habits {
        all[function.index()] = layouts[function.index()].as_ref().map(|layout| {
            let is_native =
                options.runs(Pass::Strategies) && is_native(program, function, layout, habits);
            let multiset = Strategy {
                method: Method::Multiset,
                may_meet: true,
                adds: false,
                is_marked: false,
            };
            if is_native { strategy(layout, habits, &survey) } else { multiset }
        });
    }
    all
}

fn is_native(program: &Program, function: FunctionId, layout: &Layout, habits: &Habits) -> bool {
    let mut families = habits
        .operators
        .iter()
        .map(|&(operator, operands)| native_operator(operator, operands)?.family());
    let first = families.clone().next().flatten();
    let commutes = families.all(|family| family.is_some() && family == first);
    match layout.encoding {
        Encoding::Tagged => {
            program[function].result == Type::Any && function != FunctionId::PGM && commutes
        }
        _ => commutes || !habits.may_meet,
    }
}

fn strategy(layout: &Layout, habits: &Habits, survey: &Survey) -> Strategy {
    let is_in_multiset_too =
        survey.raises || habits.is_in_sequence || layout.encoding == Encoding::Tagged;
    let is_marked = is_in_multiset_too || habits.may_meet && habits.assigns;
    let is_worth_copying = |cells: u64| {
        // A step that takes a branch with a few updates must not copy a large array.
        let is_large = cells * layout.encoding.element().bytes() as u64 > LARGE_ARRAY_BYTES;
        let updates = if is_large { habits.volume.least() } else { habits.volume.most };
        cells <= updates.saturating_mul(CELLS_PER_UPDATE)
            || habits.is_in_unknown_loop && cells <= SMALL_ARRAY
    };
    let method = match (&layout.shape, layout.cells()) {
        (Shape::Scalar, _) => Method::Slot,
        (_, Some(cells)) if !is_marked && is_worth_copying(cells as u64) => {
            Method::Buffer { is_steady: habits.is_steady && !habits.may_meet }
        }
        _ => Method::Log,
    };
    let adds = habits.operators.iter().all(|(operator, _)| {
        matches!(operator, Operator::Builtin(Builtin::Add | Builtin::Subtract))
    });
    Strategy {
        method,
        may_meet: habits.may_meet,
        adds,
        is_marked: is_marked || method == Method::Log,
    }
}

/// The operator of a shared update, if it makes a value without a box of two such.
fn native_operator(operator: Operator, operands: usize) -> Option<Builtin> {
    let (Operator::Builtin(builtin), 1) = (operator, operands) else { return None };
    match builtin.family()? {
        Family::Growing | Family::Shrinking | Family::Only(Builtin::Intersect) => None,
        _ => Some(builtin),
    }
}
