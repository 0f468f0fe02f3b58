//! The units of one program, of which those that a rewrite left alone are not compiled again.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::{Duration, Instant};

use hashbrown::HashMap;
use rasm_plan::ir::Register;
use rasm_plan::layout::Schema;
use rasm_plan::{Needs, Openings, Options, Plan, Pool, Unit};
use rasm_semantics::{Body, Function, FunctionId, Program};

use crate::heap::Heap;
use crate::native::helpers::TableAccess;
#[cfg(feature = "jit")]
use crate::native::jit::{self, MachineCode};
use crate::native::portable::{self, Bytecode};
use crate::native::{Exit, Frame, Writes};
use crate::store::{Store, Tables};

/// The code of a program, or of a raised tree.
pub(crate) struct Compiled {
    pub(super) program: Arc<Program>,
    pub(super) options: Options,
    pub(super) schema: Schema,
    needs: Needs,
    /// These two go on to later programs that keep some of the units.
    openings: Openings,
    pool: Pool,
    /// Without their IR.
    units: HashMap<FunctionId, Arc<Unit>>,
    executable: Executable,
}

#[cfg_attr(feature = "jit", expect(clippy::large_enum_variant, reason = "each step looks into it"))]
enum Executable {
    #[cfg(feature = "jit")]
    Machine(MachineCode),
    Portable(Bytecode),
}

/// What a back end makes the code of a program from.
pub(in crate::native) struct Parts<'a> {
    /// How many functions the program has.
    pub(in crate::native) functions: usize,
    /// The functions whose units are those of the earlier program.
    pub(in crate::native) kept: &'a [FunctionId],
    pub(in crate::native) new: &'a [Unit],
    /// [`Area::Literals`](rasm_plan::ir::Area::Literals)
    pub(in crate::native) literals: Vec<i64>,
}

/// Past so many constants, those of programs long gone are dropped, and with them all old units.
const MOST_CONSTANTS: usize = 1 << 10;

/// What it took to make a [`Compiled`].
#[derive(Clone, Copy, Default)]
pub(super) struct Effort {
    /// The units that were compiled.
    pub(super) units: usize,
    pub(super) planning: Duration,
    pub(super) back_end: Duration,
}

impl Compiled {
    /// Compiles what `program` needs and the code of an `earlier` program of its machine lacks.
    pub(super) fn of(
        program: &Arc<Program>,
        schema: Schema,
        options: Options,
        earlier: Option<&Self>,
    ) -> Result<(Self, Effort), String> {
        without_panic(|| {
            let started = Instant::now();
            let earlier = earlier
                .filter(|earlier| earlier.options == options && agree(&earlier.program, program));
            let mut openings = earlier.map(|earlier| earlier.openings.clone()).unwrap_or_default();
            earlier.inspect(|earlier| openings.add_changes(&earlier.program, program));
            let earlier = earlier.filter(|earlier| {
                earlier.schema.agrees_with(&schema) && earlier.pool.iter().len() <= MOST_CONSTANTS
            });
            let pool = earlier.map(|earlier| earlier.pool.clone()).unwrap_or_default();
            let plan = Plan::new(program, &schema, feasible(options)?, &openings, pool);
            let mut units = HashMap::new();
            let mut new = Vec::new();
            Plan::reach(|function| {
                let kept = earlier.and_then(|earlier| earlier.units.get(&function));
                if let Some(kept) = kept.filter(|kept| kept.assumptions.hold_for(&plan)) {
                    units.insert(function, kept.clone());
                    return kept.callees.clone();
                }
                new.push(plan.unit(function));
                new[new.len() - 1].callees.clone()
            });

            let lowered = Instant::now();
            let kept: Vec<FunctionId> = units.keys().copied().collect();
            let functions = program.functions.len();
            let parts =
                Parts { functions, kept: &kept, new: &new, literals: openings.literals(program) };
            let executable = Executable::new(parts, earlier.map(|own| &own.executable), options)?;
            let back_end = lowered.elapsed();

            let count = new.len();
            units.extend(new.into_iter().map(|unit| (unit.function, without_ir(unit))));
            let needs = plan.needs(units.values().map(|unit| &**unit));
            let pool = plan.into_pool();
            let program = program.clone();
            let code = Self { program, options, schema, needs, openings, pool, units, executable };
            Ok((code, Effort { units: count, planning: started.elapsed() - back_end, back_end }))
        })
    }

