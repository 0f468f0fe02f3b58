//! The functions that native code calls. [`Helper`] says what each does.

mod cold;
mod rows;
mod spread;
mod values;

use rasm_plan::ir::Helper;

pub(super) use values::Gathering;

use super::Frame;
use crate::store::{Store, Words};

mod all {
    pub(super) use super::{cold::*, rows::*, spread::*, values::*};
}

macro_rules! helpers {
    ($($(#[$doc:meta])* $variant:ident = $name:ident,)*) => {
        $(
            #[doc = concat!("See [`Helper::", stringify!($variant), "`].")]
            #[inline]
            pub fn $name(store: &Store, frame: &mut Frame, arguments: &[i64]) -> Option<Words> {
                frame.enter_helper(store);
                all::$name(store, frame, arguments)
            }
        )*

        /// Calls `helper`.
        #[inline]
        pub fn call(helper: Helper, store: &Store, frame: &mut Frame, arguments: &[i64]) -> Option<Words> {
            match helper { $(Helper::$variant => $name(store, frame, arguments),)* }
        }
    };
}

rasm_plan::with_helpers!(helpers);

/// The result of a helper that gives only a number.
fn payload(payload: i64) -> Option<Words> {
    Some(Words { tag: 0, payload })
}
