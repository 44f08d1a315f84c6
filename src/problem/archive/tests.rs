use std::os::unix::fs::PermissionsExt;

use proptest::prelude::*;

use super::*;
use crate::problem::formats::testing::{self, assert_refused, load_path, zipped};
use crate::problem::is_package;

fn saved(bytes: &[u8]) -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let zip = folder.path().join("sum.zip");
    fs::write(&zip, bytes).unwrap();
    (folder, zip)
}

fn unpacked(bytes: &[u8]) -> Result<TempDir> {
    unpack(&saved(bytes).1)
}

fn replace(bytes: &mut [u8], old: &[u8], new: &[u8]) {
    for start in memchr::memmem::find_iter(bytes, old).collect::<Vec<_>>() {
        bytes[start..start + new.len()].copy_from_slice(new);
    }
}

/// An archive whose members each claim to unpack to `size` bytes.
fn claiming(names: &str, size: u32) -> Vec<u8> {
    let mut bytes = zipped(&[(names, "0123456789")]);
    for entry in memchr::memmem::find_iter(&bytes, b"PK\x01\x02").collect::<Vec<_>>() {
        bytes[entry + 24..entry + 28].copy_from_slice(&size.to_le_bytes());
    }
    bytes
}

#[test]
fn modes_links_and_windows_paths_survive() {
    let files = [
        ("a/run", "#!/bin/sh"),
        ("b/run", "-> ../a/run"),
        ("c\\1.in", "1"),
    ];
    let folder = unpacked(&zipped(&files)).unwrap();
    let mode = |name| {
        folder
            .path()
            .join(name)
            .metadata()
            .unwrap()
            .permissions()
            .mode()
    };
    assert!(folder.path().join("b/run").is_symlink());
    assert_eq!((mode("b/run") & 0o100, mode("c/1.in") & 0o100), (0o100, 0));
}

#[test]
fn accents_survive_in_every_encoding() {
    let mut bytes = zipped(&[("Peña NuXXez MuYoz", "")]);
    replace(&mut bytes, b"NuXXez", "Nuñez".as_bytes());
    replace(&mut bytes, b"MuYoz", b"Mu\xa4oz");
    let folder = unpacked(&bytes).unwrap();
    for name in ["Peña", "Nuñez", "Muñoz"] {
        assert!(folder.path().join(name).is_file(), "{name}");
    }
}

#[test]
fn paths_and_links_that_leave_are_refused() {
    for name in ["../x", "a/../../x", "/x", "..\\x", "C:\\x"] {
        assert_refused(unpacked(&zipped(&[(name, "")])), "leaves the archive");
    }
    for target in ["-> /", "-> ..", "-> ../absent", "-> /absent"] {
        assert_refused(unpacked(&zipped(&[("link", target)])), "link that leaves");
    }
    assert_refused(
        unpacked(&zipped(&[("a/link", "-> ..")])),
        "a folder that holds it",
    );
}

#[test]
fn nothing_is_written_through_a_link() {
    let outside = tempfile::tempdir().unwrap();
    let link = format!("-> {}", outside.path().display());
    for inner in ["text", "-> elsewhere"] {
        assert_refused(
            unpacked(&zipped(&[("a", &link), ("a/b", inner)])),
            "collides",
        );
    }
    assert_eq!(outside.path().read_dir().unwrap().count(), 0);
}

#[test]
fn archives_past_the_limits_are_refused() {
    assert_refused(unpacked(&claiming("a b c", 4_000_000_000)), "at most 8 GiB");
    assert_refused(unpacked(&claiming("a", 3)), "sum.zip: a: ");
    assert_refused(
        unpacked(&zipped(&[(&"a/".repeat(40), "")])),
        "32 folders deep",
    );
    let names = Vec::from_iter((0..7000).map(|top| format!("{top}/{}x", "a/".repeat(29))));
    assert_refused(
        unpacked(&zipped(&[(&names.join(" "), "")])),
        "at most 200000",
    );
    assert_refused(unpacked(b"not an archive"), "not a readable zip");
}

