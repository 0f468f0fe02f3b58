//! From checked terms and rules to IR.
//!
//! A term becomes a [`Val`]: as much as is known of its value, and operands for the rest. A rule
//! becomes updates that wait for the commit of their [level](level). The code may stop where the
//! interpreter would not, but it stops wherever the interpreter would fault.

mod admit;
mod aggregate;
mod arithmetic;
mod bindings;
mod bits;
mod call;
mod cell;
mod choose;
mod collection;
mod compare;
mod constant;
mod convert;
mod draw;
mod edit;
mod elements;
mod fit;
mod floats;
mod gather;
mod invariant;
mod level;
mod log;
mod logic;
mod lookup;
mod loops;
mod merge;
mod mirror;
mod outline;
mod placement;
mod rounds;
mod rule;
mod runtime;
mod sequence;
mod spread;
mod state;
mod steps;
mod tail;
mod term;
mod text;
mod update;
mod value;
mod write;

use std::mem;

use hashbrown::{HashMap, HashSet};
use rasm_semantics::{Body, FunctionId, Part, Program, TermId, VariableId};
use rasm_syntax::{Tree, deeper};
use typed_arena::Arena;

pub(crate) use call::{function, raised};
pub(crate) use steps::steps;

use crate::analysis::{Query, Strategy, Summary};
use crate::build::{Branching, Builder};
use crate::ir::{Effects, Linkage, Operand};
use crate::layout::{Encoding, Layout, Numbering};
use crate::{Assumptions, Pass, Plan, Unit, pass};
use cell::Cell;
use value::Val;

/// The state of lowering one unit.
struct Lower<'a> {
    plan: &'a Plan<'a>,
    program: &'a Program,
    arenas: &'a Arenas<'a>,
    unit: Unit,
    /// The routine that is being built.
    b: Builder,
    /// What is known of that routine, at the point that has been reached.
    here: Context<'a>,
    /// The body that is being lowered into it.
    scope: Scope<'a>,
}

/// Holds the parts of every [`Val`], so that one can be copied freely.
#[derive(Default)]
struct Arenas<'a> {
    values: Arena<Val<'a>>,
    edited: Arena<edit::Edited<'a>>,
    known: Arena<constant::Known>,
    encodings: Arena<Encoding>,
}

/// One call of a body.
struct Scope<'a> {
    function: FunctionId,
    body: &'a Body,
    /// The variables that are bound.
    values: Vec<Option<Val<'a>>>,
}

/// What is known of a routine beside its IR.
#[derive(Default)]
struct Context<'a> {
    /// The terms and rules that have gone into it.
    size: u64,
    /// Those of the code since the innermost [`Lower::observing`] began.
    effects: Effects,
    /// The loops around this point.
    nest: loops::Nest,
    /// What can be evaluated once for each of the innermost of them.
    invariants: Vec<invariant::InvariantTerms<'a>>,
    /// Scalars whose values are in variables, and not in the store's words.
    current: HashMap<FunctionId, Cell<'a>>,
    /// Whether those differ from the store, so that other code must not read them.
    is_sealed: bool,
    /// The arrays that are committed by a copy.
    mirrors: Vec<mirror::Mirror>,
    /// Whether their buffers stand for them, as for the invariants, which come before that copy.
    reads_mirrors: bool,
    /// Where updates wait.
    level: level::Level<'a>,
    /// Whether a sequence at this point may leave its changes in the state.
    placement: placement::Placement,
    /// Whether it is known that no sequence around this point is going to be undone at its end.
    is_unhidden: bool,
    /// The arrays that the step has saved whole, so that no cell of them needs saving.
    saved: Vec<FunctionId>,
    /// What has to be done before and after the outermost `forall`.
    hoisted: Option<write::Hoisted>,
    /// The updates so far, if they are recorded and not made.
    recorded: Option<Vec<spread::Recorded<'a>>>,
    /// Doubles that are known not to be `-0.0`.
    canonical: HashSet<Operand>,
    /// The rows that generators around this point have found.
    rows: Vec<(FunctionId, Vec<Val<'a>>, Operand)>,
    /// The values that code after this point may still use.
    live: Vec<Val<'a>>,
}

impl Branching for Lower<'_> {
    fn builder(&mut self) -> &mut Builder {
        &mut self.b
    }
}

impl<'a> Lower<'a> {
    /// The unit of `function`, whose routines `build` makes, starting in the scope of `body`.
    fn unit(
        plan: &'a Plan<'a>,
        arenas: &'a Arenas<'a>,
        function: FunctionId,
        body: &'a Body,
        build: impl FnOnce(&mut Self),
    ) -> Unit {
        let unit = Unit {
            function,
            routines: Vec::new(),
            callees: Vec::new(),
            indexes: Vec::new(),
            notes: Vec::new(),
            fallbacks: Vec::new(),
            largest_unchecked: 0,
            assumptions: Assumptions::default(),
        };
        let mut this = Self {
            plan,
            program: plan.program,
            arenas,
            unit,
            b: Builder::new(plan.options),
            here: Context::default(),
            scope: Scope::new(function, body),
        };
        build(&mut this);
        this.unit.callees.sort_unstable();
        this.unit.callees.dedup();
        if plan.options.verify || cfg!(debug_assertions) {
            crate::ir::verify(&this.unit).unwrap_or_else(|problem| panic!("{problem}"));
        }
        this.unit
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
        let context = mem::take(&mut self.here);
        deeper(|| build(self));
        self.here = context;
        let routine = mem::replace(&mut self.b, outer).finish(linkage);
        self.unit.routines[number] =
            pass::optimise(routine, self.plan.options, &mut self.unit.notes);
    }

