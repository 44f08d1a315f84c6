//! The form in which a source is pasted or uploaded.

use askama::Template;

use super::Site;
use super::lineup::Listed;
use super::page::html;
use super::visit::Visit;
use crate::language::Language;
use crate::serve::catalogue::Edition;
use crate::serve::contest::{Contest, Phase};
use crate::text::url_encoded;

/// What the form is to hold already.
#[derive(Default)]
pub(super) struct Draft {
    pub source: String,
    pub language: String,
    pub input: String,
}

#[derive(Template)]
#[template(path = "editor.html")]
struct Editor<'a> {
    visit: &'a Visit,
    listed: &'a Listed,
    draft: Draft,
    languages: Vec<(&'a Language, String)>,
    submissions_left: Option<usize>,
    has_samples: bool,
    takes_input: bool,
}

pub(super) fn title_of(language: &str) -> String {
    let known = [
        ("cpp", "C++"),
        ("csharp", "C#"),
        ("javascript", "JavaScript"),
        ("ocaml", "OCaml"),
        ("php", "PHP"),
        ("pypy", "PyPy"),
        ("python2", "Python 2"),
        ("typescript", "TypeScript"),
        ("vb", "Visual Basic"),
    ];
    let capital = || {
        language
            .chars()
            .take(1)
            .flat_map(char::to_uppercase)
            .chain(language.chars().skip(1))
            .collect()
    };
    known
        .iter()
        .find(|known| known.0 == language)
        .map_or_else(capital, |known| known.1.to_owned())
}

/// What an output-only problem's files are to be called.
fn output_names(listed: &Listed) -> String {
    crate::text::some_of(
        listed
            .edition
            .problem
            .test_names()
            .map(|name| format!("{name}.out")),
    )
}

/// Those that a source for it can be pasted in here, each with its version.
pub(super) async fn languages<'e>(
    site: &Site,
    contest: &Contest,
    edition: &'e Edition,
) -> Vec<(&'e Language, String)> {
    let is_allowed = |language: &&Language| {
        !language.is_jury_only()
            && !language.endings.is_empty()
            && contest.allows(&language.name, &[])
            && edition.problem.require_language(&language.name).is_ok()
    };
    let allowed = Vec::from_iter(
        edition
            .settings
            .compiler
            .languages
            .iter()
            .filter(is_allowed),
    );
    let versions = futures_util::future::join_all(
        allowed
            .iter()
            .map(|language| site.desk.backend.version(&language.name)),
    )
    .await;
    let mut offered = Vec::from_iter(
        allowed
            .into_iter()
            .zip(versions)
            .filter_map(|(language, version)| Some((language, version?))),
    );
    offered.sort_by_key(|(language, _)| title_of(&language.name));
    offered
}

/// Whether it can be tried on its samples, and on an input of one's own.
pub(super) fn trials_of(site: &Site, edition: &Edition) -> (bool, bool) {
    let problem = &edition.problem;
    (
        !problem.output_only && problem.tests.iter().any(|test| test.sample),
        !problem.output_only
            && problem.has_one_output()
            && site.desk.backend.takes_trials()
            && !edition.is_stand_in,
    )
}

pub(super) async fn form(visit: &Visit, listed: &Listed, mut draft: Draft) -> String {
    let account = visit.account().map(|account| account.number);
    if draft.language.is_empty()
        && let Some(last) = account.and_then(|own| visit.snapshot.entries.of(own).next_back())
    {
        draft.language = last.language.to_string();
    }
    let languages = if account.is_some() {
        languages(&visit.site, &visit.snapshot.contest, &listed.edition).await
    } else {
        Vec::new()
    };
    let (has_samples, takes_input) = trials_of(&visit.site, &listed.edition);
    html(Editor {
        visit,
        listed,
        draft,
        languages,
        submissions_left: visit.submissions_left(listed),
        has_samples,
        takes_input,
    })
}
