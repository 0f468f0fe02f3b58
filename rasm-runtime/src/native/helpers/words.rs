//! The types of the parameters and the results of helpers, as words.

use rasm_plan::ir::Operation;
use rasm_semantics::FunctionId;

use crate::heap::{FormatId, Handle};

/// A term or a rule of the body of a function.
#[derive(Clone, Copy)]
pub(super) struct Site {
    pub(super) function: FunctionId,
    pub(super) number: u32,
}

/// A parameter of a helper.
pub(super) trait Argument<'a>: Sized {
    /// Takes it off the front of `words`.
    fn take(words: &mut &'a [i64]) -> Option<Self>;
}

/// The result of a helper.
pub(super) trait Results {
    fn into_words(self) -> [i64; 2];
}

/// Implements [`Argument`] for types that are made from one word.
macro_rules! one_word {
    ($($type:ty: $make:expr;)*) => {$(
        impl Argument<'_> for $type {
            #[inline(always)]
            fn take(words: &mut &[i64]) -> Option<Self> {
                words.split_off_first().copied().and_then($make)
            }
        }
    )*};
}

one_word! {
    i64: Some;
    usize: |word| Some(word as usize);
    bool: |word| Some(word != 0);
    FunctionId: |word| Some(FunctionId(word as u32));
    FormatId: |word| Some(FormatId(word as u32));
    Handle: |word| Some(Handle::of(word)).filter(|handle| handle.0 != u32::MAX);
    Operation: |word| Operation::ALL.get(word as usize).copied();
}

impl Argument<'_> for [i64; 2] {
    #[inline(always)]
    fn take(words: &mut &[i64]) -> Option<Self> {
        Some([i64::take(words)?, i64::take(words)?])
    }
}

impl Argument<'_> for Site {
    #[inline(always)]
    fn take(words: &mut &[i64]) -> Option<Self> {
        Some(Self { function: FunctionId::take(words)?, number: i64::take(words)? as u32 })
    }
}

impl<'a> Argument<'a> for &'a [i64] {
    #[inline(always)]
    fn take(words: &mut &'a [i64]) -> Option<Self> {
        Some(std::mem::take(words))
    }
}

/// Implements [`Results`] for types from a function that gives the words.
macro_rules! results {
    ($($type:ty: $words:expr;)*) => {$(
        impl Results for $type {
            #[inline(always)]
            fn into_words(self) -> [i64; 2] {
                $words(self)
            }
        }
    )*};
}

results! {
    (): |()| [0, 0];
    i64: |word| [word, 0];
    bool: |flag| [i64::from(flag), 0];
    Handle: |handle: Handle| [handle.word(), 0];
    [i64; 2]: std::convert::identity;
}
