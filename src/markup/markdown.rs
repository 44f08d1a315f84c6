//! Markdown, with formulas and with what Kattis and Hydro add to it.

use pulldown_cmark::{CodeBlockKind, Event, HeadingLevel, Options, Parser, Tag, TagEnd};
use pulldown_cmark::{TextMergeStream, html};

use super::html::{NEXT_SAMPLE, REMAINING_SAMPLES, escape};
use super::mathjax::{Segment, segments};
use super::tex::{self, Formulas};
use super::{Conversion, Gap};

const OPTIONS: Options = Options::ENABLE_TABLES
    .union(Options::ENABLE_MATH)
    .union(Options::ENABLE_FOOTNOTES)
    .union(Options::ENABLE_STRIKETHROUGH)
    .union(Options::ENABLE_YAML_STYLE_METADATA_BLOCKS);

/// The heading with which it begins, if that is its only one of the first level.
pub(super) fn title(source: &str) -> Option<String> {
    let is_title = |event: &Event| matches!(event, Event::Start(Tag::Heading { level, .. }) if *level == HeadingLevel::H1);
    let mut events = Parser::new_ext(source, OPTIONS);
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

/// The text of the code block with which `events` begin, if it is Hydro's `input1` or the like.
fn example_part<'e>(events: &'e [Event], kind: &str) -> Option<(&'e str, &'e [Event<'e>])> {
    let [
        Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))),
        rest @ ..,
    ] = events
    else {
        return None;
    };
    info.strip_prefix(kind)?.parse::<u32>().ok()?;
    match rest {
        [Event::Text(text), _, rest @ ..] => Some((text, rest)),
        _ => Some(("", rest.get(1..)?)),
    }
}

/// Some viewers, TPS's among them, undo Markdown's escapes before they read a formula, so their
/// authors write `\\{` for a brace. Only inside an environment could that be a line break.
fn unescaped(formula: &str) -> String {
    let mut formula = formula.replace(r"\*", "*");
    if !formula.contains(r"\begin") {
        for sign in ['{', '}', ',', ';', '%'] {
            formula = formula.replace(&format!(r"\\{sign}"), &format!(r"\{sign}"));
        }
    }
    formula
}

/// Converts the formulas that Markdown takes for plain text: those written for MathJax, and those
/// with a space inside their dollar signs.
fn with_stray_tex(text: &str, formulas: &mut Formulas) -> String {
    let is_no_money = |inside: &str| {
        inside.contains(['\\', '^', '_']) || inside.starts_with(' ') && inside.ends_with(' ')
    };
    let takes_one_dollar = text.split('$').skip(1).step_by(2).all(is_no_money);
    let segments = segments(text, takes_one_dollar).into_iter();
    String::from_iter(segments.map(|segment| match segment {
        Segment::Text(text) => with_commands_marked(text, formulas.conversion()),
        Segment::Formula(formula, is_display) => formulas.convert(formula, is_display),
    }))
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
    let Some(source) = conversion.constants.fill_in_text(source) else {
        return conversion.gap(Gap::Rest);
    };
    let source = source
        .replace("{{nextsample}}", &format!("\n\n{NEXT_SAMPLE}\n\n"))
        .replace(
            "{{remainingsamples}}",
            &format!("\n\n{REMAINING_SAMPLES}\n\n"),
        );
    let events = Vec::from_iter(TextMergeStream::new(Parser::new_ext(&source, OPTIONS)));
    let mut formulas = Formulas::new(source.len(), conversion);
    let mut converted = Vec::new();
    let mut is_prose = true;
    let mut rest = &events[..];
    while let [event, after @ ..] = rest {
        let html = if let Some((input, after)) = example_part(rest, "input")
            && let Some((output, after)) = example_part(after, "output")
        {
            rest = after;
            formulas.conversion().example(input, output)
        } else if let Some((before, target, after)) = embedding(rest) {
            rest = after;
            escape(before) + &embed(target, formulas.conversion())
        } else {
            rest = after;
            match event {
                Event::InlineMath(formula) => formulas.convert(&unescaped(formula), false),
                Event::DisplayMath(formula) => formulas.convert(&unescaped(formula), true),
                Event::Text(text) if is_prose => with_stray_tex(text, &mut formulas),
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
    loose
}

/// Whether the text that follows is code, metadata or a picture's description.
fn begins_raw_text(event: &Event) -> bool {
    matches!(
        event,
        Event::Start(Tag::CodeBlock(_) | Tag::MetadataBlock(_) | Tag::Image { .. })
    )
}

/// If `events` begin with Hydro's `@[pdf](TARGET)`: the text before it, its target, and what follows.
fn embedding<'e>(events: &'e [Event]) -> Option<(&'e str, &'e str, &'e [Event<'e>])> {
    match events {
        [
            Event::Text(before),
            Event::Start(Tag::Link { dest_url, .. }),
            Event::Text(kind),
            _,
            after @ ..,
        ] if &**kind == "pdf" => Some((before.strip_suffix('@')?, dest_url, after)),
        _ => None,
    }
}

fn embed(target: &str, conversion: &mut Conversion) -> String {
    match conversion.package.download(target) {
        Some(address) if conversion.document.embedded_pdf.is_none() => {
            conversion.document.embedded_pdf = Some(address);
            String::new()
        }
        _ => format!(r#"<a href="{}">PDF</a>"#, escape(target)),
    }
}
