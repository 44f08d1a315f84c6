//! What Hydro adds to Markdown: samples as code blocks, pictures with a size, and embedded PDFs.

use std::collections::{HashMap, HashSet, VecDeque};

use pulldown_cmark::{CodeBlockKind, Event, Parser};

use super::html::{Piece, Tag, content, escape, pieces, sample, unescape};
use super::{Conversion, Gap};
use crate::kinds::is_among;

/// How a block of a sample begins, as Hydro's importers write it.
const WRITTEN_OPENING: &str = "<pre><code class=\"language-";
const TAGS_IN_SAMPLES: &str = "pre code div span font br p b i u em strong sub sup";

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Stream {
    Input,
    Output,
}

/// A code block that holds a sample's input or output.
struct Block {
    stream: Stream,
    number: usize,
    text: String,
}

/// Reads a label such as `input1` from the start of `text`.
fn label(text: &str) -> Option<(Stream, usize)> {
    let (stream, rest) = match text.strip_prefix("input") {
        Some(rest) => (Stream::Input, rest),
        None => (Stream::Output, text.strip_prefix("output")?),
    };
    let digits = rest.split(|c: char| !c.is_ascii_digit()).next()?;
    Some((stream, digits.parse().ok()?))
}

fn label_in_class(class: &str) -> Option<(Stream, usize)> {
    label(class.strip_prefix("language-")?)
}

/// The one of a `code` element's classes that makes it a part of a sample.
pub(super) fn sample_class(classes: &str) -> Option<&str> {
    let mut classes = classes.split_ascii_whitespace();
    classes.find(|class| label_in_class(class).is_some())
}

/// The label of the fenced code block that `event` begins.
fn fence<'e>(event: &'e Event) -> Option<&'e str> {
    match event {
        Event::Start(pulldown_cmark::Tag::CodeBlock(CodeBlockKind::Fenced(label))) => Some(label),
        _ => None,
    }
}

/// Marks each sample whose first line is glued to its label, as in `input14 5`, and leaves it a
/// plain code block. Only a `|` and the lines to highlight may follow a label. A long number that
/// no block of the other stream has is taken for such a line too.
pub(super) fn with_garbled_samples_marked<'e>(
    events: Vec<Event<'e>>,
    conversion: &mut Conversion,
) -> Vec<Event<'e>> {
    let labels = HashSet::<_>::from_iter(events.iter().filter_map(fence).filter_map(label));
    let is_paired = |number| {
        [Stream::Input, Stream::Output]
            .iter()
            .all(|&stream| labels.contains(&(stream, number)))
    };
    let is_garbled = |text: &&str| {
        label(text).is_some_and(|(_, number)| {
            let rest = text
                .trim_start_matches(char::is_alphabetic)
                .trim_start_matches(char::is_numeric);
            !(rest.is_empty() || rest.starts_with('|')) || number >= 10 && !is_paired(number)
        })
    };
    let mut marked = Vec::new();
    for event in events {
        match fence(&event).filter(is_garbled) {
            Some(text) => marked.extend([
                Event::Html(conversion.gap(Gap::SampleLabel(text.to_owned())).into()),
                Event::Start(pulldown_cmark::Tag::CodeBlock(CodeBlockKind::Indented)),
            ]),
            None => marked.push(event),
        }
    }
    marked
}

/// Drops the size from `![text](file =100x50)`, which is no picture to CommonMark.
fn without_picture_sizes(line: &str) -> String {
    let is_length = |text: &str| text.chars().all(|c| c.is_ascii_digit() || c == '%');
    let is_size = |text: &str| {
        let lengths = text.trim_end().split_once('x');
        lengths.is_some_and(|(width, height)| is_length(width) && is_length(height))
    };
    let mut is_in_a_picture = false;
    String::from_iter(line.split_inclusive(')').flat_map(|part| {
        is_in_a_picture |= part.contains("![");
        match part
            .strip_suffix(')')
            .and_then(|part| part.rsplit_once(" ="))
        {
            Some((before, size)) if is_size(size) && std::mem::take(&mut is_in_a_picture) => {
                [before, ")"]
            }
            _ => [part, ""],
        }
    }))
}

/// The HTML of a sample with its own `<` escaped, which importers leave as it is. A blank line
/// would end the HTML and have the rest read as Markdown, so a sample with one is put on one line.
fn protected(sample: &str) -> String {
    let is_a_tag = |part: &str| {
        part.split_once('>').is_some_and(|(tag, _)| {
            let name = Tag(tag).name();
            let is_whole = tag.trim_matches(['/', ' ']) == name || tag.contains("=\"");
            is_whole && is_among(&name.to_ascii_lowercase(), TAGS_IN_SAMPLES)
        })
    };
    let mut parts = sample.split('<');
    let mut html = String::from_iter(parts.next());
    for part in parts {
        html.extend([if is_a_tag(part) { "<" } else { "&lt;" }, part]);
    }
    match html.lines().any(|line| line.trim().is_empty()) {
        true => html.replace('\n', "&#10;"),
        false => html,
    }
}

