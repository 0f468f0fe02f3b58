//! The quick tier: register bytecode, straight from a checked body.
//!
//! A program or a raised tree that may be gone in a moment does not repay the plan, let alone
//! Cranelift. This tier translates a body in one pass, when it is first run, and keeps the result
//! with the body. It looks at no other body and at no layout, so a rewrite costs it only the bodies
//! that are new.
//!
//! Registers hold [`Value`](rasm_syntax::Value)s, and the background functions are the
//! interpreter's, so any kind of value works. Updates join the interpreter's multiset, except that
//! plain scalars are [combined as they come](scalars). `seq`, `while`, `the` and the generators
//! that search a relation are handed to the interpreter.
//!
//! As native code does, it only notices a fault. The interpreter then repeats the step and describes
//! it. It counts work as the interpreter does, so a `limit` fault needs no repeat.

mod arithmetic;
mod calls;
mod evaluate;
mod immediate;
mod instruction;
mod loops;
mod operations;
mod scalars;
mod translate;
mod updates;

pub(crate) use evaluate::{Evaluator, Workspace};
use rasm_semantics::{Cause, FaultKind};

/// Stands for a fault that the interpreter is to describe, or for a doubt that it is to settle.
#[cold]
pub(crate) fn stop() -> Box<Cause> {
    Cause::new(FaultKind::Type, "")
}
