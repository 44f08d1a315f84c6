//! The extra limits of each subtask.

use super::input::Sale;
use crate::builtin::InputError;
use crate::builtin::options::Options;
use crate::builtin::reader::Input;

pub(super) fn validate(text: &[u8], args: &[String]) -> Result<(), InputError> {
    let mut options = Options::parse(args)?;
    let subtask = options.number("subtask", 1..=6)?;
    options.finish()?;
    let Sale { products, wanted } = Sale::parse_exact(text)?;
    let equal_costs = products.windows(2).all(|pair| pair[0].cost == pair[1].cost);
    let (subtask, limit) = match subtask {
        Some(1) if wanted != 1 || !equal_costs => (1, "k = 1 and all w equal"),
        Some(2) if wanted != 1 => (2, "k = 1"),
        Some(3) if wanted != 2 => (3, "k = 2"),
        Some(4) if products.len() > 20 => (4, "n at most 20"),
        Some(5) if products.len() > 100 || wanted > 100 => (5, "n and k at most 100"),
        _ => return Ok(()),
    };
    Err(InputError::Subtask { subtask, limit })
}