    /// Lowers something on trial. If that gives `None`, the routine and the unit are as before.
    fn attempt<T>(&mut self, lower: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let routines = self.unit.routines.len();
        let notes = self.unit.notes.len();
        let fallbacks = self.unit.fallbacks.len();
        let effects = self.here.effects;
        let open = self.b.open();
        let outcome = lower(self);
        if outcome.is_some() {
            self.b.keep(open);
        } else {
            self.b.close(open);
            self.unit.routines.truncate(routines);
            self.unit.notes.truncate(notes);
            self.unit.fallbacks.truncate(fallbacks);
            self.here.effects = effects;
        }
        outcome
    }

    /// Lowers something, and gives the effects of its code too. Those in `settled` are dealt with
    /// by the caller, and so do not count for the code around it.
    fn observing<T>(
        &mut self,
        settled: Effects,
        lower: impl FnOnce(&mut Self) -> T,
    ) -> (T, Effects) {
        let outer = mem::take(&mut self.here.effects);
        let result = lower(self);
        let own = self.here.effects;
        self.here.effects = outer | (own - settled);
        (result, own)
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

    /// How native code writes `function`, unless it leaves that to the update multiset.
    fn strategy(&mut self, function: FunctionId) -> Option<Strategy> {
        let strategy = self.plan.strategy(function);
        self.unit.assumptions.strategies.insert(function, strategy);
        strategy.filter(|strategy| !strategy.is_deferred())
    }

    fn summary(&mut self, part: Part) -> Summary {
        self.summary_in(self.scope.body, part)
    }

    fn summary_in(&mut self, body: &Body, part: Part) -> Summary {
        let summary = Summary::of(self.program, &self.plan.calls, body, part);
        summary.callees.iter().for_each(|&callee| _ = self.body_of(callee));
        summary
    }

    /// What inference answers, on which the unit depends from now on.
    fn inferred(&mut self, query: Query) -> &'a Encoding {
        let encoding = self.plan.encoding(query);
        self.unit.assumptions.encodings.insert(query, encoding.clone());
        self.keep(encoding)
    }

    /// An encoding for the values of `term`.
    fn encoding_for(&mut self, term: TermId) -> &'a Encoding {
        self.inferred(Query::Term(self.scope.function, term))
    }

    fn keep(&self, encoding: Encoding) -> &'a Encoding {
        self.arenas.encodings.alloc(encoding)
    }

    /// The size of `part` with its calls expanded, or anything from `most` up.
    fn size_of(&self, part: Part, most: u64) -> u64 {
        self.plan.calls.size_of(self.program, self.scope.body, part, most)
    }

    fn source_of(&self, part: Part) -> Tree {
        match part {
            Part::Term(term) => self.scope.body[term].source.clone(),
            Part::Rule(rule) => self.scope.body[rule].source.clone(),
        }
    }

    fn layout(&self, function: FunctionId) -> &'a Layout {
        self.plan.schema.layout(function).expect("the checker lets only state be read and updated")
    }

    fn numbering(&self) -> &'a Numbering {
        &self.plan.schema.numbering
    }

    fn in_scope<T>(&mut self, scope: Scope<'a>, lower: impl FnOnce(&mut Self) -> T) -> T {
        let parameters: Vec<Val> = scope.values.iter().map_while(|&value| value).collect();
        let outer = mem::replace(&mut self.scope, scope);
        let result = self.with_live(&parameters, lower);
        self.scope = outer;
        result
    }

    fn with_variable<T>(
        &mut self,
        variable: VariableId,
        value: Val<'a>,
        lower: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.scope.values[variable.index()].replace(value);
        let result = self.with_live(&[value], lower);
        self.scope.values[variable.index()] = outer;
        result
    }

    /// Lowers code through which `values` have to stay as they are.
    fn with_live<T>(&mut self, values: &[Val<'a>], lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.here.live.len();
        self.here.live.extend(values.iter().filter(|value| value.may_hold_object()));
        let result = lower(self);
        self.here.live.truncate(outer);
        result
    }

    fn variable(&self, variable: VariableId) -> Val<'a> {
        self.scope.values[variable.index()].expect("the checker lets only bound variables be named")
    }
}

impl<'a> Scope<'a> {
    fn new(function: FunctionId, body: &'a Body) -> Self {
        Self { function, body, values: vec![None; body.variables.len()] }
    }

    fn with_parameters(mut self, parameters: &[Val<'a>]) -> Self {
        self.values.iter_mut().zip(parameters).for_each(|(slot, &value)| *slot = Some(value));
        self
    }
}
