//! The getters of a generated type.

use std::vec;

use rasm_plan::layout::first_word;
use rasm_semantics::FunctionId;
use rasm_syntax::Value;

use super::Ordinal;
use crate::{Error, FromValue, Machine, Number};

/// Reads a machine whose functions the macro knows, by their numbers and with their own types.
#[derive(Clone, Copy, Debug)]
pub struct Reader<'a>(pub(super) &'a Machine);

impl<'a> Reader<'a> {
    /// A nullary function of an ordinal type.
    #[inline]
    pub fn ordinal<T: Ordinal>(self, function: u32) -> T {
        T::from_word(self.0.store.tables.words[first_word(FunctionId(function))])
    }

    /// The same, if it admits `undef`.
    #[inline]
    pub fn optional_ordinal<T: Ordinal>(self, function: u32) -> Option<T> {
        (self.0.store.tables.words[first_word(FunctionId(function)) + 1] != 0)
            .then(|| self.ordinal(function))
    }

    /// A nullary function of the type `Float`.
    #[inline]
    pub fn float(self, function: u32) -> f64 {
        f64::from_bits(self.ordinal::<i64>(function) as u64)
    }

    /// The same, if it admits `undef`.
    #[inline]
    pub fn optional_float(self, function: u32) -> Option<f64> {
        Some(self.float(function)).filter(|number| !number.is_nan())
    }

    /// Any location.
    pub fn read<T: FromValue>(self, function: u32, arguments: &[Value]) -> Result<T, Error> {
        self.0.read(&self.0.handle_of(FunctionId(function)), arguments)
    }

    /// See [`Machine::slice`].
    pub fn slice<T: Number>(self, function: u32) -> Result<&'a [T], Error> {
        self.0.slice(&self.0.handle_of(FunctionId(function)))
    }

    /// See [`Machine::to_vec`].
    pub fn to_vec<T: FromValue>(self, function: u32) -> Result<Vec<T>, Error> {
        self.0.to_vec(&self.0.handle_of(FunctionId(function)))
    }

    /// See [`Machine::entries_of`].
    pub fn entries<K: FromValue, V: FromValue>(
        self,
        function: u32,
    ) -> Result<vec::IntoIter<(K, V)>, Error> {
        self.0.entries_of(&self.0.handle_of(FunctionId(function))).map(Vec::into_iter)
    }

    /// The result of a read that the declaration of its function keeps from failing.
    pub fn certain<T>(read: Result<T, Error>) -> T {
        read.expect("the store holds only values of their types")
    }
}
