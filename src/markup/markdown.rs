//! Markdown, with formulas and with what Kattis and Hydro add to it.

use std::collections::HashSet;

use pulldown_cmark::{Event, HeadingLevel, Options, Parser, Tag, TagEnd};
use pulldown_cmark::{TextMergeStream, html};

use super::dollars::formulas_in;
use super::html::{NEXT_SAMPLE, REMAINING_SAMPLES, escape};
use super::placeholders::Placeholders;
use super::tex::{self, Formulas};
use super::{Conversion, Gap, hydro};
use crate::kinds::is_among;

const OPTIONS: Options = Options::ENABLE_TABLES.union(Options::ENABLE_FOOTNOTES);

/// The elements that need no closing tag.
const UNCLOSED: &str = "br hr img wbr col link meta embed p li tr td th dd dt center div mspace";

/// Without the block of YAML that it may begin with.
fn body(source: &str) -> &str {
    let parts = source
        .strip_prefix("---\n")
        .and_then(|rest| rest.split_once("\n---\n"));
    let is_yaml = |block: &str| block.lines().next().is_some_and(|line| line.contains(':'));
    parts
        .filter(|parts| is_yaml(parts.0))
        .map_or(source, |parts| parts.1)
}

/// The heading with which it begins, if that is its only one of the first level.
pub(super) fn title(source: &str) -> Option<String> {
    let is_title = |event: &Event| matches!(event, Event::Start(Tag::Heading { level, .. }) if *level == HeadingLevel::H1);
    let mut events = Parser::new_ext(body(source), OPTIONS | Options::ENABLE_MATH);
    events.next().filter(is_title)?;
    let heading = events
        .by_ref()
        .take_while(|event| !matches!(event, Event::End(TagEnd::Heading(_))));
    let title = String::from_iter(heading.filter_map(|event| match event {
        Event::Text(text) | Event::Code(text) | Event::InlineMath(text) => Some(text.to_string()),
        _ => None,
    }));
    (!events.any(|event| is_title(&event))).then_some(title)
}

/// `source` with a placeholder for each formula, and the HTML for those.
fn without_formulas(source: &str, conversion: &mut Conversion) -> (String, Placeholders) {
    let events = Parser::new_ext(source, OPTIONS).into_offset_iter();
    let raw = events.filter(|(event, _)| begins_raw_text(event) || matches!(event, Event::Code(_)));
    let raw = raw
        .map(|(_, place)| place)
        .chain(std::iter::once(source.len()..source.len()));
    let mut formulas = Formulas::new(source.len(), conversion);
    let mut placeholders = Placeholders::default();
    let mut text = String::new();
    let mut done = 0;
    for raw in raw {
        for found in formulas_in(source, done..raw.start.max(done)) {
            text += &source[done..found.place.start];
            text += &placeholders.add(formulas.convert(&found.formula, found.is_display));
            done = found.place.end;
        }
        text += &source[done..raw.end.max(done)];
        done = raw.end.max(done);
    }
    (text, placeholders)
}

fn name_of_tag(text: &str) -> String {
    super::html::Tag(text).name().to_ascii_lowercase()
}

/// Whether what Markdown takes for HTML is meant as such, and is not `vector<int>` or `a<b and c>d`.
/// `closed` has the names of the text's closing tags.
fn is_html(text: &str, closed: &HashSet<String>) -> bool {
    let text = text.trim();
    let name = name_of_tag(text);
    let is_alone = is_among(&name, UNCLOSED) || text.contains("=\"");
    let tag = text.split('>').next().unwrap_or_default();
    let mut words = tag.split_whitespace().skip(1);
    let is_a_comparison =
        name.len() == 1 && !tag.contains('=') && words.any(|word| word != "hidden");
    !text.starts_with('<')
        || name.is_empty()
        || !is_a_comparison && (is_alone || closed.contains(&name))
}

/// A command of LaTeX is a gap here. One that begins the text is meant for a tool that builds a PDF.
fn with_commands_marked(text: &str, conversion: &mut Conversion) -> String {
    let mut parts = text.split('\\');
    let mut html = escape(parts.next().unwrap_or_default());
    for part in parts {
        let (name, rest) = part.split_at(
            part.find(|c: char| !c.is_ascii_alphabetic())
                .unwrap_or(part.len()),
        );
        html += &match name.len() > 1 && (html.is_empty() || tex::is_a_command(name)) {
            true => conversion.gap(Gap::Command(name.to_owned())),
            false => format!("\\{name}"),
        };
        html += &escape(rest);
    }
    html
}

pub(super) fn to_html(source: &str, conversion: &mut Conversion) -> String {
    let Some(source) = conversion.constants.fill_in_text(body(source)) else {
        return conversion.gap(Gap::Rest);
    };
    let source = hydro::as_commonmark(&source)
        .replace(Placeholders::MARK, "")
        .replace("{{nextsample}}", &format!("\n\n{NEXT_SAMPLE}\n\n"))
        .replace(
            "{{remainingsamples}}",
            &format!("\n\n{REMAINING_SAMPLES}\n\n"),
        );
    let (source, formulas) = without_formulas(&source, conversion);
    // The parser would also strike out what stands between single tildes, as in `1~5 or 6~9`.
    let mut options = OPTIONS;
    options.set(Options::ENABLE_STRIKETHROUGH, source.contains("~~"));
    let closed = HashSet::from_iter(source.split("</").skip(1).map(name_of_tag));
    let events = Vec::from_iter(TextMergeStream::new(Parser::new_ext(&source, options)));
    let events = hydro::with_garbled_samples_marked(events, conversion);
    let mut converted = Vec::new();
    let mut is_prose = true;
    let mut rest = &events[..];
    while let [event, after @ ..] = rest {
        let html = if let Some((before, target, after)) = hydro::embedding(rest) {
            rest = after;
            escape(before) + &hydro::embed(target, conversion)
        } else {
            rest = after;
            match event {
                Event::Text(text) if is_prose => with_commands_marked(text, conversion),
                Event::InlineHtml(text) | Event::Html(text) if !is_html(text, &closed) => {
                    escape(text)
                }
                _ => {
                    is_prose = !begins_raw_text(event);
                    converted.push(event.clone());
                    continue;
                }
            }
        };
        converted.push(Event::InlineHtml(html.into()));
    }
    let mut loose = String::new();
    html::push_html(&mut loose, converted.into_iter());
    formulas.fill(&loose, str::to_owned)
}

/// Whether the text that follows is code or a picture's description.
fn begins_raw_text(event: &Event) -> bool {
    matches!(event, Event::Start(Tag::CodeBlock(_) | Tag::Image { .. }))
}
