//! The IR that both back ends translate: structured loops, loads and stores on 64-bit numbers.
//!
//! It knows nothing of values, `undef` or updates. Wherever the interpreter would fault, the code
//! stops, and leaves it to the interpreter to say why.

mod effects;
pub(crate) mod helper;
mod kernel;
pub mod log;
mod memory;
mod operation;
mod print;
mod verify;

use std::mem;

use rasm_semantics::{FunctionId, id};
use rasm_syntax::deeper;
use smallvec::SmallVec;

pub use effects::{Access, Effects};
pub use helper::{Helper, Mark, Operation, Signature};
pub use kernel::{Kernel, Lanes, Step};
pub use memory::{Address, Area, Array, CHUNK, Register};
pub use operation::{Binary, Math, Unary};
pub use verify::verify;

id! {
    /// A value that is computed once. It is visible until the end of its block.
    Reg
}
id! {
    /// A mutable variable of a routine. It starts as zero.
    Var
}

/// One native function. It takes integers, and returns integers unless it stops.
#[derive(Clone, Debug)]
pub struct Routine {
    /// Its parameters.
    pub parameters: Vec<Reg>,
    /// How many integers it returns.
    pub results: usize,
    /// The type of each register.
    pub regs: Vec<Ty>,
    /// Its variables.
    pub vars: Vec<Variable>,
    /// Its statements. If they run out, it returns zeros.
    pub body: Block,
    /// Who calls it.
    pub linkage: Linkage,
}

/// Who calls a routine, and so what it may write to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Linkage {
    /// The runtime calls it to take steps. It has no parameters.
    Steps,
    /// The runtime calls it with [`Area::Arguments`], and no parameters. It writes only registers.
    Exported,
    /// Other routines call it, and it may write to the state and to the pending writes.
    Rule,
    /// Other routines call it, and it writes only registers.
    Term,
}

/// What is known of a [`Var`] throughout.
#[derive(Clone, Copy, Debug)]
pub struct Variable {
    /// Its type.
    pub ty: Ty,
    /// The least and the greatest integer that it is set to.
    pub bounds: (i64, i64),
}

/// The type of a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Ty {
    /// A truth value.
    Bool,
    /// 64 bits, signed.
    Int,
    /// A double.
    Float,
}

/// A register or a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    /// A register.
    Reg(Reg),
    /// A truth value.
    Bool(bool),
    /// An integer.
    Int(i64),
    /// The bits of a double.
    Float(u64),
}

/// Statements in order.
#[derive(Clone, Debug, Default)]
pub struct Block(pub Vec<Stmt>);

/// A statement.
#[derive(Clone, Debug)]
pub enum Stmt {
    /// Defines a register.
    Let(Reg, Expr),
    /// Sets a variable.
    Set(Var, Operand),
    /// Writes an element, which the value fits.
    Store(Address, Operand),
    /// Copies all of a short array to another of its type and length.
    Copy {
        /// The source.
        from: Array,
        /// The destination.
        to: Array,
    },
    /// Stops unless the condition holds.
    Check(Operand),
    /// Runs the first block if the condition holds, and else the second.
    If(Operand, Block, Block),
    /// Runs a block for each index of a range.
    For(Loop),
    /// Leaves the loop whose body this is a statement of, if the condition holds.
    BreakIf(Operand),
    /// A loop whose iterations run side by side in vectors.
    Kernel(Kernel),
    /// Calls with integer arguments, and defines integers. Stops if the callee does.
    Call(Callee, Vec<Operand>, Vec<Reg>),
    /// Returns integers.
    Return(Vec<Operand>),
    /// Says that its block seldom runs.
    Rare,
}

/// A counted loop.
#[derive(Clone, Debug)]
pub struct Loop {
    /// Defined in the body.
    pub index: Reg,
    /// The first index.
    pub from: Operand,
    /// The index after the last. If it is not above `from`, nothing runs.
    pub to: Operand,
    /// What runs for each.
    pub body: Block,
    /// The variables, ascending, that each iteration sets before it reads them, and nothing else reads.
    pub locals: Vec<Var>,
    /// Whether an iteration may leave the state changed for the next.
    pub changes_state: bool,
    /// Where its [`Note`](crate::Note) is in the unit, if it has one.
    pub note: Option<usize>,
}

