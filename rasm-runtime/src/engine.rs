//! The engines, as the host sees them.

use std::fmt;

/// What runs the steps of a machine. Every engine gives the same results and faults.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// The macro's code for the first program. Any other runs on the quick tier while that is cheaper
    /// than compiling it, and is then compiled: by Cranelift, or else for the portable back end.
    #[default]
    Auto,
    /// The reference interpreter.
    Interpret,
    /// Cranelift, for every program before its first step, though a `pgm` of over 500,000 nodes
    /// waits as on `Auto`. Where nothing can be compiled, the step ends in a `host` fault.
    Jit,
    /// The quick tier, which translates each definition to bytecode in microseconds.
    Quick,
    /// The portable back end, which runs what the optimiser makes of a program as bytecode. It
    /// compiles when `Jit` would, and needs neither Cranelift nor executable memory.
    Portable,
}

/// What a machine has done since it was made. Steps that faulted are not counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// Steps run by the code that `rasm!` generated.
    pub aot_steps: u64,
    /// Steps run by code from Cranelift.
    pub jit_steps: u64,
    /// Steps that were interpreted, be it as trees or as bytecode.
    pub interpreted_steps: u64,
    /// Those of the interpreted steps that the quick tier took.
    pub quick_steps: u64,
    /// Those of the interpreted steps that the portable back end took.
    pub portable_steps: u64,
    /// Those of the steps of compiled code that had a term or a rule interpreted.
    pub partly_interpreted_steps: u64,
    /// Changes of `pgm`.
    pub rewrites: u64,
    /// Programs for which Cranelift ran. One whose code was cached does not count.
    pub compilations: u64,
}

impl fmt::Display for Stats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { aot_steps, jit_steps, interpreted_steps, rewrites, compilations, .. } = self;
        write!(f, "aot_steps={aot_steps} jit_steps={jit_steps} ")?;
        write!(f, "interpreted_steps={interpreted_steps} ")?;
        write!(f, "rewrites={rewrites} compilations={compilations} ")?;
        write!(f, "partly_interpreted_steps={} ", self.partly_interpreted_steps)?;
        write!(f, "quick_steps={} portable_steps={}", self.quick_steps, self.portable_steps)
    }
}
