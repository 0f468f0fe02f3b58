//! What a call may do beside giving its results.

bitflags::bitflags! {
    /// The effects of a helper, or of all the calls in a piece of code. Lowering gathers them, to
    /// leave out the clean-up that a loop or a step has no need of.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Effects: u16 {
        /// It may leave temporary objects, which a loop around it has to release.
        const ALLOCATES = 1;
        /// It may set [`Register::Dirty`](super::Register::Dirty).
        const DIRTIES = 1 << 1;
        /// It takes from [`Register::Fuel`](super::Register::Fuel).
        const USES_FUEL = 1 << 2;
        /// It may reorder the elements of a set, which an enumeration under way would notice.
        const SORTS = 1 << 3;
        /// It may add pending updates to the log.
        const LOGS = 1 << 4;
        /// It may add updates to the update multiset, so that the runtime has to finish the step.
        const DEFERS = 1 << 5;
        /// It may change the state in place.
        const CHANGES_STATE = 1 << 6;
        /// It may use the objects or the atoms of the machine, which another thread cannot.
        const USES_HEAP = 1 << 7;
        /// It runs other code of the program, natively or in the interpreter.
        const RUNS_CODE = 1 << 8;
        /// It is seldom needed, so the branch that leads to it can lie out of the way.
        const IS_RARE = 1 << 9;
        /// It may leave records in the log, which the end of the step has to drop.
        const RECORDS = 1 << 10;
        /// It may draw on the supply, which the end of the step has to make final.
        const DRAWS = 1 << 11;
        /// It may move the scratch stack, the bindings or the recorded updates.
        const MOVES_STACKS = 1 << 12;
        /// It may move the array of a function.
        const MOVES_ARRAYS = 1 << 13;
    }
}

impl Effects {
    /// Those of building a value.
    pub const BUILDS: Self = Self::ALLOCATES.union(Self::WORKS);
    /// Those of work that is counted, which may have to be reported to the meter.
    pub const WORKS: Self = Self::USES_FUEL.union(Self::DIRTIES);
    /// Those of adding a pending record.
    pub const PUSHES: Self = Self::LOGS.union(Self::RECORDS).union(Self::DIRTIES);
    /// Those of any term.
    pub const OF_TERM: Self = Self::BUILDS
        .union(Self::USES_FUEL)
        .union(Self::SORTS)
        .union(Self::RUNS_CODE)
        .union(Self::MOVES_STACKS);
    /// Those of any rule.
    pub const OF_RULE: Self = Self::OF_TERM
        .union(Self::MOVES_ARRAYS)
        .union(Self::PUSHES)
        .union(Self::DRAWS)
        .union(Self::DEFERS)
        .union(Self::CHANGES_STATE);
}

/// What a helper is given beside its arguments. Each has all that those before it have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Access {
    /// The frame of the step.
    Frame,
    /// The heap.
    Heap,
    /// The tables, to read.
    Read,
    /// The tables and the pending writes, to change.
    Write,
}
