//! What the code that `rasm!` generates is built on. None of it is for users.

mod embedded;
mod enums;
mod externs;
mod reader;
mod writer;

pub use embedded::{Embedded, EmbeddedText};
pub use enums::{Enum, Ordinal, Variants};
pub use externs::{Argument, ExternFunction, Returned, argument};
pub use rasm_plan::layout::{Encoding, Form, Ordinal as Numbers, Tag};
pub use rasm_plan::{Constant, Needs, Origin, Root};
pub use rasm_semantics::{Arguments, Collection, FunctionId, Program, TermId};
pub use reader::Reader;
pub use writer::Writer;

use rasm_semantics::{Cause, FaultKind};

use super::Machine;
use crate::Fault;
pub use crate::heap::Heap;
pub use crate::native::{
    Exit, Frame, FunctionWrites, Precompiled, Writes, helpers, math, stop, with_widest_vectors,
};
pub use crate::store::{Item, Rows, Table, Tables};

/// What ties a machine to its `rasm!`.
#[derive(Clone, Copy, Default)]
pub(super) struct Link {
    embedded: Option<&'static Embedded>,
    /// An input that was given a NaN, by a setter that has no result to say so in.
    refused: Option<FunctionId>,
}

impl Machine {
    /// Gives the fault for a refused input, once. Every way to take a step starts with this.
    #[inline]
    pub(super) fn check_inputs(&mut self) -> Result<(), Fault> {
        match self.link.refused {
            None => Ok(()),
            Some(input) => Err(self.refusal_of(input)),
        }
    }

    #[cold]
    fn refusal_of(&mut self, input: FunctionId) -> Fault {
        self.link.refused = None;
        let input = &self.program()[input];
        let name = input.name.name();
        let message = format!("the input `{name}` was given a NaN, and kept its value");
        let mut cause = Cause::new(FaultKind::Type, message).blaming(&input.declaration, "");
        cause.location = Some(name.into_owned());
        cause.help = Some("a NaN is `undef`, which the type `Float?` admits".into());
        Fault::new(*cause, Some(self.steps + 1), &self.sources)
    }
}
