//! Calls into generated code, and its calls back.
//!
//! Generated code makes no bounds checks on the arrays of functions: the plan has proved or checked
//! each index against the type and the length that it expects of the array. Here every array is
//! held to that expectation before the code first sees it and whenever it has moved, so a store that
//! does not fit stops the code. Handles and positions in objects are checked by the code itself.

#![expect(unsafe_code, reason = "generated code is called through pointers")]

use std::num::NonZero;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::{mem, ptr, slice};

use rasm_jit::{Context, Entry, HelperEntry, LeafContext, Linked, ObjectLayout, STOP};
use rasm_plan::Plan;
use rasm_plan::ir::{Access, Area, Array, Effects, Helper, Register};
use rasm_plan::layout::Element;
use rasm_semantics::FunctionId;

use super::MachineCode;
use crate::heap::{Entries, Heap, Object, Words};
use crate::native::helpers::{self, TableAccess};
use crate::native::{Exit, Frame, Writes, math};
use crate::store::Tables;

/// Where generated code finds the entries of an object.
pub(super) const OBJECTS: ObjectLayout = ObjectLayout {
    size: size_of::<Object>(),
    count: Object::ENTRIES + Entries::COUNT,
    address: Object::ENTRIES + Entries::WORDS + Words::ADDRESS,
    words: Object::ENTRIES + Entries::WORDS + Words::LEN,
};

/// A context, and behind it what the callbacks need.
#[repr(C)]
struct Call {
    context: Context,
    code: *const MachineCode,
    /// It is written through only if `writes` is not null.
    tables: *mut Tables,
    writes: *mut Writes,
    heap: *mut Heap,
    frame: *mut Frame,
}

/// The tables of one program's code, and where that code finds them.
pub(super) struct Links {
    linked: Linked,
    /// The address of the routine that takes steps, if there is one.
    steps: Option<NonZero<usize>>,
    /// The same, if that routine is a leaf.
    leaf: Option<NonZero<usize>>,
    _units: Vec<usize>,
    _literals: Vec<i64>,
}

