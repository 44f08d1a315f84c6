//! Notices tests that a package describes but does not hold.

use crate::paths;
use crate::problem::Problem;
use crate::problem::formats::document::{Node, yaml};
use crate::text::counted;

const DESCRIPTION: &str = "generators/generators.yaml";
const FIX: &str = "build the tests with the package's own tools, such as `bt generate`";

/// The fewest tests that a folder in BAPCtools' description stands for. Its `data` is a map of
/// names, or a list of such maps.
fn described(folder: &Node) -> usize {
    let data = folder.get("data").into_iter();
    let maps = data.flat_map(|data| {
        if data.is_list() {
            data.items()
        } else {
            std::slice::from_ref(data)
        }
    });
    let count = |member: &Node| {
        let is_test = !member.is_map()
            || member
                .get_any(&["in", "copy", "generate", "input"])
                .is_some();
        if is_test { 1 } else { described(member) }
    };
    maps.flat_map(|map| map.entries().unwrap_or_default())
        .map(count)
        .sum()
}

pub(super) fn review(problem: &mut Problem) {
    let held = problem.tests.iter().filter(|test| !test.sample).count();
    let file = problem.folder.join(DESCRIPTION);
    // It is not ours to refuse a file that judging does not need.
    let root = yaml::read(&file).ok();
    let secret = root
        .as_ref()
        .and_then(|root| root.get("data")?.get("secret"));
    let wanted = secret.map_or(0, described);
    if wanted > held {
        let message = format!(
            "it was not run: it describes {}, and data/secret has {held}; {FIX}",
            counted(wanted, "secret test")
        );
        problem.warn(&file, message);
    } else if held == 0 && !problem.tests.is_empty() {
        let has_generators =
            paths::entries(&problem.folder.join("generators")).is_ok_and(|files| !files.is_empty());
        let cause = if has_generators {
            ", and generators/ was not run"
        } else {
            ""
        };
        let message =
            format!("there are no secret tests{cause}, so only the samples are judged; {FIX}");
        problem.warn(&problem.test_folder.join("secret"), message);
    }
}
