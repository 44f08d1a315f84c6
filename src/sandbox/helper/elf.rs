//! Reads the few things about a 64-bit executable that explain a crash at its start.

use std::ffi::OsStr;
use std::fs::File;
use std::os::unix::fs::FileExt;

use crate::units::Bytes;

pub(super) fn word_at(file: &File, offset: u64) -> Option<u64> {
    let mut bytes = [0; 8];
    file.read_exact_at(&mut bytes, offset)
        .ok()
        .map(|()| u64::from_ne_bytes(bytes))
}

struct Segment {
    kind: u32,
    offset: u64,
    size_in_memory: Bytes,
}

fn segments(executable: &OsStr) -> Option<(File, Vec<Segment>)> {
    const TABLE_OFFSET: u64 = 32;
    const HEADER_COUNT: u64 = 56;
    const HEADER_SIZE: u64 = 56;
    let file = File::open(executable).ok()?;
    word_at(&file, 0).filter(|magic| magic.to_ne_bytes().starts_with(b"\x7fELF\x02"))?;
    let (table, count) = (
        word_at(&file, TABLE_OFFSET)?,
        word_at(&file, HEADER_COUNT)? & 0xff,
    );
    let segment = |index: u64| {
        let field = |at: u64| word_at(&file, table.checked_add(index * HEADER_SIZE + at)?);
        Some(Segment {
            kind: field(0)? as u32,
            offset: field(8)?,
            size_in_memory: Bytes(field(40)?),
        })
    };
    let segments = (0..count).filter_map(segment).collect();
    Some((file, segments))
}

pub(super) fn largest_segment(executable: &OsStr) -> Option<Bytes> {
    let (_, segments) = segments(executable)?;
    segments.iter().map(|segment| segment.size_in_memory).max()
}

/// A shared library has a name of its own, which a program does not.
pub(super) fn is_a_library(executable: &OsStr) -> bool {
    const DT_SONAME: u64 = 14;
    const ENTRY_SIZE: u64 = 16;
    const MOST_ENTRIES: u64 = 256;
    segments(executable).is_some_and(|(file, segments)| {
        let mut dynamic = segments
            .iter()
            .filter(|segment| segment.kind == libc::PT_DYNAMIC);
        dynamic.any(|segment| {
            let tags = (0..MOST_ENTRIES)
                .map_while(|index| word_at(&file, segment.offset.checked_add(index * ENTRY_SIZE)?));
            tags.take_while(|&tag| tag != 0).any(|tag| tag == DT_SONAME)
        })
    })
}
