//! Loops in vector form.

use rasm_semantics::id;

use super::{Address, Binary, Operand, Ty, Unary, Var};
use crate::layout::Element;

id! {
    /// The result of a [`Step`], with one lane for each of several iterations.
    Lanes
}

/// A loop without branches whose iterations do not depend on each other.
///
/// It has at least [`Kernel::SHORTEST`] iterations. Unless it [is repeatable](Self::is_repeatable),
/// their number is a multiple of that.
#[derive(Clone, Debug)]
pub struct Kernel {
    /// The first index.
    pub from: Operand,
    /// The index after the last.
    pub to: Operand,
    /// An integer type that holds every `Int` of the steps. It is 64 bits wide if any is a `Float`.
    pub lane: Element,
    /// What each iteration does, with the type of each result.
    pub steps: Vec<(Step, Ty)>,
    /// Whether an iteration may run twice, so that the last vector can overlap the one before it.
    pub is_repeatable: bool,
}

/// One operation of a [`Kernel`]. An address moves on by one element with the index, from index 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    /// The same value in every lane.
    Splat(Operand),
    /// The index plus this operand.
    Index(Operand),
    /// Consecutive elements.
    Load(Address),
    /// An operation in each lane.
    Unary(Unary, Lanes),
    /// An operation in each lane. None is checked, and only `Float`s are divided.
    Binary(Binary, Lanes, Lanes),
    /// [`Binary::ShiftLeft`] or [`Binary::ShiftRight`] by less than a lane's width.
    Shift(Binary, Lanes, u32),
    /// A choice in each lane.
    Select(Lanes, Lanes, Lanes),
    /// Writes consecutive elements.
    Store(Address, Lanes),
    /// Stops, at the latest after the loop, unless every lane is true.
    Check(Lanes),
    /// Folds each lane into a variable, with a wrapping `Add`, `Min`, `Max`, `And`, `Or` or `Xor`.
    Reduce(Var, Binary, Lanes),
}

impl Kernel {
    /// The lanes of a 128-bit vector of bytes.
    pub const SHORTEST: i64 = 16;

    /// The address of each load and store.
    pub fn addresses(&self) -> impl Iterator<Item = Address> {
        self.steps.iter().filter_map(|(step, _)| match *step {
            Step::Load(address) | Step::Store(address, _) => Some(address),
            _ => None,
        })
    }

    /// Visits each operand.
    pub fn operands(&self, mut visit: impl FnMut(Operand)) {
        [self.from, self.to].into_iter().for_each(&mut visit);
        self.addresses().for_each(|address| visit(address.index));
        for (step, _) in &self.steps {
            if let Step::Splat(operand) | Step::Index(operand) = *step {
                visit(operand);
            }
        }
    }
}
