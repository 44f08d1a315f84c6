//! Data flows one way: a module uses only those that come before it.

mod common;

use common::repository;

const LAYERS: &str = "activity alias base64_text error hash atomic units role paths kinds text markup logging finding scratch cache builtin \
    verdict_kind problem sandbox language settings checker statement verdict engine setter copies grade queue report serve cli api";

#[test]
fn no_module_uses_a_later_one() {
    let layer = |module: &str| LAYERS.split(' ').position(|known| known == module);
    let source = repository("src");
    for entry in walkdir::WalkDir::new(&source) {
        let path = entry.unwrap().into_path();
        let inside = path.strip_prefix(&source).unwrap().to_str().unwrap();
        let module = inside.split(['/', '.']).next().unwrap();
        if !inside.ends_with(".rs") || ["lib", "main"].contains(&module) {
            continue;
        }
        let own = layer(module).unwrap_or_else(|| panic!("add {module} to LAYERS"));
        for used in std::fs::read_to_string(&path)
            .unwrap()
            .split("crate::")
            .skip(1)
        {
            let names = match used.strip_prefix('{') {
                Some(list) => list.split(';').next().unwrap(),
                None => used.split([':', ';', '(']).next().unwrap(),
            };
            for name in names.split(|c: char| !c.is_alphanumeric() && c != '_') {
                assert!(layer(name) <= Some(own), "{inside} uses {name}");
            }
        }
    }
}
