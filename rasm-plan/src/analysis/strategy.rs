//! Picks, for each function, the cheapest way to write it that still finds every clash.

use hashbrown::HashSet;
use rasm_semantics::{
    Builtin, Collection, Family, FunctionId, Operator, Program, RuleId, TermForm,
};
use rasm_syntax::{Label, Value};

use super::Locator;
use super::footprint::{Survey, WriteSummary};
use crate::layout::{Form, Layout, Schema, Shape};
use crate::{Options, Pass};

/// How one function is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Strategy {
    /// Where its updates go.
    pub method: Method,
    /// Whether a step may update one location twice.
    pub may_meet: bool,
    /// Whether it has assignments.
    pub assigns: bool,
    /// What its shared updates have in common.
    pub sharing: Sharing,
    /// Whether a `seq` or a `while` updates it.
    pub is_in_sequence: bool,
    /// Whether the update multiset is likely to have its locations too, so that the runtime must
    /// know exactly which of them native code has written.
    pub is_contested: bool,
}

/// Where updates wait for the commit, unless a small rule keeps them in variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// In the log.
    Log,
    /// In a copy of an array, which then changes places with it.
    Buffer {
        /// Whether every step writes the same cells, so that nothing needs copying after the first.
        is_steady: bool,
    },
    /// In such a copy, of which only the runs that the last step wrote are copied anew.
    Runs,
    /// In the update multiset, which is collapsed as the interpreter's is.
    Multiset(Reason),
}

/// Why a function is written through the update multiset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// It is `pgm`.
    Program,
    /// Shared updates of different families, or of none, may meet at one location.
    MixedOperators,
    /// The pass was left out.
    Disabled,
}

/// What the shared updates of a function have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sharing {
    /// There are none.
    None,
    /// They are of one family.
    Family(Family),
    /// They edit a collection in several ways. The commit checks that those commute.
    Edits,
    /// Nothing.
    Mixed,
}

/// Copying so many cells costs about what one logged update does.
const CELLS_PER_UPDATE: u64 = 16;
/// Copying this takes a few microseconds.
const LARGE_ARRAY_BYTES: u64 = 1 << 17;
/// An array this small is copied for a loop of unknown length.
const SMALL_ARRAY: u64 = 4096;

impl Strategy {
    /// Whether its updates go to the update multiset.
    pub fn is_deferred(self) -> bool {
        matches!(self.method, Method::Multiset(_))
    }
}

/// The strategy of each function that is updated by name.
pub(crate) fn strategies(
    locator: Locator,
    schema: &Schema,
    options: Options,
) -> Vec<Option<Strategy>> {
    let program = locator.program;
    let survey = Survey::of(locator);
    let quoted = if survey.raises { quoted_functions(program) } else { HashSet::new() };
    let mut all = vec![None; program.functions.len()];
    for (&function, writes) in &survey.functions {
        let Some(layout) = schema.layout(function) else { continue };
        let sharing = sharing(layout, writes);
        // Only a tagged function can hold the tree of a node that is updated.
        let is_contested = quoted.contains(&function)
            || layout.encoding.form == Form::Tagged && (survey.updates_trees || survey.raises);
        let method = match sharing {
            _ if function == FunctionId::PGM => Method::Multiset(Reason::Program),
            _ if !options.runs(Pass::Strategies) => Method::Multiset(Reason::Disabled),
            Sharing::Mixed if writes.may_meet => Method::Multiset(Reason::MixedOperators),
            _ if !is_contested && is_buffered(layout, writes, sharing, options) => {
                Method::Buffer { is_steady: writes.is_steady && !writes.may_meet }
            }
            _ if !is_contested && is_written_in_runs(layout, writes, sharing) => Method::Runs,
            _ => Method::Log,
        };
        let WriteSummary { may_meet, assigns, is_in_sequence, .. } = *writes;
        all[function.index()] =
            Some(Strategy { method, may_meet, assigns, sharing, is_in_sequence, is_contested });
    }
    all
}

/// The arrays of which a `part` of a sequence updates so much that a second buffer pays, ascending.
pub(crate) fn swept_arrays(
    locator: Locator,
    schema: &Schema,
    owner: FunctionId,
    part: RuleId,
) -> Vec<FunctionId> {
    let Some(body) = locator.program[owner].body() else { return Vec::new() };
    let is_swept = |(function, writes): (&FunctionId, &WriteSummary)| {
        let layout = schema.layout(*function)?;
        let is_swept = !writes.is_in_sequence
            && is_buffered(layout, writes, sharing(layout, writes), Options::default());
        is_swept.then_some(*function)
    };
    let mut swept: Vec<_> =
        Survey::of_rule(locator, owner, body, part).functions.iter().filter_map(is_swept).collect();
    swept.sort_unstable();
    swept
}

