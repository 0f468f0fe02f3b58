//! From checked terms and rules to IR.
//!
//! A term becomes a [`Val`]: as much as is known of its kind, and operands for the rest. The code
//! may stop where the interpreter would not, but it stops wherever the interpreter would fault.

mod aggregate;
mod arithmetic;
mod bindings;
mod call;
mod cell;
mod convert;
mod floats;
mod logic;
mod lookup;
mod loops;
mod outline;
mod rule;
mod runtime;
mod sequence;
mod spread;
mod state;
mod steps;
mod term;
mod update;
mod value;
mod write;

use std::mem;

use hashbrown::{HashMap, HashSet};
use rasm_semantics::{Body, FunctionId, Part, Program, VariableId};
use rasm_syntax::deeper;

pub(crate) use call::{function, raised};
pub(crate) use steps::steps;

use crate::analysis::{Strategy, Traits};
use crate::build::{Branching, Builder};
use crate::ir::{Linkage, Operand, Routine};
use crate::layout::Layout;
use crate::{Assumptions, Pass, Plan, Unit, pass};
use cell::Cell;
use value::Val;

/// The state of lowering one unit.
struct Lower<'a> {
    plan: &'a Plan<'a>,
    program: &'a Program,
    unit: Unit,
    /// The routine that is being built.
    b: Builder,
    /// What is known of that routine, at the point that has been reached.
    here: Context,
    /// The body that is being lowered into it.
    scope: Scope<'a>,
}

/// One call of a body.
struct Scope<'a> {
    function: FunctionId,
    body: &'a Body,
    /// The variables that are bound.
    values: Vec<Option<Val>>,
}

/// What is known of a routine beside its IR.
#[derive(Default)]
struct Context {
    /// The terms and rules that have gone into it.
    size: u64,
    /// Counts the calls that may leave a handle held.
    holds: u64,
    /// Counts the places that use fuel.
    charges: u64,
    /// That of the innermost loop which is paid for at once.
    bill: Option<loops::Bill>,
    /// Counts the places that may leave the step to the runtime to finish.
    dirt: u64,
    /// Counts the places where other code reads or updates the store.
    escapes: u64,
    /// The most iterations of each loop around this point.
    trips: Vec<u64>,
    /// How often unrolling repeats this point.
    copies: u64,
    /// Scalars whose values are in variables, and not in the store's words.
    current: HashMap<FunctionId, Cell>,
    /// Scalars whose next values and marks are.
    lanes: HashMap<FunctionId, write::Lane>,
    /// Whether the store is not the state that terms must see, as in a `seq`.
    is_sealed: bool,
    /// What has to be done before and after the outermost `forall`.
    hoisted: Option<write::Hoisted>,
    /// The updates so far, if they are recorded and not made.
    recorded: Option<Vec<spread::Recorded>>,
    /// Doubles that are known not to be `-0.0`.
    canonical: HashSet<Operand>,
    /// The rows that generators around this point have found.
    rows: Vec<(FunctionId, Vec<Val>, Operand)>,
}

impl Branching for Lower<'_> {
    fn builder(&mut self) -> &mut Builder {
        &mut self.b
    }
}

impl<'a> Lower<'a> {
    fn new(plan: &'a Plan<'a>, function: FunctionId, body: &'a Body) -> Self {
        let (routines, callees, indexes, notes) = Default::default();
        let unit = Unit {
            function,
            routines,
            callees,
            indexes,
            notes,
            assumptions: Assumptions::default(),
        };
        let (b, scope) = (Builder::new(plan.options), Scope::new(function, body));
        Self { plan, program: plan.program, unit, b, here: Context::default(), scope }
    }

    /// Adds a routine to the unit, and gives its number.
    fn routine(&mut self, linkage: Linkage, build: impl FnOnce(&mut Self)) -> usize {
        let number = self.reserve_routine();
        self.define_routine(number, linkage, build);
        number
    }

    fn reserve_routine(&mut self) -> usize {
        self.unit.routines.push(Builder::new(self.plan.options).finish(Linkage::Term));
        self.unit.routines.len() - 1
    }

    fn define_routine(&mut self, number: usize, linkage: Linkage, build: impl FnOnce(&mut Self)) {
        let outer = mem::replace(&mut self.b, Builder::new(self.plan.options));
        let context = mem::replace(&mut self.here, Context { copies: 1, ..Context::default() });
        deeper(|| build(self));
        self.here = context;
        let routine: Routine = mem::replace(&mut self.b, outer).finish(linkage);
        self.unit.routines[number] =
            pass::optimise(routine, self.plan.options, &mut self.unit.notes);
    }

    fn finish(mut self) -> Unit {
        self.unit.callees.sort_unstable();
        self.unit.callees.dedup();
        self.unit
    }

    fn runs(&self, pass: Pass) -> bool {
        self.plan.options.runs(pass)
    }

    /// Whether this is the unit of a raised tree, which has only the runtime to call.
    fn is_raised(&self) -> bool {
        self.unit.function == Plan::RAISED
    }

    /// The body of `function`, on which the unit depends from now on.
    fn body_of(&mut self, function: FunctionId) -> &'a Body {
        let body = self.program[function].body().expect("only what has a body is lowered");
        self.unit.assumptions.bodies.entry(function).or_insert_with(|| body.clone());
        body
    }

    fn strategy(&mut self, function: FunctionId) -> Option<Strategy> {
        let strategy = self.plan.strategy(function);
        self.unit.assumptions.strategies.insert(function, strategy);
        strategy.filter(|_| !self.is_raised())
    }

    fn traits(&mut self, part: Part) -> Traits {
        let traits = Traits::of(self.program, self.scope.body, part);
        traits.callees.iter().for_each(|&callee| _ = self.body_of(callee));
        traits
    }

    /// The size of `part` with its calls expanded, or anything from `most` up.
    fn size_of(&self, part: Part, most: u64) -> u64 {
        self.plan.calls.size_of(self.program, self.scope.body, part, most)
    }

    fn layout(&self, function: FunctionId) -> &'a Layout {
        self.plan.layout(function).expect("the checker lets only state be read and updated")
    }

    fn in_scope<T>(&mut self, scope: Scope<'a>, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = mem::replace(&mut self.scope, scope);
        let result = lower(self);
        self.scope = outer;
        result
    }

    fn with_variable<T>(
        &mut self,
        variable: VariableId,
        value: Val,
        lower: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.scope.values[variable.index()].replace(value);
        let result = lower(self);
        self.scope.values[variable.index()] = outer;
        result
    }

    fn variable(&self, variable: VariableId) -> Val {
        self.scope.values[variable.index()].expect("the checker lets only bound variables be named")
    }
}

impl<'a> Scope<'a> {
    fn new(function: FunctionId, body: &'a Body) -> Self {
        Self { function, body, values: vec![None; body.variables.len()] }
    }

    fn with_parameters(mut self, parameters: &[Val]) -> Self {
        self.values.iter_mut().zip(parameters).for_each(|(slot, &value)| *slot = Some(value));
        self
    }
}
