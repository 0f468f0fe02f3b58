//! The processor that code is compiled for.

use std::sync::OnceLock;

use cranelift_codegen::isa::{self, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable, Flags};
use rasm_plan::Unit;
use target_lexicon::{Architecture, Endianness, PointerWidth, Triple};

use crate::Error;
use crate::routine::has_loop_within_step;

/// An instruction set, and how Cranelift is to compile for it.
#[derive(Clone)]
pub struct Processor {
    optimising: OwnedTargetIsa,
    /// Without Cranelift's own optimiser.
    plain: OwnedTargetIsa,
}

impl Processor {
    /// The one that this process runs on, with all its extensions. If `verify` is set, Cranelift
    /// first checks what it is given.
    pub fn host(verify: bool) -> Result<Self, Error> {
        static HOSTS: [OnceLock<Result<Processor, Error>>; 2] = [const { OnceLock::new() }; 2];
        let detect = || Self::new(cranelift_native::builder().map_err(unsupported)?, verify);
        HOSTS[usize::from(verify)].get_or_init(detect).clone()
    }

    /// The oldest of a `target`, which has no extensions. Cranelift has the back end of another
    /// architecture than the host's only if its cargo feature is on.
    pub fn baseline(target: Triple, verify: bool) -> Result<Self, Error> {
        Self::new(isa::lookup(target).map_err(unsupported)?, verify)
    }

    /// Whether code for it may have kernels. RISC-V has vectors only as an extension.
    pub fn has_vectors(&self) -> bool {
        let has_extension =
            |flag: &settings::Value| flag.name == "has_v" && flag.as_bool() == Some(true);
        !matches!(self.plain.triple().architecture, Architecture::Riscv64(_))
            || self.plain.isa_flags().iter().any(has_extension)
    }

    /// How `units` are compiled. The plan has done most of what Cranelift's optimiser does, and what
    /// is left is only worth a third of the time to compile if there is a loop to move it out of.
    pub(crate) fn isa_for(&self, units: &[Unit]) -> OwnedTargetIsa {
        let is_busy = units.iter().flat_map(|unit| &unit.routines).any(has_loop_within_step);
        (if is_busy { &self.optimising } else { &self.plain }).clone()
    }

    fn new(builder: isa::Builder, verify: bool) -> Result<Self, Error> {
        let target = builder.triple();
        if target.pointer_width() != Ok(PointerWidth::U64)
            || target.endianness() != Ok(Endianness::Little)
        {
            return Err(unsupported("it is not 64-bit and little-endian"));
        }
        Ok(Self {
            optimising: Self::finish(&builder, "speed", verify)?,
            plain: Self::finish(&builder, "none", verify)?,
        })
    }

    fn finish(
        builder: &isa::Builder,
        opt_level: &str,
        verify: bool,
    ) -> Result<OwnedTargetIsa, Error> {
        let mut flags = settings::builder();
        for (name, value) in [
            ("opt_level", opt_level),
            ("enable_verifier", if verify { "true" } else { "false" }),
            ("enable_probestack", "true"),
            ("probestack_strategy", "inline"),
            ("unwind_info", "false"),
            // Calls go to absolute addresses, since nothing keeps two pieces of code close together.
            ("use_colocated_libcalls", "false"),
            ("is_pic", "false"),
        ] {
            flags.set(name, value).map_err(unsupported)?;
        }
        builder.finish(Flags::new(flags)).map_err(unsupported)
    }
}

fn unsupported(reason: impl ToString) -> Error {
    Error::Processor(reason.to_string())
}
