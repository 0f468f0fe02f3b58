//! Flat arrays of one narrow element type.

use rasm_plan::layout::Element;

/// A Rust type that an [`Array`] can hold.
pub trait Item: Copy + Sized + 'static {
    /// The elements of `array`, or none if they are of another type.
    fn of(array: &Array) -> &[Self];
    /// As [`Item::of`], to write to.
    fn of_mut(array: &mut Array) -> &mut [Self];
    /// The element as a payload.
    fn to_word(self) -> i64;
    /// The element with this payload.
    fn from_word(word: i64) -> Self;
}

macro_rules! arrays {
    ($($variant:ident($item:ty): $to_word:expr, $from_word:expr;)*) => {
        /// An array whose element type is chosen at run time.
        #[derive(Clone, Debug)]
        pub enum Array {
            $(#[doc = concat!("Of `", stringify!($item), "`.")] $variant(Vec<$item>),)*
        }

        $(impl Item for $item {
            #[inline]
            fn of(array: &Array) -> &[Self] {
                if let Array::$variant(items) = array { items } else { &[] }
            }

            #[inline]
            fn of_mut(array: &mut Array) -> &mut [Self] {
                if let Array::$variant(items) = array { items } else { &mut [] }
            }

            #[inline]
            fn to_word(self) -> i64 {
                $to_word(self)
            }

            #[inline]
            fn from_word(word: i64) -> Self {
                $from_word(word)
            }
        })*

        impl Array {
            /// `len` elements with the payload `word`. Zeros take no memory until they are written.
            pub(crate) fn filled(element: Element, len: usize, word: i64) -> Self {
                match element {
                    $(Element::$variant => Self::$variant(vec![Item::from_word(word); len]),)*
                }
            }

            #[inline]
            pub(crate) fn element(&self) -> Element {
                match self { $(Self::$variant(_) => Element::$variant,)* }
            }

            #[inline]
            pub(crate) fn len(&self) -> usize {
                match self { $(Self::$variant(items) => items.len(),)* }
            }

            #[inline(always)]
            pub(crate) fn get(&self, index: usize) -> i64 {
                match self { $(Self::$variant(items) => items[index].to_word(),)* }
            }

            #[inline(always)]
            pub(crate) fn set(&mut self, index: usize, word: i64) {
                match self { $(Self::$variant(items) => items[index] = Item::from_word(word),)* }
            }

            /// The element at `index`, if there is one.
            #[inline(always)]
            pub(crate) fn checked_get(&self, index: usize) -> Option<i64> {
                match self { $(Self::$variant(items) => Some(items.get(index)?.to_word()),)* }
            }

            /// Sets the element at `index`, if there is one.
            #[inline(always)]
            pub(crate) fn checked_set(&mut self, index: usize, word: i64) -> Option<()> {
                match self { $(Self::$variant(items) => *items.get_mut(index)? = Item::from_word(word),)* }
                Some(())
            }

            /// The address of its first element.
            #[cfg(feature = "jit")]
            pub(crate) fn start(&self) -> usize {
                match self { $(Self::$variant(items) => items.as_ptr().expose_provenance(),)* }
            }

            /// The same, to write to.
            #[cfg(feature = "jit")]
            pub(crate) fn start_mut(&mut self) -> usize {
                match self { $(Self::$variant(items) => items.as_mut_ptr().expose_provenance(),)* }
            }

            /// Sets an element, and gives what it was.
            #[inline(always)]
            pub(crate) fn replace(&mut self, index: usize, word: i64) -> i64 {
                match self {
                    $(Self::$variant(items) => {
                        std::mem::replace(&mut items[index], Item::from_word(word)).to_word()
                    })*
                }
            }

            /// Copies the elements of an array of the same type and length.
            #[inline]
            pub(crate) fn copy_from(&mut self, other: &Self) {
                match (self, other) {
                    $((Self::$variant(own), Self::$variant(other)) => own.copy_from_slice(other),)*
                    _ => unreachable!("a second buffer has the type of the first"),
                }
            }

            /// Copies the elements at some positions, which both have.
            pub(crate) fn copy_run_from(&mut self, other: &Self, run: std::ops::Range<usize>) {
                match (self, other) {
                    $((Self::$variant(own), Self::$variant(other)) => own[run.clone()].copy_from_slice(&other[run]),)*
                    _ => unreachable!("a second buffer has the type of the first"),
                }
            }

            /// Swaps the elements with those of an array of the same type and length.
            #[inline]
            pub(crate) fn swap_elements(&mut self, other: &mut Self) {
                match (self, other) {
                    $((Self::$variant(own), Self::$variant(other)) => own.swap_with_slice(other),)*
                    _ => unreachable!("a second buffer has the type of the first"),
                }
            }

            /// Whether another element would move it.
            #[inline]
            pub(crate) fn is_full(&self) -> bool {
                match self { $(Self::$variant(items) => items.len() == items.capacity(),)* }
            }

            /// Sets the flag of each element that differs from the first.
            pub(crate) fn flag_changed(&self, flags: &mut [bool]) {
                match self {
                    $(Self::$variant(items) => {
                        let first = items[0].to_word();
                        flags.iter_mut().zip(items).for_each(|(flag, own)| *flag |= own.to_word() != first);
                    })*
                }
            }

            /// Copies the element at the first of each pair of positions in `other` to the second.
            pub(crate) fn scatter_from(&mut self, other: &Self, moves: &[(usize, usize)]) {
                match (self, other) {
                    $((Self::$variant(own), Self::$variant(other)) => {
                        moves.iter().for_each(|&(from, to)| own[to] = other[from]);
                    })*
                    _ => unreachable!("a table keeps the types of its columns"),
                }
            }

            /// Appends a copy of the first element.
            #[inline]
            pub(crate) fn push_first(&mut self) {
                match self { $(Self::$variant(items) => items.push(items[0]),)* }
            }
        }
    };
}

arrays! {
    U8(u8): i64::from, |word| word as u8;
    I8(i8): i64::from, |word| word as i8;
    U16(u16): i64::from, |word| word as u16;
    I16(i16): i64::from, |word| word as i16;
    U32(u32): i64::from, |word| word as u32;
    I32(i32): i64::from, |word| word as i32;
    I64(i64): i64::from, i64::from;
    F64(f64): |number: f64| number.to_bits() as i64, |word| f64::from_bits(word as u64);
}

impl Default for Array {
    fn default() -> Self {
        Self::U8(Vec::new())
    }
}

impl Array {
    #[inline]
    pub(crate) fn bytes(&self) -> u64 {
        (self.len() * self.element().bytes()) as u64
    }
}
