//! The machine code of one program, put together from units that may be of several compilations.

use std::ops::Range;
use std::sync::Arc;

use hashbrown::HashMap;
use rasm_jit::{Module, Processor, Slots, Triple};
use rasm_plan::ir::{Area, Array, Linkage, Routine, arrays_of, longest};
use rasm_plan::{Options, Pass, Plan, Unit};
use rasm_semantics::FunctionId;

use super::bridge::{self, Links};
use crate::native::compile::Parts;

/// The code of a program or of a raised tree, with all that it expects of the store.
pub(in crate::native) struct MachineCode {
    units: HashMap<FunctionId, Arc<CompiledUnit>>,
    /// The places of the arrays in the table of addresses. Kept units rely on them.
    slots: Slots,
    pub(super) links: Links,
    /// How many words it uses of the scalars and of the constants.
    pub(super) words: usize,
    pub(super) constants: usize,
    /// The arrays of functions that it uses, ascending by function, each with its slot.
    pub(super) arrays: Vec<(Array, usize)>,
    /// Which of those each function has.
    pub(super) arrays_by_function: Vec<Range<usize>>,
}

struct CompiledUnit {
    arrays: Vec<Array>,
    /// The exported routines, each with the number of arguments that it reads.
    exports: Vec<(usize, usize)>,
    /// Keeps the code alive.
    module: Arc<Module>,
    position: usize,
    /// Whether its first routine is a [leaf](rasm_jit::is_leaf).
    is_leaf: bool,
}

impl MachineCode {
    /// Compiles the new `parts`, and takes the others from the `earlier` code.
    pub(in crate::native) fn new(
        parts: Parts,
        earlier: Option<&Self>,
        options: Options,
    ) -> Result<Self, String> {
        let mut slots = earlier.map(|earlier| earlier.slots.clone()).unwrap_or_default();
        let kept = |function: &FunctionId| Some((*function, earlier?.units.get(function)?.clone()));
        let mut units: HashMap<_, _> = parts.kept.iter().filter_map(kept).collect();
        if !parts.new.is_empty() {
            let module =
                Module::compile(parts.new, &mut slots, bridge::OBJECTS, &processor(options)?);
            let module = Arc::new(module.map_err(|error| error.to_string())?);
            for (position, unit) in parts.new.iter().enumerate() {
                units.insert(
                    unit.function,
                    Arc::new(CompiledUnit::new(unit, module.clone(), position)),
                );
            }
        }

        let mut addresses = vec![0; parts.functions];
        for (function, unit) in units.iter().filter(|(function, _)| **function != Plan::RAISED) {
            addresses[function.index()] = unit.module.address(unit.position, 0);
        }
        let arrays = longest(units.values().flat_map(|unit| unit.arrays.iter().copied()).collect());
        let len =
            |area| arrays.iter().find(|array| array.area == area).map_or(0, |array| array.len);
        let mut literals = parts.literals;
        literals.resize(literals.len().max(len(Area::Literals)), 0);
        let slotted = |array: &Array| Some((*array, slots.get_index_of(&array.area)?));
        let mut slotted: Vec<(Array, usize)> = arrays.iter().filter_map(slotted).collect();
        slotted.sort_by_key(|(array, _)| array.area.function());
        let start = |function: usize| {
            slotted.partition_point(|(array, _)| {
                array.area.function() < Some(FunctionId::new(function))
            })
        };
        let arrays_by_function =
            (0..parts.functions).map(|own| start(own)..start(own + 1)).collect();
        let is_leaf = units.get(&Plan::STEPS).is_some_and(|unit| unit.is_leaf);
        Ok(Self {
            units,
            slots,
            links: Links::new(addresses, literals, is_leaf),
            words: len(Area::Words),
            constants: len(Area::Constants),
            arrays: slotted,
            arrays_by_function,
        })
    }

    /// The length of the table of the addresses of its arrays.
    pub(super) fn slots(&self) -> usize {
        self.slots.len()
    }

    /// The address of an exported routine, and how many arguments it reads.
    pub(super) fn exported(&self, function: FunctionId, routine: usize) -> Option<(usize, usize)> {
        let unit = self.units.get(&function)?;
        let arguments = unit.exports.iter().find(|(own, _)| *own == routine)?.1;
        Some((unit.module.address(unit.position, routine), arguments))
    }
}

impl CompiledUnit {
    fn new(unit: &Unit, module: Arc<Module>, position: usize) -> Self {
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
        let is_leaf = unit.routines.first().is_some_and(rasm_jit::is_leaf);
        Self { arrays, exports, module, position, is_leaf }
    }
}

fn processor(options: Options) -> Result<Processor, String> {
    let processor = if options.is_baseline {
        Processor::baseline(Triple::host(), options.verify)
    } else {
        Processor::host(options.verify)
    };
    processor.map_err(|error| error.to_string())
}

/// `options`, without the passes whose code the processor cannot run.
pub(in crate::native) fn feasible(options: Options) -> Result<Options, String> {
    Ok(if processor(options)?.has_vectors() { options } else { options.without(Pass::Vectorise) })
}
