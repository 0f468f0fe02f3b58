//! From Rust values to those of the language.

use std::collections::{BTreeSet, HashSet};

use super::{List, Multiset, Node, Set, Symbol, Text, Tree, Value, Variant};

macro_rules! wrap {
    ($($variant:ident($($from:ty),*);)*) => {$($(
        impl From<$from> for Value {
            #[inline]
            fn from(value: $from) -> Self {
                Self::$variant(value.into())
            }
        }
    )*)*};
}

wrap! {
    Bool(bool);
    Int(i8, i16, i32, i64, u8, u16, u32);
    String(&str, String, Text);
    Symbol(Symbol);
    Variant(Variant);
    List(List);
    Set(Set);
    Multiset(Multiset);
    Tree(Tree);
    Node(Node);
}

impl From<f64> for Value {
    #[inline]
    fn from(number: f64) -> Self {
        Self::float(number)
    }
}

impl From<f32> for Value {
    #[inline]
    fn from(number: f32) -> Self {
        Self::float(number.into())
    }
}

/// `None` is `undef`.
impl<T: Into<Value>> From<Option<T>> for Value {
    #[inline]
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Undef, Into::into)
    }
}

impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(elements: Vec<T>) -> Self {
        Self::List(elements.into_iter().map(Into::into).collect())
    }
}

impl<T: Into<Value>, const N: usize> From<[T; N]> for Value {
    fn from(elements: [T; N]) -> Self {
        Self::List(elements.into_iter().map(Into::into).collect())
    }
}

impl<T: Into<Value> + Clone> From<&[T]> for Value {
    fn from(elements: &[T]) -> Self {
        Self::List(elements.iter().cloned().map(Into::into).collect())
    }
}

impl<T: Into<Value>> From<BTreeSet<T>> for Value {
    fn from(elements: BTreeSet<T>) -> Self {
        Self::Set(elements.into_iter().map(Into::into).collect())
    }
}

impl<T: Into<Value>, S> From<HashSet<T, S>> for Value {
    fn from(elements: HashSet<T, S>) -> Self {
        Self::Set(elements.into_iter().map(Into::into).collect())
    }
}

macro_rules! tuples {
    ($(($($part:ident $index:tt),*))*) => {$(
        impl<$($part: Into<Value>),*> From<($($part,)*)> for Value {
            fn from(parts: ($($part,)*)) -> Self {
                Self::Tuple([$(parts.$index.into()),*].into_iter().collect())
            }
        }
    )*};
}

tuples! {
    (A 0, B 1)
    (A 0, B 1, C 2)
    (A 0, B 1, C 2, D 3)
    (A 0, B 1, C 2, D 3, E 4)
    (A 0, B 1, C 2, D 3, E 4, F 5)
    (A 0, B 1, C 2, D 3, E 4, F 5, G 6)
    (A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7)
}
