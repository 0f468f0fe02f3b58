//! Calls into generated code, and its calls back.
//!
//! Generated code makes no bounds checks: the plan has proved or checked each index against the
//! type and the length that it expects of the array. Here every array is held to that expectation
//! before each call, so a store that does not fit stops the code before it starts.

#![expect(unsafe_code, reason = "generated code is called through pointers")]

use std::num::NonZero;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::{mem, ptr, slice};

use rasm_jit::{Context, Entry, Linked, STOP};
use rasm_plan::Plan;
use rasm_plan::ir::{Area, Array, Helper, Register};
use rasm_plan::layout::Element;
use rasm_semantics::FunctionId;

use super::Compiled;
use crate::native::{Frame, Writes, helpers, math};
use crate::store::{Store, Words};

/// A context, and behind it what the callbacks need.
#[repr(C)]
struct Call {
    context: Context,
    store: *const Store,
    frame: *mut Frame,
}

/// The tables of one program's code, and where that code finds them.
pub(super) struct Links {
    linked: Linked,
    /// The address of the routine that takes steps, if there is one.
    steps: Option<NonZero<usize>>,
    _units: Vec<usize>,
    _literals: Vec<i64>,
}

impl Links {
    /// `units` has the address of each function's unit, or 0.
    pub(super) fn new(units: Vec<usize>, literals: Vec<i64>) -> Self {
        let addresses = (units.as_ptr().expose_provenance(), literals.as_ptr().expose_provenance());
        let linked =
            Linked { units: addresses.0, literals: addresses.1, helper, find, math: math::apply };
        Self {
            linked,
            steps: NonZero::new(units[Plan::STEPS.index()]),
            _units: units,
            _literals: literals,
        }
    }
}

/// The store's words, those of the next state, and the status.
type WordAreas = [*mut i64; 3];

impl Compiled {
    #[inline]
    pub(in crate::native) fn take_steps(
        &self,
        store: &mut Store,
        writes: &mut Writes,
        frame: &mut Frame,
    ) -> Option<Words> {
        let address = self.links.steps?.get();
        let start =
            |words: &mut Vec<i64>, used: usize| (words.len() >= used).then_some(words.as_mut_ptr());
        let words = [
            start(&mut store.words, self.words[0])?,
            start(&mut writes.words, self.words[1])?,
            start(&mut writes.status, self.words[2])?,
        ];
        if !self.arrays.is_empty() {
            // SAFETY: as below.
            return unsafe { self.enter_with_arrays(address, words, store, writes, frame) };
        }
        // SAFETY: the address is that of the step routine. `words` are long enough, and nothing else
        // can reach them until it returns.
        unsafe { self.enter(address, words, &[], store, frame) }
    }

    /// # Safety
    ///
    /// As for [`enter`](Self::enter), but for the table.
    #[inline(never)]
    unsafe fn enter_with_arrays(
        &self,
        address: usize,
        words: WordAreas,
        store: &Store,
        writes: &mut Writes,
        frame: &mut Frame,
    ) -> Option<Words> {
        let table = self.table(store, Some(writes), frame)?;
        // SAFETY: `table` has each array of the code, and they stay borrowed until it returns.
        let result = unsafe { self.enter(address, words, &table, store, frame) };
        frame.jit.tables.push(table);
        result
    }

    pub(in crate::native) fn call(
        &self,
        function: FunctionId,
        routine: usize,
        arguments: &[i64],
        store: &Store,
        frame: &mut Frame,
    ) -> Option<Words> {
        let (address, _) =
            self.exported(function, routine).filter(|&(_, wanted)| wanted <= arguments.len())?;
        let words = [
            store.words.get(..self.words[0])?.as_ptr().cast_mut(),
            ptr::null_mut(),
            ptr::null_mut(),
        ];
        let mut table = self.table(store, None, frame)?;
        table[Area::Arguments.slot()] = arguments.as_ptr().expose_provenance();
        // SAFETY: an exported routine, and all that it calls, uses no area of pending updates and
        // only reads the others, so it can share the store. It has as many arguments as it reads.
        let result = unsafe { self.enter(address, words, &table, store, frame) };
        frame.jit.tables.push(table);
        result
    }