macro_rules! entries {
    ($($(#[$doc:meta])* $variant:ident: $access:ident fn $name:ident $parameters:tt -> $result:ident $effects:tt;)*) => {
        /// What generated code calls for each helper.
        static HELPERS: [HelperEntry; Helper::ALL.len()] = [$(helper::<{ Helper::$variant as usize }>,)*];
    };
}

rasm_plan::with_helpers!(entries);

impl Links {
    /// `units` has the address of each function's unit, or 0.
    pub(super) fn new(units: Vec<usize>, literals: Vec<i64>, is_leaf: bool) -> Self {
        let linked = Linked {
            units: units.as_ptr().expose_provenance(),
            literals: literals.as_ptr().expose_provenance(),
            helpers: &HELPERS[0],
            find,
            math: math::apply,
        };
        let steps = NonZero::new(units[Plan::STEPS.index()]);
        Self { linked, steps, leaf: steps.filter(|_| is_leaf), _units: units, _literals: literals }
    }
}

impl MachineCode {
    /// Takes steps if the code needs only the scalars. For a small machine, setting up a whole
    /// context would take as long as a step.
    #[inline]
    pub(in crate::native) fn take_steps_as_leaf(
        &self,
        tables: &mut Tables,
        frame: &mut Frame,
    ) -> Option<Exit> {
        let address = self.links.leaf?.get();
        (tables.words.len() >= self.words).then_some(())?;
        let mut context = LeafContext {
            registers: frame.registers.as_mut_ptr(),
            words: tables.words.as_mut_ptr(),
            linked: &raw const self.links.linked,
        };
        // SAFETY: the address is that of the step routine, which `self` keeps alive. As a leaf it
        // calls no helper, and reads only this start of a context. The words are long enough.
        let status = unsafe {
            let entry = mem::transmute::<*const (), Entry>(ptr::with_exposed_provenance(address));
            entry(ptr::from_mut(&mut context).cast())
        };
        Some(Exit::of((status != STOP).then(|| [frame.registers[Register::RESULTS]])))
    }

    #[inline]
    pub(in crate::native) fn take_steps(
        &self,
        tables: &mut Tables,
        writes: &mut Writes,
        heap: &mut Heap,
        frame: &mut Frame,
    ) -> Option<()> {
        let address = self.links.steps?.get();
        if frame.jit.addresses.is_none()
            || tables.moved.as_ref().is_none_or(|moved| !moved.is_empty())
        {
            self.find_addresses(tables, writes, frame)?;
        }
        let arrays = frame.jit.addresses.as_mut()?.as_mut_ptr();
        (tables.words.len() >= self.words).then_some(())?;
        let words = tables.words.as_mut_ptr();
        let mut call = self.call_with(words, arrays, heap, frame)?;
        call.context.log = writes.log.as_mut_ptr();
        // SAFETY: the address is that of the step routine. The words are long enough, and the table
        // has each array of the code. All stay borrowed until it returns.
        unsafe { self.enter(address, Call { tables, writes, ..call }) }
    }

    /// Brings the frame's table of addresses up to date.
    #[inline(never)]
    fn find_addresses(
        &self,
        tables: &mut Tables,
        writes: &mut Writes,
        frame: &mut Frame,
    ) -> Option<()> {
        let mut addresses =
            frame.jit.addresses.take().filter(|own| own.len() == self.slots()).unwrap_or_else(
                || {
                    tables.moved = None;
                    vec![0; self.slots()]
                },
            );
        self.follow_moves(&mut addresses, tables, writes)?;
        frame.jit.addresses = Some(addresses);
        Some(())
    }

    /// Finds the arrays that have moved again, unless one is not as expected.
    #[inline]
    fn follow_moves(
        &self,
        addresses: &mut [usize],
        tables: &mut Tables,
        writes: &mut Writes,
    ) -> Option<()> {
        let mut follow = |arrays: &[(Array, usize)], tables: &mut Tables| {
            arrays.iter().try_for_each(|(array, slot)| {
                start_to_write(array, tables, writes).map(|start| addresses[*slot] = start)
            })
        };
        // It stays `None` if this fails, so that all are looked at again.
        let mut moved = tables.moved.take();
        match &mut moved {
            None => follow(&self.arrays, tables)?,
            Some(functions) => functions.drain(..).try_for_each(|function| {
                let own =
                    self.arrays_by_function.get(function.index()).cloned().unwrap_or_default();
                follow(&self.arrays[own], tables)
            })?,
        }
        tables.moved = Some(moved.unwrap_or_default());
        Some(())
    }

    /// Calls an exported routine, which leaves its results in the registers.
    pub(in crate::native) fn call(
        &self,
        function: FunctionId,
        routine: usize,
        arguments: &[i64],
        tables: &Tables,
        heap: &mut Heap,
        frame: &mut Frame,
    ) -> Option<()> {
        let (address, _) =
            self.exported(function, routine).filter(|&(_, wanted)| wanted <= arguments.len())?;
        let words = tables.words.get(..self.words)?.as_ptr().cast_mut();
        let mut addresses = frame.jit.spare.pop().unwrap_or_default();
        addresses.resize(self.slots(), 0);
        for (array, slot) in self.arrays.iter().filter(|(array, _)| !array.area.is_pending()) {
            addresses[*slot] = start_to_read(array, tables)?;
        }
        let mut call = self.call_with(words, addresses.as_mut_ptr(), heap, frame)?;
        call.context.arguments = arguments.as_ptr();
        call.tables = ptr::from_ref(tables).cast_mut();
        // SAFETY: an exported routine, and all that it calls, uses no pending writes and only reads
        // the tables, so it can share them. It has as many arguments as it reads.
        let result = unsafe { self.enter(address, call) };
        frame.jit.spare.push(addresses);
        result
    }

    /// A call without its tables, its pending writes and its arguments.
    #[inline]
    fn call_with(
        &self,
        words: *mut i64,
        arrays: *mut usize,
        heap: &mut Heap,
        frame: &mut Frame,
    ) -> Option<Call> {
        let context = Context {
            leaf: LeafContext {
                registers: ptr::null_mut(),
                words,
                linked: &raw const self.links.linked,
            },
            random: ptr::null_mut(),
            constants: frame.constants.get(..self.constants)?.as_ptr(),
            arguments: ptr::null(),
            arrays,
            cursors: ptr::null_mut(),
            log: ptr::null_mut(),
            scratch: frame.scratch.as_mut_ptr(),
            bindings: frame.bindings.as_mut_ptr(),
            recorded: frame.recorded.as_ptr(),
            objects: heap.objects().as_ptr().cast(),
            object_count: heap.objects().len(),
        };
        Some(Call {
            context,
            code: self,
            tables: ptr::null_mut(),
            writes: ptr::null_mut(),
            heap,
            frame,
        })
    }

    /// # Safety
    ///
    /// `address` must be that of one of this code's routines without parameters. `call` must have
    /// all that it uses, and what it writes to must be free to be written.
    #[inline]
    unsafe fn enter(&self, address: usize, mut call: Call) -> Option<()> {
        // SAFETY: the routine has this signature, `self` keeps its code and that of the other units
        // alive, and the caller vouches for the memory.
        unsafe {
            call.context.leaf.registers = (&raw mut (*call.frame).registers).cast();
            call.context.random = &raw mut (*call.frame).session.supply.random;
            if !call.writes.is_null() {
                call.context.cursors = (&raw mut (*call.writes).cursors).cast();
            }
            let entry = mem::transmute::<*const (), Entry>(ptr::with_exposed_provenance(address));
            (entry(ptr::from_mut(&mut call).cast()) != STOP).then_some(())
        }
    }
}

/// Whether an array of `len` elements of this type is what the code expects. That of a sparse
/// function grows with its rows.
fn fits(array: &Array, element: Element, len: usize, tables: &Tables) -> bool {
    let least = match array.area {
        Area::Column(function, _) | Area::NextColumn(function, _) | Area::Latest(function) => {
            tables[function].rows.len()
        }
        _ => 0,
    };
    element == array.element && len >= array.len.max(least)
}

fn start_to_read(array: &Array, tables: &Tables) -> Option<usize> {
    let table = tables.all.get(array.area.function()?.index())?.as_ref()?;
    let of_words = |words: &[i64]| (Element::I64, words.len(), words.as_ptr().expose_provenance());
    let (element, len, start) = match array.area {
        Area::Column(_, column) => table
            .columns
            .get(usize::from(column))
            .map(|own| (own.element(), own.len(), own.start()))?,
        Area::Keys(_) => of_words(table.rows.keys()),
        Area::Extents(_) => of_words(table.rows.extents()),
        _ => return None,
    };
    fits(array, element, len, tables).then_some(start)
}

fn start_to_write(array: &Array, tables: &mut Tables, writes: &mut Writes) -> Option<usize> {
    let function = array.area.function()?.index();
    let of_column = |own: &mut crate::store::Array| (own.element(), own.len(), own.start_mut());
    let (element, len, start) = match array.area {
        Area::Column(_, column) => {
            of_column(tables.all.get_mut(function)?.as_mut()?.columns.get_mut(usize::from(column))?)
        }
        Area::NextColumn(_, column) => {
            of_column(writes.functions.get_mut(function)?.next.get_mut(usize::from(column))?)
        }
        Area::Latest(_) => {
            let latest = &mut writes.functions.get_mut(function)?.latest;
            (Element::U32, latest.len(), latest.as_mut_ptr().expose_provenance())
        }
        _ => return start_to_read(array, tables),
    };
    fits(array, element, len, tables).then_some(start)
}

/// Calls the helper with the discriminant `HELPER`, and then tells the code of all that has moved.
///
/// # Safety
///
/// For generated code only: `context` is that of a [`Call`] under way, and `arguments` are `len` words.
unsafe extern "C" fn helper<const HELPER: usize>(
    context: *mut Context,
    arguments: *const i64,
    len: usize,
) -> i64 {
    let helper = const { Helper::ALL[HELPER] };
    // SAFETY: as promised. The code that waits for this call uses none of these meanwhile.
    let (call, heap, frame, arguments) = unsafe {
        let call = &mut *context.cast::<Call>();
        let (heap, frame) = (&mut *call.heap, &mut *call.frame);
        (call, heap, frame, slice::from_raw_parts(arguments, len))
    };
    let access = const { Helper::ALL[HELPER].access() };
    let may_write = access == Access::Write && !call.writes.is_null();
    // SAFETY: a call that has pending writes has the tables to itself, and any other may read them.
    let tables = unsafe {
        if may_write {
            TableAccess::Write(&mut *call.tables, &mut *call.writes)
        } else {
            TableAccess::Read(&*call.tables)
        }
    };
    // Generated code cannot be unwound. After a stop, the interpreter takes the step.
    let Ok(Some([first, second])) =
        catch_unwind(AssertUnwindSafe(|| helpers::call(helper, tables, heap, frame, arguments)))
    else {
        return STOP;
    };
    if const { Helper::ALL[HELPER].results() > 1 } {
        frame.registers[Register::RESULTS + 1] = second;
    }
    if access >= Access::Heap {
        call.context.objects = heap.objects().as_ptr().cast();
        call.context.object_count = heap.objects().len();
    }
    if const { Helper::ALL[HELPER].effects().contains(Effects::MOVES_STACKS) } {
        call.context.scratch = frame.scratch.as_mut_ptr();
        call.context.bindings = frame.bindings.as_mut_ptr();
        call.context.recorded = frame.recorded.as_ptr();
    }
    if may_write {
        // SAFETY: as above, and the table of addresses has a slot for each array of the code.
        let (code, tables, writes, addresses) = unsafe {
            let code = &*call.code;
            (
                code,
                &mut *call.tables,
                &mut *call.writes,
                slice::from_raw_parts_mut(call.context.arrays, code.slots()),
            )
        };
        call.context.log = writes.log.as_mut_ptr();
        let may_move = const { Helper::ALL[HELPER].effects().contains(Effects::MOVES_ARRAYS) };
        let has_moved = tables.moved.as_ref().is_none_or(|moved| !moved.is_empty());
        // Where no move is expected, the code may have addresses in its registers.
        if has_moved && (!may_move || code.follow_moves(addresses, tables, writes).is_none()) {
            return STOP;
        }
    }
    first
}

/// The row of a key outside the direct part of a table.
///
/// # Safety
///
/// As for [`helper`].
unsafe extern "C" fn find(
    context: *mut Context,
    function: usize,
    key: *const i64,
    len: usize,
) -> i64 {
    // SAFETY: as promised.
    let (tables, key) =
        unsafe { (&*(*context.cast::<Call>()).tables, slice::from_raw_parts(key, len)) };
    catch_unwind(AssertUnwindSafe(|| tables.rows(function as u32).find_hashed(key))).unwrap_or(0)
        as i64
}
