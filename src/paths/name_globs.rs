//! Patterns that select tests by their names.

use globset::{Glob, GlobSet};

/// Globs for the names of tests. A unit test's name may have brackets, as in `test_sum[2-3]`, so
/// each glob is also tried with its brackets and braces as plain text.
pub(crate) struct NameGlobs(GlobSet);

impl NameGlobs {
    pub fn new(
        patterns: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Self, globset::Error> {
        let mut globs = Vec::new();
        for pattern in patterns {
            let pattern = pattern.as_ref();
            let parts = pattern.split('*').map(Self::escape);
            let plain = Glob::new(&Vec::from_iter(parts).join("*"))?;
            globs.extend([Glob::new(pattern).unwrap_or_else(|_| plain.clone()), plain]);
        }
        GlobSet::new(globs).map(Self)
    }

    /// The pattern that matches just `name`.
    pub fn escape(name: &str) -> String {
        globset::escape(name).replace('\\', r"\\")
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The indices of the patterns that match `name`.
    pub fn matches(&self, name: &str) -> Vec<usize> {
        Vec::from_iter(self.0.matches(name).into_iter().map(|index| index / 2))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_found_by_itself_by_its_escaped_form_and_by_a_glob() {
        for name in [
            "t::sum[2-3]",
            "t::sum[9-1]",
            r"t::line[a\nb]",
            "t::set[{1, 2}]",
        ] {
            let globs = NameGlobs::new([name, &NameGlobs::escape(name), "t::*", "sum"]).unwrap();
            let mut found = globs.matches(name);
            found.dedup();
            assert_eq!(found, [0, 1, 2], "{name}");
        }
        assert_eq!(NameGlobs::new(["[12]"]).unwrap().matches("2"), [0]);
    }
}
