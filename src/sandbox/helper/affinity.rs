//! The helper's half of a [handoff](crate::sandbox::handoff).

use std::ffi::c_long;
use std::io;

use rustix::thread::{CpuSet, sched_getaffinity};

use super::key::Key;
use crate::sandbox::cores::set_of;

/// The helper keeps to one core. This holds those that it had before.
pub(super) struct Binding(CpuSet);

impl Binding {
    pub fn to(core: usize, key: Key) -> Option<Self> {
        let before = sched_getaffinity(None).ok()?;
        let is_bound = before.is_set(core) && keep_to(&set_of(&[core]), key).is_ok();
        is_bound.then_some(Self(before))
    }

    /// This must come before a program starts, since it would inherit the one core.
    pub fn release(self, key: Key) -> io::Result<()> {
        keep_to(&self.0, key)
    }
}

fn keep_to(cores: &CpuSet, key: Key) -> io::Result<()> {
    let size = size_of::<CpuSet>() as c_long;
    let args = [0, size, std::ptr::from_ref(cores) as c_long, 0];
    // SAFETY: the set has the kernel's layout and outlives the call, which only reads it.
    unsafe { key.call(libc::SYS_sched_setaffinity, args) }.map(drop)
}
