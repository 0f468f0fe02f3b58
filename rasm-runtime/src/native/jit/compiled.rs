//! The units of one program, of which those that a rewrite left alone are not compiled again.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::{Duration, Instant};

use hashbrown::HashMap;
use rasm_jit::{Error, Module};
use rasm_plan::ir::{Area, Array, Linkage, Routine, arrays_of, longest};
use rasm_plan::{Needs, Openings, Options, Plan, Unit};
use rasm_semantics::{Body, Function, FunctionId, Program};

use super::bridge::Links;

/// The native code of a program, or of a raised tree.
pub(crate) struct Compiled {
    pub(super) program: Arc<Program>,
    pub(super) options: Options,
    needs: Needs,
    openings: Openings,
    units: HashMap<FunctionId, Arc<CompiledUnit>>,
    pub(super) links: Links,
    /// How many words it uses of the store's, of the next state's and of the status.
    pub(super) words: [usize; 3],
    /// The arrays of functions that it uses.
    pub(super) arrays: Vec<Array>,
}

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
        options: Options,
        earlier: Option<&Self>,
    ) -> Result<(Self, Effort), Error> {
        without_panic(|| {
            let started = Instant::now();
            let earlier = earlier
                .filter(|earlier| earlier.options == options && agree(&earlier.program, program));
            let mut openings = earlier.map(|earlier| earlier.openings.clone()).unwrap_or_default();
            earlier.inspect(|earlier| openings.add_changes(&earlier.program, program));
            let plan = Plan::new(program, options, &openings);
            let (mut units, mut new) = (HashMap::new(), Vec::new());
            Plan::reach(|function| {
                let kept = earlier.and_then(|earlier| earlier.units.get(&function));
                if let Some(kept) = kept.filter(|kept| kept.unit.assumptions.hold_for(&plan)) {
                    units.insert(function, kept.clone());
                    return kept.unit.callees.clone();
                }
                new.push(plan.unit(function));
                new[new.len() - 1].callees.clone()
            });
            let (count, lowered) = (new.len(), Instant::now());
            units.extend(compile(new, options)?);
            let cranelift = lowered.elapsed();
            let needs = plan.needs(units.values().map(|compiled| &compiled.unit));
            let code = Self::linked(program, options, needs, openings, units);
            Ok((code, Effort { units: count, planning: started.elapsed() - cranelift, cranelift }))
        })
    }

    /// Compiles a raised tree, whose first `parameters` variables are given.
    pub(super) fn of_raised(
        program: &Arc<Program>,
        options: Options,
        body: &Body,
        parameters: usize,
    ) -> Result<Self, Error> {
        without_panic(|| {
            let openings = Openings::default();
            let unit = Plan::new(program, options, &openings).raised(body, parameters);
            Ok(Self::linked(
                program,
                options,
                Needs::default(),
                openings,
                compile(vec![unit], options)?.collect(),
            ))
        })
    }

    fn linked(
        program: &Arc<Program>,
        options: Options,
        needs: Needs,
        openings: Openings,
        units: HashMap<FunctionId, Arc<CompiledUnit>>,
    ) -> Self {
        let mut addresses = vec![0; program.functions.len()];
        for (function, unit) in units.iter().filter(|(function, _)| **function != Plan::RAISED) {
            addresses[function.index()] = unit.module.address(unit.position, 0);
        }
        let mut arrays =
            longest(units.values().flat_map(|unit| unit.arrays.iter().copied()).collect());
        let len =
            |area| arrays.iter().find(|array| array.area == area).map_or(0, |array| array.len);
        let (words, mut literals) =
            ([Area::Words, Area::NextWords, Area::Status].map(len), openings.literals(program));
        literals.resize(literals.len().max(len(Area::Literals)), 0);
        arrays.retain(|array| array.area.function().is_some());
        let links = Links::new(addresses, literals);
        Self { program: program.clone(), options, needs, openings, units, links, words, arrays }
    }

    #[inline]
    pub(in crate::native) fn needs(&self) -> &Needs {
        &self.needs
    }

    /// The address of an exported routine, and how many arguments it reads.
    pub(super) fn exported(&self, function: FunctionId, routine: usize) -> Option<(usize, usize)> {
        let unit = self.units.get(&function)?;
        let arguments = unit.exports.iter().find(|(own, _)| *own == routine)?.1;
        Some((unit.module.address(unit.position, routine), arguments))
    }

    /// Whether this is the code of `program`, which may belong to another machine.
    pub(super) fn is_for(&self, program: &Program, options: Options) -> bool {
        let own = &self.program;
        self.options == options
            && own.pgm == program.pgm
            && own.functions.len() == program.functions.len()
            && agree(own, program)
    }
}

fn compile(
    units: Vec<Unit>,
    options: Options,
) -> Result<impl Iterator<Item = (FunctionId, Arc<CompiledUnit>)>, Error> {
    let module = if units.is_empty() {
        None
    } else {
        Some(Arc::new(Module::compile(&units, options.verify)?))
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
        let unit = Unit { routines: Vec::new(), notes: Vec::new(), ..unit };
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
    stacker::maybe_grow(STACK, 8 * STACK, guarded)
        .unwrap_or_else(|_| Err(Error::Compile("it panicked".into())))
}
