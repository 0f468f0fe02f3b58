//! Whole functions with finite domains, as slices.

use std::any::type_name;

use rasm_plan::layout::{Encoding, Shape, Tag};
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
        Ok(&T::of(&self.store.tables[function].payloads)[..cells])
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
        let encoding = self.store.tables[function].layout.encoding;
        let is_of_type = |value: &T| match encoding {
            Encoding::Ordinal(of) => (of.low..=of.high).contains(&value.to_word()),
            _ => encoding == Encoding::Float(true) || !as_float(*value).is_nan(),
        };
        if let Some(index) = values.iter().position(|value| !is_of_type(value)) {
            let of = &self.program()[function].result;
            return Err(
                self.misfit(function, format!("is of type {of}, and element {index} is not"))
            );
        }
        let array = &mut T::of_mut(&mut self.store.tables[function].payloads)[..cells];
        array.copy_from_slice(values);
        if let Encoding::Float(_) = encoding {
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
        let cells = layout.cells().filter(|_| matches!(layout.shape, Shape::Dense(_)));
        cells.ok_or_else(|| self.misfit(function, "is not stored as an array".into()))
    }

    fn cells_of_numbers<T: Number>(&self, function: FunctionId) -> Result<usize, Error> {
        let (cells, table) = (self.cells(function)?, &self.store.tables[function]);
        let problem = match table.layout.encoding {
            Encoding::Ordinal(of) if of.tag != Tag::Variant => wrong_element::<T>(&table.payloads),
            Encoding::Float(_) => wrong_element::<T>(&table.payloads),
            _ => {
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
        let element = format!("{:?}", array.element()).to_lowercase();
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
