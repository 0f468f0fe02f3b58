//! What is decided for a program as a whole.

use std::cell::RefCell;

use hashbrown::HashSet;
use rasm_semantics::{Body, FunctionId, Program, RuleForm, RuleId};

use rasm_syntax::Limits;

use crate::analysis::{
    Calls, Index, Locator, Method, Query, Strategy, Types, strategies, swept_arrays,
};
use crate::layout::{Encoding, Schema};
use crate::{Constant, Openings, Options, Pool, Unit, lower};

/// The decisions about one program, from which its units are lowered.
pub struct Plan<'a> {
    pub(crate) program: &'a Program,
    pub(crate) schema: &'a Schema,
    pub(crate) options: Options,
    pub(crate) openings: &'a Openings,
    pub(crate) calls: Calls,
    /// Whether it is worth finding out which sequences may leave their changes in place.
    pub(crate) places_sequences: bool,
    pub(crate) pool: RefCell<Pool>,
    types: Types,
    strategies: Vec<Option<Strategy>>,
}

/// What the runtime must have ready for a program's native code.
#[derive(Clone, Debug, Default)]
pub struct Needs {
    /// The functions that have a second buffer.
    pub buffered: Vec<FunctionId>,
    /// Those that have [`Area::Latest`](crate::ir::Area::Latest).
    pub marked: Vec<FunctionId>,
    /// The indexes that it uses.
    pub indexes: Vec<Index>,
    /// What each word of [`Area::Constants`](crate::ir::Area::Constants) stands for.
    pub constants: Vec<Constant>,
    /// Whether one unit calls another, and so has to watch the stack.
    pub has_calls: bool,
    /// The limits on the size and the depth of a value must allow this many parts.
    pub largest_unchecked: u64,
}

impl Needs {
    /// Whether the code can run under `limits`, and still find every fault that they make.
    pub fn is_within(&self, limits: &Limits) -> bool {
        // No value that native code builds unchecked is deeper than this.
        const DEEPEST: u64 = 16;
        self.largest_unchecked <= limits.value_size
            && self.largest_unchecked.min(DEEPEST) <= limits.value_depth
    }
}

/// In a larger program, comparing what all rules beside each other touch would take too long.
const LARGEST_PLACED: u64 = 100_000;

impl<'a> Plan<'a> {
    /// The function whose unit takes the steps: `pgm`, which has no body of its own.
    pub const STEPS: FunctionId = FunctionId::PGM;
    /// The routine of that unit that stops unless the invariants hold, if there are any.
    pub const INVARIANTS: usize = 1;
    /// Stands for a raised tree where code names the function that a body belongs to.
    pub const RAISED: FunctionId = FunctionId(u32::MAX);

    /// Analyses `program`, whose state lies as `schema` says. Its constants are added to `pool`.
    pub fn new(
        program: &'a Program,
        schema: &'a Schema,
        options: Options,
        openings: &'a Openings,
        pool: Pool,
    ) -> Self {
        let mut rules =
            program.iter().filter_map(|(_, function)| function.body()).flat_map(|body| &body.rules);
        let has_sequence =
            rules.any(|rule| matches!(rule.form, RuleForm::Seq(_) | RuleForm::While(..)));
        let calls = Calls::of(program);
        let locator = Locator { program, calls: &calls, numbering: &schema.numbering, openings };
        let strategies = strategies(locator, schema, options);
        Self {
            program,
            schema,
            options,
            openings,
            calls,
            places_sequences: has_sequence && program.pgm.extent().stored_size() <= LARGEST_PLACED,
            pool: RefCell::new(pool),
            types: Types::of(program, schema, openings),
            strategies,
        }
    }

    /// The same, for a program that shares nothing with an earlier one.
    pub fn fresh(program: &'a Program, schema: &'a Schema, options: Options) -> Self {
        Self::new(program, schema, options, Openings::NONE, Pool::default())
    }

