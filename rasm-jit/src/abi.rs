//! What generated code expects of its caller.

use indexmap::IndexSet;
use rasm_plan::ir::Area;

/// What a routine or a helper returns when it stops.
pub const STOP: i64 = i64::MIN;

/// A routine without parameters.
pub type Entry = unsafe extern "C" fn(*mut Context) -> i64;

/// A helper of so many arguments. It returns its first result, and leaves a second in the second
/// of the result registers.
pub type HelperEntry = unsafe extern "C" fn(*mut Context, *const i64, usize) -> i64;

/// The arrays of functions, in the order in which [`Context::arrays`] has their addresses.
pub type Slots = IndexSet<Area>;

/// The start of a [`Context`], and all that a [leaf](crate::is_leaf) reads of it.
#[repr(C)]
pub struct LeafContext {
    /// The registers.
    pub registers: *mut i64,
    /// The words of the scalars.
    pub words: *mut i64,
    /// What is the same in every call.
    pub linked: *const Linked,
}

/// All that generated code reaches.
#[repr(C)]
pub struct Context {
    /// This and the next five stay the same during a call.
    pub leaf: LeafContext,
    /// The state of the random generator.
    pub random: *mut u64,
    /// The words of the constants.
    pub constants: *const i64,
    /// The arguments of an exported routine.
    pub arguments: *const i64,
    /// The address of each array of a function, by its slot. A helper that moves one says so there.
    pub arrays: *mut usize,
    /// The cursors of the log.
    pub cursors: *mut u32,
    /// The log. This and all that follow may change in any helper.
    pub log: *mut i64,
    /// The scratch stack.
    pub scratch: *mut i64,
    /// The bindings of a `choose`.
    pub bindings: *mut i64,
    /// The updates that threads have recorded.
    pub recorded: *const i64,
    /// The first of the heap's objects.
    pub objects: *const u8,
    /// How many there are.
    pub object_count: usize,
}

/// What is the same in every call of one program's code.
#[repr(C)]
pub struct Linked {
    /// The address of a table with that of the first routine of each function's unit.
    pub units: usize,
    /// The address of the open literals.
    pub literals: usize,
    /// The first of a table of the helpers, by their discriminants.
    pub helpers: &'static HelperEntry,
    /// The hashed row of this function that has the key of so many words.
    pub find: unsafe extern "C" fn(*mut Context, usize, *const i64, usize) -> i64,
    /// The function of doubles with this discriminant.
    pub math: extern "C" fn(usize, f64, f64) -> f64,
}

/// How an object of the heap lies in memory, in bytes.
#[derive(Clone, Copy, Debug)]
pub struct ObjectLayout {
    /// Its size.
    pub size: usize,
    /// Where it has the number of its entries.
    pub count: usize,
    /// Where it has the address of their words.
    pub address: usize,
    /// Where it has the number of those words.
    pub words: usize,
}