/// What a register is defined as.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    /// The present value of a variable.
    Get(Var),
    /// An element: a `Float` from an array of doubles, and else an `Int`.
    Load(Address),
    /// An operation.
    Unary(Unary, Operand),
    /// An operation on two operands of one type.
    Binary(Binary, Operand, Operand),
    /// The second operand if the first holds, and else the third.
    Select(Operand, Operand, Operand),
    /// A function of doubles from the runtime. One of a single argument ignores the second.
    Math(Math, Operand, Operand),
    /// The row of a sparse function that has this key, or 0.
    Find(FunctionId, SmallVec<[Operand; 2]>),
    /// The entries of the object with this handle. The handle 0 has none.
    Length(Operand),
    /// The word at a position in the entries of an object, which has it.
    Element(Operand, Operand),
    /// An address near the top of the stack.
    StackAddress,
}

/// What a [`Stmt::Call`] calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callee {
    /// The runtime.
    Helper(Helper),
    /// The first routine of the unit of this function.
    Unit(FunctionId, Linkage),
    /// Another routine of this unit.
    Local(usize, Linkage),
}

impl Operand {
    /// The constant `true`.
    pub const TRUE: Self = Self::Bool(true);
    /// The constant `false`.
    pub const FALSE: Self = Self::Bool(false);
    /// The integer 0.
    pub const ZERO: Self = Self::Int(0);

    /// `false`, 0 or 0.0.
    pub fn zero(ty: Ty) -> Self {
        match ty {
            Ty::Bool => Self::FALSE,
            Ty::Int => Self::ZERO,
            Ty::Float => Self::float(0.0),
        }
    }

    /// The constant for a double.
    pub fn float(number: f64) -> Self {
        Self::Float(number.to_bits())
    }

    /// The constant for a count or a position.
    pub fn index(index: usize) -> Self {
        Self::Int(index as i64)
    }

    /// Its type, given those of the registers.
    pub fn ty(self, regs: &[Ty]) -> Ty {
        match self {
            Self::Reg(reg) => regs[reg.index()],
            Self::Bool(_) => Ty::Bool,
            Self::Int(_) => Ty::Int,
            Self::Float(_) => Ty::Float,
        }
    }
}

impl From<i64> for Operand {
    fn from(number: i64) -> Self {
        Self::Int(number)
    }
}

impl From<Mark> for Operand {
    fn from(mark: Mark) -> Self {
        Self::Int(mark.bits().into())
    }
}

impl From<Reg> for Operand {
    fn from(reg: Reg) -> Self {
        Self::Reg(reg)
    }
}

impl Expr {
    /// Visits each operand.
    pub fn operands(&self, mut visit: impl FnMut(Operand)) {
        match *self {
            Self::Get(_) | Self::StackAddress => {}
            Self::Load(address) => visit(address.index),
            Self::Unary(_, a) | Self::Length(a) => visit(a),
            Self::Binary(_, a, b) | Self::Math(_, a, b) | Self::Element(a, b) => {
                [a, b].into_iter().for_each(visit)
            }
            Self::Select(a, b, c) => [a, b, c].into_iter().for_each(visit),
            Self::Find(_, ref key) => key.iter().copied().for_each(visit),
        }
    }

    /// Whether its value may be another after the state has been changed in place.
    pub fn reads_state(&self) -> bool {
        match self {
            Self::Load(address) => address.array.area.is_state(),
            other => matches!(other, Self::Find(..) | Self::Length(_) | Self::Element(..)),
        }
    }

    /// Whether evaluating it may stop the routine.
    pub fn may_stop(&self) -> bool {
        matches!(self, Self::Binary(operation, ..) if operation.unchecked().is_some())
    }
}

impl Callee {
    /// What it needs beside its arguments.
    pub fn access(self) -> Access {
        match self {
            Self::Helper(helper) => helper.access(),
            Self::Unit(_, linkage) | Self::Local(_, linkage) => linkage.access(),
        }
    }

    /// What it may do.
    pub fn effects(self) -> Effects {
        match self {
            Self::Helper(helper) => helper.effects(),
            _ if self.access() == Access::Write => Effects::OF_RULE,
            _ => Effects::OF_TERM,
        }
    }
}

impl Linkage {
    /// What such a routine is given beside its arguments.
    pub fn access(self) -> Access {
        match self {
            Self::Steps | Self::Rule => Access::Write,
            Self::Exported | Self::Term => Access::Read,
        }
    }
}

