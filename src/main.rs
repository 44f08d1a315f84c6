//! The `judge` command.

fn main() -> std::process::ExitCode {
    judge::run_command_line()
}
