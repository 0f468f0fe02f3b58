//! What a value remembers about itself.

use std::borrow::Borrow;
use std::ops::Deref;
use std::panic::{RefUnwindSafe, UnwindSafe};

/// A box for state that changes behind a shared reference, but never changes how its value
/// compares or hashes.
///
/// Clippy's `mutable_key_type` does not look into a trait object. With a plain `Box` it would warn
/// of every map that has values as keys, in the crates of our users too.
pub(super) struct Cache<T>(Box<dyn Borrow<T> + Send + Sync + UnwindSafe + RefUnwindSafe>);

impl<T: Send + Sync + UnwindSafe + RefUnwindSafe + 'static> Cache<T> {
    pub fn new(state: T) -> Self {
        Self(Box::new(state))
    }
}

impl<T> Deref for Cache<T> {
    type Target = T;

    fn deref(&self) -> &T {
        (*self.0).borrow()
    }
}
