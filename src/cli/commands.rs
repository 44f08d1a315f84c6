//! The list of commands.

use clap::{CommandFactory, Parser, Subcommand};

use super::Status;
use super::args::Shared;
use crate::error::{Error, Result};

const EXAMPLES: &str = "\
Examples:
  judge show akcija                     Read one of the four bundled problems
  judge run akcija sol.cpp              Judge a source on it
  judge run . sol.py                    Judge it on the 1.in, 1.out, ... in this folder
  judge grade class.zip --report marks.csv --report marks.html
  judge copies class.zip --report copies.html
  judge new maze && judge verify        Start a problem, and check that it is sound
  judge stress akcija sol.cpp           Find a small input on which it fails
  judge serve                           Put this folder's problems online, with an API

Exit codes:
  0  all accepted, as expected, or graded
  1  not accepted, an expectation missed, a file not placed, or a failing input found
  2  the call, the settings or the problem's files are wrong
  3  judge error: a checker, the sandbox or the host failed";

/// Judge programming-contest submissions in a sandbox: one binary, no root, no set-up
#[derive(Parser)]
#[command(name = "judge", bin_name = "judge", version, after_help = EXAMPLES, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    shared: Shared,
}

#[derive(Subcommand)]
enum Command {
    Run(super::run::Run),
    Grade(Box<super::grade::Grade>),
    Copies(super::copies::Copies),
    Verify(super::verify::Verify),
    Gen(super::generate::Generate),
    Stress(super::stress::Stress),
    Serve(super::serve::Serve),
    Backup(super::backup::Backup),
    New(super::new::New),
    Worker(super::worker::Worker),
    Check(super::check::Check),
    Solve(super::solve::Solve),
    List(super::list::List),
    Show(super::show::Show),
    Listen(super::listen::Listen),
    #[command(hide = true)]
    Prebuild(super::prebuild::Prebuild),
    Doctor(super::doctor::Doctor),
    Cache(super::cache::CacheCommand),
    Completions(super::manual::Completions),
    Man(super::manual::Man),
}

pub(super) fn execute() -> Result<Status> {
    let Cli { command, shared } = Cli::parse();
    let writes_reports = matches!(
        command,
        Command::Run(_) | Command::Verify(_) | Command::Grade(_) | Command::Copies(_)
    );
    if !writes_reports && !shared.report.is_empty() {
        return Err(Error::Invalid(
            "only run, verify, grade and copies write a --report".to_owned(),
        ));
    }
    match command {
        Command::Run(run) => run.execute(&shared),
        Command::Grade(grade) => grade.execute(&shared),
        Command::Copies(copies) => copies.execute(&shared),
        Command::Verify(verify) => verify.execute(&shared),
        Command::Gen(generate) => generate.execute(&shared),
        Command::Stress(stress) => stress.execute(&shared),
        Command::Serve(serve) => serve.execute(&shared),
        Command::Backup(backup) => backup.execute(),
        Command::New(new) => new.execute(&shared),
        Command::Worker(worker) => worker.execute(&shared),
        Command::Check(check) => check.execute(&shared),
        Command::Solve(solve) => solve.execute(),
        Command::List(list) => list.execute(&shared),
        Command::Show(show) => show.execute(&shared),
        Command::Listen(listen) => listen.execute(&shared),
        Command::Prebuild(prebuild) => prebuild.execute(&shared),
        Command::Doctor(doctor) => doctor.execute(&shared),
        Command::Cache(cache) => cache.execute(),
        Command::Completions(completions) => completions.execute(Cli::command()),
        Command::Man(man) => man.execute(Cli::command()),
    }
}
