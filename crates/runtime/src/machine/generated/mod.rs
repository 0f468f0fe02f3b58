//! What the code that `rasm!` generates is built on. None of it is for users.

mod embedded;

pub use embedded::{Embedded, EmbeddedText};

pub use crate::native::Precompiled;