    /// The start of each array that the code uses, unless one is not as expected.
    fn table(
        &self,
        store: &Store,
        mut writes: Option<&mut Writes>,
        frame: &mut Frame,
    ) -> Option<Vec<usize>> {
        let mut table = frame.jit.tables.pop().unwrap_or_default();
        table.resize(table.len().max(Area::Arguments.slot() + 1), 0);
        for array in &self.arrays {
            let start = match (array.area.is_pending(), writes.as_deref_mut()) {
                (false, _) => start_of_constant(array, store)?,
                (true, Some(writes)) => start_of_pending(array, store, writes)?,
                (true, None) => continue,
            };
            table.resize(table.len().max(array.area.slot() + 1), 0);
            table[array.area.slot()] = start;
        }
        Some(table)
    }

    /// # Safety
    ///
    /// `address` must be that of one of this code's routines without parameters. `words` and `table`
    /// must have all that it uses, and what it writes to must be free to be written.
    #[inline]
    unsafe fn enter(
        &self,
        address: usize,
        [words, next_words, status]: WordAreas,
        table: &[usize],
        store: &Store,
        frame: &mut Frame,
    ) -> Option<Words> {
        let frame = ptr::from_mut(frame);
        // SAFETY: `frame` comes from a reference, which is not used again.
        let registers = unsafe { &raw mut (*frame).registers }.cast::<i64>();
        let (arrays, linked) = (table.as_ptr(), &raw const self.links.linked);
        let call = Call {
            context: Context { registers, words, next_words, status, arrays, linked },
            store,
            frame,
        };
        // SAFETY: the routine has this signature, `self` keeps its code and that of the other units
        // alive, and the caller vouches for the memory. `registers` is still valid afterwards.
        unsafe {
            let entry = mem::transmute::<*const (), Entry>(ptr::with_exposed_provenance(address));
            let tag = entry(ptr::from_ref(&call).cast());
            (tag != STOP)
                .then(|| Words { tag, payload: *registers.add(Register::Payload as usize) })
        }
    }
}

fn start_of_constant(array: &Array, store: &Store) -> Option<usize> {
    let of_words = |words: &[i64]| (Element::I64, words.len(), words.as_ptr().expose_provenance());
    let of_array = |array: &crate::store::Array| (array.element(), array.len(), array.start());
    let (element, len, start) = match array.area {
        Area::Payloads(function) => of_array(&store.tables[function].payloads),
        Area::Tags(function) => of_array(&store.tables[function].tags),
        Area::Keys(function) => of_words(store.tables[function].rows.keys()),
        _ => return None,
    };
    (element == array.element && len >= least_len(array, store)).then_some(start)
}

fn start_of_pending(array: &Array, store: &Store, writes: &mut Writes) -> Option<usize> {
    let own = writes.arrays.get_mut(array.area.slot())?;
    (own.element() == array.element && own.len() >= least_len(array, store))
        .then(|| own.start_mut())
}

/// The elements that code may use of `array`. That of a sparse function grows with its rows.
fn least_len(array: &Array, store: &Store) -> usize {
    let rows = |function: FunctionId| store.tables[function].rows.len();
    array.len.max(match array.area {
        Area::Payloads(f) | Area::Tags(f) | Area::NextPayloads(f) | Area::NextTags(f) => rows(f),
        Area::Marks(f) | Area::Touched(f) => rows(f).div_ceil(Area::CELLS_PER_MARK),
        _ => 0,
    })
}

/// # Safety
///
/// For generated code only: `context` is that of a [`Call`] under way, and `arguments` are `len` words.
unsafe extern "C" fn helper(
    context: *const Context,
    helper: usize,
    arguments: *const i64,
    len: usize,
) -> i64 {
    // SAFETY: as promised. The code that waits for this call uses neither the store nor the frame.
    let (store, frame, arguments) = unsafe {
        let call = &*context.cast::<Call>();
        (&*call.store, &mut *call.frame, slice::from_raw_parts(arguments, len))
    };
    // Generated code cannot be unwound. After a stop, the interpreter takes the step.
    match catch_unwind(AssertUnwindSafe(|| {
        helpers::call(Helper::ALL[helper], store, frame, arguments)
    })) {
        Ok(Some(Words { tag, payload })) => {
            frame[Register::Payload] = payload;
            tag
        }
        _ => STOP,
    }
}

/// # Safety
///
/// As for [`helper`].
unsafe extern "C" fn find(
    context: *const Context,
    function: usize,
    key: *const i64,
    len: usize,
) -> i64 {
    // SAFETY: as promised.
    let (store, key) =
        unsafe { (&*(*context.cast::<Call>()).store, slice::from_raw_parts(key, len)) };
    catch_unwind(AssertUnwindSafe(|| store.rows(function as u32).find(key))).unwrap_or(0) as i64
}
