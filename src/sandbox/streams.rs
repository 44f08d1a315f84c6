//! Anonymous files in memory, which serve as standard streams. A program never holds a file of
//! the host, so it can neither alter a test nor learn where the tests are.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, BufRead, Read, Write};
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::fs::FileExt;
use std::sync::{Arc, OnceLock};

use rustix::fs::{self, MemfdFlags, Mode, OFlags, SealFlags};

use crate::units::Bytes;

/// Making and freeing the streams is much of what a short test costs. So a thread does both while
/// it would otherwise only wait for a program.
#[derive(Default)]
struct Stock {
    /// Neither of these has been used.
    file: Option<File>,
    sink: Option<Sink>,
    spent: Vec<Arc<File>>,
}

const MOST_SPENT: usize = 4;
/// A larger file is freed at once, since the thread may run nothing for a long time.
const LARGEST_SPENT: Bytes = Bytes::kib(64);

thread_local! {
    static STOCK: RefCell<Stock> = RefCell::default();
}

/// Frees this thread's spent files, and makes those for its next run.
pub(super) fn restock() {
    STOCK.with_borrow_mut(|stock| {
        stock.spent.clear();
        stock.file = stock.file.take().or_else(|| anonymous_file().ok());
        stock.sink = stock.sink.take().or_else(|| Sink::make().ok());
    });
}

fn anonymous_file() -> io::Result<File> {
    Ok(fs::memfd_create(c"stream", MemfdFlags::CLOEXEC | MemfdFlags::ALLOW_SEALING)?.into())
}

/// The same file, with a position and an access mode of its own.
fn reopen(file: &File, access: OFlags) -> io::Result<OwnedFd> {
    static OPEN_FILES: OnceLock<rustix::io::Result<OwnedFd>> = OnceLock::new();
    let folder = OPEN_FILES.get_or_init(|| {
        fs::open(
            c"/proc/self/fd",
            OFlags::PATH | OFlags::CLOEXEC,
            Mode::empty(),
        )
    });
    let folder = folder.as_ref().map_err(|error| *error)?;
    Ok(fs::openat(
        folder,
        file.as_raw_fd().to_string(),
        access | OFlags::CLOEXEC,
        Mode::empty(),
    )?)
}

/// A file that nobody writes to any more.
#[derive(Debug)]
pub(crate) struct Blob {
    file: Arc<File>,
    /// Known if it is one of our anonymous files.
    size: Option<Bytes>,
}

impl Blob {
    /// A sealed copy of `content`.
    pub fn sealed(mut content: impl BufRead) -> io::Result<Self> {
        let stocked = STOCK.with_borrow_mut(|stock| stock.file.take());
        let mut file = stocked.map_or_else(anonymous_file, Ok)?;
        let mut size = Bytes(0);
        while let chunk @ [_, ..] = content.fill_buf()? {
            file.write_all(chunk)?;
            let length = chunk.len();
            size.0 += length as u64;
            content.consume(length);
        }
        fs::fcntl_add_seals(
            &file,
            SealFlags::WRITE | SealFlags::GROW | SealFlags::SHRINK | SealFlags::SEAL,
        )?;
        Ok(Self {
            file: file.into(),
            size: Some(size),
        })
    }

    /// A stream for a program to read. Only for a blob that is [`Blob::sealed`].
    pub fn stream(&self) -> io::Result<OwnedFd> {
        reopen(&self.file, OFlags::RDONLY)
    }

    pub fn size(&self) -> io::Result<Bytes> {
        self.size
            .map_or_else(|| Ok(Bytes(self.file.metadata()?.len())), Ok)
    }

    /// Reads from the start, whatever other readers do.
    pub fn reader(&self) -> impl Read + '_ {
        Reader {
            file: &self.file,
            position: 0,
        }
    }

    /// The first `most` bytes.
    pub fn start(&self, most: Bytes) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.reader().take(most.0).read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}

impl From<File> for Blob {
    fn from(file: File) -> Self {
        Self {
            file: file.into(),
            size: None,
        }
    }
}

impl Drop for Blob {
    fn drop(&mut self) {
        // This fails only while the thread ends, and the file is then closed as usual.
        let _ = STOCK.try_with(|stock| {
            let spent = &mut stock.borrow_mut().spent;
            if self.size.is_some_and(|size| size <= LARGEST_SPENT) && spent.len() < MOST_SPENT {
                spent.push(self.file.clone());
            }
        });
    }
}

struct Reader<'a> {
    file: &'a File,
    position: u64,
}

impl Read for Reader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.file.read_at(buffer, self.position)?;
        self.position += count as u64;
        Ok(count)
    }
}

/// A file that a program can write but never read back, so that it is no use as memory.
pub(crate) struct Sink {
    file: File,
    pub stream: OwnedFd,
}

impl Sink {
    pub fn new() -> io::Result<Self> {
        let stocked = STOCK.with_borrow_mut(|stock| stock.sink.take());
        stocked.map_or_else(Self::make, Ok)
    }

    fn make() -> io::Result<Self> {
        let file = anonymous_file()?;
        fs::fchmod(&file, Mode::WUSR)?;
        Ok(Self {
            stream: reopen(&file, OFlags::WRONLY)?,
            file,
        })
    }

    /// Writing through `stream` alone leaves its position at the end.
    pub fn was_reopened(&self) -> bool {
        fs::tell(&self.stream).ok() != self.file.metadata().ok().map(|file| file.len())
    }

    /// Only for when the program has ended.
    pub fn finish(self) -> Blob {
        Blob {
            size: self.file.metadata().ok().map(|file| Bytes(file.len())),
            file: self.file.into(),
        }
    }
}
