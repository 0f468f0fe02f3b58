//! The bytecode. Its operands are the slots of a routine's frame, each of one word.

use rasm_plan::ir::{Area, Callee, Math, Unary};
use rasm_semantics::FunctionId;

/// A word of the frame. A `Bool` is 0 or 1 there, and a `Float` is its bits.
pub(super) type Slot = u32;
/// The position of an instruction.
pub(super) type Label = u32;

/// Where each routine has an [`Instruction::Stop`]. It starts with the instruction after that.
pub(super) const STOP: Label = 0;

/// One routine of the IR.
///
/// Its frame has first the constants, then the variables, then the parameters, and then the other
/// registers, of which those in different blocks share slots.
pub(super) struct Routine {
    pub(super) instructions: Box<[Instruction]>,
    /// What the constants and the variables are at the start.
    pub(super) image: Box<[i64]>,
    pub(super) frame_size: usize,
    pub(super) calls: Box<[Call]>,
    pub(super) keys: Box<[Box<[Slot]>]>,
}

/// A call, whose results go to consecutive slots.
pub(super) struct Call {
    pub(super) callee: Callee,
    pub(super) arguments: Box<[Slot]>,
    pub(super) first_result: Slot,
    pub(super) results: usize,
}

/// The operands of an operation, and the slot for its result.
#[derive(Clone, Copy)]
pub(super) struct Binary {
    pub(super) to: Slot,
    pub(super) a: Slot,
    pub(super) b: Slot,
}

/// Two integers to compare, and where to go on if the comparison holds.
#[derive(Clone, Copy)]
pub(super) struct Branch {
    pub(super) a: Slot,
    pub(super) b: Slot,
    pub(super) target: Label,
}

/// The position of an element: the value of a slot, plus a constant.
#[derive(Clone, Copy)]
pub(super) struct Position {
    pub(super) index: Slot,
    pub(super) offset: i32,
}

/// An instruction. Operations mean what their namesakes in the IR do. Each has an instruction for
/// each type, and the commonest arrays have their own too, so that one dispatch is enough.
#[derive(Clone, Copy)]
pub(super) enum Instruction {
    Copy {
        to: Slot,
        from: Slot,
    },
    Select {
        to: Slot,
        condition: Slot,
        a: Slot,
        b: Slot,
    },
    Unary {
        operation: Unary,
        to: Slot,
        a: Slot,
    },
    Math(Math, Binary),

    Add(Binary),
    Subtract(Binary),
    Multiply(Binary),
    MultiplyHigh(Binary),
    CheckedAdd(Binary),
    CheckedSubtract(Binary),
    CheckedMultiply(Binary),
    Divide(Binary),
    Remainder(Binary),
    FloorDivide(Binary),
    FloorRemainder(Binary),
    SignedDivide(Binary),
    Min(Binary),
    Max(Binary),
    And(Binary),
    Or(Binary),
    Xor(Binary),
    ShiftLeft(Binary),
    ShiftRight(Binary),
    ShiftRightUnsigned(Binary),
    Equal(Binary),
    NotEqual(Binary),
    Less(Binary),
    LessOrEqual(Binary),

    FloatAdd(Binary),
    FloatSubtract(Binary),
    FloatMultiply(Binary),
    FloatDivide(Binary),
    FloatMin(Binary),
    FloatMax(Binary),
    FloatEqual(Binary),
    FloatNotEqual(Binary),
    FloatLess(Binary),
    FloatLessOrEqual(Binary),

    LoadRegister {
        to: Slot,
        register: u32,
    },
    StoreRegister {
        from: Slot,
        register: u32,
    },
    LoadWord {
        to: Slot,
        position: Position,
    },
    StoreWord {
        from: Slot,
        position: Position,
    },
    LoadColumn {
        to: Slot,
        function: FunctionId,
        column: u8,
        position: Position,
    },
    Load {
        to: Slot,
        area: Area,
        position: Position,
    },
    Store {
        from: Slot,
        area: Area,
        position: Position,
    },
    /// The row of one of the routine's keys.
    Find {
        to: Slot,
        function: FunctionId,
        key: u32,
    },
    Length {
        to: Slot,
        object: Slot,
    },
    Element(Binary),
    StackAddress {
        to: Slot,
    },

    Jump(Label),
    JumpIfEqual(Branch),
    JumpIfNotEqual(Branch),
    JumpIfLess(Branch),
    JumpIfLessOrEqual(Branch),
    /// Adds 1 to the first operand, and jumps if it is still less than the second.
    Repeat(Branch),
    /// Makes one of the routine's calls.
    Call(u32),
    Return,
    Stop,
}
