//! The setters of a generated type, and its calls of derived functions.

use std::ops::RangeInclusive;

use rasm_plan::layout::first_word;
use rasm_semantics::{Arguments, FunctionId};
use rasm_syntax::Value;

use super::Ordinal;
use crate::{Error, FromValue, Machine, Number};

/// As [`Reader`](super::Reader), for what needs the machine to itself.
#[derive(Debug)]
pub struct Writer<'a>(pub(super) &'a mut Machine);

impl Writer<'_> {
    /// Sets a nullary function that admits every `T`.
    #[inline]
    pub fn ordinal<T: Ordinal>(&mut self, function: u32, value: T) {
        self.0.store.tables.words[first_word(FunctionId(function))] = value.to_word();
    }

    /// The same, if it admits `undef`, which is held with the word `lowest`.
    #[inline]
    pub fn optional_ordinal<T: Ordinal>(&mut self, function: u32, value: Option<T>, lowest: i64) {
        self.0.store.tables.words[first_word(FunctionId(function)) + 1] = value.is_some().into();
        self.ordinal(function, value.map_or(lowest, T::to_word));
    }

    /// Sets a nullary function of the type `range`.
    #[inline]
    pub fn ranged(
        &mut self,
        function: u32,
        value: i64,
        range: RangeInclusive<i64>,
    ) -> Result<(), Error> {
        if !range.contains(&value) {
            return self.refuse(function, value);
        }
        self.ordinal(function, value);
        Ok(())
    }

    /// The same, if it admits `undef`.
    #[inline]
    pub fn optional_ranged(
        &mut self,
        function: u32,
        value: Option<i64>,
        range: RangeInclusive<i64>,
    ) -> Result<(), Error> {
        if let Some(value) = value.filter(|value| !range.contains(value)) {
            return self.refuse(function, value);
        }
        self.optional_ordinal(function, value, *range.start());
        Ok(())
    }

    /// Lets the general way say what is wrong with `value`.
    #[cold]
    fn refuse(&mut self, function: u32, value: i64) -> Result<(), Error> {
        self.write(function, &[], value.into())
    }

    /// Sets a nullary function of the type `Float`. A NaN is left for the next step to report.
    #[inline]
    pub fn float(&mut self, function: u32, value: f64) {
        if value.is_nan() {
            std::hint::cold_path();
            self.0.link.refused = Some(FunctionId(function));
        } else {
            self.ordinal(function, (value + 0.0).to_bits() as i64);
        }
    }

    /// The same, if it admits `undef`, which a NaN is.
    #[inline]
    pub fn optional_float(&mut self, function: u32, value: Option<f64>) {
        let number =
            value.filter(|number| !number.is_nan()).map_or(f64::NAN, |number| number + 0.0);
        self.ordinal(function, number.to_bits() as i64);
    }

    /// Sets any location.
    pub fn write(&mut self, function: u32, arguments: &[Value], value: Value) -> Result<(), Error> {
        self.0.write(&self.0.handle_of(FunctionId(function)), arguments, value)
    }

    /// See [`Machine::write_slice`].
    pub fn slice<T: Number>(&mut self, function: u32, values: &[T]) -> Result<(), Error> {
        self.0.write_slice(&self.0.handle_of(FunctionId(function)), values)
    }

    /// As [`Machine::call`], but an argument outside its type is an error, since `T` has no `undef`.
    pub fn call<T: FromValue>(&mut self, function: u32, arguments: &[Value]) -> Result<T, Error> {
        let function = FunctionId(function);
        let mut typed = self.0.program()[function].parameters.iter().zip(arguments);
        if !typed.all(|(domain, argument)| domain.admits(argument)) {
            self.0.check_location(function, &mut Arguments::from(arguments))?;
        }
        self.0.call(&self.0.handle_of(function), arguments)
    }
}