fn with_samples_protected(source: &str) -> String {
    let mut joined = String::new();
    let mut parts = source.split(WRITTEN_OPENING);
    joined.extend(parts.next());
    for part in parts {
        let end = label(part).and_then(|_| part.find("</pre>"));
        let (sample, after) = part.split_at(end.unwrap_or(0));
        joined.extend([WRITTEN_OPENING, &protected(sample), after]);
    }
    joined
}

/// Rewrites what a parser of CommonMark would read otherwise than Hydro does. Fenced code stays.
pub(super) fn as_commonmark(source: &str) -> String {
    let rewritten = |prose: &str| {
        let lines = prose.split_inclusive('\n').map(without_picture_sizes);
        with_samples_protected(&String::from_iter(lines))
    };
    let mut text = String::new();
    let mut done = 0;
    for (event, code) in Parser::new(source).into_offset_iter() {
        if fence(&event).is_some() && done <= code.start {
            text += &rewritten(&source[done..code.start]);
            done = code.end;
            text += &source[code];
        }
    }
    text + &rewritten(&source[done..])
}

/// The stream and the number that an opening `code` tag gives its block.
fn label_of(piece: &Piece) -> Option<(Stream, usize)> {
    let Piece::Tag(tag) = piece else { return None };
    label_in_class(&tag.attribute("class")?)
}

fn text_of(pieces: &[Piece]) -> String {
    let text = String::from_iter(pieces.iter().map(|piece| match piece {
        Piece::Text(text) => unescape(text),
        Piece::Tag(tag) if tag.name() == "br" || tag.0 == "</div>" => "\n".into(),
        Piece::Tag(_) => "".into(),
    }));
    text.trim_start_matches('\n').trim_end().to_owned()
}

/// Sets each input beside the output of its number. A block without its partner stands alone.
fn paired(blocks: &[Block], examples: &mut Vec<String>) -> String {
    let mut outputs = HashMap::<usize, VecDeque<usize>>::new();
    for (place, block) in blocks.iter().enumerate() {
        if block.stream == Stream::Output {
            outputs.entry(block.number).or_default().push_back(place);
        }
    }
    let mut parts = vec![String::new(); blocks.len()];
    for (place, block) in blocks.iter().enumerate() {
        if block.stream == Stream::Input {
            let output = outputs.get_mut(&block.number).and_then(VecDeque::pop_front);
            let output = output.map(|place| &*blocks[place].text);
            parts[place] = sample(block.number, Some(&block.text), output);
            examples.push(block.text.clone());
        }
    }
    for place in outputs.into_values().flatten() {
        parts[place] = sample(blocks[place].number, None, Some(&blocks[place].text));
    }
    parts.concat()
}

/// Turns the marked code blocks of sanitised `html` into samples, and adds their inputs to
/// `examples`. Only blocks with nothing between them are paired, so none moves past any text.
pub(super) fn with_samples(html: &str, examples: &mut Vec<String>) -> String {
    let mut converted = String::new();
    let mut adjacent = Vec::new();
    let mut rest = pieces(html).peekable();
    while let Some(piece) = rest.next() {
        if let Piece::Tag(tag) = piece
            && tag.name() == "pre"
            && !tag.is_closing()
            && let Some((stream, number)) = rest.peek().and_then(label_of)
        {
            let text = text_of(&content(tag, &mut rest));
            adjacent.push(Block {
                stream,
                number,
                text,
            });
            continue;
        }
        let (Piece::Tag(Tag(text)) | Piece::Text(text)) = piece;
        if !adjacent.is_empty() && !text.trim().is_empty() {
            converted += &paired(&std::mem::take(&mut adjacent), examples);
        }
        converted += text;
    }
    converted + &paired(&adjacent, examples)
}

/// If `events` begin with Hydro's `@[pdf](TARGET)`: the text before it, its target, and what follows.
pub(super) fn embedding<'e>(events: &'e [Event]) -> Option<(&'e str, &'e str, &'e [Event<'e>])> {
    match events {
        [
            Event::Text(before),
            Event::Start(pulldown_cmark::Tag::Link { dest_url, .. }),
            Event::Text(kind),
            _,
            after @ ..,
        ] if kind.eq_ignore_ascii_case("pdf") => Some((before.strip_suffix('@')?, dest_url, after)),
        _ => None,
    }
}

pub(super) fn embed(target: &str, conversion: &mut Conversion) -> String {
    match conversion.package.download(target) {
        Some(address) if conversion.document.embedded_pdf.is_none() => {
            conversion.document.embedded_pdf = Some(address);
            String::new()
        }
        _ => format!(r#"<a href="{}">PDF</a>"#, escape(target)),
    }
}
