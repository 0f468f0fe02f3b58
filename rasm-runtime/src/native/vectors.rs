//! Runs the macro's code with the widest vectors that the processor has.

#![expect(unsafe_code, reason = "code for optional instructions can only be called unsafely")]

/// Calls `routine`, which is compiled once for each width if it is marked `#[inline(always)]`. It
/// gets its references as arguments, since the optimiser knows less about those that are captured.
#[inline(always)]
pub fn with_widest_vectors<T, W, H, F, R>(
    t: T,
    w: W,
    h: H,
    f: F,
    routine: impl FnOnce(T, W, H, F) -> R,
) -> R {
    #[cfg(target_arch = "x86_64")]
    {
        use std::is_x86_feature_detected as has;
        if has!("avx512f") && has!("avx512bw") && has!("avx512dq") && has!("avx512vl") {
            // SAFETY: the processor has these features, and so those that they imply.
            return unsafe { with_512_bits(t, w, h, f, routine) };
        }
        if has!("avx2") {
            // SAFETY: likewise.
            return unsafe { with_256_bits(t, w, h, f, routine) };
        }
    }
    routine(t, w, h, f)
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl")]
fn with_512_bits<T, W, H, F, R>(
    t: T,
    w: W,
    h: H,
    f: F,
    routine: impl FnOnce(T, W, H, F) -> R,
) -> R {
    routine(t, w, h, f)
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn with_256_bits<T, W, H, F, R>(
    t: T,
    w: W,
    h: H,
    f: F,
    routine: impl FnOnce(T, W, H, F) -> R,
) -> R {
    routine(t, w, h, f)
}
