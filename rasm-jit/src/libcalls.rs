//! The functions that Cranelift calls where a processor lacks an instruction.
//!
//! Left to itself it would look for them among the symbols of the process. A static binary has
//! none, and no library has its shuffle.

#![expect(unsafe_code, reason = "generated code passes pointers and vectors")]

use std::{ptr, slice};

use cranelift_codegen::ir::LibCall;

/// The name under which a module knows `libcall`.
pub(crate) fn name(libcall: LibCall) -> String {
    format!("rasm_{libcall}")
}

/// The address of each function that is supplied, by its [`name`].
pub(crate) fn by_name(wanted: &str) -> Option<*const u8> {
    address(wanted.strip_prefix("rasm_")?.parse().ok()?)
}

/// The address of the function for `libcall`, if our code can need it.
pub(crate) fn address(libcall: LibCall) -> Option<*const u8> {
    Some(match libcall {
        LibCall::CeilF64 => ceil as *const u8,
        LibCall::FloorF64 => floor as *const u8,
        LibCall::TruncF64 => trunc as *const u8,
        LibCall::NearestF64 => nearest as *const u8,
        LibCall::FmaF64 => fma as *const u8,
        LibCall::Memcpy | LibCall::Memmove => copy as *const u8,
        LibCall::Memset => fill as *const u8,
        LibCall::Memcmp => compare as *const u8,
        #[cfg(target_arch = "x86_64")]
        LibCall::X86Pshufb => shuffle as *const u8,
        // Our code has no `f32` and no thread-local, and it probes the stack in line.
        _ => return None,
    })
}

extern "C" fn ceil(x: f64) -> f64 {
    x.ceil()
}

extern "C" fn floor(x: f64) -> f64 {
    x.floor()
}

extern "C" fn trunc(x: f64) -> f64 {
    x.trunc()
}

extern "C" fn nearest(x: f64) -> f64 {
    x.round_ties_even()
}

extern "C" fn fma(x: f64, y: f64, z: f64) -> f64 {
    x.mul_add(y, z)
}

/// # Safety
///
/// As for C's `memmove`.
unsafe extern "C" fn copy(to: *mut u8, from: *const u8, len: usize) -> *mut u8 {
    // SAFETY: as promised.
    unsafe { ptr::copy(from, to, len) };
    to
}

/// # Safety
///
/// As for C's `memset`.
unsafe extern "C" fn fill(to: *mut u8, byte: i32, len: usize) -> *mut u8 {
    // SAFETY: as promised.
    unsafe { ptr::write_bytes(to, byte as u8, len) };
    to
}

/// # Safety
///
/// As for C's `memcmp`.
unsafe extern "C" fn compare(one: *const u8, other: *const u8, len: usize) -> i32 {
    // SAFETY: as promised.
    unsafe { slice::from_raw_parts(one, len).cmp(slice::from_raw_parts(other, len)) as i32 }
}

/// What `pshufb` does, for a processor without SSSE3.
#[cfg(target_arch = "x86_64")]
#[allow(
    improper_ctypes_definitions,
    reason = "Cranelift passes these in vector registers, as Rust does"
)]
extern "C" fn shuffle(
    bytes: std::arch::x86_64::__m128i,
    indexes: std::arch::x86_64::__m128i,
) -> std::arch::x86_64::__m128i {
    // SAFETY: both types are sixteen bytes, any of which are valid.
    let [bytes, indexes]: [[u8; 16]; 2] = unsafe { std::mem::transmute([bytes, indexes]) };
    let shuffled =
        indexes.map(|index| if index < 0x80 { bytes[usize::from(index & 15)] } else { 0 });
    // SAFETY: likewise.
    unsafe { std::mem::transmute(shuffled) }
}
