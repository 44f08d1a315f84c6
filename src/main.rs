//! The `judge` command.

fn main() -> std::process::ExitCode {
    #[cfg(target_env = "gnu")]
    if cfg!(target_feature = "crt-static") {
        use_built_in_name_services();
    }
    judge::run_command_line()
}

/// Keeps a static glibc to the ways of looking up hosts and users that it has built in. It would
/// otherwise load the modules that the host's `nsswitch.conf` names. Those bring in the host's own
/// glibc, and two versions in one process can crash it.
#[cfg(target_env = "gnu")]
fn use_built_in_name_services() {
    use std::ffi::{c_char, c_int};

    unsafe extern "C" {
        fn __nss_configure_lookup(database: *const c_char, services: *const c_char) -> c_int;
    }
    for (database, services) in [(c"hosts", c"files dns"), (c"passwd", c"files")] {
        // SAFETY: both strings are terminated, and no other thread exists yet to look up a name.
        unsafe { __nss_configure_lookup(database.as_ptr(), services.as_ptr()) };
    }
}
