//! From the values of the language to Rust's. The other way is `Value::from`.

use std::collections::{BTreeSet, HashSet};
use std::hash::{BuildHasher, Hash};

use rasm_semantics::{Arguments, abridged};
use rasm_syntax::{Limits, List, Multiset, Node, Set, Symbol, Text, Tree, Value, Variant};

use crate::{Error, ErrorKind};

/// A Rust type that some [`Value`]s convert to. The other way is `Value::from`.
///
/// | value | Rust |
/// |---|---|
/// | `undef` | `None`, of an `Option` of any of the others |
/// | `Bool`, `Float`, `String` | `bool`, `f64`, `String` |
/// | `Int` | each integer type that the number fits |
/// | a tuple of two to eight | a tuple |
/// | a list, a set or a multiset | `Vec` |
/// | a set | `BTreeSet`, `HashSet` |
///
/// ```
/// # use rasm_runtime as rasm;
/// use rasm::FromValue;
///
/// let value = rasm::Machine::from_source("rule main = skip")?.eval("[(1, undef), (2, 0.5)]")?;
/// assert_eq!(Vec::<(u8, Option<f64>)>::from_value(&value)?, [(1, None), (2, Some(0.5))]);
/// # Ok::<(), rasm::Error>(())
/// ```
pub trait FromValue: Sized {
    /// Whether the conversion may list the elements of a range, which took no room in the machine.
    #[doc(hidden)]
    const LISTS: bool = false;

    /// Converts `value`. One that does not fit is an error of the kind [`ErrorKind::Type`].
    fn from_value(value: &Value) -> Result<Self, Error>;
}

/// The arguments of a function: `()`, one plain value, a tuple, or a slice of [`Value`]s.
///
/// One argument that is itself compound goes in a tuple of one, as in `((1, 2),)`.
pub trait IntoArguments {
    #[doc(hidden)]
    fn into_arguments(self) -> Arguments;
}

impl Error {
    /// The error of a [`FromValue`] that was given `value`, and needs `expected`, such as "a Mode".
    #[cold]
    pub fn mismatch(expected: &str, value: &Value) -> Self {
        let message = match value {
            Value::Undef => format!("expected {expected}, not undef; an `Option` admits it"),
            _ => format!("expected {expected}, not the {} {}", value.kind_name(), abridged(value)),
        };
        Self::new(ErrorKind::Type, message)
    }
}

impl FromValue for Value {
    #[inline]
    fn from_value(value: &Value) -> Result<Self, Error> {
        Ok(value.clone())
    }
}

impl<T: FromValue> FromValue for Option<T> {
    const LISTS: bool = T::LISTS;

    #[inline]
    fn from_value(value: &Value) -> Result<Self, Error> {
        if value.is_undef() { Ok(None) } else { T::from_value(value).map(Some) }
    }
}

macro_rules! unwrap {
    ($($variant:ident($type:ty): $expected:literal;)*) => {$(
        impl FromValue for $type {
            #[inline]
            fn from_value(value: &Value) -> Result<Self, Error> {
                match value {
                    Value::$variant(inner) => Ok(Clone::clone(inner)),
                    _ => Err(Error::mismatch($expected, value)),
                }
            }
        }
    )*};
}

unwrap! {
    Bool(bool): "a Bool";
    Int(i64): "an Int";
    Float(f64): "a Float";
    String(Text): "a String";
    Symbol(Symbol): "a Symbol";
    Variant(Variant): "a variant";
    List(List): "a List";
    Set(Set): "a Set";
    Multiset(Multiset): "a Multiset";
    Tree(Tree): "a Tree";
    Node(Node): "a Node";
}

macro_rules! integers {
    ($($type:ty),*) => {$(
        impl FromValue for $type {
            #[inline]
            fn from_value(value: &Value) -> Result<Self, Error> {
                let expected = concat!("an Int that fits `", stringify!($type), "`");
                i64::from_value(value)?.try_into().map_err(|_| Error::mismatch(expected, value))
            }
        }
    )*};
}

integers!(i8, i16, i32, isize, u8, u16, u32, u64, usize);

impl FromValue for String {
    fn from_value(value: &Value) -> Result<Self, Error> {
        Ok(Text::from_value(value)?.as_str().to_owned())
    }
}

impl<T: FromValue> FromValue for Vec<T> {
    const LISTS: bool = true;

    fn from_value(value: &Value) -> Result<Self, Error> {
        if T::LISTS {
            check_listable(value)?;
        }
        match value {
            Value::List(list) => list.iter().map(T::from_value).collect(),
            Value::Multiset(multiset) => multiset.iter().map(T::from_value).collect(),
            Value::Set(_) => members(value),
            _ => Err(Error::mismatch("a List, a Set or a Multiset", value)),
        }
    }
}

impl<T: FromValue + Ord> FromValue for BTreeSet<T> {
    const LISTS: bool = true;

    fn from_value(value: &Value) -> Result<Self, Error> {
        members(value)
    }
}

impl<T: FromValue + Eq + Hash, S: BuildHasher + Default> FromValue for HashSet<T, S> {
    const LISTS: bool = true;

    fn from_value(value: &Value) -> Result<Self, Error> {
        members(value)
    }
}

fn members<T: FromValue, C: FromIterator<T>>(value: &Value) -> Result<C, Error> {
    let set = Set::from_value(value)?;
    if T::LISTS || set.as_range().is_some() {
        check_listable(value)?;
    }
    set.iter().map(|member| T::from_value(&member)).collect()
}

fn check_listable(value: &Value) -> Result<(), Error> {
    if value.extent().lists_to_more_than(Limits::default().value_size + 1) {
        return Err(Error::mismatch("a Set that is small enough to list", value));
    }
    Ok(())
}

macro_rules! tuples {
    ($($len:literal: ($($part:ident $index:tt),*))*) => {$(
        impl<$($part: FromValue),*> FromValue for ($($part,)*) {
            const LISTS: bool = $($part::LISTS)||*;

            fn from_value(value: &Value) -> Result<Self, Error> {
                match value {
                    Value::Tuple(parts) if parts.len() == $len => {
                        Ok(($($part::from_value(parts.get($index).unwrap_or(&Value::Undef))?,)*))
                    }
                    _ => Err(Error::mismatch(concat!("a tuple of ", $len), value)),
                }
            }
        }

        impl<$($part: Into<Value>),*> IntoArguments for ($($part,)*) {
            #[inline]
            fn into_arguments(self) -> Arguments {
                [$(self.$index.into()),*].into_iter().collect()
            }
        }
    )*};
}

tuples! {
    1: (A 0)
    2: (A 0, B 1)
    3: (A 0, B 1, C 2)
    4: (A 0, B 1, C 2, D 3)
    5: (A 0, B 1, C 2, D 3, E 4)
    6: (A 0, B 1, C 2, D 3, E 4, F 5)
    7: (A 0, B 1, C 2, D 3, E 4, F 5, G 6)
    8: (A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7)
}

impl IntoArguments for () {
    #[inline]
    fn into_arguments(self) -> Arguments {
        Arguments::new()
    }
}

impl IntoArguments for &[Value] {
    fn into_arguments(self) -> Arguments {
        self.into()
    }
}

macro_rules! plain_arguments {
    ($($type:ty),*) => {$(
        impl IntoArguments for $type {
            #[inline]
            fn into_arguments(self) -> Arguments {
                (self,).into_arguments()
            }
        }
    )*};
}

plain_arguments!(bool, i8, i16, i32, i64, u8, u16, u32, f64, &str, String, Symbol, Variant, Value);
