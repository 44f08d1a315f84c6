//! Replaces `{{name}}` and `{{name.variant}}` in a package's programs and group settings.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::error::{Blame, Error, Result};
use crate::problem::Problem;
use crate::problem::formats::document::Node;
use crate::problem::formats::files;
use crate::text;
use crate::units::Bytes;

const PROGRAM_FOLDERS: [&str; 7] = [
    "generators",
    "input_validators",
    "input_format_validators",
    "output_validator",
    "output_validators",
    "include",
    "submissions",
];
const MOST_REWRITTEN: Bytes = Bytes::mib(256);

#[derive(Default)]
pub(super) struct Constants {
    pub values: text::Constants,
    written: Cell<Bytes>,
}

impl Constants {
    pub fn read(setting: &Node) -> Result<Self> {
        let mut values = BTreeMap::new();
        for constant in setting.entries()? {
            let name = constant.key();
            let mut value = constant;
            if constant.is_map() {
                value = constant.need("value")?;
                for variant in constant.entries()? {
                    values.insert(format!("{name}.{}", variant.key()), variant.string()?);
                }
            }
            values.insert(format!("{name}.value"), value.string()?);
            values.insert(name.into(), value.string()?);
        }
        Ok(Self {
            values: text::Constants(values),
            ..Self::default()
        })
    }

    /// `text`, which is that of `file`, with every defined constant replaced.
    pub fn substitute(&self, file: &Path, text: &[u8]) -> Result<Vec<u8>> {
        let most = MOST_REWRITTEN.0 as usize;
        let mut room = most;
        let filled = self.values.fill_in(text, &mut room);
        let spent = if filled.is_some() {
            most - room
        } else {
            most + 1
        };
        self.spend(file, spent as u64)?;
        Ok(filled.unwrap_or_default())
    }

    fn spend(&self, file: &Path, bytes: u64) -> Result<()> {
        self.written.set(self.written.get() + Bytes(bytes));
        if self.written.get() > MOST_REWRITTEN {
            let fault = format!("programs with constants may come to at most {MOST_REWRITTEN}");
            return Err(Error::in_file(file, fault));
        }
        Ok(())
    }

    /// The folder from which to take programs: the package's own, or a rewritten copy.
    pub fn apply_to_programs(&self, problem: &mut Problem) -> Result<PathBuf> {
        let package = problem.folder.clone();
        if self.values.0.is_empty() {
            return Ok(package);
        }
        let copy = files::stage(problem)?;
        crate::alias::register(&copy, &package);
        let folders = PROGRAM_FOLDERS.iter().map(|name| package.join(name));
        for folder in folders.filter(|folder| folder.is_dir()) {
            for entry in WalkDir::new(&folder).follow_links(true) {
                let original = entry.in_file(&folder)?.into_path();
                let target = copy.join(original.strip_prefix(&package).in_file(&original)?);
                self.rewrite(&original, &target)?;
            }
            problem.consulted.push(folder);
        }
        Ok(copy)
    }

    fn rewrite(&self, original: &Path, target: &Path) -> Result<()> {
        let metadata = original.metadata().in_file(original)?;
        let written = if metadata.is_dir() {
            fs::create_dir(target)
        } else if ["in", "ans", "out"].contains(&&*crate::paths::ending(original)) {
            fs::copy(original, target).map(drop)
        } else {
            self.spend(original, metadata.len())?;
            let text = self.substitute(original, &fs::read(original).in_file(original)?)?;
            fs::write(target, text)
                .and_then(|()| fs::set_permissions(target, metadata.permissions()))
        };
        written.or_cannot(format_args!("copy {}", original.display()))
    }
}
