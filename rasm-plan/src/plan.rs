//! What is decided for a program as a whole.

use std::borrow::Cow;

use hashbrown::HashSet;
use rasm_semantics::{Body, FunctionId, Program};

use crate::analysis::{Calls, Index, Method, Strategy, strategies};
use crate::layout::Layout;
use crate::{Openings, Options, Unit, lower};

/// The decisions about one program, from which its units are lowered.
pub struct Plan<'a> {
    pub(crate) program: &'a Program,
    pub(crate) options: Options,
    pub(crate) openings: &'a Openings,
    pub(crate) calls: Calls,
    layouts: Vec<Option<Layout>>,
    strategies: Vec<Option<Strategy>>,
}

/// What the runtime must have ready for a program's native code.
#[derive(Clone, Debug, Default)]
pub struct Needs {
    /// The functions that native code writes, and how.
    pub written: Cow<'static, [(FunctionId, Method)]>,
    /// The indexes that it uses.
    pub indexes: Cow<'static, [Index]>,
    /// Whether one unit calls another, and so has to watch the stack.
    pub has_calls: bool,
}

impl<'a> Plan<'a> {
    /// The function whose unit takes the steps: `pgm`, which has no body of its own.
    pub const STEPS: FunctionId = FunctionId::PGM;
    /// The routine of that unit that stops unless the invariants hold.
    pub const INVARIANTS: usize = 1;
    /// Stands for a raised tree where code names the function that a body belongs to.
    pub const RAISED: FunctionId = FunctionId(u32::MAX);

    /// Analyses `program`.
    pub fn new(program: &'a Program, options: Options, openings: &'a Openings) -> Self {
        let layouts: Vec<_> =
            program.iter().map(|(_, f)| Layout::of(f, &program.statics)).collect();
        let calls = Calls::of(program);
        let strategies = strategies(program, &layouts, options);
        Self { program, options, openings, calls, layouts, strategies }
    }

    /// How `function` is stored, if it is state.
    pub fn layout(&self, function: FunctionId) -> Option<&Layout> {
        self.layouts[function.index()].as_ref()
    }

    /// How `function` is written, if a rule that `main` reaches names it in an update.
    pub fn strategy(&self, function: FunctionId) -> Option<Strategy> {
        self.strategies.get(function.index()).copied().flatten()
    }

    /// Each function that native code writes without the update multiset.
    pub(crate) fn written(&self) -> impl Iterator<Item = (FunctionId, Method)> {
        let all = self.strategies.iter().enumerate();
        all.filter_map(|(index, strategy)| {
            Some((FunctionId::new(index), strategy.as_ref()?.method))
        })
        .filter(|&(_, method)| method != Method::Multiset)
    }

    /// Lowers [`Plan::STEPS`], or a function that has a body.
    pub fn unit(&self, function: FunctionId) -> Unit {
        if function == Self::STEPS { lower::steps(self) } else { lower::function(self, function) }
    }

    /// Lowers a raised tree, whose first `parameters` variables are given as tags and payloads. It
    /// calls no other unit, and all its updates go to the update multiset.
    pub fn raised(&self, body: &Body, parameters: usize) -> Unit {
        lower::raised(self, body, parameters)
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
        let (mut waiting, mut seen) = (vec![Self::STEPS], HashSet::new());
        while let Some(function) = waiting.pop() {
            waiting.extend(visit(function).into_iter().filter(|&callee| seen.insert(callee)));
        }
    }

    /// What `units`, which are all that the program has, need.
    pub fn needs<'u>(&self, units: impl IntoIterator<Item = &'u Unit>) -> Needs {
        let (mut indexes, mut has_calls) = (Vec::new(), false);
        for unit in units {
            indexes.extend(&unit.indexes);
            has_calls |= !unit.callees.is_empty();
        }
        indexes.sort_unstable();
        indexes.dedup();
        Needs { written: self.written().collect(), indexes: indexes.into(), has_calls }
    }
}
