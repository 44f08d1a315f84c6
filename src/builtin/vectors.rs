//! Chooses vector instructions at run time.

/// Runs `kernel` compiled for AVX2 where the processor has it, and as portable code elsewhere.
///
/// Only code inlined into this call is compiled twice, so the closure and the hot functions under
/// it must be `#[inline(always)]`.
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
