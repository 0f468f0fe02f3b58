//! The way to helpers that are seldom called.
//!
//! An ordinary call may overwrite most registers, so even one that is never made has the values
//! around it spilled. A call of the trampoline overwrites none, since that saves them all.

use std::sync::OnceLock;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, InstBuilder, MemFlagsData, Signature};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_module::Module;

use crate::module::new_module;
use crate::{Error, Processor, routine};

/// It takes the three arguments of a helper and then its address, and leaves the result in the
/// first word that the second of those points to.
pub(crate) fn signature() -> Signature {
    Signature {
        params: vec![AbiParam::new(I64); 4],
        returns: Vec::new(),
        call_conv: CallConv::PreserveAll,
    }
}

/// Where it is. It is compiled once, and stays for as long as the process runs.
pub(crate) fn address() -> Result<usize, Error> {
    static ADDRESS: OnceLock<usize> = OnceLock::new();
    match ADDRESS.get() {
        Some(&address) => Ok(address),
        None => compile().map(|address| *ADDRESS.get_or_init(|| address)),
    }
}

fn compile() -> Result<usize, Error> {
    let mut module = new_module(&Processor::host(false)?, &[]);
    let config = module.target_config();
    let mut context = module.make_context();
    context.func.signature = signature();
    let mut scratch = FunctionBuilderContext::new();
    let mut b = FunctionBuilder::new(&mut context.func, &mut scratch);
    let entry = b.create_block();
    b.append_block_params_for_function_params(entry);
    b.switch_to_block(entry);
    b.seal_block(entry);
    let parameters = b.block_params(entry).to_vec();
    let of_helper = b.import_signature(routine::signature(config.default_call_conv, 2));
    let call = b.ins().call_indirect(of_helper, parameters[3], &parameters[..3]);
    let result = b.inst_results(call)[0];
    b.ins().store(MemFlagsData::trusted(), result, parameters[1], 0);
    b.ins().return_(&[]);
    b.finalize(config);
    let id = module.declare_anonymous_function(&signature())?;
    module.define_function(id, &mut context)?;
    module.finalize_definitions().map_err(|error| Error::Memory(error.to_string()))?;
    // Dropping the module does not free its code.
    Ok(module.get_finalized_function(id).expose_provenance())
}
