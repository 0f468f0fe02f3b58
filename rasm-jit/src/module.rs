//! Executable memory, and the handle that frees it.

use std::slice;
use std::sync::Mutex;

use cranelift_codegen::FinalizedRelocTarget;
use cranelift_codegen::ir::{ExternalName, LibCall};
use cranelift_frontend::FunctionBuilderContext;
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId, Module as _, ModuleError};
use rasm_plan::Unit;
use rasm_plan::ir::Routine;

use crate::routine::{Target, signature, translate};
use crate::{ObjectLayout, Processor, Slots, libcalls};

/// The native code of some units. Dropping it frees the code.
pub struct Module {
    /// Only dropping touches it. The lock is there because a `JITModule` is not `Sync`.
    code: Mutex<Option<JITModule>>,
    /// The address of each routine of each unit.
    addresses: Vec<Vec<usize>>,
}

/// Why there is no native code.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    /// Cranelift has no back end for this processor.
    #[error("this processor is not supported: {0}")]
    Processor(String),
    /// The system gives no memory that can be executed.
    #[error("executable memory is refused: {0}")]
    Memory(String),
    /// Cranelift refuses this program.
    #[error("Cranelift failed: {0}")]
    Compile(String),
}

impl Module {
    /// Compiles `units`, and gives each of their arrays one of the `slots` unless it has one.
    ///
    /// The code can run only if the host has all that `processor` has.
    pub fn compile(
        units: &[Unit],
        slots: &mut Slots,
        objects: ObjectLayout,
        processor: &Processor,
    ) -> Result<Self, Error> {
        let code = new_module(processor, units);
        // Made first, so that a failure frees what has been allocated.
        let mut module = Self { code: Mutex::new(Some(code)), addresses: Vec::new() };
        if let Ok(Some(code)) = module.code.get_mut() {
            let mut workspace = Workspace::take();
            let Workspace { context, scratch } = &mut workspace;
            let define = |unit| define(code, unit, slots, objects, context, scratch);
            let ids: Vec<Vec<FuncId>> = units.iter().map(define).collect::<Result<_, _>>()?;
            workspace.put_back(units);
            code.finalize_definitions().map_err(|error| Error::Memory(error.to_string()))?;
            let address = |&id: &FuncId| code.get_finalized_function(id).expose_provenance();
            module.addresses = ids.iter().map(|ids| ids.iter().map(address).collect()).collect();
        }
        Ok(module)
    }

    /// The address of a routine of the unit at this position. It is good while the module lives.
    pub fn address(&self, unit: usize, routine: usize) -> usize {
        self.addresses[unit][routine]
    }
}

/// The memory in which Cranelift works. Fresh pages would take a tenth of a small compilation.
struct Workspace {
    context: cranelift_codegen::Context,
    scratch: FunctionBuilderContext,
}

/// That of the last compilation. Nobody waits for the lock, so neither can the child of a `fork`.
static SPARE: Mutex<Option<Workspace>> = Mutex::new(None);

impl Workspace {
    fn take() -> Self {
        let spare = SPARE.try_lock().ok().and_then(|mut spare| spare.take());
        spare.unwrap_or_else(|| Self {
            context: cranelift_codegen::Context::new(),
            scratch: FunctionBuilderContext::new(),
        })
    }

    /// Keeps it for the next compilation, unless `units` have made it large.
    fn put_back(self, units: &[Unit]) {
        const MOST_REGISTERS: usize = 2000;
        let mut routines = units.iter().flat_map(|unit| &unit.routines);
        if routines.all(|routine| routine.regs.len() <= MOST_REGISTERS)
            && let Ok(mut spare) = SPARE.try_lock()
        {
            *spare = Some(self);
        }
    }
}

/// Declares a function for each routine of `unit`.
fn declare(code: &mut JITModule, unit: &Unit) -> Result<Vec<FuncId>, Error> {
    let convention = code.isa().default_call_conv();
    let declare = |routine: &Routine| {
        code.declare_anonymous_function(&signature(convention, routine.parameters.len()))
            .map_err(Error::from)
    };
    unit.routines.iter().map(declare).collect()
}