    /// Compiles a raised tree, whose first `parameters` variables are given.
    pub(super) fn of_raised(
        program: &Arc<Program>,
        schema: Schema,
        options: Options,
        body: &Body,
        parameters: usize,
    ) -> Result<Self, String> {
        without_panic(|| {
            let (unit, needs) =
                Plan::raised(program, &schema, feasible(options)?, body, parameters);
            let functions = program.functions.len();
            let parts = Parts { functions, kept: &[], new: &[unit], literals: Vec::new() };
            Ok(Self {
                program: program.clone(),
                options,
                schema,
                needs,
                openings: Openings::default(),
                pool: Pool::default(),
                units: HashMap::new(),
                executable: Executable::new(parts, None, options)?,
            })
        })
    }

    #[inline]
    pub(in crate::native) fn needs(&self) -> &Needs {
        &self.needs
    }

    #[inline]
    pub(in crate::native) fn is_portable(&self) -> bool {
        self.options.is_portable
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

    /// Runs the routine that takes steps, if that is machine code which needs only the scalars.
    #[inline]
    #[cfg_attr(not(feature = "jit"), expect(unused_variables, reason = "there is no such code"))]
    pub(crate) fn take_steps_as_leaf(
        &self,
        tables: &mut Tables,
        frame: &mut Frame,
    ) -> Option<Exit> {
        match &self.executable {
            #[cfg(feature = "jit")]
            Executable::Machine(code) => code.take_steps_as_leaf(tables, frame),
            Executable::Portable(_) => None,
        }
    }

    /// Runs the routine that takes steps.
    #[inline]
    pub(in crate::native) fn take_steps(
        &self,
        tables: &mut Tables,
        writes: &mut Writes,
        heap: &mut Heap,
        frame: &mut Frame,
    ) -> Option<[i64; 1]> {
        match &self.executable {
            #[cfg(feature = "jit")]
            Executable::Machine(code) => code.take_steps(tables, writes, heap, frame)?,
            Executable::Portable(code) => {
                code.call(Plan::STEPS, 0, &[], TableAccess::Write(tables, writes), heap, frame)?
            }
        }
        Some([frame.registers[Register::RESULTS]])
    }

    /// Calls an exported routine, which leaves its results in the registers.
    pub(in crate::native) fn call(
        &self,
        function: FunctionId,
        routine: usize,
        arguments: &[i64],
        tables: &Tables,
        heap: &mut Heap,
        frame: &mut Frame,
    ) -> Option<()> {
        match &self.executable {
            #[cfg(feature = "jit")]
            Executable::Machine(code) => {
                code.call(function, routine, arguments, tables, heap, frame)
            }
            Executable::Portable(code) => {
                code.call(function, routine, arguments, TableAccess::Read(tables), heap, frame)
            }
        }
    }
}

impl Executable {
    /// The `earlier` one was made with the same options.
    fn new(parts: Parts, earlier: Option<&Self>, options: Options) -> Result<Self, String> {
        match earlier {
            Some(Self::Portable(earlier)) => {
                Ok(Self::Portable(Bytecode::new(parts, Some(earlier))))
            }
            None if options.is_portable => Ok(Self::Portable(Bytecode::new(parts, None))),
            #[cfg(feature = "jit")]
            Some(Self::Machine(earlier)) => {
                MachineCode::new(parts, Some(earlier), options).map(Self::Machine)
            }
            #[cfg(feature = "jit")]
            None => MachineCode::new(parts, None, options).map(Self::Machine),
            #[cfg(not(feature = "jit"))]
            None => Err(NO_JIT.into()),
        }
    }
}

#[cfg(not(feature = "jit"))]
const NO_JIT: &str = "rasm was built without its feature `jit`";

/// `options`, without the passes whose code the back end cannot run.
fn feasible(options: Options) -> Result<Options, String> {
    if options.is_portable {
        return Ok(portable::feasible(options));
    }
    #[cfg(feature = "jit")]
    return jit::feasible(options);
    #[cfg(not(feature = "jit"))]
    Err(NO_JIT.into())
}

fn without_ir(unit: Unit) -> Arc<Unit> {
    Arc::new(Unit { routines: Vec::new(), notes: Vec::new(), fallbacks: Vec::new(), ..unit })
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
        && one.functions.iter().zip(other.functions.iter()).all(is_same)
}

/// A bug in a compiler must not take the host down: the interpreter can still take the step.
fn without_panic<T>(compile: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    const STACK: usize = 1 << 20;
    let guarded = || catch_unwind(AssertUnwindSafe(compile));
    rasm_syntax::with_stack(STACK, 8 * STACK, guarded)
        .ok_or("there is no room for the compiler's stack")?
        .unwrap_or_else(|_| Err("the compiler panicked".into()))
}
