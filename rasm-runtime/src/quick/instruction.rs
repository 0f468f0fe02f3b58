//! The bytecode of one body.

use rasm_semantics::{Body, Builtin, Collection, FunctionId, RuleId, TermId};
use rasm_syntax::Value;

use super::arithmetic::Operation;

/// A value in the frame of a body. The first are its variables, and the others are temporaries.
pub(super) type Register = u32;
/// The position of an instruction.
pub(super) type Label = u32;

/// A register, or one of the routine's constants.
#[derive(Clone, Copy)]
pub(super) struct Operand(u32);

/// A translated body.
pub(super) struct Routine {
    pub(super) instructions: Vec<Instruction>,
    pub(super) constants: Vec<Value>,
    /// Those of all its formulas.
    pub(super) operations: Vec<Operation>,
    pub(super) frame_size: usize,
    /// The register that ends with the value, if the body is a term.
    pub(super) result: Register,
    /// A bit for each variable that it may read. The last stands for all further ones.
    pub(super) read_variables: u64,
}

/// The operands of an operation, and the register for its result.
#[derive(Clone, Copy)]
pub(super) struct Binary {
    pub(super) to: Register,
    pub(super) a: Operand,
    pub(super) b: Operand,
}

/// Consecutive temporaries above all that are in use. The frame of a callee starts with them.
#[derive(Clone, Copy)]
pub(super) struct Arguments {
    pub(super) first: Register,
    pub(super) count: u32,
}

/// Which bindings of a generator are wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Demand {
    /// All, as often as a list or a multiset repeats them.
    Repeats,
    /// All, each once.
    Distinct,
    /// Each once, until one decides.
    Search,
}

/// A loop, whose body is the instructions after it, up to their [`Instruction::End`].
#[derive(Clone, Copy)]
pub(super) struct Generator {
    pub(super) element: Register,
    pub(super) domain: Operand,
    pub(super) demand: Demand,
    /// Whether it is the first of its guard, so that a break ends here.
    pub(super) is_outermost: bool,
    pub(super) after: Label,
}

#[derive(Clone, Copy)]
pub(super) enum Instruction {
    Copy {
        to: Register,
        from: Operand,
    },

    /// The [formula](super::arithmetic) for a term, as a range of the routine's operations.
    Formula {
        to: Register,
        term: TermId,
        start: u32,
        end: u32,
    },
    // The commonest operators have instructions of their own, which saves a second dispatch.
    Add(Binary),
    Subtract(Binary),
    Multiply(Binary),
    Mod(Binary),
    Min(Binary),
    Max(Binary),
    Equal(Binary),
    Less(Binary),
    Greater(Binary),
    Binary(Builtin, Binary),
    Unary {
        builtin: Builtin,
        to: Register,
        a: Operand,
    },
    Apply {
        builtin: Builtin,
        to: Register,
        arguments: Arguments,
    },
    /// Gives `and`, `or` or `implies` its value and jumps, if the left side decides it.
    ShortCircuit {
        builtin: Builtin,
        to: Register,
        left: Operand,
        target: Label,
    },

    ReadScalar {
        to: Register,
        function: FunctionId,
    },
    Read {
        to: Register,
        function: FunctionId,
        arguments: Arguments,
    },
    Call {
        to: Register,
        function: FunctionId,
        arguments: Arguments,
    },
    Collect {
        to: Register,
        collection: Collection,
        elements: Arguments,
    },
    Field {
        to: Register,
        tuple: Operand,
        index: u32,
    },
    Drop {
        to: Register,
        term: TermId,
        splices: Arguments,
    },
    /// `raise`, with the values of the variables in its scope.
    RaiseTerm {
        to: Register,
        term: TermId,
        raised: Operand,
        variables: Arguments,
    },
    InterpretTerm {
        to: Register,
        term: TermId,
    },

    /// Adds an element to the value of a comprehension.
    Gather {
        to: Register,
        element: Operand,
    },
    StartSum,
    AddToSum(Operand),
    EndSum {
        to: Register,
        is_float: bool,
    },

    /// Yields the update of a rule, given the values of its terms.
    Update {
        rule: RuleId,
        values: Arguments,
    },
    /// The same for a function without arguments, and one value.
    UpdateScalar {
        rule: RuleId,
        function: FunctionId,
        operator: Option<Builtin>,
        value: Operand,
    },
    /// The same for `@name := value`.
    Redefine {
        rule: RuleId,
        value: Operand,
    },
    CallRule {
        function: FunctionId,
        arguments: Arguments,
    },
    RaiseRule {
        rule: RuleId,
        raised: Operand,
        variables: Arguments,
    },
    Import {
        to: Register,
    },
    /// Binds the variables of a `choose`, or jumps if they have no binding.
    Choose {
        rule: RuleId,
        target: Label,
    },
    InterpretRule(RuleId),

    Jump(Label),
    /// Jumps if a guard is `false`. It must be that or `true`.
    JumpIfFalse {
        guard: Operand,
        target: Label,
    },
    /// Jumps if a test is `false` or `undef`.
    JumpUnlessTrue {
        test: Operand,
        target: Label,
    },
    JumpUnlessTuple {
        value: Operand,
        len: u32,
        target: Label,
    },
    Each(Generator),
    /// Leaves the loops of the innermost guard.
    Break,
    /// Ends the body of a loop, or the routine.
    End,
}

impl Operand {
    const CONSTANT: u32 = 1 << 31;

    pub(super) fn register(register: Register) -> Self {
        Self(register)
    }

    pub(super) fn constant(position: usize) -> Self {
        Self(position as u32 | Self::CONSTANT)
    }

    /// Its value, found without a branch.
    #[inline(always)]
    pub(super) fn of<'v>(self, registers: &'v [Value], constants: &'v [Value]) -> &'v Value {
        let values = if self.0 & Self::CONSTANT == 0 { registers } else { constants };
        &values[(self.0 & !Self::CONSTANT) as usize]
    }
}

impl Arguments {
    /// Their positions in a stack on which their frame starts at `base`.
    #[inline(always)]
    pub(super) fn at(self, base: usize) -> std::ops::Range<usize> {
        let first = base + self.first as usize;
        first..first + self.count as usize
    }
}

impl Routine {
    /// The bit of a variable in [`Routine::read_variables`].
    #[inline]
    pub(super) fn bit_of(variable: usize) -> u64 {
        1 << variable.min(63)
    }

    #[inline]
    pub(super) fn may_read(&self, variable: usize) -> bool {
        self.read_variables & Self::bit_of(variable) != 0
    }

    /// Its operations, if it is one formula and nothing else.
    #[inline(always)]
    pub(super) fn as_formula(&self) -> Option<&[Operation]> {
        matches!(self.instructions[..], [Instruction::Formula { .. }, Instruction::End])
            .then_some(&self.operations)
    }

    /// That of `body`, which is translated when it is first asked for.
    #[inline]
    pub(super) fn of(body: &Body) -> &Self {
        let kept = body.translation.get_or_init(|| super::translate::routine(body));
        kept.expect("only the quick tier translates a body")
    }
}
