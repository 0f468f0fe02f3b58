//! Switches for tests: every pass can be left out, and no result may change.

/// An optimisation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Pass {
    /// Range analysis drops checks, and picks cheaper operations.
    Ranges,
    /// Small branches become selects.
    Flatten,
    /// Calls of small functions become their bodies.
    Inline,
    /// Short loops become straight code.
    Unroll,
    /// The borders of a loop are split from its interior.
    Peel,
    /// Innermost loops become kernels.
    Vectorise,
    /// Updates go to buffers and the log, and not to the update multiset.
    Strategies,
    /// A loop sums what it adds to a scalar, and adds that once.
    Tally,
    /// A test of a sparse function enumerates the variables before it.
    Join,
    /// A costly `forall` is offered to several threads.
    Spread,
    /// A small rule keeps its updates in variables until the commit.
    Variables,
    /// A `seq` that nothing beside it depends on leaves its changes in the state.
    InPlace,
    /// An assignment of an edited collection edits that in place.
    Edits,
    /// A check comes as early as it can, so that the code after it can rely on it.
    Hoist,
    /// What is the same in every iteration is evaluated before the loop.
    Invariants,
    /// A sum changes places with the loop around it, so that one can become a kernel.
    Interchange,
}

/// How a program is compiled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Options {
    /// A bit for each pass that is left out.
    skipped: u16,
    /// Whether the IR is verified, and Cranelift verifies what it is given.
    pub verify: bool,
    /// Whether threads are used, raised trees are compiled and scalars are kept in memory even where
    /// that does not pay.
    pub eager: bool,
    /// Whether the JIT keeps to the instructions that every processor of its architecture has.
    pub is_baseline: bool,
    /// Whether the code is for the portable back end, and not for Cranelift.
    pub is_portable: bool,
    /// Whether loops and calls run unchecked by the limit on work, to measure what counting costs.
    pub counts_no_work: bool,
}

impl Pass {
    /// Every pass.
    pub const ALL: [Self; 16] = {
        use Pass::*;
        [
            Ranges,
            Flatten,
            Inline,
            Unroll,
            Peel,
            Vectorise,
            Strategies,
            Tally,
            Join,
            Spread,
            Variables,
            InPlace,
            Edits,
            Hoist,
            Invariants,
            Interchange,
        ]
    };
}

impl Options {
    /// These options, with `pass` left out.
    #[must_use]
    pub fn without(self, pass: Pass) -> Self {
        Self { skipped: self.skipped | 1 << pass as u16, ..self }
    }

    /// Whether `pass` is in.
    pub fn runs(self, pass: Pass) -> bool {
        self.skipped & 1 << pass as u16 == 0
    }
}
