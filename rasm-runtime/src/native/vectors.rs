//! Runs the macro's code with the widest vectors that the processor has.

#![expect(unsafe_code, reason = "code for optional instructions can only be called unsafely")]

/// Calls `routine`, which is compiled once for each width if it is marked `#[inline(always)]`. It
/// gets its references as arguments, since the optimiser knows less about those that are captured.
#[inline(always)]
pub fn with_widest_vectors<S, W, F, R>(s: S, w: W, f: F, routine: impl FnOnce(S, W, F) -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    {
        use std::is_x86_feature_detected as has;
        if has!("avx512f") && has!("avx512bw") && has!("avx512dq") && has!("avx512vl") {
            // SAFETY: the processor has these features, and so those that they imply.
            return unsafe { with_512_bits(s, w, f, routine) };
        }
        if has!("avx2") {
            // SAFETY: likewise.
            return unsafe { with_256_bits(s, w, f, routine) };
        }
    }
    routine(s, w, f)
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl")]
fn with_512_bits<S, W, F, R>(s: S, w: W, f: F, routine: impl FnOnce(S, W, F) -> R) -> R {
    routine(s, w, f)
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn with_256_bits<S, W, F, R>(s: S, w: W, f: F, routine: impl FnOnce(S, W, F) -> R) -> R {
    routine(s, w, f)
}
