//! Reads a formula, and hands it to the converter to MathML.
//!
//! The statement's macros are expanded first. Text in a formula, such as `\texttt{a[$i$]}`, is set
//! by the reader itself, and only a placeholder for it goes to that converter.

use super::Reader;
use super::lexer::Token;
use super::output::Output;
use super::table;
use crate::markup::html::{Piece, escape, pieces};
use crate::markup::placeholders::Placeholders;
use crate::markup::{Gap, mathml, to_text};
use crate::text::single_spaced;

/// What ends a formula.
pub(super) enum End<'a> {
    Dollar,
    Command(&'a str),
    /// The environment's name, and the one that lays out its lines.
    Environment(&'a str, &'a str),
    Input,
}

#[derive(Default)]
struct Braces {
    /// Where their content begins in the source.
    start: usize,
    /// An `\over` or a `\choose` has opened a group that ends with them.
    is_divided: bool,
}

#[derive(Default)]
struct Formula {
    /// LaTeX with placeholders.
    source: String,
    texts: Placeholders,
    is_unclosed: bool,
    /// The braces that are open.
    groups: Vec<Braces>,
    /// The whole formula, which TeX takes as a group too.
    whole: Braces,
}

impl Formula {
    fn add_text(&mut self, html: String) {
        self.source += &format!("\\text{{{}}}", self.texts.add(html));
    }

    fn open_braces(&mut self) {
        self.source.push('{');
        self.groups.push(Braces {
            start: self.source.len(),
            is_divided: false,
        });
    }

    fn close_braces(&mut self) {
        let is_divided = self.groups.pop().is_some_and(|braces| braces.is_divided);
        self.source += if is_divided { "}}" } else { "}" };
    }

    /// Turns `{a \over b}` into `{\frac{a}{b}}`, where `command` is `frac`.
    fn divide(&mut self, command: &str) {
        let braces = self.groups.last_mut().unwrap_or(&mut self.whole);
        // A longer one is refused anyway, and inserting into it would be slow.
        if self.source.len() <= mathml::LONGEST {
            self.source
                .insert_str(braces.start, &format!("\\{command}{{"));
            self.source += "}{";
            braces.is_divided = true;
        }
    }

    /// As its author might have typed it.
    fn typed(&self) -> String {
        let typed = self.texts.fill(&self.source, to_text);
        single_spaced(&typed)
    }
}

/// MathML drops the spaces at both ends of a text, unless they cannot break.
fn with_fixed_spaces(html: &str) -> String {
    String::from_iter(pieces(html).map(|piece| match piece {
        Piece::Tag(tag) => tag.0.to_owned(),
        Piece::Text(text) => text.replace([' ', '\n'], "\u{a0}"),
    }))
}

impl Reader<'_, '_> {
    /// The first dollar sign has been read.
    pub(super) fn dollar_formula(&mut self) {
        if self.output.is_typed() {
            return;
        }
        let is_display = self.input.eat_char('$');
        self.formula(&End::Dollar, is_display);
        if is_display {
            self.input.eat_char('$');
        }
    }

    pub(super) fn formula_environment(&mut self, name: &str, layout: &str) {
        self.formula(&End::Environment(name, layout), name != "math");
    }

    pub(super) fn formula(&mut self, end: &End, is_display: bool) {
        let html = self.formula_html(end, is_display);
        self.open_cell("");
        self.output.inline(&html, &to_text(&html));
    }

    pub(super) fn formula_html(&mut self, end: &End, is_display: bool) -> String {
        let formula = self.read_formula(end);
        let source = &formula.source;
        let within = |layout: &str| format!("\\begin{{{layout}}}{source}\\end{{{layout}}}");
        let first_try = match end {
            End::Environment(_, layout) if !layout.is_empty() => within(layout),
            _ => source.clone(),
        };
        // MathJax also takes line breaks outside any environment, and `\limits` after a group.
        let mathml = mathml::convert(&first_try, is_display)
            .or_else(|| mathml::convert(&within("gathered"), is_display))
            .or_else(|| mathml::convert(&first_try.replace("\\limits ", ""), is_display))
            .filter(|_| !formula.is_unclosed);
        match mathml
            .as_deref()
            .and_then(|mathml| mathml.strip_prefix("<math"))
        {
            Some(rest) => {
                let rest = formula.texts.fill(rest, with_fixed_spaces);
                format!(r#"<math alttext="{}"{rest}"#, escape(&formula.typed()))
            }
            None => self.conversion.gap(Gap::Formula(formula.typed())),
        }
    }

    fn read_formula(&mut self, end: &End) -> Formula {
        let mut formula = Formula::default();
        while let Some(token) = self.next_expanded() {
            match (token, end) {
                (Token::Char('$'), End::Dollar) if formula.groups.is_empty() => break,
                (Token::Command(name), End::Command(end)) if *name == **end => break,
                // TeX allows no blank line in a formula, so a stray dollar sign costs one paragraph.
                (Token::Paragraph, End::Dollar | End::Command(_)) => {
                    self.input.push(vec![Token::Paragraph]);
                    formula.is_unclosed = true;
                    break;
                }
                (Token::Command(name), _) if matches!(&*name, "begin" | "end") => {
                    // A name must not bring commands into the formula.
                    let inner = self.name().replace(['\\', '{', '}'], "");
                    if matches!(end, End::Environment(own, _) if *own == inner) {
                        break;
                    }
                    formula.source += &format!("\\{name}{{{}}}", table::layout_in_formulas(&inner));
                }
                (Token::Command(name), _) => self.command_in_formula(&name, &mut formula),
                (Token::Open, _) => formula.open_braces(),
                (Token::Close, _) => formula.close_braces(),
                (Token::Char(sign @ ('%' | '$' | '#')), _) => formula.add_text(sign.to_string()),
                (Token::Char(Placeholders::MARK), _) => {}
                // The converter would write these as the text `&nbsp;`.
                (Token::Char('~' | '\u{a0}'), _) => formula.source += r"\;",
                (Token::Char(sign), _) => formula.source.push(sign),
                (Token::Literal(text), _) => formula.add_text(escape(&text)),
                (Token::Parameter(index), _) => formula.add_text(format!("#{}", index + 1)),
                _ => formula.source.push(' '),
            }
        }
        formula
            .source
            .extend(formula.whole.is_divided.then_some('}'));
        formula
    }

    fn command_in_formula(&mut self, name: &str, formula: &mut Formula) {
        let is_text = |name: &str| {
            name.starts_with("text") && name != "textstyle" || name != "\\" && !mathml::knows(name)
        };
        if let Some(row) = table::in_formulas(name) {
            let arguments = self.arguments(row.signature);
            self.expand_template(row.meaning, &arguments);
        } else if matches!(name, "over" | "choose") {
            formula.divide(if name == "over" { "frac" } else { "binom" });
        } else if name == "label" {
            let label = self.name();
            let number = self.step_anchor("Equation");
            self.label(&label);
            formula.add_text(format!("\u{2003}({number})"));
        } else if let Some(row) = table::command(name).filter(|_| is_text(name)) {
            let arguments = self.arguments(row.signature);
            let html = self.apart(Output::inline_html(), |reader| {
                reader.perform(name, row, arguments)
            });
            if !html.is_empty() {
                formula.add_text(html);
            }
        } else {
            // The converter takes no space before the delimiter of a `\right`.
            let needs_space = name.starts_with(|c: char| c.is_ascii_alphabetic())
                && !matches!(name, "left" | "right");
            formula
                .source
                .extend(["\\", name, if needs_space { " " } else { "" }]);
        }
    }
}
