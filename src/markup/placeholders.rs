//! Carries finished HTML through a converter that must not see it.

#[derive(Default)]
pub(super) struct Placeholders(Vec<String>);

impl Placeholders {
    /// Stands on both sides of an index. It is for private use in Unicode.
    pub const MARK: char = '\u{f8ff}';

    /// Returns the text that stands for `html`.
    pub fn add(&mut self, html: String) -> String {
        self.0.push(html);
        format!("{0}{1}{0}", Self::MARK, self.0.len() - 1)
    }

    /// `text` with what `show` makes of the HTML in the place of each placeholder. Each is filled
    /// only once, so that a text cannot multiply one by writing it out again.
    pub fn fill(&self, text: &str, show: impl Fn(&str) -> String) -> String {
        let mut unused = Vec::from_iter(self.0.iter().map(Some));
        let parts = text.split(Self::MARK).enumerate();
        String::from_iter(parts.map(|(place, part)| {
            let index = part.parse::<usize>().ok().filter(|_| place % 2 == 1);
            let html = index.and_then(|index| unused.get_mut(index)?.take());
            html.map_or_else(|| part.to_owned(), |html| show(html))
        }))
    }
}
