//! Whole functions with finite domains, as slices.

use std::any::type_name;

use rasm_plan::layout::{Encoding, Form, Tag};
use rasm_semantics::FunctionId;

use super::{Handle, Machine};
use crate::store::{Array, Item};
use crate::{Error, ErrorKind, FromValue};

/// A number type that arrays are stored as.
///
/// `Float` is `f64`, and `Bool` is `u8`. `Int` or a range is the first of `u8`, `i8`, `u16`, `i16`,
/// `u32`, `i32` and `i64` that holds all of it.
pub trait Number: Item {}

macro_rules! numbers {
    ($($type:ty),*) => {$(impl Number for $type {})*};
}

numbers!(u8, i8, u16, i16, u32, i32, i64, f64);

impl Machine {
    /// All locations of a dense function of numbers or `Bool`s, without a copy.
    ///
    /// A function is dense if each domain is a range, an enum or `Bool`, and it has at most 2²⁷
    /// locations. They are in ascending order, so the last argument varies fastest. In an array of
    /// `Float?`, `undef` is a NaN.
    pub fn slice<T: Number>(&self, function: &Handle) -> Result<&[T], Error> {
        let function = self.state_of(function)?;
        let cells = self.cells_of_numbers::<T>(function)?;
        Ok(&self.store.tables.column(function.0, 0)[..cells])
    }

    /// Sets all locations of a monitored function, as [`slice`](Self::slice) gives them. If one
    /// value is outside its type, none is set.
    pub fn write_slice<T: Number>(&mut self, function: &Handle, values: &[T]) -> Result<(), Error> {
        let function = self.resolve(function)?;
        self.check_monitored(function)?;
        let cells = self.cells_of_numbers::<T>(function)?;
        if values.len() != cells {
            return Err(
                self.misfit(function, format!("has {cells} locations, not {}", values.len()))
            );
        }
        let encoding = self.store.tables[function].layout.encoding.clone();
        let is_of_type = |value: &T| match encoding.form {
            Form::Ordinal(of) => of.contains(value.to_word()),
            _ => encoding.is_optional || !as_float(*value).is_nan(),
        };
        if let Some(index) = values.iter().position(|value| !is_of_type(value)) {
            let of = &self.program()[function].result;
            return Err(
                self.misfit(function, format!("is of type {of}, and element {index} is not"))
            );
        }
        let array = &mut self.store.tables.column_mut(function.0, 0)[..cells];
        array.copy_from_slice(values);
        if encoding.form == Form::Float {
            array.iter_mut().for_each(|cell| *cell = canonical(*cell));
        }
        Ok(())
    }

    /// All locations of a dense function of any type, in the order of [`slice`](Self::slice).
    pub fn to_vec<T: FromValue>(&self, function: &Handle) -> Result<Vec<T>, Error> {
        let function = self.state_of(function)?;
        let cells = 0..self.cells(function)?;
        cells.map(|cell| self.convert(function, &self.store.value(function, cell))).collect()
    }

    fn cells(&self, function: FunctionId) -> Result<usize, Error> {
        let layout = &self.store.tables[function].layout;
        let cells = layout.cells().filter(|_| layout.is_dense());
        cells.ok_or_else(|| self.misfit(function, "is not stored as an array".into()))
    }

    fn cells_of_numbers<T: Number>(&self, function: FunctionId) -> Result<usize, Error> {
        let cells = self.cells(function)?;
        // It goes by the declaration, since an inferred layout may change.
        let declared =
            Encoding::of_type(&self.program()[function].result, &self.store.heap.numbering);
        let is_number = declared.form == Form::Float
            || declared.ordinal().is_some_and(|of| matches!(of.tag, Tag::Bool | Tag::Int));
        let problem = match is_number {
            true => wrong_element::<T>(&self.store.tables[function].columns[0]),
            false => {
                let of = &self.program()[function].result;
                Some(format!("is of type {of}, which has no slice; `Machine::to_vec` reads it"))
            }
        };
        problem.map_or(Ok(cells), |problem| Err(self.misfit(function, problem)))
    }

    fn misfit(&self, function: FunctionId, problem: String) -> Error {
        let name = self.program()[function].name.name();
        Error::new(ErrorKind::Type, format!("`{name}` {problem}"))
    }
}

fn wrong_element<T: Number>(array: &Array) -> Option<String> {
    T::of(array).is_empty().then(|| {
        let element = array.element();
        format!("is stored as `{element}`, not as `{}`", type_name::<T>())
    })
}

fn as_float(number: impl Number) -> f64 {
    f64::from_word(number.to_word())
}

/// The one NaN and the one zero that the store holds.
fn canonical<T: Number>(float: T) -> T {
    let float = as_float(float);
    T::from_word(if float.is_nan() { f64::NAN } else { float + 0.0 }.to_word())
}
