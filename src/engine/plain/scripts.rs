//! Adapts the scripts of a multi-file program that was written for Judge0's image.

use std::path::Path;
use std::sync::LazyLock;

use fancy_regex::{Captures, Regex};

use crate::error::{Blame, Result};

const SCRIPTS: [&str; 4] = ["compile", "compile.sh", "run", "run.sh"];

/// That image has each toolchain in a folder such as `/usr/local/gcc-9.2.0`. A tool that is named
/// in one is looked for on `PATH` instead, unless this host has that very folder.
fn with_our_tools(script: &str) -> String {
    static FOLDER: LazyLock<Option<Regex>> =
        LazyLock::new(|| Regex::new(r"/usr/local/[a-z]+-?[0-9][0-9.]*/bin/(?=\w)").ok());
    let Some(folder) = &*FOLDER else {
        return script.to_owned();
    };
    let adapt = |found: &Captures<str>| match Path::new(&found[0]).is_dir() {
        true => found[0].to_owned(),
        false => String::new(),
    };
    folder.replace_all(script, adapt).into_owned()
}

pub(super) fn use_our_tools(folder: &Path) -> Result<()> {
    for path in SCRIPTS.map(|name| folder.join(name)) {
        if let Ok(script) = std::fs::read_to_string(&path) {
            std::fs::write(&path, with_our_tools(&script)).or_cannot("store the script")?;
        }
    }
    Ok(())
}
