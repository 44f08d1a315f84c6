//! Chooses vector instructions at run time.

/// Runs `kernel` compiled for AVX2 where the processor has it, and as portable code elsewhere.
///
/// Only code inlined into this call is compiled twice, so the closure and the hot functions under
/// it must be `#[inline(always)]`. They also do without `zip`, `array::from_fn` and an array's
/// `map`. Without LTO, those are inlined only if they happen to share a codegen unit with the caller.
pub(super) fn with_widest<T>(kernel: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2<T>(kernel: impl FnOnce() -> T) -> T {
            kernel()
        }
        // SAFETY: AVX2 is all that `with_avx2` requires, and it was just detected.
        return unsafe { with_avx2(kernel) };
    }
    kernel()
}

/// What `array::from_fn` does, but always inlined.
#[inline(always)]
pub(super) fn by_lane<T: Copy + Default, const LANES: usize>(
    value: impl Fn(usize) -> T,
) -> [T; LANES] {
    let mut values = [T::default(); LANES];
    for (lane, slot) in values.iter_mut().enumerate() {
        *slot = value(lane);
    }
    values
}
