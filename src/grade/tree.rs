//! A class's folders and zips as one tree, which is read only as far as it is looked at.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use tempfile::TempDir;

use super::names::text;
use crate::error::{Blame, Error, Result};
use crate::kinds::{Kind, is_tool_folder};
use crate::paths;
use crate::problem::{LARGEST_UNPACKED, is_archive, unpack_work};
use crate::units::Bytes;

const MOST_NESTED_ZIPS: usize = 5;
const DEEPEST: usize = 64;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    File,
    Folder,
    Zip,
    /// A link, a pipe or a device.
    Special,
    /// A folder that a tool has filled. It is not opened.
    Tooling,
}

/// What all nodes of a tree share.
#[derive(Default)]
pub(super) struct Ground {
    /// The real paths of what may lie among the submissions but is none.
    pub apart: HashSet<PathBuf>,
    pub staging: RefCell<Vec<TempDir>>,
}

pub(super) struct Node {
    pub name: String,
    /// Its path within the class, which is empty for the class itself.
    pub label: String,
    pub path: PathBuf,
    pub shape: Shape,
    ground: Rc<Ground>,
    /// How many zips it is in, not counting the class's own.
    zips: usize,
    /// What its outermost zip may still unpack to, so that zips in zips cannot multiply that.
    room: Option<Rc<Cell<Bytes>>>,
    children: OnceCell<Result<Vec<Node>>>,
}

impl Node {
    pub fn root(path: &Path, ground: Rc<Ground>) -> Result<Self> {
        let real = path.canonicalize().in_file(path)?;
        let shape = if real.is_dir() {
            Shape::Folder
        } else if is_archive(path) {
            Shape::Zip
        } else if Kind::of(path) == Kind::Archive {
            return Err(Error::in_file(
                path,
                "only a zip is opened; unpack this archive, and give its folder",
            ));
        } else {
            return Err(Error::in_file(
                path,
                "give the folder or the zip that holds the submissions",
            ));
        };
        Ok(Self {
            name: text(path.file_name().or(real.file_name())),
            label: String::new(),
            path: path.to_owned(),
            shape,
            ground,
            zips: 0,
            room: None,
            children: OnceCell::new(),
        })
    }

    pub fn holds_files(&self) -> bool {
        matches!(self.shape, Shape::Folder | Shape::Zip)
    }

    /// Its name, without the ending if it is no folder.
    pub fn stem(&self) -> &str {
        match self.shape {
            Shape::Folder | Shape::Tooling => &self.name,
            _ => self
                .name
                .rsplit_once('.')
                .map_or(&self.name, |parts| parts.0),
        }
    }

    /// What it holds, by name, without litter.
    pub fn open(&self) -> Result<&[Node]> {
        let children = self.children.get_or_init(|| self.read());
        children.as_deref().map_err(Clone::clone)
    }

    /// As [`Self::open`], for looking ahead. Whoever takes a node reports that it cannot be read.
    pub fn children(&self) -> &[Node] {
        self.open().unwrap_or_default()
    }

    pub fn child(&self, name: &str) -> Option<&Node> {
        self.children().iter().find(|child| child.name == name)
    }

    /// Whether `test` holds of it, or of anything in it.
    pub fn any(&self, test: &impl Fn(&Node) -> bool) -> bool {
        test(self) || self.children().iter().any(|child| child.any(test))
    }

    fn read(&self) -> Result<Vec<Node>> {
        let is_inner_zip = self.shape == Shape::Zip && !self.label.is_empty();
        let (mut folder, mut room) = (self.path.clone(), self.room.clone());
        if !self.holds_files() {
            return Ok(Vec::new());
        } else if is_inner_zip && self.zips == MOST_NESTED_ZIPS
            || self.label.matches('/').count() > DEEPEST
        {
            return Err(Error::Invalid(
                "it is nested too deeply; move its files up".to_owned(),
            ));
        } else if self.shape == Shape::Zip {
            let shared = room.unwrap_or_else(|| Rc::new(Cell::new(LARGEST_UNPACKED)));
            let unpacked = unpack_work(&self.path, &shared)?;
            folder = unpacked.path().to_owned();
            self.ground.staging.borrow_mut().push(unpacked);
            room = is_inner_zip.then_some(shared);
        }
        let real = folder.canonicalize().in_file(&folder)?;
        let mut children = Vec::new();
        for path in paths::entries_but(&folder, paths::is_mere_litter)? {
            let file_name = path.file_name().unwrap_or_default();
            if self.ground.apart.contains(&real.join(file_name)) {
                continue;
            }
            let name = text(Some(file_name));
            children.push(Node {
                label: Path::new(&self.label).join(&name).display().to_string(),
                name,
                shape: shape_of(&path),
                path,
                ground: self.ground.clone(),
                zips: self.zips + usize::from(is_inner_zip),
                room: room.clone(),
                children: OnceCell::new(),
            });
        }
        Ok(children)
    }
}

fn shape_of(path: &Path) -> Shape {
    match path.symlink_metadata().map(|found| found.file_type()) {
        Ok(kind) if kind.is_file() && is_archive(path) => Shape::Zip,
        Ok(kind) if kind.is_file() => Shape::File,
        _ if is_tool_folder(path) => Shape::Tooling,
        Ok(kind) if kind.is_dir() => Shape::Folder,
        _ => Shape::Special,
    }
}