fn define(
    code: &mut JITModule,
    unit: &Unit,
    slots: &mut Slots,
    objects: ObjectLayout,
    context: &mut cranelift_codegen::Context,
    scratch: &mut FunctionBuilderContext,
) -> Result<Vec<FuncId>, Error> {
    let locals = declare(code, unit)?;
    let trampoline = crate::trampoline::address()?;
    for (routine, &id) in unit.routines.iter().zip(&locals) {
        code.clear_context(context);
        translate(
            routine,
            Target { module: code, locals: &locals, slots, objects, trampoline },
            &mut context.func,
            scratch,
        );
        code.define_function(id, context)?;
        check_libcalls(context)?;
    }
    Ok(locals)
}

/// What Cranelift is given for each routine of `unit`, as text.
pub fn listing(unit: &Unit, slots: &mut Slots, objects: ObjectLayout) -> Result<String, Error> {
    let mut code = new_module(&Processor::host(false)?, slice::from_ref(unit));
    let locals = declare(&mut code, unit)?;
    let trampoline = crate::trampoline::address()?;
    let list = |routine: &Routine| {
        let mut function = cranelift_codegen::ir::Function::new();
        let target = Target { module: &mut code, locals: &locals, slots, objects, trampoline };
        translate(routine, target, &mut function, &mut FunctionBuilderContext::new());
        function.to_string()
    };
    Ok(unit.routines.iter().map(list).collect())
}

/// Compiles `unit` for any processor, and gives the size of its code, which is not kept.
pub fn cross_compile(
    unit: &Unit,
    slots: &mut Slots,
    objects: ObjectLayout,
    processor: &Processor,
) -> Result<usize, Error> {
    let mut code = new_module(processor, slice::from_ref(unit));
    let locals = declare(&mut code, unit)?;
    let trampoline = crate::trampoline::address()?;
    let mut bytes = 0;
    for routine in &unit.routines {
        let mut context = code.make_context();
        let target = Target { module: &mut code, locals: &locals, slots, objects, trampoline };
        translate(routine, target, &mut context.func, &mut FunctionBuilderContext::new());
        let compiled = context.compile(code.isa(), &mut Default::default());
        bytes += compiled
            .map_err(|error| Error::Compile(format!("{:?}", error.inner)))?
            .code_buffer()
            .len();
        check_libcalls(&context)?;
    }
    Ok(bytes)
}

/// Fails if the compiled function calls one that is not supplied, at which linking would panic.
fn check_libcalls(context: &cranelift_codegen::Context) -> Result<(), Error> {
    for relocation in context.compiled_code().iter().flat_map(|code| code.buffer.relocs()) {
        // The shuffle is there whenever the code is for the host.
        if let FinalizedRelocTarget::ExternalName(ExternalName::LibCall(libcall)) =
            relocation.target
            && libcall != LibCall::X86Pshufb
            && libcalls::address(libcall).is_none()
        {
            return Err(Error::Compile(format!("it needs the function {libcall}")));
        }
    }
    Ok(())
}

pub(crate) fn new_module(processor: &Processor, units: &[Unit]) -> JITModule {
    let mut builder = JITBuilder::with_isa(processor.isa_for(units), Box::new(libcalls::name));
    builder.symbol_lookup_fn(Box::new(libcalls::by_name));
    JITModule::new(builder)
}

impl From<ModuleError> for Error {
    fn from(error: ModuleError) -> Self {
        match error {
            ModuleError::Allocation { .. } => Self::Memory(error.to_string()),
            _ => Self::Compile(format!("{error:?}")),
        }
    }
}

impl Drop for Module {
    #[expect(unsafe_code, reason = "dropping a `JITModule` alone leaks its code")]
    fn drop(&mut self) {
        if let Some(code) = self.code.get_mut().ok().and_then(Option::take) {
            // SAFETY: whoever calls an address must keep the module alive meanwhile, so none of
            // this code is running or will run again.
            unsafe { code.free_memory() };
        }
    }
}