    /// Lowers a raised tree, whose first `parameters` variables are given as tags and payloads. It
    /// calls no other unit, and all its updates go to the update multiset.
    pub fn raised(
        program: &Program,
        schema: &Schema,
        options: Options,
        body: &Body,
        parameters: usize,
    ) -> (Unit, Needs) {
        let plan = Plan {
            program,
            schema,
            options,
            openings: Openings::NONE,
            calls: Calls::of(program),
            places_sequences: false,
            pool: RefCell::default(),
            types: Types::of_raised(program, schema, body, parameters),
            strategies: Vec::new(),
        };
        let unit = lower::raised(&plan, body, parameters);
        let needs = plan.needs([&unit]);
        (unit, needs)
    }

    /// How `function` is written, if a rule that `main` reaches names it in an update.
    pub fn strategy(&self, function: FunctionId) -> Option<Strategy> {
        self.strategies.get(function.index()).copied().flatten()
    }

    pub(crate) fn locator(&self) -> Locator<'_> {
        Locator {
            program: self.program,
            calls: &self.calls,
            numbering: &self.schema.numbering,
            openings: self.openings,
        }
    }

    /// See [`swept_arrays`].
    pub(crate) fn swept_by(&self, (owner, part): (FunctionId, RuleId)) -> Vec<FunctionId> {
        swept_arrays(self.locator(), self.schema, owner, part)
    }

    /// Whether the log finds the records of `function` by their cells.
    pub(crate) fn is_marked(&self, function: FunctionId) -> bool {
        let is_edited =
            || self.schema.layout(function).is_some_and(|own| own.encoding.has_collection());
        self.strategy(function).is_some_and(|strategy| {
            strategy.method == Method::Log
                && (strategy.may_meet || strategy.is_in_sequence || is_edited())
        })
    }

    pub(crate) fn encoding(&self, query: Query) -> Encoding {
        self.types.answer(query, self.program, &self.schema.numbering)
    }

    /// Lowers [`Plan::STEPS`], or a function that has a body.
    pub fn unit(&self, function: FunctionId) -> Unit {
        if function == Self::STEPS { lower::steps(self) } else { lower::function(self, function) }
    }

    /// Lowers [`Plan::STEPS`] and every unit that it leads to.
    pub fn units(&self) -> Vec<Unit> {
        let mut units = Vec::new();
        Self::reach(|function| {
            units.push(self.unit(function));
            units[units.len() - 1].callees.clone()
        });
        units
    }

    /// Visits [`Plan::STEPS`], and once each function that a visit gives.
    pub fn reach(mut visit: impl FnMut(FunctionId) -> Vec<FunctionId>) {
        let mut waiting = vec![Self::STEPS];
        let mut seen = HashSet::new();
        while let Some(function) = waiting.pop() {
            waiting.extend(visit(function).into_iter().filter(|&callee| seen.insert(callee)));
        }
    }

    /// What `units`, which are all that the program has, need.
    pub fn needs<'u>(&self, units: impl IntoIterator<Item = &'u Unit>) -> Needs {
        let functions = || (0..self.strategies.len()).map(FunctionId::new);
        let is_buffered = |&function: &FunctionId| {
            matches!(
                self.strategy(function),
                Some(Strategy { method: Method::Buffer { .. } | Method::Runs, .. })
            )
        };
        let mut needs = Needs {
            buffered: functions().filter(is_buffered).collect(),
            marked: functions().filter(|&function| self.is_marked(function)).collect(),
            constants: self.pool.borrow().iter().map(|(constant, _)| constant.clone()).collect(),
            ..Needs::default()
        };
        for unit in units {
            needs.indexes.extend(&unit.indexes);
            needs.buffered.extend(unit.assumptions.sweeps.values().flatten());
            needs.has_calls |= !unit.callees.is_empty();
            needs.largest_unchecked = needs.largest_unchecked.max(unit.largest_unchecked);
        }
        needs.indexes.sort_unstable();
        needs.indexes.dedup();
        needs.buffered.sort_unstable();
        needs.buffered.dedup();
        needs
    }

    /// The constants of all that has been lowered.
    pub fn into_pool(self) -> Pool {
        self.pool.into_inner()
    }
}
