//! The slow steps that this process is in the middle of, such as compiling, for progress to name.

use std::sync::{Arc, Mutex, PoisonError, Weak};

static UNDER_WAY: Mutex<Vec<Weak<String>>> = Mutex::new(Vec::new());

/// A step is under way until this is dropped.
#[must_use]
pub(crate) struct Step {
    _description: Arc<String>,
}

pub(crate) fn begin(description: String) -> Step {
    let description = Arc::new(description);
    let mut steps = UNDER_WAY.lock().unwrap_or_else(PoisonError::into_inner);
    steps.retain(|step| step.strong_count() > 0);
    steps.push(Arc::downgrade(&description));
    Step {
        _description: description,
    }
}

/// The description of the step that has been under way the longest.
pub(crate) fn oldest() -> Option<Arc<String>> {
    let steps = UNDER_WAY.lock().unwrap_or_else(PoisonError::into_inner);
    steps.iter().find_map(Weak::upgrade)
}
