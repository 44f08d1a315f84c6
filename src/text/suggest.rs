//! Guesses which name was meant.

const MOST_LISTED: usize = 24;

pub(crate) fn nearest<'a>(
    unknown: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let lower: String = unknown.to_lowercase().chars().take(64).collect();
    let likeness = |name: &'a str| (strsim::jaro_winkler(&lower, &name.to_lowercase()), name);
    let (likeness, name) = known
        .into_iter()
        .map(likeness)
        .max_by(|a, b| a.0.total_cmp(&b.0))?;
    (likeness > 0.8).then_some(name)
}

/// "did you mean `x`?" if a known name is near, else the list of known names.
pub(crate) fn suggestion<'a>(unknown: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    match nearest(unknown, known.iter().copied()) {
        Some(name) => format!("did you mean `{name}`?"),
        None if known.is_empty() => "there are none".to_owned(),
        None if known.len() > MOST_LISTED => {
            format!("expected one of {}, …", known[..MOST_LISTED].join(", "))
        }
        None => format!("expected one of {}", known.join(", ")),
    }
}
