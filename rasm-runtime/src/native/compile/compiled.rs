//! The units of one program, of which those that a rewrite left alone are not compiled again.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::{Duration, Instant};

use hashbrown::HashMap;
use rasm_jit::{Error, Module, Processor, Slots, Triple};
use rasm_plan::ir::{Area, Array, Linkage, Routine, arrays_of, longest};
use rasm_plan::layout::Schema;
use rasm_plan::{Needs, Openings, Options, Pass, Plan, Pool, Unit};
use rasm_semantics::{Body, Function, FunctionId, Program};

use super::bridge::{self, Links};
use crate::store::Store;

/// The native code of a program, or of a raised tree.
pub(crate) struct Compiled {
    pub(super) program: Arc<Program>,
    pub(super) options: Options,
    pub(super) schema: Schema,
    needs: Needs,
    shared: Shared,
    units: HashMap<FunctionId, Arc<CompiledUnit>>,
    pub(super) links: Links,
    /// How many words it uses of the scalars and of the constants.
    pub(super) words: usize,
    pub(super) constants: usize,
    /// The arrays of functions that it uses, ascending by function, each with its slot.
    pub(super) arrays: Vec<(Array, usize)>,
    /// Which of those each function has.
    pub(super) arrays_by_function: Vec<Range<usize>>,
}

/// What the units of a program have in common with those of later programs that keep some of them.
#[derive(Clone, Default)]
struct Shared {
    openings: Openings,
    pool: Pool,
    slots: Slots,
}

/// Past so many constants, those of programs long gone are dropped, and with them all old units.
const MOST_CONSTANTS: usize = 1 << 10;

struct CompiledUnit {
    /// Without its IR.
    unit: Unit,
    arrays: Vec<Array>,
    /// The exported routines, each with the number of arguments that it reads.
    exports: Vec<(usize, usize)>,
    /// Keeps the code alive.
    module: Arc<Module>,
    position: usize,
}

/// What it took to make a [`Compiled`].
#[derive(Clone, Copy, Default)]
pub(super) struct Effort {
    /// The units that Cranelift compiled.
    pub(super) units: usize,
    pub(super) planning: Duration,
    pub(super) cranelift: Duration,
}

impl Compiled {
    /// Compiles what `program` needs and the code of an `earlier` program of its machine lacks.
    pub(super) fn of(
        program: &Arc<Program>,
        schema: Schema,
        options: Options,
        earlier: Option<&Self>,
    ) -> Result<(Self, Effort), Error> {
        without_panic(|| {
            let started = Instant::now();
            let earlier = earlier
                .filter(|earlier| earlier.options == options && agree(&earlier.program, program));
            let mut openings =
                earlier.map(|earlier| earlier.shared.openings.clone()).unwrap_or_default();
            earlier.inspect(|earlier| openings.add_changes(&earlier.program, program));
            let earlier = earlier.filter(|earlier| {
                earlier.schema.agrees_with(&schema)
                    && earlier.shared.pool.iter().len() <= MOST_CONSTANTS
            });
            let pool = earlier.map(|earlier| earlier.shared.pool.clone()).unwrap_or_default();
            let mut slots = earlier.map(|earlier| earlier.shared.slots.clone()).unwrap_or_default();
            let plan = Plan::new(program, &schema, feasible(options)?, &openings, pool);
            let mut units = HashMap::new();
            let mut new = Vec::new();
            Plan::reach(|function| {
                let kept = earlier.and_then(|earlier| earlier.units.get(&function));
                if let Some(kept) = kept.filter(|kept| kept.unit.assumptions.hold_for(&plan)) {
                    units.insert(function, kept.clone());
                    return kept.unit.callees.clone();
                }
                new.push(plan.unit(function));
                new[new.len() - 1].callees.clone()
            });
            let count = new.len();
            let lowered = Instant::now();
            units.extend(compile(new, &mut slots, options)?);
            let cranelift = lowered.elapsed();
            let needs = plan.needs(units.values().map(|compiled| &compiled.unit));
            let pool = plan.into_pool();
            let code = Self::linked(
                program,
                schema,
                options,
                needs,
                Shared { openings, pool, slots },
                units,
            );
            Ok((code, Effort { units: count, planning: started.elapsed() - cranelift, cranelift }))
        })
    }

    /// Compiles a raised tree, whose first `parameters` variables are given.
    pub(super) fn of_raised(
        program: &Arc<Program>,
        schema: Schema,
        options: Options,
        body: &Body,
        parameters: usize,
    ) -> Result<Self, Error> {
        without_panic(|| {
            let (unit, needs) =
                Plan::raised(program, &schema, feasible(options)?, body, parameters);
            let mut shared = Shared::default();
            let units = compile(vec![unit], &mut shared.slots, options)?.collect();
            Ok(Self::linked(program, schema, options, needs, shared, units))
        })
    }

