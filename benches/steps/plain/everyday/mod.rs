//! The yardsticks of `workloads/everyday`, grouped by what their machines mainly use.
//!
//! Each has the data structures that a Rust programmer would pick for the problem, which need not
//! be the machine's: an enum for symbols, a `BinaryHeap` for a set that only gives up its least
//! element. The algorithm is the machine's, and its invariants are asserted after each step.

mod arrays;
mod choices;
mod collections;
mod imports;
mod loops;
mod numbers;
mod random;
mod recursion;
mod strings;
mod untyped;

pub use arrays::*;
pub use choices::*;
pub use collections::*;
pub use imports::*;
pub use loops::*;
pub use numbers::*;
pub use recursion::*;
pub use strings::*;
pub use untyped::*;

use crate::contender::Contender;

/// A machine written by hand, as its single step.
trait Yardstick {
    fn step(&mut self);

    fn checksum(&self) -> i64;
}

impl<Y: Yardstick> Contender for Y {
    fn run(&mut self, steps: u64) {
        for _ in 0..steps {
            self.step();
        }
    }

    fn checksum(&mut self) -> i64 {
        Yardstick::checksum(self)
    }
}
