//! What generated code expects of its caller.

/// What a routine or a helper returns in place of a tag when it stops.
pub const STOP: i64 = -1;

/// A routine without parameters.
pub type Entry = unsafe extern "C" fn(*const Context) -> i64;

/// All that generated code reaches. Nothing in it changes during a call.
#[repr(C)]
pub struct Context {
    /// The registers.
    pub registers: *mut i64,
    /// The store's words.
    pub words: *mut i64,
    /// The same in the next state.
    pub next_words: *mut i64,
    /// The status of each function.
    pub status: *mut i64,
    /// The start of each other array, by its area's slot.
    pub arrays: *const usize,
    /// The rest.
    pub linked: *const Linked,
}

/// What is the same in every call of one program's code.
#[repr(C)]
pub struct Linked {
    /// The address of a table with that of the first routine of each function's unit.
    pub units: usize,
    /// The address of the open literals.
    pub literals: usize,
    /// Calls the helper with this discriminant on so many arguments, and returns as a routine does.
    pub helper: unsafe extern "C" fn(*const Context, usize, *const i64, usize) -> i64,
    /// The row of this function that has the key of so many words.
    pub find: unsafe extern "C" fn(*const Context, usize, *const i64, usize) -> i64,
    /// The function of doubles with this discriminant.
    pub math: extern "C" fn(usize, f64, f64) -> f64,
}