    fn linked(
        program: &Arc<Program>,
        schema: Schema,
        options: Options,
        needs: Needs,
        shared: Shared,
        units: HashMap<FunctionId, Arc<CompiledUnit>>,
    ) -> Self {
        let mut addresses = vec![0; program.functions.len()];
        for (function, unit) in units.iter().filter(|(function, _)| **function != Plan::RAISED) {
            addresses[function.index()] = unit.module.address(unit.position, 0);
        }
        let arrays = longest(units.values().flat_map(|unit| unit.arrays.iter().copied()).collect());
        let len =
            |area| arrays.iter().find(|array| array.area == area).map_or(0, |array| array.len);
        let mut literals = shared.openings.literals(program);
        literals.resize(literals.len().max(len(Area::Literals)), 0);
        let slotted = |array: &Array| Some((*array, shared.slots.get_index_of(&array.area)?));
        let mut slotted: Vec<(Array, usize)> = arrays.iter().filter_map(slotted).collect();
        slotted.sort_by_key(|(array, _)| array.area.function());
        let start = |function: usize| {
            slotted.partition_point(|(array, _)| {
                array.area.function() < Some(FunctionId::new(function))
            })
        };
        let arrays_by_function =
            (0..program.functions.len()).map(|own| start(own)..start(own + 1)).collect();
        Self {
            program: program.clone(),
            options,
            schema,
            needs,
            links: Links::new(addresses, literals),
            words: len(Area::Words),
            constants: len(Area::Constants),
            arrays: slotted,
            arrays_by_function,
            shared,
            units,
        }
    }

    #[inline]
    pub(in crate::native) fn needs(&self) -> &Needs {
        &self.needs
    }

    /// The length of the table of the addresses of its arrays.
    pub(super) fn slots(&self) -> usize {
        self.shared.slots.len()
    }

    /// The address of an exported routine, and how many arguments it reads.
    pub(super) fn exported(&self, function: FunctionId, routine: usize) -> Option<(usize, usize)> {
        let unit = self.units.get(&function)?;
        let arguments = unit.exports.iter().find(|(own, _)| *own == routine)?.1;
        Some((unit.module.address(unit.position, routine), arguments))
    }

    /// Whether this is the code of `program`, which may belong to another machine.
    pub(super) fn is_for(&self, program: &Program, store: &Store, options: Options) -> bool {
        let own = &self.program;
        self.options == options
            && own.pgm == program.pgm
            && own.functions.len() == program.functions.len()
            && agree(own, program)
            && store.has_schema(&self.schema)
    }
}

fn processor(options: Options) -> Result<Processor, Error> {
    if options.is_baseline {
        Processor::baseline(Triple::host(), options.verify)
    } else {
        Processor::host(options.verify)
    }
}

/// `options`, without the passes whose code the processor cannot run.
fn feasible(options: Options) -> Result<Options, Error> {
    Ok(if processor(options)?.has_vectors() { options } else { options.without(Pass::Vectorise) })
}

fn compile(
    units: Vec<Unit>,
    slots: &mut Slots,
    options: Options,
) -> Result<impl Iterator<Item = (FunctionId, Arc<CompiledUnit>)> + use<>, Error> {
    let module = if units.is_empty() {
        None
    } else {
        Some(Arc::new(Module::compile(&units, slots, bridge::OBJECTS, &processor(options)?)?))
    };
    Ok(units.into_iter().enumerate().filter_map(move |(position, unit)| {
        let arrays = arrays_of(unit.routines.iter().flat_map(|routine| routine.body.walk()));
        let exported = unit
            .routines
            .iter()
            .enumerate()
            .filter(|(_, routine)| routine.linkage == Linkage::Exported);
        let arguments = |routine: &Routine| {
            let arrays = arrays_of(routine.body.walk());
            arrays.iter().find(|array| array.area == Area::Arguments).map_or(0, |array| array.len)
        };
        let exports = exported.map(|(number, routine)| (number, arguments(routine))).collect();
        let unit = Unit { routines: Vec::new(), notes: Vec::new(), fallbacks: Vec::new(), ..unit };
        Some((
            unit.function,
            Arc::new(CompiledUnit { unit, arrays, exports, module: module.clone()?, position }),
        ))
    }))
}

/// Whether an identifier means the same in both programs, bodies apart. After a roll-back it may not.
fn agree(one: &Program, other: &Program) -> bool {
    let is_same = |(a, b): (&Arc<Function>, &Arc<Function>)| match (a.body(), b.body()) {
        _ if Arc::ptr_eq(a, b) => true,
        (Some(_), Some(_)) => {
            let is_same_role = std::mem::discriminant(&a.role) == std::mem::discriminant(&b.role);
            is_same_role
                && (&a.name, &a.parameters, &a.result) == (&b.name, &b.parameters, &b.result)
        }
        _ => a.declaration == b.declaration,
    };
    one.statics.source == other.statics.source
        && one.functions.iter().zip(&other.functions).all(is_same)
}

/// A bug in a compiler must not take the host down: the interpreter can still take the step.
fn without_panic<T>(compile: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    const STACK: usize = 1 << 20;
    let guarded = || catch_unwind(AssertUnwindSafe(compile));
    rasm_syntax::with_stack(STACK, 8 * STACK, guarded)
        .ok_or_else(|| Error::Memory("there is no room for the compiler's stack".into()))?
        .unwrap_or_else(|_| Err(Error::Compile("it panicked".into())))
}
