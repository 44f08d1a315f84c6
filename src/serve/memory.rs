//! Keeps the C library's allocator from holding on to what the service has freed.
//!
//! By itself, glibc gives almost every thread a heap of its own, and what one has freed no other can
//! use. The service's work moves from thread to thread, so each heap would grow to the size of the
//! largest export.

/// Must be called before there are many threads.
pub(super) fn limit_heaps(count: usize) {
    #[cfg(target_env = "gnu")]
    // SAFETY: these only set parameters of the allocator, which takes its own lock for that.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, count.try_into().unwrap_or(1));
        // A large buffer then goes back to the kernel as soon as it is freed.
        libc::mallopt(libc::M_MMAP_THRESHOLD, 1 << 20);
        // With the first fixed, this one would stay so low that heaps shrink and grow all the time.
        libc::mallopt(libc::M_TRIM_THRESHOLD, 8 << 20);
    }
    #[cfg(not(target_env = "gnu"))]
    let _ = count;
}
