//! Rust functions as `extern`s.

use std::fmt::Display;

use rasm_syntax::Value;

use crate::FromValue;

/// The name of an `extern`, and the code that calls the Rust function of that name.
pub type ExternFunction = (&'static str, fn(&[Value]) -> Result<Value, String>);

/// The argument at `position`.
pub fn argument<T: FromValue>(arguments: &[Value], position: usize) -> Result<T, String> {
    T::from_value(&arguments[position]).map_err(|error| error.to_string())
}

/// A type by which a Rust function may take a `T`: itself, or a borrow of it.
#[diagnostic::on_unimplemented(message = "this `extern` is given a `{T}`, not a `{Self}`")]
pub trait Argument<'a, T> {
    /// `value` as this type.
    fn pass(value: &'a T) -> Self;
}

impl<T: Clone> Argument<'_, T> for T {
    fn pass(value: &T) -> Self {
        value.clone()
    }
}

impl<'a, T> Argument<'a, T> for &'a T {
    fn pass(value: &'a T) -> Self {
        value
    }
}

impl<'a> Argument<'a, String> for &'a str {
    fn pass(value: &'a String) -> Self {
        value
    }
}

impl<'a, T> Argument<'a, Vec<T>> for &'a [T] {
    fn pass(value: &'a Vec<T>) -> Self {
        value
    }
}

/// What a Rust function may return for a `T`: that, or a `Result` of it.
#[diagnostic::on_unimplemented(
    message = "this `extern` must return `{T}`, or a `Result` of it, and not `{Self}`"
)]
pub trait Returned<T> {
    /// The value, or why there is none.
    fn into_value(self) -> Result<Value, String>;
}

impl<T: Into<Value>> Returned<T> for T {
    fn into_value(self) -> Result<Value, String> {
        Ok(self.into())
    }
}

impl<T: Into<Value>, E: Display> Returned<T> for Result<T, E> {
    fn into_value(self) -> Result<Value, String> {
        self.map(Into::into).map_err(|error| error.to_string())
    }
}
