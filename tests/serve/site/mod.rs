//! The site.

mod access;
mod accounts;
mod backup;
mod browser;
mod contestant;
mod edits;
mod fairness;
mod jury;
mod marks;
mod random_days;
mod results;
mod rules;
mod rulings;
mod season;
mod statements;
mod stored;
pub mod user;

use crate::common::Workspace;

pub const HOUR: i64 = 3_600_000;
pub const RIGHT: &str = "read a b; echo $((a + b))";
/// Right on the sample and in the first group.
pub const SMALL: &str = "read a b; echo $((a < 1000 ? a + b : 0))";
/// Right in the second group alone.
pub const LARGE: &str = "read a b; echo $((a > 1000 ? a + b : 0))";
/// Wrong, and copies its input to wherever it can.
pub const ECHO: &str = "read a b; echo $a $b; echo $a $b >&2";

/// The problem `adder`, of two groups, and `second`.
pub fn problems() -> Workspace {
    let workspace = Workspace::new();
    let settings = "title = 'Zebra Sums'\n[[groups]]\nname = 'small'\npoints = 30\ntests = ['small/*']\n[[groups]]\nname = 'large'\npoints = 70\ntests = ['large/*']";
    for (file, content) in [
        ("problem.toml", settings),
        (
            "statement.md",
            "# Zebra Sums\n\nAdd the quagga's $a_1$ and $b$.\n\n![A map](map.svg)",
        ),
        (
            "map.svg",
            "<svg xmlns='http://www.w3.org/2000/svg' width='90' height='30'><script>alert('okapi')</script><circle r='14' cx='15' cy='15'/></svg>",
        ),
        ("sample/1.in", "19 23"),
        ("sample/1.ans", "42"),
        ("small/cornercase.in", "1 555666777"),
        ("small/cornercase.ans", "555666778"),
        ("large/1.in", "555666777 2"),
        ("large/1.ans", "555666779"),
    ] {
        workspace.write(format!("problems/adder/{file}"), content);
    }
    workspace.add_sum("second");
    workspace
}