impl Stmt {
    /// Whether this statement itself may move the array of a function.
    pub fn moves_arrays(&self) -> bool {
        matches!(self, Self::Call(callee, ..) if callee.effects().contains(Effects::MOVES_ARRAYS))
    }

    /// Whether this statement itself may change the state.
    pub fn changes_state(&self) -> bool {
        match self {
            Self::Store(address, _) => address.array.area.is_state(),
            Self::Copy { to, .. } => to.area.is_state(),
            Self::Call(callee, ..) => callee.effects().contains(Effects::CHANGES_STATE),
            _ => false,
        }
    }

    /// This statement and all within it.
    pub fn walk(&self) -> impl Iterator<Item = &Self> {
        walk(std::slice::from_ref(self))
    }

    /// Visits each operand that this statement itself uses.
    pub fn operands(&self, mut visit: impl FnMut(Operand)) {
        match self {
            Self::Let(_, expr) => expr.operands(visit),
            Self::Set(_, a) | Self::Check(a) | Self::BreakIf(a) | Self::If(a, ..) => visit(*a),
            Self::Store(address, value) => [address.index, *value].into_iter().for_each(visit),
            Self::For(each) => [each.from, each.to].into_iter().for_each(visit),
            Self::Call(_, operands, _) | Self::Return(operands) => {
                operands.iter().copied().for_each(visit)
            }
            Self::Kernel(kernel) => kernel.operands(visit),
            Self::Copy { .. } | Self::Rare => {}
        }
    }

    /// Whether `reg` is one of those.
    pub fn uses(&self, reg: Reg) -> bool {
        let mut is_used = false;
        self.operands(|operand| is_used |= operand == reg.into());
        is_used
    }

    /// Visits each array that this statement itself reads or writes.
    pub fn arrays(&self, mut visit: impl FnMut(Array)) {
        match self {
            Self::Let(_, Expr::Load(address)) | Self::Store(address, _) => visit(address.array),
            Self::Let(_, Expr::Find(function, key)) => {
                visit(Array::of_words(Area::Extents(*function), 2 * key.len()));
            }
            Self::Copy { from, to } => [*from, *to].into_iter().for_each(visit),
            Self::Kernel(kernel) => kernel.addresses().for_each(|address| visit(address.array)),
            _ => {}
        }
    }
}

impl Block {
    /// Whether it seldom runs.
    pub fn is_rare(&self) -> bool {
        self.0.iter().any(|stmt| match stmt {
            Stmt::Call(callee, ..) => callee.effects().contains(Effects::IS_RARE),
            other => matches!(other, Stmt::Rare),
        })
    }

    /// Every statement, at any depth, each before those within it.
    pub fn walk(&self) -> impl Iterator<Item = &Stmt> {
        walk(&self.0)
    }
}

/// Each of `stmts` and all within them, each before those within it.
pub fn walk(stmts: &[Stmt]) -> impl Iterator<Item = &Stmt> {
    let mut open = vec![stmts.iter()];
    std::iter::from_fn(move || {
        loop {
            let Some(stmt) = open.last_mut()?.next() else {
                open.pop();
                continue;
            };
            match stmt {
                Stmt::If(_, then, otherwise) => open.extend([otherwise.0.iter(), then.0.iter()]),
                Stmt::For(inner) => open.push(inner.body.0.iter()),
                _ => {}
            }
            return Some(stmt);
        }
    })
}

/// The arrays that `stmts` use, ascending by area, each with the greatest length that one asks for.
pub fn arrays_of<'s>(stmts: impl Iterator<Item = &'s Stmt>) -> Vec<Array> {
    let mut arrays = Vec::new();
    stmts.for_each(|stmt| stmt.arrays(|array| arrays.push(array)));
    longest(arrays)
}

/// One of `arrays` for each area, ascending.
pub fn longest(mut arrays: Vec<Array>) -> Vec<Array> {
    arrays.sort_unstable_by_key(|array| (array.area, std::cmp::Reverse(array.len)));
    arrays.dedup_by_key(|array| array.area);
    arrays
}

impl Drop for Block {
    fn drop(&mut self) {
        if !self.0.is_empty() {
            deeper(|| drop(mem::take(&mut self.0)));
        }
    }
}