#[test]
fn a_package_loads_with_or_without_a_folder_around_it() {
    for top in ["", "anything/"] {
        let (settings, tests) = (
            format!("{top}problem.toml"),
            format!("{top}1.in {top}1.ans"),
        );
        let (_folder, zip) = saved(&zipped(&[
            (&settings, ""),
            (&tests, "1"),
            ("__MACOSX/x", ""),
        ]));
        assert!(is_package(&zip));
        let problem = load_path(&zip).unwrap();
        assert_eq!(
            (problem.name(), Vec::from_iter(problem.test_names())),
            ("sum", vec!["1"])
        );
        assert!(problem.tests[0].input.is_file());
    }
    assert!(!is_package(&saved(&zipped(&[("1.in", "")])).1));
}

#[test]
fn a_fault_in_an_archive_is_reported_under_its_name() {
    let (_folder, zip) = saved(&zipped(&[("p/problem.yaml", "\nlimts: {}")]));
    assert_refused(load_path(&zip), "sum.zip/p/problem.yaml:2: `limts`");
}

#[test]
fn a_folder_may_not_link_outside_itself_either() {
    let (package, outside) = (
        testing::folder(&[("init.yml", "test_cases: [{in: tests/1}]")]),
        testing::folder(&[("1", "")]),
    );
    symlink(outside.path(), package.path().join("tests")).unwrap();
    assert_refused(load_path(package.path()), "tests is a link that leaves");
}

proptest! {
    #![proptest_config(crate::seeded(128))]
    #[test]
    fn a_damaged_archive_is_unpacked_or_blamed(place: prop::sample::Index, byte: u8) {
        let mut bytes = zipped(&[("a/1.in b", "1 2 3"), ("c", "-> b")]);
        *place.get_mut(&mut bytes) = byte;
        prop_assert!(!matches!(unpacked(&bytes), Err(Error::Failed(_))));
    }

    #[test]
    fn an_accepted_name_has_only_plain_parts(name in r"[a./\\:]{0,10}") {
        let path = relative_path(&name).unwrap_or_default();
        prop_assert!(path.components().all(|part| matches!(part, std::path::Component::Normal(_))));
    }
}

/// A tarball of members, each with its type, its name, and its contents or target.
fn tarball(members: &[(tar::EntryType, &str, &str)]) -> Vec<u8> {
    let gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    let mut builder = tar::Builder::new(gzip);
    for (kind, name, text) in members {
        let mut header = tar::Header::new_gnu();
        header.set_entry_type(*kind);
        // The builder itself refuses the names that matter here.
        header.as_old_mut().name[..name.len()].copy_from_slice(name.as_bytes());
        let contents = if kind.is_symlink() || kind.is_hard_link() {
            header.set_link_name(text).unwrap();
            ""
        } else {
            text
        };
        header.set_size(contents.len() as u64);
        header.set_cksum();
        builder.append(&header, contents.as_bytes()).unwrap();
    }
    builder.into_inner().unwrap().finish().unwrap()
}

#[test]
fn a_sinol_package_loads_from_a_tarball_under_a_zips_rules() {
    use tar::EntryType::{Fifo, GNULongName, Link, Regular, Symlink, XGlobalHeader};
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("abc.tar.gz");
    let load = |bytes: &[u8]| {
        fs::write(&file, bytes).unwrap();
        load_path(&file)
    };
    let package = [
        (XGlobalHeader, "pax_global_header", "12 comment=\n"),
        (Regular, "./abc/config.yml", "time_limit: 500"),
        (Regular, "abc/in/abc1a.in", "7\n"),
        (Link, "abc/out/abc1a.out", "abc/in/abc1a.in"),
    ];
    let whole = tarball(&package);
    let problem = load(&whole).unwrap();
    assert_eq!((problem.name(), problem.format), ("abc", "sinol"));
    assert_eq!(
        fs::read(problem.tests[0].answer.as_ref().unwrap()).unwrap(),
        b"7\n"
    );
    assert_eq!(crate::problem::find_under(folder.path()).unwrap(), [&*file]);
    assert_refused(load(&whole[..whole.len() - 4]), "not a readable .tar.gz");
    let long_name = "x".repeat(2 << 20);
    for (member, fault) in [
        ((Regular, "abc/../../x", ""), "leaves the archive"),
        ((Link, "abc/x", "/etc/passwd"), "leaves the archive"),
        ((Symlink, "abc/x", "../../x"), "abc/x"),
        ((Fifo, "abc/x", ""), "is not a plain file"),
        (
            (GNULongName, "././@LongLink", &long_name),
            "a header is too long",
        ),
    ] {
        assert_refused(load(&tarball(&[&package[..], &[member]].concat())), fault);
    }
}
