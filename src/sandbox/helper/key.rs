//! A secret that lets the helper make system calls that its programs cannot.
//!
//! Installing a seccomp filter costs about as much as starting a program, so the helper installs
//! it once, on itself, and programs inherit it. The filter lets a few calls through if their
//! fifth argument, which they do not use, is this random number. A program cannot read the filter
//! or the helper's memory, and exec clears the registers.

use std::io::{self, Read};

use libc::c_long;

use super::step;

#[derive(Clone, Copy)]
pub(super) struct Key(pub u64);

impl Key {
    /// The index of the argument that holds the key.
    pub const ARGUMENT: u8 = 4;

    pub fn random() -> Result<Self, String> {
        let mut bytes = [0; 8];
        let read = std::fs::File::open("/dev/urandom")
            .and_then(|mut source| source.read_exact(&mut bytes));
        step("read /dev/urandom", read).map(|()| Self(u64::from_ne_bytes(bytes)))
    }

    /// # Safety
    /// `args` must be valid for the system call `number`.
    pub unsafe fn call(self, number: c_long, args: [c_long; 4]) -> io::Result<c_long> {
        // SAFETY: the caller vouches for the arguments.
        match unsafe {
            libc::syscall(
                number,
                args[0],
                args[1],
                args[2],
                args[3],
                self.0,
                0 as c_long,
            )
        } {
            -1 => Err(io::Error::last_os_error()),
            result => Ok(result),
        }
    }
}
