//! The portable back end, which runs the plan's IR as register bytecode.
//!
//! It stands in for Cranelift where there is none: in a build without the feature `jit`, on a
//! processor that Cranelift does not know, or where executable memory is refused. All that the plan
//! decides stays as it is, so the code uses the same store, log and helpers as native code, and
//! stops where that would. It is safe Rust, and checks every index.

mod execute;
mod instruction;
mod memory;
mod translate;
mod uses;

use std::sync::Arc;

use rasm_plan::{Options, Pass, Plan};
use rasm_semantics::FunctionId;

use self::execute::Processor;
use self::instruction::Routine;
use super::Frame;
use super::compile::Parts;
use super::helpers::TableAccess;
use crate::heap::Heap;

/// The bytecode of one program, or of a raised tree.
pub(super) struct Bytecode {
    /// The routines of each function's unit.
    units: Vec<Option<Arc<[Routine]>>>,
    raised: Option<Arc<[Routine]>>,
    literals: Vec<i64>,
}

/// `options`, without the passes that only pay on a real processor.
pub(super) fn feasible(options: Options) -> Options {
    options.without(Pass::Vectorise).without(Pass::Flatten)
}

impl Bytecode {
    /// Translates the new `parts`, and takes the others from the `earlier` code.
    pub(super) fn new(parts: Parts, earlier: Option<&Self>) -> Self {
        let units = vec![None; parts.functions];
        let mut linked = Self { units, raised: None, literals: parts.literals };
        for &function in parts.kept {
            linked.units[function.index()] = earlier.and_then(|own| own.unit(function)).cloned();
        }
        for unit in parts.new {
            let routines = Some(unit.routines.iter().map(translate::routine).collect());
            match unit.function {
                Plan::RAISED => linked.raised = routines,
                function => linked.units[function.index()] = routines,
            }
        }
        linked
    }

    fn unit(&self, function: FunctionId) -> Option<&Arc<[Routine]>> {
        match function {
            Plan::RAISED => self.raised.as_ref(),
            function => self.units.get(function.index())?.as_ref(),
        }
    }

    /// Runs a routine without parameters, which leaves its results in the frame's registers.
    pub(super) fn call(
        &self,
        function: FunctionId,
        routine: usize,
        arguments: &[i64],
        tables: TableAccess,
        heap: &mut Heap,
        frame: &mut Frame,
    ) -> Option<()> {
        Processor::run(self, self.unit(function)?, routine, arguments, tables, heap, frame)
    }
}
