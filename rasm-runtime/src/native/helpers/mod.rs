//! The functions that native code calls.
//!
//! [`with_helpers!`](rasm_plan::with_helpers) has the signature of each. From that, this module
//! makes a function that unpacks the words of a call, and hands them to the implementation of the
//! same name with their types.

mod collections;
mod interpreter;
mod raise;
mod rows;
mod spread;
mod step;
mod values;
mod words;
mod writes;

use rasm_plan::ir::{Effects, Helper, Operation};
use rasm_semantics::FunctionId;

use super::{Frame, Writes};
use crate::heap::{FormatId, Handle, Heap};
use crate::store::Tables;
use words::{Argument, Results, Site};

mod all {
    pub(super) use super::{
        collections::*, interpreter::*, raise::*, rows::*, spread::*, step::*, values::*, writes::*,
    };
}

type Int = i64;
type Index = usize;
type Flag = bool;
type Function = FunctionId;
type Format = FormatId;
type Tagged = [i64; 2];
type Pair = [i64; 2];
type Words<'a> = &'a [i64];
type Unit = ();

/// The tables, as the routine that calls a helper has them.
pub(super) enum TableAccess<'a> {
    Read(&'a Tables),
    Write(&'a mut Tables, &'a mut Writes),
}

impl TableAccess<'_> {
    #[inline(always)]
    pub(super) fn read(&self) -> &Tables {
        match self {
            Self::Read(tables) => tables,
            Self::Write(tables, _) => tables,
        }
    }

    #[inline(always)]
    pub(super) fn write(&mut self) -> Option<(&mut Tables, &mut Writes)> {
        match self {
            Self::Read(_) => None,
            Self::Write(tables, writes) => Some((tables, writes)),
        }
    }

    #[inline(always)]
    pub(super) fn reborrow(&mut self) -> TableAccess<'_> {
        match self {
            Self::Read(tables) => TableAccess::Read(tables),
            Self::Write(tables, writes) => TableAccess::Write(tables, writes),
        }
    }
}

/// Defines the function for one helper, whose first parameters are those in brackets.
macro_rules! unpacking {
    ($variant:ident $name:ident [$($part:ident: $of:ty),*] ($($parameter:ident: $type:ident),*) $result:ident $($heap:ident)?) => {
        #[doc = concat!("See [`Helper::", stringify!($variant), "`].")]
        #[inline(always)]
        #[allow(unused_mut, unused_variables, reason = "some helpers have no parameters")]
        pub fn $name($($part: $of,)* mut words: &[i64]) -> Option<[i64; 2]> {
            $(if const { Helper::$variant.effects().contains(Effects::USES_HEAP) } && $heap.is_detached {
                return None;
            })?
            $(let $parameter: $type = Argument::take(&mut words)?;)*
            let result: $result = all::$name($($part,)* $($parameter),*)?;
            Some(result.into_words())
        }
    };
}

/// Defines the function for one helper, with the parts of the machine that its access gives it.
macro_rules! with_access {
    (Frame $variant:ident $name:ident $parameters:tt $result:ident) => {
        unpacking!($variant $name [frame: &mut Frame] $parameters $result);
    };
    (Heap $variant:ident $name:ident $parameters:tt $result:ident) => {
        unpacking!($variant $name [heap: &mut Heap, frame: &mut Frame] $parameters $result heap);
    };
    (Read $variant:ident $name:ident $parameters:tt $result:ident) => {
        unpacking!($variant $name [tables: &Tables, heap: &mut Heap, frame: &mut Frame] $parameters $result heap);
    };
    (Write $variant:ident $name:ident $parameters:tt $result:ident) => {
        unpacking!(
            $variant $name [tables: &mut Tables, writes: &mut Writes, heap: &mut Heap, frame: &mut Frame]
            $parameters $result heap
        );
    };
}

/// Calls the function for one helper with those parts.
macro_rules! calling {
    (Frame $name:ident $access:ident $heap:ident $frame:ident $words:ident) => {
        $name($frame, $words)
    };
    (Heap $name:ident $access:ident $heap:ident $frame:ident $words:ident) => {
        $name($heap, $frame, $words)
    };
    (Read $name:ident $access:ident $heap:ident $frame:ident $words:ident) => {
        match $access {
            TableAccess::Read(tables) => $name(tables, $heap, $frame, $words),
            TableAccess::Write(tables, _) => $name(tables, $heap, $frame, $words),
        }
    };
    (Write $name:ident $access:ident $heap:ident $frame:ident $words:ident) => {
        match $access {
            TableAccess::Read(_) => None,
            TableAccess::Write(tables, writes) => $name(tables, writes, $heap, $frame, $words),
        }
    };
}

macro_rules! helpers {
    ($(
        $(#[$doc:meta])*
        $variant:ident: $access:ident fn $name:ident $parameters:tt -> $result:ident $effects:tt;
    )*) => {
        $(with_access!($access $variant $name $parameters $result);)*

        /// Calls `helper`.
        #[inline(always)]
        pub(super) fn call(
            helper: Helper,
            access: TableAccess,
            heap: &mut Heap,
            frame: &mut Frame,
            words: &[i64],
        ) -> Option<[i64; 2]> {
            match helper { $(Helper::$variant => calling!($access $name access heap frame words),)* }
        }
    };
}

rasm_plan::with_helpers!(helpers);
