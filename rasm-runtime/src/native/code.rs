//! The native code of one program, from any back end.

use std::sync::Arc;

use rasm_plan::Needs;
use rasm_plan::ir::Register;
use rasm_plan::layout::Schema;
use rasm_semantics::{FunctionId, Program};

use super::compile::Compiled;
use super::{Frame, Writes};
use crate::Stats;
use crate::heap::Heap;
use crate::store::{Store, Tables};

/// The native code that `rasm!` made for a machine's first program. `None` means that it stopped.
pub struct Precompiled {
    /// What it needs, given the program.
    pub needs: fn(&Program) -> Needs,
    /// The routine that takes steps.
    pub steps: Steps,
    /// Calls an exported routine.
    pub exported: Exported,
}

/// Takes as many steps as [`Register::Steps`] says.
pub(crate) type Steps = fn(&mut Tables, &mut Writes, &mut Heap, &mut Frame) -> Exit;

/// Calls an exported routine, given its unit, its number and its arguments.
type Exported = fn(FunctionId, usize, &[i64], &Tables, &mut Heap, &mut Frame) -> Option<()>;

/// The macro's code, with all that is worked out from its program.
pub(crate) struct Prepared {
    pub(crate) code: &'static Precompiled,
    pub(crate) program: Arc<Program>,
    pub(crate) schema: Arc<Schema>,
    pub(crate) needs: Needs,
}

/// How the macro's code stops. Being cold, it keeps checks out of the way.
#[cold]
#[inline]
pub fn stop<T>() -> Option<T> {
    None
}

#[derive(Clone)]
pub(crate) enum Code {
    Precompiled(&'static Prepared),
    Compiled(Arc<Compiled>),
}

/// How native code returned.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Exit {
    /// It has committed every step.
    Done,
    /// It has evaluated a step, which the runtime has to commit.
    Unfinished,
    /// It has come to a step that may have a fault.
    Stopped,
}

impl Exit {
    /// What the result of the routine that takes steps means.
    #[inline(always)]
    pub fn of(result: Option<[i64; 1]>) -> Self {
        match result {
            Some([0]) => Self::Done,
            Some(_) => Self::Unfinished,
            None => Self::Stopped,
        }
    }
}

impl Code {
    #[inline]
    pub(crate) fn needs(&self) -> &Needs {
        match self {
            Self::Precompiled(code) => &code.needs,
            Self::Compiled(code) => code.needs(),
        }
    }

    #[inline]
    pub(crate) fn take_steps(
        &self,
        steps: u64,
        store: &mut Store,
        writes: &mut Writes,
        frame: &mut Frame,
    ) -> Exit {
        frame[Register::Steps] = steps as i64;
        match self {
            Self::Precompiled(own) => {
                (own.code.steps)(&mut store.tables, writes, &mut store.heap, frame)
            }
            Self::Compiled(code) => {
                Exit::of(code.take_steps(&mut store.tables, writes, &mut store.heap, frame))
            }
        }
    }

    /// Calls an exported routine of the unit of `function`.
    pub(crate) fn call(
        &self,
        function: FunctionId,
        routine: usize,
        arguments: &[i64],
        tables: &Tables,
        heap: &mut Heap,
        frame: &mut Frame,
    ) -> Option<()> {
        match self {
            Self::Precompiled(own) => {
                (own.code.exported)(function, routine, arguments, tables, heap, frame)
            }
            Self::Compiled(code) => code.call(function, routine, arguments, tables, heap, frame),
        }
    }

    /// The statistic that its steps count towards, even after a rewrite has taken the code away.
    pub(crate) fn which_counter(&self) -> fn(&mut Stats) -> &mut u64 {
        match self {
            Self::Precompiled(_) => |stats| &mut stats.aot_steps,
            Self::Compiled(code) if code.is_portable() => |stats| &mut stats.portable_steps,
            Self::Compiled(_) => |stats| &mut stats.jit_steps,
        }
    }
}