fn sharing(layout: &Layout, writes: &WriteSummary) -> Sharing {
    use Builtin::{Append, Difference, Insert, Remove, Union};
    let builtin = |&(operator, operands): &(Operator, usize)| match (operator, operands) {
        (Operator::Builtin(builtin), 1) => Some(builtin),
        _ => None,
    };
    let Some(builtins) = writes.operators.iter().map(builtin).collect::<Option<Vec<Builtin>>>()
    else {
        return Sharing::Mixed;
    };
    let Some(first) = builtins.first() else { return Sharing::None };
    let are_edits = builtins.iter().all(|own| match layout.encoding.form {
        Form::Collection(Collection::List, _) => *own == Append,
        Form::Collection(..) => matches!(own, Insert | Remove | Union | Difference),
        _ => false,
    });
    match first.family() {
        Some(family) if builtins.iter().all(|own| own.family() == Some(family)) => {
            Sharing::Family(family)
        }
        _ if are_edits => Sharing::Edits,
        _ => Sharing::Mixed,
    }
}

/// Whether a second buffer serves, and costs less than the log.
fn is_buffered(layout: &Layout, writes: &WriteSummary, sharing: Sharing, options: Options) -> bool {
    let (Shape::Dense(_) | Shape::Window(_), Some(cells)) = (&layout.shape, layout.cells()) else {
        return false;
    };
    let cells = cells as u64;
    // A step that takes a branch with a few updates must not copy a large array.
    let is_large = cells * layout.cell_bytes() as u64 > LARGE_ARRAY_BYTES;
    let updates = if is_large { writes.volume.least() } else { writes.volume.most };
    let is_worth_copying = cells <= updates.saturating_mul(CELLS_PER_UPDATE)
        || writes.is_in_unknown_loop && cells <= SMALL_ARRAY;
    let is_mostly_single = writes.volume.least() == 1
        && writes.volume.most <= CELLS_PER_UPDATE
        && !writes.is_in_unknown_loop;
    // Only the log can undo a change in place, or tell what a sequence has met.
    let is_sequenced = writes.is_changed_in_place
        || writes.is_in_sequence && (writes.may_meet || !options.runs(Pass::Variables));
    writes.is_in_loop
        && is_worth_copying
        && !is_mostly_single
        && !is_sequenced
        && needs_no_records(layout, writes, sharing)
}

/// Whether an array that is too large to copy has loops that write long runs of it, and none that
/// write a few cells far apart.
fn is_written_in_runs(layout: &Layout, writes: &WriteSummary, sharing: Sharing) -> bool {
    let (Shape::Dense(_) | Shape::Window(_), Some(cells)) = (&layout.shape, layout.cells()) else {
        return false;
    };
    let is_dense = |volume: u64| cells as u64 <= volume.saturating_mul(CELLS_PER_UPDATE);
    writes.has_long_run
        && writes.least_scattered.is_none_or(is_dense)
        && !writes.is_in_sequence
        && needs_no_records(layout, writes, sharing)
}

/// A buffer cannot tell which cells were written, and no cell of it can own a collection.
fn needs_no_records(layout: &Layout, writes: &WriteSummary, sharing: Sharing) -> bool {
    let needs_marks = writes.may_meet && (writes.assigns || sharing == Sharing::Edits);
    !needs_marks && !layout.encoding.has_collection()
}

/// The functions whose names occur in a `drop` or as symbols, which raised rules are likely to update.
fn quoted_functions(program: &Program) -> HashSet<FunctionId> {
    let mut quoted = HashSet::new();
    let mut waiting = Vec::new();
    let terms =
        program.iter().filter_map(|(_, function)| function.body()).flat_map(|body| &body.terms);
    for term in terms {
        match &term.form {
            TermForm::Literal(Value::Symbol(name)) => quoted.extend(program.find(name)),
            TermForm::Literal(Value::Tree(tree)) | TermForm::Drop(tree, _) => waiting.push(tree),
            _ => {}
        }
    }
    waiting.extend(program.statics.source.children().iter().filter(|declaration| {
        declaration
            .declared_name()
            .and_then(|name| program.find(name))
            .is_some_and(|id| program[id].body().is_none())
    }));
    // A tree that shares its parts may be far larger than its memory. This is only a guess anyway.
    for _ in 0..program.pgm.extent().stored_size() + program.statics.source.extent().stored_size() {
        let Some(tree) = waiting.pop() else { break };
        waiting.extend(tree.children());
        if let (Some(Label::Update | Label::Partial), [target, ..]) = (tree.form(), tree.children())
            && let Value::Symbol(name) = target.value()
        {
            quoted.extend(program.find(name));
        }
    }
    quoted
}
